"""Seeded convex models with a planted group, and independent ways to solve and to verify them."""

import itertools
import warnings

import cvxpy as cp
import numpy as np
from scipy import linalg, sparse

import crlp


def _generated(*generators):
    """The elements of a permutation group."""
    found = [tuple(range(len(generators[0])))]
    for element in found:
        for generator in generators:
            product = tuple(generator[k] for k in element)
            found += [product] * (product not in found)
    return [np.array(element) for element in found]


def cyclic(n):
    return _generated([(k + 1) % n for k in range(n)])


def dihedral(n):
    return _generated([(k + 1) % n for k in range(n)], [-k % n for k in range(n)])


def symmetric(n):
    return [np.array(element) for element in itertools.permutations(range(n))]


def quaternion(_=None):
    """Acting on 1, -1, i, -i, j, -j, k, -k from the left."""
    return _generated([2, 3, 1, 0, 6, 7, 5, 4], [4, 5, 7, 6, 1, 0, 2, 3])


GROUPS = {"cyclic": cyclic, "dihedral": dihedral, "symmetric": symmetric, "quaternion": quaternion}


def actions(rng, group, signed):
    """Matrices by which the group permutes some copies of its points, and one fixed variable.

    With `signed`, an odd permutation also negates one copy.
    """
    copies, matrices = rng.integers(1, 3), []
    for element in group:
        P = np.eye(len(element))[element]
        twist = round(np.linalg.det(P)) if signed else 1
        matrices.append(linalg.block_diag(twist * P, *[P] * copies, 1))
    return matrices


def small_integers(rng, *shape):
    return rng.integers(-3, 4, shape) * (rng.random(shape) < 0.5) * 1.0


def planted_convex(seed, cones=True, signed=False, solvable=True):
    """With `solvable` there is an optimum, and a strictly feasible point for the cones."""
    rng = np.random.default_rng(seed)
    group = list(GROUPS.values())[seed % 4](rng.integers(2, 5))
    moves = actions(rng, group, signed)
    n = len(moves[0])

    def orbit(rows):
        return np.vstack([rows @ move for move in moves])

    def invariant():
        return orbit(small_integers(rng, 1, n)).sum(axis=0)

    x = invariant() / len(group)
    A = np.vstack([orbit(small_integers(rng, 1, n)) for _ in range(3)])
    slacks = np.repeat(rng.integers(0 if solvable else -1, 3, (2, 3)), len(group), axis=1)
    lower, upper = np.round(A @ x, 13) - slacks[0], np.round(A @ x, 13) + slacks[1]
    if not solvable:
        lower = np.minimum(lower, upper)
    upper[: len(group)] = np.inf
    listed = []
    for _ in range(rng.integers(1, 3) * cones):
        if rng.random() < 0.5:  # the group permutes the rows of one cone
            tail = np.vstack([orbit(small_integers(rng, 1, n)) for _ in range(2)])
            rows, b = np.vstack([invariant(), tail]), np.repeat(rng.integers(-2, 3, 2), len(group))
            copies = [rows]
        else:  # it permutes whole cones
            rows = small_integers(rng, rng.integers(1, 5), n)
            copies, b = [rows @ move for move in moves], rng.integers(-2, 3, len(rows) - 1)
        head = np.ceil(np.linalg.norm(rows[1:] @ x + b) - rows[0] @ x)
        head += 1 if solvable else rng.integers(-6, 2)
        listed += [crlp.SecondOrder(copy, np.append(head, b)) for copy in copies]

    F = orbit(small_integers(rng, rng.integers(1, 3), n))
    Q = F.T @ F * (not cones or rng.random() < 0.5)
    box = 4 if solvable else rng.choice([np.inf, np.inf, 1])
    sense = rng.choice([1, -1])
    lp = crlp.LinearProgram(invariant(), A, lower, upper, -box, box, sense < 0, rng.integers(3))
    return crlp.ConvexProgram(lp, sense * Q, listed)


def planted_semidefinite(seed, signed=False, solvable=True):
    """The group permutes the lines of one block, and also whole blocks."""
    rest = planted_convex(seed, cones=seed % 3 == 0, signed=signed)
    rng = np.random.default_rng(seed)
    group = list(GROUPS.values())[seed % 4](rng.integers(2, 5))
    moves, n = actions(rng, group, signed), rest.num_cols
    sense = -1 if rest.lp.maximize else 1
    inside = crlp.solve(crlp.ConvexProgram(rest.lp, sense * np.eye(n), rest.cones), "none").x
    inside = np.mean([move @ inside for move in moves], axis=0)

    def pencil(order):
        """A symmetric matrix for each variable, and a last one for the constant."""
        entries = small_integers(rng, order, order, n + 1) * (rng.random((order, order, 1)) < 0.5)
        return entries + entries.transpose(1, 0, 2)

    def moved(entries, move):
        return entries @ linalg.block_diag(move, 1)

    copies, fixed = rng.integers(1, 4), rng.integers(2)
    points = len(group[0])
    entries, averaged = pencil(copies * points + fixed), 0
    for element, move in zip(group, moves, strict=True):
        P = linalg.block_diag(*[np.eye(points)[element]] * copies, np.eye(fixed))
        averaged += np.einsum("ki,klv,lj->ijv", P, moved(entries, move), P, optimize=True)
    small = pencil(rng.integers(1, 4))
    listed = list(rest.cones)
    for orbit in ([averaged], [moved(small, move) for move in moves]):
        order = len(orbit[0])
        depth_needed = np.ceil(-np.linalg.eigvalsh(orbit[0] @ np.append(inside, 1))[0])
        growth = depth_needed + (1 if solvable else rng.integers(-12, 2))
        for each in orbit:
            A, b = each[:, :, :n].reshape(-1, n), each[:, :, n] + growth * np.eye(order)
            listed.append(crlp.Semidefinite(A, b))
    return crlp.ConvexProgram(rest.lp, rest.Q, listed)


def in_other_units(model, cols, shift=0.0, rows=1.0, cones=1.0, objective=1.0):
    """The same model over y, where x = cols * y + shift, with its parts times the other factors."""
    lp, Q, S = model.lp, model.hessian, sparse.diags_array(cols * 1.0)
    shift, rows = np.broadcast_to(shift, lp.num_cols), np.broadcast_to(rows, lp.num_rows)
    row_bounds = np.sort((np.array([lp.row_lower, lp.row_upper]) - lp.A @ shift) * rows, axis=0)
    col_bounds = np.sort((np.array([lp.col_lower, lp.col_upper]) - shift) / cols, axis=0)
    moved = crlp.LinearProgram(
        objective * cols * (lp.c + Q @ shift),
        sparse.diags_array(rows * 1.0) @ lp.A @ S,
        *row_bounds,
        *col_bounds,
        lp.maximize,
        objective * (lp.offset + lp.c @ shift + shift @ Q @ shift / 2),
    )
    factors = np.broadcast_to(cones, len(model.cones))
    listed = [
        type(cone)(factor * cone.A @ S, factor * (cone.b + cone.A @ shift))
        for cone, factor in zip(model.cones, factors, strict=True)
    ]
    return crlp.ConvexProgram(moved, objective * S @ Q @ S, listed)


def disguised(model, rng):
    """Variables negated and moved, linear rows scaled, and rows of tails negated."""
    n, m = model.num_cols, model.num_rows
    rows = rng.choice([-1, 1], m) * 10 ** rng.uniform(-1, 1, m)
    model = in_other_units(model, rng.choice([-1, 1], n), rng.integers(-2, 3, n), rows)
    listed = []
    for cone in model.cones:
        signs = np.append(1, rng.choice([-1, 1], len(cone.b) - 1))
        if isinstance(cone, crlp.SecondOrder):
            cone = crlp.SecondOrder(signs[:, None] * cone.A.toarray(), signs * cone.b)
        listed.append(cone)
    return crlp.ConvexProgram(model.lp, model.Q, listed)


def restatements(model, seed, digits):
    """The model as it is, in disguise, and in units of up to `digits` powers of ten either way.

    Each comes with options for `solve`, and with the factor of its objective.
    """
    rng = np.random.default_rng(seed)
    cols, rows, cones, (factor,) = (
        10.0 ** rng.integers(-digits, digits + 1, count)
        for count in (model.num_cols, model.num_rows, len(model.cones), 1)
    )
    yield model, {"method": "orbits" if seed % 3 else "refinement", "engine": "bliss"}, 1
    yield disguised(model, rng), {"scaled": True, "iterate": seed % 3 == 0}, 1
    yield in_other_units(model, cols, 0, rows, cones, factor), {}, factor


def as_problem(model):
    lp, x = model.lp, cp.Variable(model.num_cols)
    constraints = []
    for values, lower, upper in (
        (lp.A @ x, lp.row_lower, lp.row_upper),
        (x, lp.col_lower, lp.col_upper),
    ):
        for bounds, sign in ((lower, 1), (upper, -1)):
            k = np.flatnonzero(np.isfinite(bounds))
            constraints += [sign * values[k] >= sign * bounds[k]] if len(k) else []
    for cone in model.cones:
        values, n = cone.A @ x + cone.b, round(len(cone.b) ** 0.5)
        if not isinstance(cone, crlp.SecondOrder):
            constraints.append(cp.reshape(values, (n, n), order="C") >> 0)
        else:
            constraints.append(cp.SOC(values[0], values[1:]) if len(cone.b) > 1 else values >= 0)
    sense = -1 if lp.maximize else 1
    cost = sense * (lp.c @ x + lp.offset)
    if model.Q is not None:
        cost += cp.quad_form(x, sense * model.Q / 2, assume_PSD=True)
    return cp.Problem(cp.Maximize(-cost) if lp.maximize else cp.Minimize(cost), constraints)


def by_scs(model):
    """The status and the optimum that SCS finds for the model as it is."""
    problem = as_problem(model)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        problem.solve(solver="SCS", eps=1e-9)
        if problem.status.startswith("unbounded"):  # which says only that the dual is infeasible
            aimless = cp.Problem(cp.Minimize(0), problem.constraints)
            if aimless.solve(solver="SCS", eps=1e-9) != 0:
                problem = aimless
    return problem.status.removesuffix("_inaccurate"), problem.value


def depth(cone, values):
    """How far inside the cone these values are."""
    if isinstance(cone, crlp.SecondOrder):
        return values[0] - np.linalg.norm(values[1:])
    n = round(len(values) ** 0.5)
    return np.linalg.eigvalsh(values.reshape(n, n))[0]


def assert_optimal(model, solution, error=1e-5):
    """The conditions for an optimum, in plain dense arithmetic."""
    assert solution.status == "optimal", solution.message
    lp, x, sense = model.lp, solution.x, -1 if model.lp.maximize else 1
    gradient = lp.c + model.hessian @ x
    scale = 1 + np.abs(gradient).max(initial=0) + abs(solution.objective)
    priced = lp.A.T @ solution.row_duals + solution.col_duals
    for cone, dual in zip(model.cones, solution.cone_duals, strict=True):
        values = cone.A @ x + cone.b
        assert depth(cone, values) > -error and depth(cone, sense * dual) > -1e-9 * scale
        assert abs(values @ dual) < error * scale
        priced = priced + cone.A.T @ dual
    assert np.abs(priced - gradient).max(initial=0) < error * scale
    for values, lower, upper, duals in (
        (lp.A @ x, lp.row_lower, lp.row_upper, sense * solution.row_duals),
        (x, lp.col_lower, lp.col_upper, sense * solution.col_duals),
    ):
        assert (values > lower - error).all() and (values < upper + error).all()
        slacks = np.minimum(np.where(duals > 0, values - lower, upper - values), 1)
        assert np.abs(duals * slacks).max(initial=0) < error * scale
    assert abs(lp.offset + (lp.c + gradient) @ x / 2 - solution.objective) < 1e-9 * scale
