"""The one Reduction: two equivalent models and the maps between their solutions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Generic, Self, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from crlp.arrays import Floats, Ints, class_sums, freeze, rescaled, sized_vector
from crlp.model import ConvexProgram, LinearProgram, Model, Solution, linear_part
from crlp.partition.classes import first_members

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    _Model = TypeVar("_Model", bound=Model, default=LinearProgram)
else:
    from typing import TypeVar

    _Model = TypeVar("_Model")


@dataclass(frozen=True, eq=False)
class Axis:
    """How the rows, or the columns, of a model correspond to those of its reduction.

    Member i belongs to `classes[i]`, or to none if that is -1. Its dual value is `weights[i]`
    times its class's; in plain folding the weight is one over the size of the class.
    """

    classes: Ints
    weights: Floats

    def __post_init__(self) -> None:
        freeze(self.classes, self.weights)

    def __reduce__(self) -> tuple[type, tuple[Ints, Floats]]:
        return type(self), (self.classes, self.weights)

    @classmethod
    def of_classes(cls, classes: Ints, sizes: ArrayLike) -> Self:
        return cls(classes, (1.0 / np.asarray(sizes)).take(classes))

    @classmethod
    def identity(cls, size: int) -> Self:
        return cls(np.arange(size, dtype=np.int32), np.ones(size))

    @property
    def count(self) -> int:
        """Of the classes."""
        return int(self.classes.max(initial=-1)) + 1

    def copy_out(self, values: Floats) -> Floats:
        """Each member gets the value of its class, or zero."""
        return np.concatenate((values, [0.0])).take(self.classes)

    def share_out(self, values: Floats) -> Floats:
        return self.weights * self.copy_out(values)

    def gather(self, duals: Floats, count: int) -> Floats:
        """The dual of each class that its members' duals average to."""
        kept = self.classes >= 0
        totals = np.bincount(self.classes[kept], duals[kept] / self.weights[kept], count)
        return totals / np.bincount(self.classes[kept], minlength=count)

    def then(self, later: Axis) -> Axis:
        classes = np.append(later.classes, np.int32(-1))[self.classes]
        return Axis(classes, self.share_out(later.weights))

    def firsts(self) -> Ints:
        """The first member of each class."""
        return first_members(self.classes)

    def summed(self, A: sparse.csr_array, count: int) -> sparse.csr_array:
        """A D, for an axis of columns with `count` classes."""
        if not (self.weights > 0).all():
            A = rescaled(A, np.ones(A.shape[0]), np.sign(self.weights))
        return class_sums(A, np.maximum(self.classes, 0), count)

    def sharing(self, count: int) -> sparse.csr_array:
        """The matrix of `share_out`."""
        kept = np.flatnonzero(self.classes >= 0)
        entries = self.weights[kept], (kept, self.classes[kept])
        return sparse.csr_array(entries, shape=(len(self.classes), count))


@dataclass(frozen=True, eq=False)
class ConeMap:
    """How the duals of cones are lifted.

    `totals` takes the duals of the reduced model, first of its linear rows and then of its cones,
    to the dual of each class of rows. `axis` shares those out among the rows of the cones.
    """

    axis: Axis
    totals: sparse.csr_array

    def lift(self, row_duals: Floats, cone_duals: Floats) -> Floats:
        return self.axis.share_out(self.totals @ np.append(row_duals, cone_duals))

    def then(self, later_rows: Axis, later: ConeMap | None, row_count: int) -> ConeMap:
        """`row_count` is that of the linear rows after the later reduction."""
        of_rows = later_rows.sharing(row_count)
        if later is None:  # the cones stay as they are, or have all become linear rows
            of_cones = sparse.eye_array(self.totals.shape[1] - len(later_rows.classes))
            return ConeMap(self.axis, self.totals @ sparse.block_diag([of_rows, of_cones], "csr"))
        class_count, dual_count = later.totals.shape
        of_rows.resize(len(later_rows.classes), dual_count)
        of_cones = later.axis.sharing(class_count) @ later.totals
        return ConeMap(self.axis, self.totals @ sparse.vstack([of_rows, of_cones], format="csr"))


@dataclass(frozen=True, eq=False, repr=False)
class Reduction(Generic[_Model]):
    """A model, its folded form, and the maps between their solutions. `crlp.reduce` builds it.

    The two models have the same optimum (the paper's Reduction Lemma 7.1). Each row and column of
    the folded model stands for a *class* of the original's, and is named after its first member.

    Attributes:
        original: the model that was given.
        lp: the folded model. It is a `ConvexProgram` if `original` is one.
        model: the same as `lp`.
        rows: for each original row, its row in `lp`; -1 if `scaled` found it redundant.
        cols: for each original column, its column in `lp`; -1 if `scaled` fixed it.
        D: the sparse matrix with a 1 for each column, in the place of its class. With `scaled` it
            can have entries of -1, and empty rows.
        shift: a point z of `lp` lifts to `shift + D @ z`. It is zero without `scaled`.

    Examples:
        >>> import crlp
        >>> r = crlp.reduce(crlp.LinearProgram([3, 3], [[1, 1]], row_upper=4, maximize=True))
        >>> r
        <Reduction: 2 -> 1 columns, 1 -> 1 rows, 2 -> 1 nonzeros>
        >>> r.cols.tolist()
        [0, 0]
    """

    original: _Model
    lp: _Model
    row_axis: Axis
    col_axis: Axis
    _shift: Floats | None = None
    cone_map: ConeMap | None = None  # None if there are no cones, or if nothing is folded

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickles of releases 0.1.0 and 0.2.0 have other names for the axes.
        renamed = {"_rows": "row_axis", "_cols": "col_axis"}
        self.__dict__.update({renamed.get(name, name): value for name, value in state.items()})

    @classmethod
    def identity(cls, lp: _Model) -> Reduction[_Model]:
        return cls(lp, lp, Axis.identity(lp.num_rows), Axis.identity(lp.num_cols))

    @staticmethod
    def shape_of(model: Model) -> tuple[int, int]:
        """The rows, with those of any cones, and the columns."""
        of_cones = len(model.cones.b) if isinstance(model, ConvexProgram) else 0
        return model.num_rows + of_cones, model.num_cols

    @property
    def shape(self) -> tuple[int, int]:
        return self.shape_of(self.lp)

    @property
    def model(self) -> _Model:
        """`lp`, under the name that every step of a solve has for it."""
        return self.lp

    @property
    def rows(self) -> Ints:
        """For each original row, its row in `lp`; -1 if scaled folding found it redundant."""
        return self.row_axis.classes

    @property
    def cols(self) -> Ints:
        """For each original column, its column in `lp`; -1 if scaled folding fixed it."""
        return self.col_axis.classes

    @property
    def shift(self) -> Floats:
        return np.zeros(self.original.num_cols) if self._shift is None else self._shift

    @property
    def D(self) -> sparse.csr_array:
        """The paper's matrix D."""
        kept = np.flatnonzero(self.cols >= 0)
        return sparse.csr_array(
            (np.sign(self.col_axis.weights[kept]), (kept, self.cols[kept])),
            shape=(self.original.num_cols, self.lp.num_cols),
        )

    def then(self, later: Reduction[_Model]) -> Reduction[_Model]:
        """Chain this reduction and a further one.

        Args:
            later: a reduction of this one's `lp`.

        Returns:
            The Reduction from `original` to `later.lp`.

        Raises:
            ValueError: `later` starts from another model.

        Examples:
            >>> import crlp
            >>> first = crlp.reduce(crlp.instances.build("example"))
            >>> first.then(crlp.reduce(first.lp)).lp.A.shape
            (1, 2)
        """
        if later.original is not self.lp:
            raise ValueError("the later reduction must start from this reduction's lp")
        shift = self._shift if later._shift is None else self.lift(later._shift)
        rows, cols = self.row_axis.then(later.row_axis), self.col_axis.then(later.col_axis)
        cone_map = later.cone_map
        if self.cone_map:
            cone_map = self.cone_map.then(later.row_axis, later.cone_map, later.lp.num_rows)
        return Reduction(self.original, later.lp, rows, cols, shift, cone_map)

    @overload
    def lift(self, solution: Solution) -> Solution: ...
    @overload
    def lift(self, solution: ArrayLike) -> Floats: ...
    def lift(self, solution: Solution | ArrayLike) -> Solution | Floats:
        """Carry an answer of the folded model back to the original.

        Points and primal rays are copied to the members of each class. Duals, reduced costs and
        dual rays are divided among them.

        Args:
            solution: a `Solution` of `lp`, or just a point.

        Returns:
            A Solution or a point of `original`. Residuals, a basis and exact values do not carry
            over; `crlp.check` measures the lifted solution.

        Raises:
            ValueError: a vector's length does not fit `lp`.

        Examples:
            >>> import crlp
            >>> r = crlp.reduce(crlp.LinearProgram([3, 3], [[1, 1]], row_upper=4, maximize=True))
            >>> r.lift([2.0])
            array([2., 2.])
        """
        if not isinstance(solution, Solution):
            x = self._direction(sized_vector(solution, self.lp.num_cols, "x", "reduced model"))
            return x if self._shift is None else x + self._shift
        lifted: dict[str, Any] = {}
        for name, size, carry in (
            ("x", self.lp.num_cols, self.lift),
            ("primal_ray", self.lp.num_cols, self._direction),
            ("col_duals", self.lp.num_cols, self.col_axis.share_out),
            ("row_duals", self.lp.num_rows, self.row_axis.share_out),
            ("dual_ray", self.lp.num_rows, self.row_axis.share_out),
        ):
            if (values := getattr(solution, name)) is not None:
                lifted[name] = carry(sized_vector(values, size, name, "reduced model"))
        if self.cone_map is not None:
            lifted["cone_duals"] = self._cone_duals(self.cone_map, solution)
        unchecked = ("primal_residual", "dual_residual", "gap", "row_basis", "col_basis", "exact")
        changes: dict = {**lifted, **dict.fromkeys(unchecked)}
        return replace(solution, reduced_shape=linear_part(self.lp).A.shape, **changes)

    def _cone_duals(self, cone_map: ConeMap, solution: Solution) -> Sequence[Floats] | None:
        assert isinstance(self.original, ConvexProgram) and isinstance(self.lp, ConvexProgram)
        is_ray = solution.status == "infeasible"
        duals = self.lp.duals(solution, "dual_ray" if is_ray else "row_duals", "reduced model")
        return None if duals is None else self.original.cones.vectors(cone_map.lift(*duals))

    def project(self, x: ArrayLike) -> Floats:
        """Average a point of the original over each class.

        Args:
            x: a value for each column of `original`.

        Returns:
            A point of `lp`, which is feasible if `x` is, and no worse.

        Raises:
            ValueError: the length of `x` does not fit `original`.

        Examples:
            >>> import crlp
            >>> r = crlp.reduce(crlp.LinearProgram([3, 3], [[1, 1]], row_upper=4, maximize=True))
            >>> r.project([1.0, 3.0])
            array([2.])
        """
        point = sized_vector(x, self.original.num_cols, "x", "original model")
        shares = (point - self.shift) * self.col_axis.weights
        return np.bincount(self.cols + 1, shares, self.lp.num_cols + 1)[1:].astype(np.float64)

    def symmetrised(self, solution: Solution) -> Solution:
        """A solution of the original, averaged over each class; it is as good as before."""
        shift, rows = self.shift, self.lp.num_rows
        folded: dict = {"col_duals": None}
        for name, carry in (
            ("x", self.project),
            ("primal_ray", lambda ray: self.project(ray + shift)),
            ("row_duals", lambda y: self.row_axis.gather(y, rows)),
            ("dual_ray", lambda y: self.row_axis.gather(y, rows)),
        ):
            if (values := getattr(solution, name)) is not None:
                folded[name] = carry(values)
        return self.lift(replace(solution, **folded))

    def _direction(self, z: Floats) -> Floats:
        copied = self.col_axis.copy_out(z)
        return np.negative(copied, out=copied, where=self.col_axis.weights < 0)

    def __repr__(self) -> str:
        before, after = linear_part(self.original), linear_part(self.lp)
        of_cones = ""
        if isinstance(self.original, ConvexProgram) and isinstance(self.lp, ConvexProgram):
            counts = len(self.original.cones), len(self.lp.cones)
            of_cones = ", {:,} -> {:,} cones".format(*counts) if any(counts) else ""
        return (
            f"<Reduction: {before.num_cols:,} -> {after.num_cols:,} columns, "
            f"{before.num_rows:,} -> {after.num_rows:,} rows, "
            f"{before.A.nnz:,} -> {after.A.nnz:,} nonzeros{of_cones}>"
        )
