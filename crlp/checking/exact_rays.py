"""Makes a ray of doubles hold in rational arithmetic, where it nearly does.

Where a ray runs along a constraint, their product must be exactly zero, and doubles seldom manage
that. So those equations are solved exactly for some entries of the ray, and the others stay.
"""

from collections.abc import Callable, Iterator

import numpy as np

from crlp.arrays import Floats, Mask
from crlp.checking import proofs
from crlp.model import LinearProgram
from crlp.model.linear_systems import Factors
from crlp.model.rational import RationalProgram
from crlp.model.rationals import RationalMatrix, Rationals

# These decide only what is tried. Repairing some constraints can break others, hence rounds.
_ROUNDS, _LIKELY_ZERO = 4, 1e-11


def exact_farkas(lp: LinearProgram, ray: Floats, tick: Callable[[], None]) -> Floats | None:
    used = ray != 0
    part = lp.derive(A=lp.A[used], row_lower=lp.row_lower[used], row_upper=lp.row_upper[used])
    model = RationalProgram.of(part.derive(c=np.zeros(lp.num_cols)), forgiving=True, tick=tick)
    if model.cols.crossed().any() or model.rows.crossed().any():
        return None  # by mere rounding, which is no proof
    # Aᵗy may be positive only where a column has an upper bound, and negative where it has a lower.
    for y in _candidates(model.A.T, ray[used], model.cols.has_upper, model.cols.has_lower, tick):
        if not proofs.fault_of_infeasibility(model, y):
            return y.spread(used, len(ray)).rounded()
    return None


def exact_direction(cone: LinearProgram, ray: Floats, tick: Callable[[], None]) -> Floats | None:
    """`cone` is the recession cone of a minimisation."""
    used = ray != 0
    bounds = {"col_lower": cone.col_lower[used], "col_upper": cone.col_upper[used]}
    model = RationalProgram.of(
        cone.derive(A=cone.A[:, used], c=cone.c[used], **bounds), forgiving=True, tick=tick
    )
    for r in _candidates(model.A, ray[used], ~model.rows.has_upper, ~model.rows.has_lower, tick):
        if not proofs.fault_of_unboundedness(model, Rationals.zeros(len(r)), r):
            return r.spread(used, len(ray)).rounded()
    return None


def _candidates(
    M: RationalMatrix, ray: Floats, may_rise: Mask, may_fall: Mask, tick: Callable[[], None]
) -> Iterator[Rationals]:
    """Vectors near `ray` whose product with each row of M has a sign that is allowed.

    Products that are all but zero are most likely meant to be zero, but need not be.
    """
    doubles = M.with_entries(M.values.rounded())
    is_tiny = np.abs(doubles @ ray) <= _LIKELY_ZERO * (abs(doubles) @ np.abs(ray))
    for held in (is_tiny & ~(may_rise & may_fall), ~may_rise & ~may_fall):
        if (v := _mended(M, ray, held, may_rise, may_fall, tick)) is not None:
            yield v


def _mended(
    M: RationalMatrix,
    ray: Floats,
    held: Mask,
    may_rise: Mask,
    may_fall: Mask,
    tick: Callable[[], None],
) -> Rationals | None:
    """Make the `held` products zero, and each other one that gets a wrong sign."""
    v, everything = Rationals.of_binary(ray), np.ones(len(ray), dtype=bool)
    for _ in range(_ROUNDS):
        products = M @ v
        signs = products.signs()
        wrong = ((signs > 0) & ~may_rise) | ((signs < 0) & ~may_fall)
        if not wrong.any():
            return v
        held = held | wrong
        factors = Factors(M.part(held, everything), tick)
        rows, cols = held.copy(), factors.cols
        rows[held] = factors.rows
        if not factors.is_regular:
            factors = Factors(M.part(rows, cols), tick)
        v = v - factors.solve(products[rows]).spread(cols, len(ray))
    return None
