"""The rational model that a LinearProgram means."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from crlp.arrays import Floats, row_of_entries
from crlp.model.linear import LinearProgram
from crlp.model.meaning import intention, meaning
from crlp.model.rationals import Places, RationalMatrix, Rationals
from crlp.model.stated import LARGEST_DOUBLE, Terms

_Reading = Callable[[float], Fraction]


@dataclass(frozen=True, eq=False)
class Bounds:
    """Where there is no bound, `lower` or `upper` holds a zero."""

    lower: Rationals
    upper: Rationals
    has_lower: NDArray[np.bool_]
    has_upper: NDArray[np.bool_]

    def __getitem__(self, places: Places | NDArray[np.bool_]) -> "Bounds":
        return Bounds(
            self.lower[places], self.upper[places], self.has_lower[places], self.has_upper[places]
        )

    def joined(self, other: "Bounds") -> "Bounds":
        return Bounds(
            self.lower.joined(other.lower),
            self.upper.joined(other.upper),
            np.append(self.has_lower, other.has_lower),
            np.append(self.has_upper, other.has_upper),
        )

    def seen_from(self, origin: Rationals) -> "Bounds":
        zeros = Rationals.zeros(len(origin))
        lower = (self.lower - origin).where(self.has_lower, zeros)
        upper = (self.upper - origin).where(self.has_upper, zeros)
        return Bounds(lower, upper, self.has_lower, self.has_upper)

    def times(self, factors: Rationals) -> "Bounds":
        """A negative factor exchanges the two bounds. No factor may be zero."""
        negative = factors.signs() < 0
        return Bounds(
            self.upper.where(negative, self.lower) * factors,
            self.lower.where(negative, self.upper) * factors,
            np.where(negative, self.has_upper, self.has_lower),
            np.where(negative, self.has_lower, self.has_upper),
        )

    def below(self, values: Rationals) -> NDArray[np.bool_]:
        return self.has_lower & (values < self.lower)

    def above(self, values: Rationals) -> NDArray[np.bool_]:
        return self.has_upper & (self.upper < values)

    def crossed(self) -> NDArray[np.bool_]:
        both = self.has_lower & self.has_upper
        both[both] = self.upper[both] < self.lower[both]
        return both

    def rounded(self) -> tuple[Floats, Floats]:
        lower = np.where(self.has_lower, finite_doubles(self.lower), -np.inf)
        return lower, np.where(self.has_upper, finite_doubles(self.upper), np.inf)


@dataclass(frozen=True, eq=False)
class RationalProgram:
    """Minimise `c @ x + offset`, where `A @ x` is within `rows` and `x` is within `cols`."""

    c: Rationals
    A: RationalMatrix
    rows: Bounds
    cols: Bounds
    offset: Fraction

    @staticmethod
    def of(
        lp: LinearProgram, forgiving: bool = False, tick: Callable[[], None] = lambda: None
    ) -> "RationalProgram":
        """`lp` without integrality, and with its objective negated if it is a maximisation.

        If `forgiving`, the doubles alone count, as in any ordinary solve, each by its `intention`.
        """

        def read(number: float) -> Fraction:
            tick()
            return intention(number) if forgiving else meaning(number)

        stated = {} if forgiving else lp.stated
        c, _ = _vector(lp.c, stated.get("c"), read)
        constant, _ = _vector(np.array([lp.offset]), stated.get("offset"), read)
        offset = constant.fractions()[0]
        if lp.maximize:
            c, offset = -c, -offset
        rows, cols = (_bounds(lp, side, stated, read) for side in ("row", "col"))
        return RationalProgram(c, _matrix(lp, stated.get("A"), read), rows, cols, offset)

    def rounded(self) -> LinearProgram:
        """The model in doubles, without its offset. What is finite stays finite."""
        A = self.A.with_entries(finite_doubles(self.A.values))
        A.eliminate_zeros()
        return LinearProgram.minimisation(
            finite_doubles(self.c), A, self.rows.rounded(), self.cols.rounded()
        )


def finite_doubles(values: Rationals) -> Floats:
    return np.clip(values.rounded(), -LARGEST_DOUBLE, LARGEST_DOUBLE)


def _values_of(terms: Terms) -> Rationals:
    if terms.values.dtype == object:
        return Rationals.of(map(meaning, terms.values))
    return Rationals.of_doubles(terms.values)


def _vector(
    doubles: Floats, terms: Terms | None, read: _Reading
) -> tuple[Rationals, NDArray[np.bool_]]:
    """The entries, with zeros for the infinite ones; and which are finite."""
    finite = np.isfinite(doubles)
    plain = np.where(finite, doubles, 0.0)
    if terms is None:
        return Rationals.of_doubles(plain, read), finite
    plain[terms.places], finite[terms.places] = 0.0, True
    values, sums = _values_of(terms), np.zeros(len(doubles), dtype=object)
    np.add.at(sums, terms.places, values.numerators)
    return Rationals.of_doubles(plain) + Rationals(sums, values.denominator), finite


def _bounds(lp: LinearProgram, side: str, stated: Mapping[str, Terms], read: _Reading) -> Bounds:
    (lower, has_lower), (upper, has_upper) = (
        _vector(getattr(lp, name), stated.get(name), read)
        for name in (f"{side}_lower", f"{side}_upper")
    )
    return Bounds(lower, upper, has_lower, has_upper)


def _matrix(lp: LinearProgram, terms: Terms | None, read: _Reading) -> RationalMatrix:
    rows, cols = row_of_entries(lp.A), lp.A.indices
    if terms is None:
        return RationalMatrix(lp.A.shape, rows, cols, Rationals.of_doubles(lp.A.data, read))
    plain = ~np.isin(rows.astype(np.int64) * lp.num_cols + cols, terms.places)
    stated_rows, stated_cols = np.divmod(terms.places, lp.num_cols)
    return RationalMatrix.summed(
        lp.A.shape,
        np.append(rows[plain], stated_rows),
        np.append(cols[plain], stated_cols),
        Rationals.of_doubles(lp.A.data[plain]).joined(_values_of(terms)),
    )
