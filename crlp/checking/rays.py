"""Whether a ray proves that a model is infeasible or unbounded."""

from collections.abc import Callable, Iterator

import numpy as np

from crlp.arrays import Floats
from crlp.checking.measures import ROUNDING, allowed, ratio
from crlp.checking.sizes import DualSizes, PrimalSizes
from crlp.model import LinearProgram

# A ray is followed without end, and its errors grow, so it gets only this share of the tolerance.
STRICTER = 1e-3


def farkas(lp: LinearProgram, ray: Floats, tolerance: float) -> Floats | None:
    """`ray`, perhaps without its noise, if it combines the rows into one that cannot hold."""
    ray = allowed(ray, lp.row_lower, lp.row_upper)
    origin = PrimalSizes(lp, np.zeros(lp.num_cols), np.zeros(lp.num_rows))
    for y in _denoised(ray, lambda: origin.least[0]):
        d, terms = -(lp.A.T @ y), abs(lp.A).T @ np.abs(y)
        d[np.abs(d) <= 1e-6 * ROUNDING * terms] = 0.0
        held = allowed(d, lp.col_lower, lp.col_upper)
        multipliers = np.append(y, held)
        bounds = np.where(
            multipliers > 0,
            np.append(lp.row_lower, lp.col_lower),
            np.append(lp.row_upper, lp.col_upper),
        )
        gains = multipliers[multipliers != 0] * bounds[multipliers != 0]
        if _proves(gains, d - held, terms, tolerance):
            return y
    return None


def improving(lp: LinearProgram, ray: Floats, tolerance: float) -> Floats | None:
    """`ray`, perhaps without its noise, if it meets no bound and lowers the objective of `lp`."""
    ray = allowed(ray, _closed(lp.col_upper), _closed(lp.col_lower))
    for r in _denoised(ray, lambda: DualSizes(lp, np.zeros(lp.num_rows)).least[1]):
        step = lp.A @ r
        stray = step - allowed(step, _closed(lp.row_upper), _closed(lp.row_lower))
        if _proves(-lp.c * r, stray, abs(lp.A) @ np.abs(r), tolerance):
            return r
    return None


def _closed(bounds: Floats) -> Floats:
    """A bound stops a step just where its absence would stop a multiplier."""
    return np.where(np.isinf(bounds), 0.0, np.inf)


def _proves(gains: Floats, stray: Floats, terms: Floats, tolerance: float) -> bool:
    """The gain must stand out of its terms, and what strays must vanish in its own."""
    margin = ratio(max(float(gains.sum()), 0.0), float(np.abs(gains).sum()))
    limit = tolerance * min(max(margin, ROUNDING), STRICTER)
    return STRICTER * tolerance < margin < np.inf and bool((np.abs(stray) <= limit * terms).all())


def _denoised(ray: Floats, sizes: Callable[[], Floats]) -> Iterator[Floats]:
    """The ray, then without ever more of its least entries. Any of them that passes is a proof."""
    if not np.isfinite(ray).all():
        return
    yield ray
    weights = np.abs(ray) * sizes()
    for share in (1e-12, 1e-9, 1e-6):
        yield np.where(weights > share * weights.max(initial=0.0), ray, 0.0)
