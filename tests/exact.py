"""Small integer LPs in wild units, and their answers by a simplex method in fractions."""

from fractions import Fraction

import numpy as np

import crlp


def integer_lp(rng):
    """About a third each are optimal, infeasible and unbounded; many are degenerate."""
    m, n = rng.integers(1, 6, 2)
    A = rng.integers(-4, 5, (m, n)) * (rng.random((m, n)) < 0.75)
    c, x = rng.integers(-3, 4, n), rng.integers(-2, 4, n) * (rng.random(n) < 0.7)
    if rng.random() < 0.3:  # twins, so that something folds
        A, c, x = np.hstack([A, A[:, :1]]), np.append(c, c[0]), np.append(x, x[0])

    def bounds(values, chances):
        kind = rng.choice(5, len(values), p=chances)  # free, lower, upper, both, fixed
        below, above = rng.integers(0, 3, (2, len(values))) * (kind != 4)
        lower = np.where(np.isin(kind, (1, 3, 4)), values - below, -np.inf)
        return lower, np.where(np.isin(kind, (2, 3, 4)), values + above, np.inf)

    sides = A @ x if rng.random() < 0.6 else rng.integers(-6, 7, m)
    rows = bounds(sides, [0.03, 0.32, 0.32, 0.13, 0.2])
    return crlp.LinearProgram(
        c, A, *rows, *bounds(x, [0.2, 0.45, 0.1, 0.2, 0.05]), rng.random() < 0.5
    )


def in_other_units(lp, rng, digits=8):
    """The model, and the factors of its objective and rows and the units of its columns."""
    (w,), r, s = (10.0 ** rng.integers(-digits, digits + 1, k) for k in (1, *lp.A.shape))
    A = r[:, None] * lp.A.toarray() * s
    bounds = lp.row_lower * r, lp.row_upper * r, lp.col_lower / s, lp.col_upper / s
    return crlp.LinearProgram(w * lp.c * s, A, *bounds, lp.maximize), w, r, s


def answer(lp):
    """The status and the rounded optimum of a model whose doubles mean their binary values."""
    form = lp.to_inequality_form()
    status, best = simplex(lp.c.tolist(), form.A.toarray(), form.row_upper, lp.maximize)
    return status, None if best is None else float(best)


def answer_in_fractions(c, A, row_lower, row_upper, col_lower, col_upper, maximize=False):
    """For lists of integers and Fractions. This shares no code with crlp."""
    normals = [*map(list, A), *np.eye(len(c), dtype=int).tolist()]
    G, h = [], []
    for a, low, high in zip(
        normals, [*row_lower, *col_lower], [*row_upper, *col_upper], strict=True
    ):
        for sign, side in ((1, high), (-1, low)):
            if abs(side) != np.inf:
                G.append([sign * value for value in a])
                h.append(sign * side)
    G = np.array(G, dtype=object).reshape(len(h), len(c))
    return simplex(list(c), G, np.array(h, dtype=object), maximize)


def simplex(c, G, h, maximize):
    """The status and the optimum, from G (x⁺ - x⁻) <= h with Bland's rule."""
    m, n = len(h), 2 * len(c)
    # The columns are x⁺ and x⁻, the slacks, one artificial variable, and the right-hand side.
    T = np.hstack([G, -G, np.eye(m), -np.ones((m, 1)), h[:, None]]).tolist()
    T, basis = [[*map(Fraction, row)] for row in T], list(range(n, n + m))
    sense = -1 if maximize else 1

    def pivot(i, j):
        T[i] = [v / T[i][j] for v in T[i]]
        for k, row in enumerate(T):
            if k != i and row[j]:
                T[k] = [v - row[j] * p if p else v for v, p in zip(row, T[i], strict=True)]
        basis[i] = j

    def minimise(costs, columns):
        while True:
            priced = [(costs[b], row) for b, row in zip(basis, T, strict=True) if costs[b]]
            falling = (j for j in range(columns) if costs[j] < sum(c * row[j] for c, row in priced))
            if (j := next(falling, None)) is None:
                return sum(c * row[-1] for c, row in priced)
            if not (steps := [(T[i][-1] / T[i][j], basis[i], i) for i in range(m) if T[i][j] > 0]):
                return None
            pivot(min(steps)[2], j)

    if m and h.min() < 0:
        pivot(int(h.argmin()), n + m)
        if minimise([0] * (n + m) + [1], n + m + 1):
            return "infeasible", None
        for i in (i for i in range(m) if basis[i] == n + m):
            pivot(i, next(j for j in range(n + m) if T[i][j]))
    costs = [sign * Fraction(cost) for sign in (sense, -sense) for cost in c] + [0] * (m + 1)
    best = minimise(costs, n + m)
    return ("unbounded", None) if best is None else ("optimal", sense * best)
