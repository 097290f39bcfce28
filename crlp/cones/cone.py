"""What every kind of cone must say of itself.

A kind works on all its cones at once. Their rows stand one after another, as a `Layout` tells.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, Ints, Matrix, Places, canonical_csr, describe, freeze, real_array


@dataclass(frozen=True, eq=False)
class Layout:
    sizes: Places  # the number of rows of each cone
    exponents: Floats | None = None  # that of each power cone, and 0 for others; None if none is

    @staticmethod
    def joined(layouts: list["Layout"]) -> "Layout":
        sizes = np.concatenate([np.zeros(0, np.int64), *(each.sizes for each in layouts)])
        if all(each.exponents is None for each in layouts):
            return Layout(sizes)
        parts = [0.0 * each.sizes if each.exponents is None else each.exponents for each in layouts]
        return Layout(sizes, np.concatenate(parts))

    def chosen(self, cones: Any) -> "Layout":
        """That of some cones, by their numbers or by a mask."""
        return Layout(self.sizes[cones], None if self.exponents is None else self.exponents[cones])

    @cached_property
    def firsts(self) -> Places:
        """The first row of each cone."""
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def num_rows(self) -> int:
        return int(self.sizes.sum())

    def spread(self, values: Any) -> Any:
        """From a value for each cone to one for each row."""
        return np.repeat(values, self.sizes)

    def totals(self, values: Floats) -> Floats:
        """The sum over the rows of each cone."""
        return np.add.reduceat(values, self.firsts)

    def largest(self, values: Floats) -> Floats:
        """For each row, the largest magnitude in its cone, or 1 if that is zero."""
        found = np.maximum.reduceat(np.abs(values), self.firsts)
        return self.spread(np.where(found == 0, 1.0, found))

    @cached_property
    def by_size(self) -> list[tuple[Places, Places]]:
        """For each size, the numbers of its cones, and their rows as one line for each cone."""
        order = np.argsort(self.sizes, kind="stable")
        sizes, starts = np.unique(self.sizes[order], return_index=True)
        groups = zip(sizes, np.split(order, starts[1:]), strict=False)
        return [(cones, self.firsts[cones, None] + np.arange(size)) for size, cones in groups]


@dataclass(frozen=True)
class Outline:
    """What refinement must know of some cones, besides their coefficients.

    It sees only the `distinct` rows, and the last three fields count among those.
    """

    distinct: Places
    stands_for: Ints  # for each row, the place in `distinct` of the row that has its value
    ignores_sign: np.ndarray  # whether a row can be negated without changing the cone
    vertex: Places | None = None  # if each cone is a vertex that is joined to its rows: whose
    squared: tuple[Ints, ...] = ()  # stacks of matrices, whose squares must keep the classes


@dataclass(frozen=True)
class Folded:
    """Cones whose rows are `combination` times the classes of rows.

    Their duals lift by the transpose: that gives the total dual of each class.
    """

    layout: Layout
    combination: sparse.csr_array


@dataclass(frozen=True)
class Distance:
    step: Floats  # for each row; adding it brings the values inside
    largest: float  # over the cones, the length of that step in the units that were given


@dataclass(frozen=True)
class Face:
    """Equations that hold some cones where they seem to be at the optimum, for Newton's method.

    The functions take the values of the rows. The duals are `multipliers @ normals(values)`.
    """

    misses: Callable[[Floats], Floats]  # by how much each left side is below zero
    normals: Callable[[Floats], sparse.csr_array]  # the gradients of the left sides
    multipliers: Floats
    curvature: Floats  # the diagonal that the equations add to the Hessian, by row


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Cone(ABC):
    """The constraint that `A @ x + b` lies in a cone."""

    A: sparse.csr_array
    b: Floats
    num_cols: int

    NAME: ClassVar[str]  # for messages
    ROWS: ClassVar[int] = 0  # of each cone, if that is fixed; one object may then hold several
    IS_SYMMETRIC: ClassVar[bool] = True  # whether it is the set of squares of a Jordan algebra
    HAS_FACES: ClassVar[bool] = False  # whether it has `face`, which polishing needs

    def __init__(self, A: Matrix, b: Matrix = 0.0) -> None:
        matrix = canonical_csr(A)
        constants = real_array(b.toarray() if sparse.issparse(b) else b, "b")
        rows = matrix.shape[0]
        if not rows:
            raise ValueError(f"each {self.NAME} cone needs at least one row")
        constants = self._flattened(constants)
        if constants.ndim and constants.shape != (rows,):
            raise ValueError(f"b has shape {constants.shape}, but A has {rows} rows")
        constants = np.full(rows, constants)
        for k in np.flatnonzero(~np.isfinite(constants)):
            raise ValueError(f"b[{k}] is {describe(constants[k])}; it must be finite")
        self._store(*self._validated(matrix, constants))

    @classmethod
    def adopt(cls, A: sparse.csr_array, b: Floats, exponents: Floats | None = None) -> Self:
        """From parts that are already valid and that nobody else will change."""
        cone = object.__new__(cls)
        cone._store(A, b)
        return cone

    def _store(self, A: sparse.csr_array, b: Floats) -> None:
        freeze(A.data, A.indices, A.indptr, b)
        self.__dict__.update(A=A, b=b, num_cols=A.shape[1])

    def _flattened(self, b: Floats) -> Floats:
        return b

    def _validated(self, A: sparse.csr_array, b: Floats) -> tuple[sparse.csr_array, Floats]:
        return A, b

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self.b):,} rows, {self.A.nnz:,} nonzeros>"

    @staticmethod
    def orders(layout: Layout) -> Places:
        """The order of each cone, as people state it."""
        return layout.sizes

    @staticmethod
    @abstractmethod
    def centre(layout: Layout) -> Floats:
        """A point deep inside each cone."""

    @classmethod
    def roles(cls, layout: Layout) -> Ints:
        """The colour with which each row starts, as a number from 0."""
        return cls.centre(layout).astype(np.int32)

    @staticmethod
    @abstractmethod
    def outline(layout: Layout) -> Outline: ...

    @staticmethod
    @abstractmethod
    def fold(layout: Layout, classes: Ints, count: int) -> Folded:
        """`classes` has the class of each row, out of `count`, or -1 for a row that is zero."""

    @staticmethod
    def square(layout: Layout, values: Floats) -> Floats:
        """In the Jordan algebra of a symmetric cone. Any other kind squares each row."""
        return values**2

    @classmethod
    def probe(cls, layout: Layout, values: Floats) -> Floats:
        """A polynomial, cone by cone, that tells whether averaging over classes keeps the cones.

        It does if all values that are constant on the classes give such a result too. For a
        symmetric cone the square serves. A cone that must merge whole mixes all its rows into each.
        """
        return cls.square(layout, values)

    @staticmethod
    @abstractmethod
    def distance(
        layout: Layout, values: Floats, units: Floats, negligible: float = 0.0
    ) -> Distance:
        """How far `values` are outside the cones, given a positive unit for each row.

        Where that is much quicker to prove, `negligible` units may stand for a smaller distance.
        """

    @staticmethod
    @abstractmethod
    def dual_distance(layout: Layout, duals: Floats, negligible: float = 0.0) -> Distance:
        """How far `duals` are outside the dual cones, in units of their own size."""

    @staticmethod
    def face(layout: Layout, values: Floats, duals: Floats) -> Face:
        """A guess from an answer that is nearly right, in balanced units."""
        raise NotImplementedError

    @staticmethod
    def truncated(layout: Layout, duals: Floats, least: float) -> Floats:
        """For polishing: without the eigenvalues below `least`, if the kind has any."""
        return duals
