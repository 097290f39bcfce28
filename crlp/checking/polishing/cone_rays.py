"""Polishes a dual ray that has cones in it, until the row that it combines is zero."""

from collections.abc import Iterator

import numpy as np

from crlp.arrays import Floats, raw_csr
from crlp.checking.polishing.faces import dual_bounds, nearest_feasible
from crlp.model import ConvexProgram, LinearProgram

_NOISE_SHARES, _STEPS, _MOST_DENSE = (1e-8, 1e-6, 1e-4), 4, 10**6  # these only limit the work


def towards_zero_row(model: ConvexProgram, rows: LinearProgram, ray: Floats) -> Iterator[Floats]:
    """Least squares serve a ray inside the cones. One on their surface loses its noise, and
    Newton's method moves it by Z -> (I + D) Z (I + D), which keeps its rank."""
    least_d, most_d = dual_bounds(np.isfinite(rows.col_lower), np.isfinite(rows.col_upper))
    signs = dual_bounds(np.isfinite(rows.row_lower), np.isfinite(rows.row_upper))
    dual = LinearProgram.minimisation(0 * ray, raw_csr(rows.A.T), (-most_d, -least_d), signs)
    yield nearest_feasible(dual, ray, 0 * ray).head
    cones, count, is_held = model.cones, model.num_rows, least_d == most_d

    def times(a: Floats, b: Floats) -> Floats:
        return np.append(a[:count] * b[:count], cones.product(a[count:], b[count:]))

    for share in _NOISE_SHARES if rows.num_rows * rows.num_cols <= _MOST_DENSE else ():
        least = share * np.abs(ray).max()
        y = np.where(np.abs(ray) < least, 0.0, ray)
        for part in cones.parts:
            y[count:][part.rows] = part.kind.truncated(part.layout, ray[count:][part.rows], least)
        for _ in range(_STEPS):
            combined = dual.A @ y
            is_held |= (combined < dual.row_lower) | (combined > dual.row_upper)
            slopes = np.reshape([2 * times(y, a) for a in dual.A[is_held].toarray()], (-1, len(y)))
            if not np.isfinite(slopes).all():
                return
            D = np.linalg.lstsq(slopes, -combined[is_held], rcond=share / 100)[0]
            y = y + 2 * times(D, y) + 2 * times(D, times(D, y)) - times(times(D, D), y)
        yield y
