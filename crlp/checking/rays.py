"""Whether a ray proves that a model is infeasible or unbounded.

A ray is followed without end, so no error in it is small. It passes if it holds with all rounding
counted against it, or if it can be made to hold in rational arithmetic.
"""

from collections.abc import Callable, Iterator

import numpy as np

from crlp.arrays import Floats, dot
from crlp.checking.sizes import dual_sizes, primal_sizes
from crlp.checking.sums import Extended, Sums
from crlp.checking.tolerances import ROUNDING
from crlp.kernel import native
from crlp.model import LinearProgram
from crlp.model.directions import recession_cone


def farkas(
    lp: LinearProgram, ray: Floats, tolerance: float, tick: Callable[[], None]
) -> Floats | None:
    """`ray`, perhaps mended, if it combines the rows into one that cannot hold."""
    origin = np.zeros(lp.num_cols)
    ray = native.allowed(lp.row_lower, lp.row_upper, ray)
    for y in _denoised(ray, lambda: primal_sizes(lp, origin, np.zeros(len(ray))).rows, tolerance):
        sums = Sums(lp.derive(c=origin), Extended(origin), Extended(y))
        d, terms = sums.reduced_costs, sums.dual_terms.total
        if _least_product(lp, y, d, ROUNDING * terms) > 0:
            return y
        stray = np.abs(d - native.allowed(lp.col_lower, lp.col_upper, d))
        if (stray <= tolerance * terms).all():
            from crlp.checking.exact_rays import exact_farkas

            if (mended := exact_farkas(lp, y, tick)) is not None:
                return mended
    return None


def _least_product(lp: LinearProgram, y: Floats, d: Floats, noise: Floats) -> float:
    """The least of y·(A x) + d·x within the bounds, where each d[j] may be off by noise[j]."""
    used = y != 0
    of_rows = y[used] * np.where(y > 0, lp.row_lower, lp.row_upper)[used]
    ends = np.array([d - noise, d + noise])[:, noise > 0]
    bounds = np.where(ends > 0, lp.col_lower[noise > 0], lp.col_upper[noise > 0])
    of_cols = np.where(ends == 0, 0.0, ends * bounds).min(axis=0, initial=np.inf)
    products = np.append(of_rows, of_cols)
    if not np.isfinite(products).all():
        return -np.inf
    return (
        sum(native.extended_dot(np.ones(len(products)), products))
        - ROUNDING * np.abs(products).sum()
    )


def improving(
    lp: LinearProgram, ray: Floats, tolerance: float, tick: Callable[[], None]
) -> Floats | None:
    """`ray`, perhaps mended, if it meets no bound and lowers the objective of `lp`."""
    cone = recession_cone(lp)
    ray = np.clip(ray, cone.col_lower, cone.col_upper)
    for r in _denoised(ray, lambda: dual_sizes(lp).cols, tolerance):
        sums = Sums(cone, Extended(r), Extended(np.zeros(lp.num_rows)))
        keeps_clear = (sums.rows.excess <= -ROUNDING * sums.terms).all()
        if keeps_clear and sums.cost < -ROUNDING * dot(np.abs(lp.c), np.abs(r)):
            return r
        if sums.cost < 0 and (sums.rows.excess <= tolerance * sums.terms).all():
            from crlp.checking.exact_rays import exact_direction

            if (mended := exact_direction(cone, r, tick)) is not None:
                return mended
    return None


def _denoised(ray: Floats, sizes: Callable[[], Floats], tolerance: float) -> Iterator[Floats]:
    """The ray, then without its least entries. Any of them that passes is a proof."""
    if not (np.isfinite(ray).all() and ray.any()):
        return
    yield ray
    weights = np.abs(ray) * sizes()
    for share in (tolerance**2, tolerance):
        kept = np.where(weights > share * weights.max(), ray, 0.0)
        if kept.any() and not np.array_equal(kept, ray):
            yield (ray := kept)
