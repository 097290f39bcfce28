"""Seeded models that are symmetric or nearly so, with bounds from 1e-9 to 1e19, and their answers.

The answers share no code with crlp. They are in fractions, except for models with cones.
"""

import itertools
import math
import sys
from fractions import Fraction

import clarabel
import exact
import numpy as np
from scipy import sparse

import crlp

HUGE = [1e9, 1e10, 1e12, 1e15, float(sys.maxsize), 1e19]
SMALL = [1e-9, 5e-6, 8e-5, 0.008, 0.1, 0.5, 1, 3, 4, 10, 1000]
KINDS = ("linear", "integer", "quadratic", "second-order", "semidefinite")


def _interval(rng):
    huge, (low, high) = rng.choice(HUGE), np.sort(rng.choice(SMALL, 2))
    choices = [(0, huge), (low, huge), (-huge, huge), (-low, huge), (0, high), (low, high)]
    choices += [(-high, high), (0, np.inf), (low, np.inf), (0, huge), (0, high)]
    return choices[rng.integers(len(choices))]


def _sides(rng):
    side, huge = rng.choice([0, 1, 1, -1]) * rng.choice(SMALL), rng.choice(HUGE)
    choices = [(side, side), (side, np.inf), (side, huge), (-huge, side), (-abs(side), abs(side))]
    return choices[rng.choice(5, p=[0.2, 0.3, 0.2, 0.2, 0.1])]


def _nudged(rng, value):
    """Another small number, or one that is nearly equal."""
    if abs(value) >= min(HUGE):
        return value
    if value == 0 or rng.random() < 0.4:
        return rng.choice(SMALL[:8])
    return value * (1 + 10.0 ** -rng.integers(3, 11))


def wide_model(seed, kind):
    """Copies of one block, with linking rows. One or two numbers of a copy may differ."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    copies, width = rng.choice([2, 2, 3]), rng.integers(1, 3)
    n = copies * width
    own_rows = rng.integers(-2, 3, (rng.integers(2), width))
    total = np.tile(rng.integers(0, 3, width), (rng.integers(2), copies))
    ring = np.eye(copies) - np.roll(np.eye(copies), 1, axis=0)
    differences = np.kron(ring[: rng.choice([0, 1, copies])], np.eye(width)[:1])
    groups = np.kron(np.eye(copies), own_rows), total, differences
    A = np.vstack(groups).astype(float)
    rows = np.vstack([np.tile(_sides(rng), (len(group), 1)) for group in groups]).astype(float)
    cols = np.tile([_interval(rng) for _ in range(width)], (copies, 1)).astype(float)
    c = np.tile(rng.choice([0, 0, 1, 1, 2, -1, 1e6], width), copies)
    for numbers in (rows, cols, cols, c):
        if numbers.size and rng.random() < 0.25:
            k = rng.integers(numbers.size)
            numbers.flat[k] = _nudged(rng, numbers.flat[k])
    rows.sort(axis=1)
    cols.sort(axis=1)

    Q, cones = np.zeros((n, n)), []
    if kind == "quadratic" or (kind != "linear" and kind != "integer" and rng.random() < 0.3):
        Q = rng.choice([1, 2, 1000]) * np.eye(n) + rng.integers(2) * np.kron(
            ring.T @ ring, np.eye(width)
        )
    if kind in ("second-order", "semidefinite"):
        c = np.clip(c, -2, 2)
        cones = [_ball(rng, n, kind)]
    if kind == "integer":
        A = np.hstack([A, np.repeat(rng.integers(-2, 3, 3), list(map(len, groups)))[:, None]])
        c, cols, Q = np.append(c, 1), np.vstack([cols, [0, 2]]), np.zeros((n + 1, n + 1))
    return _disguised(rng, c, A, rows, cols, Q, cones, n)


def _ball(rng, n, kind):
    """|x - centre| <= 20, as the kind, the coefficients and the constants of a cone."""
    centre = np.full(n, rng.choice([0, 0, 1, 3]), dtype=float)
    if rng.random() < 0.25:
        centre[0] = _nudged(rng, centre[0])
    if kind == "second-order":
        return crlp.SecondOrder, np.eye(n + 1, n, k=-1), np.append(20, -centre)
    A, b = np.zeros((n + 1, n + 1, n)), 20 * np.eye(n + 1)
    A[0, 1:] = A[1:, 0] = np.eye(n)
    b[0, 1:] = b[1:, 0] = -centre
    return crlp.Semidefinite, A.reshape(-1, n), b.ravel()


def _disguised(rng, c, A, rows, cols, Q, cones, continuous):
    """Rows scaled, and variables negated or complemented, in doubles."""
    change = rng.choice(3, len(c), p=[0.5, 0.25, 0.25]) * (np.arange(len(c)) < continuous)
    signs = np.where(change == 0, 1.0, -1.0)
    can_complement = (np.abs(cols) <= (20 if cones else 1e12)).all(axis=1)
    origin = np.where(
        (change == 2) & can_complement, np.nan_to_num(cols).clip(-1e19, 1e19).sum(axis=1), 0.0
    )
    factors = rng.choice([1, 1, -1, 2, -4, 3, 0.1], (len(A), 1))
    lp = crlp.LinearProgram(
        (c + Q @ origin) * signs,
        factors * A * signs,
        *np.sort((rows - (A @ origin)[:, None]) * factors, axis=1).T,
        *np.sort((cols - origin[:, None]) * signs[:, None], axis=1).T,
        integrality=np.arange(len(c)) >= continuous,
    )
    if not Q.any() and not cones:
        return lp
    listed = [kind(G * signs, h + G @ origin) for kind, G, h in cones]
    return crlp.ConvexProgram(lp, Q * np.outer(signs, signs), listed)


def answer(model, slack=0, reading=Fraction):
    """The status and the minimum, once each bound and side is loosened by `slack` of itself.

    `reading` gives the fraction that a double stands for.
    """
    fractions = np.frompyfunc(reading, 1, 1)
    is_convex = isinstance(model, crlp.ConvexProgram)
    lp = model.lp if is_convex else model
    if is_convex and model.cones:
        return _by_clarabel(model)
    Q = fractions(model.hessian.toarray()) if is_convex and model.Q is not None else None
    integers = [] if lp.integrality is None else np.flatnonzero(lp.integrality)
    ranges = [range(math.ceil(lp.col_lower[j]), math.floor(lp.col_upper[j]) + 1) for j in integers]
    found = []
    for values in itertools.product(*ranges):
        lower, upper = lp.col_lower.copy(), lp.col_upper.copy()
        lower[integers] = upper[integers] = values
        G, h = map(fractions, _inequalities(lp, lower, upper, np.inf))
        found.append(_minimum(fractions(lp.c), Q, G, h + Fraction(slack) * abs(h)))
    if any(status == "unbounded" for status, _ in found):
        return "unbounded", None
    optima = [value for status, value in found if status == "optimal"]
    return ("optimal", min(optima) + reading(lp.offset)) if optima else ("infeasible", None)


def as_decimal(number):
    return Fraction(repr(float(number)))


def _inequalities(lp, lower, upper, no_bound):
    """G and h of G x <= h."""
    G = np.vstack([lp.A.toarray(), np.eye(lp.num_cols)])
    h = np.concatenate([lp.row_upper, upper, -lp.row_lower, -lower])
    return np.vstack([G, -G])[h < no_bound], h[h < no_bound]


def _minimum(c, Q, G, h):
    """`Q` is None or positive definite."""
    if not len(c):
        return ("optimal", 0) if (h >= 0).all() else ("infeasible", None)
    if Q is None:
        return exact.simplex(list(c), G, h, maximize=False)
    # The slacks w and the multipliers y solve w = q + M y, with w, y >= 0 and w y = 0.
    inverse = Q.copy()
    for j in range(len(c)):
        _pivot(inverse, j, j)
    y = _complementary(G @ inverse @ G.T, h + G @ inverse @ c)
    if y is None:
        return "infeasible", None
    x = -inverse @ (c + G.T @ y)
    assert (G @ x <= h).all() and (y >= 0).all() and y @ (h - G @ x) == 0
    return "optimal", (c + Q @ x / 2) @ x


def _pivot(T, i, j):
    """In the equations u = T v, exchange u[i] and v[j]."""
    row, column, pivot = T[i].copy(), T[:, j].copy(), T[i, j]
    T -= np.outer(column, row / pivot)
    T[i], T[:, j], T[i, j] = -row / pivot, column / pivot, 1 / pivot


def _complementary(M, q):
    """By the criss-cross method, for a semidefinite M. This gives None if there is no solution."""
    T, is_basic = np.column_stack([M, q]), np.zeros(len(q), dtype=bool)
    while (T[:, -1] < 0).any():
        r = np.argmax(T[:, -1] < 0)
        if T[r, r] > 0:
            _pivot(T, r, r)
            is_basic[r] ^= True
            continue
        if not (T[r, :-1] > 0).any():
            return None
        s = np.argmax(T[r, :-1] > 0)
        _pivot(T, r, s)
        _pivot(T, s, r)
        T[[r, s]] = T[[s, r]]
        T[:, [r, s]] = T[:, [s, r]]
        is_basic[[r, s]] ^= True
    return np.where(is_basic, T[:, -1], 0)


def _by_clarabel(model):
    """The ball keeps every point far from the huge bounds, which would only upset the solver."""
    lp = model.lp
    if answer(lp, 1e-12)[0] == "infeasible":  # perhaps by less than the solver's tolerance
        return "infeasible", None
    G, h = _inequalities(lp, lp.col_lower, lp.col_upper, 1e7)
    matrices, sides, cones = [G], [h], [clarabel.NonnegativeConeT(len(h))]
    for cone in model.cones:
        rows, weights = slice(None), np.ones(len(cone.b))
        if isinstance(cone, crlp.SecondOrder):
            cones.append(clarabel.SecondOrderConeT(len(cone.b)))
        else:
            order = math.isqrt(len(cone.b))
            i, j = np.tril_indices(order)
            rows, weights = i * order + j, np.where(i == j, 1, math.sqrt(2))
            cones.append(clarabel.PSDTriangleConeT(order))
        matrices.append(-weights[:, None] * cone.A.toarray()[rows])
        sides.append(weights * cone.b[rows])
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    # The idle last column keeps a model that has folded to nothing from being refused.
    A = sparse.csc_matrix(np.pad(np.vstack(matrices), [(0, 0), (0, 1)]))
    Q = sparse.csc_matrix(np.triu(np.pad(model.hessian.toarray(), (0, 1))))
    found = clarabel.DefaultSolver(
        Q, np.append(lp.c, 0), A, np.concatenate(sides), cones, settings
    ).solve()
    status = {"Solved": "optimal", "PrimalInfeasible": "infeasible"}.get(str(found.status))
    return status, found.obj_val + lp.offset if status == "optimal" else None


def disagreement(model, folded):
    """How the answers of the two differ; "" if they do not.

    A double may stand for its binary value or for its decimal. Where rounding decides under both
    readings, each model must be as good as the other once its bounds are loosened by 1e-12.
    """
    own, other = answer(model), answer(folded)
    if isinstance(model, crlp.ConvexProgram) and model.cones:
        is_undecided = None in (own[0], other[0])
        agree = is_undecided or _are_equal(own, other, 1e-5, 1e-5)
    else:
        agree = (
            _are_equal(own, other, 1e-12, 0)
            or _are_equal(answer(model, 0, as_decimal), answer(folded, 0, as_decimal), 1e-12, 0)
            or (
                _is_as_good(answer(model, 1e-12), other) and _is_as_good(answer(folded, 1e-12), own)
            )
        )
    return (
        ""
        if agree
        else f"{own[0]} {own[1] and float(own[1])} != {other[0]} {other[1] and float(other[1])}"
    )


def _are_equal(first, second, relative, absolute):
    if first[0] != "optimal" or second[0] != "optimal":
        return first[0] == second[0]
    return abs(first[1] - second[1]) <= max(relative * abs(first[1]), absolute)


def _is_as_good(first, second):
    values = [{"unbounded": -np.inf, "infeasible": np.inf}.get(*each) for each in (first, second)]
    return values[0] <= values[1] or _are_equal(first, second, 1e-12, 0)
