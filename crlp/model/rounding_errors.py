"""Changes a model by no more than its author's rounding, so that it has the points they meant."""

import numpy as np

from crlp.arrays import Floats, row_of_entries
from crlp.model.linear import LinearProgram

NOISE = 1e-11  # a side up to this, also relative to the coefficients of its row, may stand for zero
_FEASIBLE = 1e-7  # by which solvers let a row of a linear program be off


def is_whole(lp: LinearProgram, largest: float = np.inf) -> bool:
    """Whether all finite numbers of the model are whole, so not rounded, up to `largest`."""
    parts = lp.c, lp.row_lower, lp.row_upper, lp.col_lower, lp.col_upper, lp.A.data
    finite = (part[np.isfinite(part)] for part in parts)
    return all(np.array_equal(part, np.clip(np.rint(part), -largest, largest)) for part in finite)


def noise_of_sides(sides: Floats, row_norms: Floats) -> Floats:
    """The magnitude of each side that may stand for zero, such as 0.3 - 0.1 - 0.2; else zero."""
    limits = NOISE * np.where(row_norms > 0, np.minimum(row_norms, 1.0), 1.0)
    return np.where(np.abs(sides) <= limits, np.abs(sides), 0.0)


def without_noise(lp: LinearProgram) -> LinearProgram:
    """A side that keeps zero out only by noise becomes zero."""
    sides = np.where(lp.row_lower > 0, lp.row_lower, np.maximum(-lp.row_upper, 0.0))
    if not ((sides > 0) & (sides <= _FEASIBLE)).any():
        return lp
    smallest = np.where(np.diff(lp.A.indptr) == 0, 1.0, np.inf)
    np.minimum.at(smallest, row_of_entries(lp.A), np.abs(lp.A.data))
    noise = np.minimum(NOISE * smallest, _FEASIBLE)
    is_noise = (sides > 0) & (sides <= noise)
    lower = np.where(is_noise & (np.abs(lp.row_lower) <= noise), 0.0, lp.row_lower)
    upper = np.where(is_noise & (np.abs(lp.row_upper) <= noise), 0.0, lp.row_upper)
    return lp.derive(row_lower=lower, row_upper=upper)


def with_bounds_as_meant(lp: LinearProgram, allowance: float) -> LinearProgram:
    """Bounds that cross by no more than `allowance` become equal. Those of integer variables that
    are within it of a whole number become that."""
    for low, high in (("row_lower", "row_upper"), ("col_lower", "col_upper")):
        lower, upper = getattr(lp, low), getattr(lp, high)
        if (is_crossed := (upper < lower) & (lower <= upper + allowance)).any():
            lp = lp.derive(**{low: np.where(is_crossed, upper, lower)})
    is_integer = lp.integrality
    if is_integer is None:
        return lp

    def made_whole(bounds: Floats) -> Floats:
        whole = np.rint(bounds)
        is_near = np.isclose(bounds, whole, rtol=0, atol=allowance)
        return np.where(is_integer & is_near, whole, bounds)

    return lp.derive(col_lower=made_whole(lp.col_lower), col_upper=made_whole(lp.col_upper))


def widened(lp: LinearProgram, allowance: float) -> LinearProgram:
    """Each bound gives way by `allowance`."""
    return lp.derive(
        row_lower=lp.row_lower - allowance,
        row_upper=lp.row_upper + allowance,
        col_lower=lp.col_lower - allowance,
        col_upper=lp.col_upper + allowance,
    )


def moved_to(
    lp: LinearProgram, x: Floats, allowance: float, rounding: float
) -> LinearProgram | None:
    """With the bounds moved that `x` misses; None if it misses one by more than `allowance`."""
    if lp.integrality is not None:
        x = np.where(lp.integrality, np.rint(x), x)
    activity = lp.A @ x
    excess = lp.row_lower - activity, activity - lp.row_upper, lp.col_lower - x, x - lp.col_upper
    if np.concatenate(excess).max(initial=0.0) > allowance:
        return None
    # The margin covers the rounding of the activity, so that x is feasible in exact arithmetic too.
    margin = rounding * (abs(lp.A) @ np.abs(x))
    return lp.derive(
        row_lower=np.minimum(lp.row_lower, activity - margin),
        row_upper=np.maximum(lp.row_upper, activity + margin),
        col_lower=np.minimum(lp.col_lower, x),
        col_upper=np.maximum(lp.col_upper, x),
    )
