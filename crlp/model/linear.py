"""A linear program, perhaps with integer variables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import InitVar, dataclass
from types import MappingProxyType
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from crlp.arrays import Floats, Matrix, canonical_csr, describe, freeze, real_array, row_of_entries
from crlp.model.inequality_form import inequalities
from crlp.model.stated import Terms, dense_terms, is_beyond_doubles, matrix_terms, within_doubles

HUGE_BOUND = 1e20  # from here on a bound is infinite


@dataclass(frozen=True, eq=False, init=False, repr=False)
class LinearProgram:
    """A linear program, perhaps with integer variables.

    It optimises `c @ x + offset`, where `row_lower <= A @ x <= row_upper` and
    `col_lower <= x <= col_upper`. Each bound is a vector, or one number for all. The arguments are
    copied into attributes of the same names, and the model cannot be changed; `dataclasses.replace`
    makes a changed copy.

    Args:
        c: the cost of each variable, or *column*.
        A: the coefficients, with a *row* for each constraint; dense or in any SciPy sparse format.
            It is stored as a `csr_array`, and repeated entries are added exactly. By default there
            are no rows.
        row_lower: the lower bounds on `A @ x`. Default -inf.
        row_upper: the upper bounds on `A @ x`. Default inf.
        col_lower: the lower bounds on `x`. Default 0, so pass -inf for a free variable.
        col_upper: the upper bounds on `x`. Default inf.
        maximize: whether to maximise. Default False.
        offset: the objective's constant. Default 0.
        row_names: a name for each row, for files and messages. Default None.
        col_names: the same for each column. Default None.
        name: that of the model. The default is empty.
        integrality: 1 for an integer variable and 0 for any other; a vector, or one number for all.
            It is stored as booleans, or as the default, None, if there is no integer variable.

    Attributes:
        num_rows: the number of rows.
        num_cols: the number of columns.
        size: rows, columns and nonzeros together.

    Raises:
        ValueError: a number is NaN, a cost or coefficient is infinite, or a shape does not fit. The
            message names the entry. Rows, columns and nonzeros are each limited to 2³¹ - 1.

    Notes:
        An upper bound from 1e20, or a lower bound from -1e20, is stored as infinite; all other
        numbers are taken as they are. A lower bound above its upper bound makes the model
        infeasible. Integers and Fractions that a double cannot hold are kept for exact solving.

    Examples:
        >>> import crlp
        >>> crlp.LinearProgram([3, 3], [[1, 1]], row_upper=4, col_upper=3, maximize=True)
        <LinearProgram: maximise over 2 columns, 1 rows, 2 nonzeros>
    """

    c: Floats
    A: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    col_lower: Floats
    col_upper: Floats
    maximize: bool
    offset: float
    row_names: tuple[str, ...] | None
    col_names: tuple[str, ...] | None
    name: str
    integrality: NDArray[np.bool_] | None

    # `dataclasses.replace` hands this to the new model, which so learns where its parts came from.
    _source: InitVar[Any] = property(lambda self: self)  # noqa: RUF009

    # Most models have none of these. By the name of a part, what its doubles do not tell:
    stated: ClassVar[Mapping[str, Terms]] = MappingProxyType({})
    # Why the doubles may not mean the model that was given:
    rounding_note: ClassVar[str] = ""
    # The file in which they stood as decimals:
    file: ClassVar[str] = ""

    def __init__(
        self,
        c: ArrayLike,
        A: Matrix = None,
        row_lower: ArrayLike = -np.inf,
        row_upper: ArrayLike = np.inf,
        col_lower: ArrayLike = 0.0,
        col_upper: ArrayLike = np.inf,
        maximize: bool = False,
        offset: float = 0.0,
        *,
        row_names: Sequence[str] | None = None,
        col_names: Sequence[str] | None = None,
        name: str = "",
        integrality: ArrayLike | None = None,
        _source: LinearProgram | None = None,
    ) -> None:
        costs = real_array(within_doubles(c), "c")
        if costs.ndim != 1:
            raise ValueError(f"c must be a vector, but its shape is {costs.shape}")
        if A is None or (isinstance(A, list | tuple) and not A):
            A = sparse.csr_array((0, len(costs)))
        matrix = canonical_csr(within_doubles(A))
        rows, cols = matrix.shape
        constant = real_array(within_doubles(offset), "offset")
        if not np.isfinite(constant):
            raise ValueError(f"offset is {describe(float(constant))}; it must be finite")
        self._store(
            c=_vector(costs, "c", cols, "columns", None),
            A=matrix,
            row_lower=_vector(row_lower, "row_lower", rows, "rows", -np.inf),
            row_upper=_vector(row_upper, "row_upper", rows, "rows", np.inf),
            col_lower=_vector(col_lower, "col_lower", cols, "columns", -np.inf),
            col_upper=_vector(col_upper, "col_upper", cols, "columns", np.inf),
            maximize=bool(maximize),
            offset=float(constant),
            row_names=_names(row_names, "row_names", rows, "rows"),
            col_names=_names(col_names, "col_names", cols, "columns"),
            name=str(name),
            integrality=_integers(integrality, cols),
        )
        bounds = {
            "row_lower": row_lower,
            "row_upper": row_upper,
            "col_lower": col_lower,
            "col_upper": col_upper,
        }
        self._keep({"c": c, "A": A, "offset": offset, **bounds}, _source)

    def _keep(self, given: dict[str, Any], source: LinearProgram | None) -> None:
        """Record what the stored doubles do not tell of the `given` parts."""
        stated, note = {}, source.rounding_note if source else ""
        for part, values in given.items():
            stored = getattr(self, part)
            if source and values is getattr(source, part):
                terms = source.stated.get(part)
            elif part == "A":
                terms = matrix_terms(values, stored)
            else:
                terms = dense_terms(values, np.shape(stored) or (1,))
                if part.endswith(("lower", "upper")) and _has_lost_bounds(values, stored, terms):
                    note = f"{part} has a double beyond 1e20, which counts as infinite"
            if terms:
                stated[part] = terms
        self.__dict__.update(stated=stated, rounding_note=note, file=source.file if source else "")

    def _store(self, **values: Any) -> None:
        A = values["A"]
        freeze(*values.values(), A.data, A.indices, A.indptr)
        self.__dict__.update(values)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._store(**{"integrality": None, **state})

    @classmethod
    def adopt(cls, **parts: Any) -> Self:
        """A model from parts that are already valid and that nobody else will change."""
        model = object.__new__(cls)
        model._store(**parts)
        return model

    def derive(self, **changes: Any) -> Self:
        """This model with other parts, which are adopted as they are."""
        stated = {part: terms for part, terms in self.stated.items() if part not in changes}
        return self.adopt(**{**self.__dict__, "stated": stated, **changes})

    @classmethod
    def minimisation(
        cls,
        c: Floats,
        A: sparse.csr_array,
        rows: tuple[Floats, Floats],
        cols: tuple[Floats, Floats],
    ) -> Self:
        """`adopt` for numbers alone, with lower and upper bounds. A huge bound stays finite."""
        return cls.adopt(
            c=c,
            A=A,
            row_lower=rows[0],
            row_upper=rows[1],
            col_lower=cols[0],
            col_upper=cols[1],
            maximize=False,
            offset=0.0,
            row_names=None,
            col_names=None,
            name="",
            integrality=None,
        )

    @property
    def num_rows(self) -> int:
        return len(self.row_lower)

    @property
    def num_cols(self) -> int:
        return len(self.c)

    @property
    def size(self) -> int:
        """Rows, columns and nonzeros together."""
        return self.num_rows + self.num_cols + self.A.nnz

    def to_inequality_form(self) -> LinearProgram:
        """Restate the model as the paper counts it: free variables, and only rows `G @ x <= h`.

        Returns:
            A LinearProgram whose rows are, in order, the finite row upper, row lower, column upper
            and column lower bounds. So an equality becomes two rows.

        Examples:
            >>> import crlp
            >>> crlp.LinearProgram([1, 1], [[1, 2]], row_lower=1, row_upper=1).to_inequality_form()
            <LinearProgram: minimise over 2 columns, 4 rows, 6 nonzeros>
        """
        parts = "row_lower", "row_upper", "col_lower", "col_upper"
        bounds = {part: getattr(self, part) for part in parts}
        G, h, stated = inequalities(self.A, bounds, self.stated)
        form = LinearProgram(
            self.c,
            G,
            row_upper=h,
            col_lower=-np.inf,
            maximize=self.maximize,
            offset=self.offset,
            col_names=self.col_names,
            name=self.name,
            integrality=self.integrality,
        )
        return form.derive(stated=stated, rounding_note=self.rounding_note, file=self.file)

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        integers = "" if self.integrality is None else f" ({self.integrality.sum():,} integer)"
        return (
            f"<LinearProgram{title}: {'maximise' if self.maximize else 'minimise'} over "
            f"{self.num_cols:,} columns{integers}, {self.num_rows:,} rows, {self.A.nnz:,} nonzeros>"
        )


def _vector(values: ArrayLike, name: str, size: int, axis: str, infinity: float | None) -> Floats:
    """A copy of `values` with `size` entries, each finite or the permitted `infinity`."""
    array = real_array(within_doubles(values), name)
    if array.ndim and array.shape != (size,):
        raise ValueError(f"{name} has shape {array.shape}, but A has {size} {axis}")
    array = np.array(np.broadcast_to(array, size))
    if infinity:
        array[np.sign(infinity) * array >= HUGE_BOUND] = infinity
    valid = np.isfinite(array) | (array == (infinity or 0.0))
    if not valid.all():
        k = int(np.argmin(valid))
        allowed = "finite" if infinity is None else f"finite or {infinity}"
        raise ValueError(f"{name}[{k}] is {describe(array[k])}; it must be {allowed}")
    return array


def _has_lost_bounds(given: Any, stored: Floats, kept: Terms | None) -> bool:
    """Whether a finite bound was made infinite. The usual ways to write infinity do not count."""
    sizes = np.abs(real_array(within_doubles(given), "a bound"))
    is_odd = (sizes > HUGE_BOUND) & (sizes != 1e30) & (sizes != np.inf)
    if not is_odd.any():
        return False
    is_lost = is_odd & np.isinf(stored)
    if kept:
        is_lost[kept.places] = False
    return bool(is_lost.any())


def _integers(marks: ArrayLike | None, size: int) -> NDArray[np.bool_] | None:
    if marks is None:
        return None
    values = _vector(marks, "integrality", size, "columns", None)
    for k in np.flatnonzero((values != 0) & (values != 1)):
        semi = "; semi-continuous variables are not supported" * (values[k] in (2, 3))
        raise ValueError(f"integrality[{k}] is {values[k]:g}, but it must be 0 or 1{semi}")
    return values == 1 if values.any() else None


def _names(names: Sequence[str] | None, name: str, size: int, axis: str) -> tuple[str, ...] | None:
    if names is None:
        return None
    if len(names) != size:
        raise ValueError(f"{name} has {len(names)} entries, but A has {size} {axis}")
    return tuple(map(str, names))


def expect_model(lp: object) -> None:
    if not isinstance(lp, LinearProgram):
        raise TypeError(f"expected a LinearProgram, not {type(lp).__name__}; crlp.read opens files")


def expect_doubles(lp: LinearProgram) -> None:
    """Refuse a number beyond 1e308, unless it is a bound that counts as infinite anyway."""
    for part, terms in lp.stated.items():
        values = terms.values
        if part.endswith(("lower", "upper")):
            values = values[np.isfinite(getattr(lp, part)[terms.places])]
        if values.dtype == object and any(map(is_beyond_doubles, values)):
            raise ValueError(f"{part} holds a number beyond 1e308, which only exact=True can take")


def unstated_doubles(lp: LinearProgram) -> Floats:
    """The distinct numbers of a model that an exact solve has only as doubles."""
    found = []
    for part in ("c", "A", "row_lower", "row_upper", "col_lower", "col_upper", "offset"):
        numbers = lp.A.data if part == "A" else np.atleast_1d(getattr(lp, part))
        if terms := lp.stated.get(part):
            places = np.arange(len(numbers))
            if part == "A":
                places = row_of_entries(lp.A).astype(np.int64) * lp.num_cols + lp.A.indices
            doubles = [value for value in terms.values if isinstance(value, float)]
            numbers = np.append(numbers[~np.isin(places, terms.places)], doubles)
        found.append(np.unique(numbers[np.isfinite(numbers)]))
    return np.unique(np.concatenate(found))


def minimising(lp: LinearProgram) -> LinearProgram:
    """`lp`, or the minimisation of its negated objective."""
    return lp.derive(c=-lp.c, offset=-lp.offset, maximize=False) if lp.maximize else lp


def labels(lp: LinearProgram) -> tuple[Sequence[str], Sequence[str]]:
    """The names of the rows and of the columns; r0, r1, ... and c0, c1, ... where it has none."""
    return (
        lp.row_names or [f"r{i}" for i in range(lp.num_rows)],
        lp.col_names or [f"c{j}" for j in range(lp.num_cols)],
    )
