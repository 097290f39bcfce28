"""All the cones of a model in one matrix, so that many small ones cost no Python call each."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from operator import attrgetter
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from crlp.arrays import Floats, Places, freeze, real_array, stacked
from crlp.cones.cone import Cone, Distance, Layout
from crlp.cones.exponential import Exponential
from crlp.cones.power import Power
from crlp.cones.second_order import SecondOrder
from crlp.cones.semidefinite import Semidefinite
from crlp.wording import counted

# A lift map stores the place of a kind in here, so a new one goes at the end.
KINDS: tuple[type[Cone], ...] = (SecondOrder, Semidefinite, Exponential, Power)

_Item = TypeVar("_Item")


class _ByCone(Sequence[_Item]):
    """A sequence with one item for each cone, which is made only when it is asked for."""

    layout: Layout

    def _item(self, number: int, rows: slice) -> _Item:
        raise NotImplementedError

    def __len__(self) -> int:
        return len(self.layout.sizes)

    def __getitem__(self, number: Any) -> Any:
        if isinstance(number, slice):
            return tuple(self[k] for k in range(len(self))[number])
        number = range(len(self))[number]
        first = self.layout.firsts[number]
        return self._item(number, slice(first, first + self.layout.sizes[number]))

    def __eq__(self, other: object) -> bool:
        are_empty = isinstance(other, Sequence) and len(self) == len(other) == 0
        return self is other or are_empty


@dataclass(frozen=True, eq=False, repr=False)
class ConeVectors(_ByCone[Floats]):
    """One array for each cone. `flat` has them all, one after another."""

    flat: Floats
    layout: Layout

    def _item(self, number: int, rows: slice) -> Floats:
        return self.flat[rows]

    def __repr__(self) -> str:
        return repr(list(self)) if len(self) <= 10 else f"<arrays for {len(self):,} cones>"


@dataclass(frozen=True)
class Part:
    """The cones of one kind."""

    kind: type[Cone]
    layout: Layout
    rows: Places | slice  # theirs, among those of all cones


@dataclass(frozen=True, eq=False, repr=False)
class Cones(_ByCone[Cone]):
    A: sparse.csr_array
    b: Floats
    layout: Layout
    kinds: np.ndarray  # for each cone, the place of its kind in KINDS

    def __post_init__(self) -> None:
        freeze(self.A.data, self.A.indices, self.A.indptr, self.b, self.layout.sizes, self.kinds)

    @classmethod
    def of(cls, cones: Iterable[Cone], num_cols: int) -> "Cones":
        """A ValueError or a TypeError names a cone that does not fit."""
        if isinstance(cones, Cones) and cones.A.shape[1] == num_cols:
            return cones
        listed = [cones] if isinstance(cones, Cone) else list(cones or ())
        types = list(map(type, listed))
        numbers = {each: _number_of_kind(each) for each in set(types)}
        widths = np.fromiter(map(attrgetter("num_cols"), listed), np.int64, len(listed))
        for k in np.flatnonzero(widths != num_cols):
            raise ValueError(
                f"cones[{k}] has {counted(widths[k], 'column')}, but the model has {num_cols:,}"
            )
        constants = [cone.b for cone in listed]
        rows = np.fromiter(map(len, constants), np.int64, len(listed))
        kinds = np.fromiter(map(numbers.__getitem__, types), np.int8, len(listed))
        fixed_rows = np.array([kind.ROWS for kind in KINDS])[kinds]
        sizes = np.where(fixed_rows > 0, fixed_rows, rows)
        powers = compress(listed, kinds == KINDS.index(Power))
        sizes, kinds = (np.repeat(each, rows // sizes) for each in (sizes, kinds))
        exponents = None
        if alphas := list(map(attrgetter("alpha"), powers)):
            exponents = np.zeros(len(sizes))
            exponents[kinds == KINDS.index(Power)] = np.concatenate(alphas)
        return cls(
            stacked([sparse.csr_array((0, num_cols)), *(map(attrgetter("A"), listed))]),
            np.concatenate([np.zeros(0), *constants]),
            Layout(sizes, exponents),
            kinds,
        )

    @classmethod
    def checked(cls, A: sparse.csr_array, b: Floats, layout: Layout, kinds: np.ndarray) -> Self:
        """From a canonical matrix and constants that may yet be infinite."""
        if not np.isfinite(b).all():
            raise ValueError("a cone has a constant that is not finite")
        return cls(A, np.array(b, dtype=np.float64), layout, kinds)

    def with_rows(self, A: sparse.csr_array, b: Floats) -> Self:
        """The same kinds and sizes, with other numbers."""
        return type(self)(A, b, self.layout, self.kinds)

    @cached_property
    def parts(self) -> list[Part]:
        """For each kind that occurs, in the order of KINDS."""
        parts = []
        for number, kind in enumerate(KINDS):
            is_chosen = self.kinds == number
            if is_chosen.any():
                rows: Any = slice(None)
                if not is_chosen.all():
                    rows = np.flatnonzero(self.layout.spread(is_chosen))
                parts.append(Part(kind, self.layout.chosen(is_chosen), rows))
        return parts

    @cached_property
    def block_orders(self) -> Places:
        """Of the semidefinite cones."""
        is_block = self.kinds == KINDS.index(Semidefinite)
        return Semidefinite.orders(Layout(self.layout.sizes[is_block]))

    @property
    def are_symmetric(self) -> bool:
        return all(part.kind.IS_SYMMETRIC for part in self.parts)

    def _by_part(self, function: Callable[[Part], Floats]) -> Floats:
        joined = np.empty(len(self.b))
        for part in self.parts:
            joined[part.rows] = function(part)
        return joined

    def centres(self) -> Floats:
        return self._by_part(lambda part: part.kind.centre(part.layout))

    def square(self, values: Floats) -> Floats:
        """Of the values of the rows, cone by cone."""
        return self._by_part(lambda part: part.kind.square(part.layout, values[part.rows]))

    def probe(self, values: Floats) -> Floats:
        return self._by_part(lambda part: part.kind.probe(part.layout, values[part.rows]))

    def product(self, first: Floats, second: Floats) -> Floats:
        """In the Jordan algebra of `square`. Both are scaled alike, so that neither drowns."""
        sizes = [self.layout.largest(each) for each in (first, second)]
        a, b = first / sizes[0], second / sizes[1]
        return (self.square(a + b) - self.square(a - b)) / 4 * sizes[0] * sizes[1]

    def distance(self, values: Floats, units: Floats, negligible: float = 0.0) -> Distance:
        """That of each kind. A unit may be zero, for a row that holds nothing."""
        step, largest = np.empty(len(values)), [0.0]
        units = np.maximum(units, np.finfo(np.float64).tiny)
        for part in self.parts:
            own = part.kind.distance(part.layout, values[part.rows], units[part.rows], negligible)
            step[part.rows] = own.step
            largest.append(own.largest)
        return Distance(step, float(np.max(largest)))

    def into_dual_cones(self, duals: Floats, negligible: float = 0.0) -> Floats:
        inside = duals.copy()
        for part in self.parts:
            own = part.kind.dual_distance(part.layout, duals[part.rows], negligible)
            inside[part.rows] += own.step
        return inside

    def vectors(self, flat: Floats) -> ConeVectors:
        return ConeVectors(flat, self.layout)

    def zero_duals(self) -> ConeVectors:
        """The cones' part of a ray that needs the linear rows alone."""
        return self.vectors(np.zeros(len(self.b)))

    def flattened(self, duals: Sequence[ArrayLike], model: str = "model") -> Floats:
        """The given `cone_duals`, one after another. `model` is what has these cones."""
        if len(duals) != len(self):
            raise ValueError(
                f"cone_duals has {counted(len(duals), 'array')}, "
                f"but the {model} has {counted(len(self), 'cone')}"
            )
        if isinstance(duals, ConeVectors):
            flat, sizes = duals.flat, duals.layout.sizes
        else:
            arrays = list(map(np.asarray, duals))
            flat = real_array(np.concatenate([np.zeros(0), *arrays], axis=None), "cone_duals")
            sizes = np.fromiter(map(attrgetter("size"), arrays), np.int64, len(arrays))
        for k in np.flatnonzero(sizes != self.layout.sizes):
            raise ValueError(
                f"cone_duals[{k}] has the length {sizes[k]}, "
                f"but that cone of the {model} needs {self.layout.sizes[k]}"
            )
        return flat

    def _item(self, number: int, rows: slice) -> Cone:
        exponents = self.layout.chosen([number]).exponents
        return KINDS[self.kinds[number]].adopt(self.A[rows], self.b[rows], exponents)

    def __repr__(self) -> str:
        return f"<{self.summary() or 'no cones'}>"

    def summary(self) -> str:
        counts = [counted(len(part.layout.sizes), f"{part.kind.NAME} cone") for part in self.parts]
        return ", ".join(counts)


def _number_of_kind(given: type) -> int:
    for number, kind in enumerate(KINDS):
        if issubclass(given, kind):
            return number
    names = ", ".join(kind.__name__ for kind in KINDS)
    raise TypeError(f"a cone must be one of {names}, not {given.__name__}")
