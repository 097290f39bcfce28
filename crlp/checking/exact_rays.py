"""Makes a ray of doubles hold in rational arithmetic, where it nearly does.

Where a ray runs along a constraint, their product must be exactly zero, and doubles seldom manage
that. So those equations are solved exactly for some entries of the ray, and the others stay.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from crlp.arrays import Floats
from crlp.checking import proofs
from crlp.model import LinearProgram
from crlp.model.linear_systems import Factors
from crlp.model.rational import RationalProgram
from crlp.model.rationals import RationalMatrix, Rationals

_ROUNDS = 4  # mending some constraints can break others


def exact_farkas(lp: LinearProgram, ray: Floats, tick: Callable[[], None]) -> Floats | None:
    used = ray != 0
    part = lp.derive(A=lp.A[used], row_lower=lp.row_lower[used], row_upper=lp.row_upper[used])
    model = RationalProgram.of(part.derive(c=np.zeros(lp.num_cols)), forgiving=True, tick=tick)
    # Aᵗy may be positive only where a column has an upper bound, and negative where it has a lower.
    y = _mended(model.A.T, ray[used], model.cols.has_upper, model.cols.has_lower, tick)
    if y is None or model.cols.crossed().any() or model.rows.crossed().any():
        return None
    if proofs.fault_of_infeasibility(model, y):
        return None
    return y.spread(used, len(ray)).rounded()


def exact_direction(cone: LinearProgram, ray: Floats, tick: Callable[[], None]) -> Floats | None:
    """`cone` is the recession cone of a minimisation."""
    used = ray != 0
    bounds = {"col_lower": cone.col_lower[used], "col_upper": cone.col_upper[used]}
    model = RationalProgram.of(
        cone.derive(A=cone.A[:, used], c=cone.c[used], **bounds), forgiving=True, tick=tick
    )
    r = _mended(model.A, ray[used], ~model.rows.has_upper, ~model.rows.has_lower, tick)
    if r is None or proofs.fault_of_unboundedness(model, Rationals.zeros(len(r)), r):
        return None
    return r.spread(used, len(ray)).rounded()


def _mended(
    M: RationalMatrix,
    ray: Floats,
    may_rise: NDArray[np.bool_],
    may_fall: NDArray[np.bool_],
    tick: Callable[[], None],
) -> Rationals | None:
    """A vector near `ray` whose product with each row of M has a sign that is allowed."""
    v, everything = Rationals.of_binary(ray), np.ones(len(ray), dtype=bool)
    held = ~may_rise & ~may_fall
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
