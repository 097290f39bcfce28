"""Exponential and power cones from arrays: distances, folds, solvers and refusals."""

import itertools
import sys
from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from planted_convex import GROUPS, actions, small_integers
from scipy import sparse, special

import crlp
from crlp import ConvexProgram, Exponential, LinearProgram, Power
from crlp.instances import graphs, smokers_with_entropy
from crlp.reduction import convex
from crlp.reduction.verification.conditions import mismatch

VALUES = (-1e9, -2.0, -1e-9, 0.0, 1e-300, 1e-9, 0.5, 1.0, 3.0, 1e9)


def is_inside(point, alpha, is_dual=False, slack=1e-12):
    """By the definitions, with their closures. Without alpha the cone is exponential."""
    u, v, w = map(np.longdouble, point)
    with np.errstate(all="ignore"):
        if alpha:
            u, v = (u / alpha, v / (1 - alpha)) if is_dual else (u, v)
            return min(u, v) >= 0 and u**alpha * v ** (1 - alpha) >= abs(w) * (1 - slack)
        if is_dual:
            return -u * np.exp(v / u - 1) <= w * (1 + slack) if u < 0 else u == 0 <= min(v, w)
        return v * np.exp(u / v) <= w * (1 + slack) if v > 0 else u <= 0 == v <= w


def cone(alpha, A, b=0.0):
    return Power(A, b, alpha) if alpha else Exponential(A, b)


def free(c):
    return LinearProgram(c, col_lower=-np.inf)


@pytest.mark.parametrize("is_dual", [False, True])
@pytest.mark.parametrize("alpha", [None, 0.3, 0.5, 0.99])
def test_only_points_outside_a_cone_move_and_they_end_inside(alpha, is_dual):
    points = np.array(list(itertools.product(VALUES, repeat=3)))
    cones = ConvexProgram(free([0]), cones=[cone(alpha, np.zeros((points.size, 1)))]).cones
    flat = points.ravel()
    moved = (
        cones.into_dual_cones(flat) if is_dual else flat + cones.distance(flat, 0 * flat + 1).step
    )
    inwards = np.array([-1, 2, 1]) if is_dual and not alpha else cones.centres()[:3]
    for point, end in zip(points, moved.reshape(-1, 3), strict=True):
        rounding = 1e-14 * np.abs(point).max() + 1e-299
        if is_inside(point, alpha, is_dual):
            assert np.abs(end - point).max() <= rounding
        else:
            nudged = end + rounding * inwards
            assert is_inside(end, alpha, is_dual) or is_inside(nudged, alpha, is_dual), point


def planted(seed):
    """The orbits of some cones under a group, with a ball that makes the optimum unique."""
    rng = np.random.default_rng(seed)
    group = actions(rng, list(GROUPS.values())[seed % 4](3), signed=seed % 3 == 0)
    n, cones = len(group[0]), []
    for alpha in rng.choice([0, 0, 0.5, 0.3, 0.7], 2):
        A, b = small_integers(rng, 3, n), [2, 3, 0] if alpha else [-1, rng.integers(1, 3), 4]
        cones += [cone(alpha, A @ g, b) for g in group]
    c = rng.integers(-9, 9, n) @ sum(group)
    return ConvexProgram(free(c), np.eye(n), cones)


def by_cvxpy(model):
    x, rules = cp.Variable(model.num_cols), []
    for each in model.cones:
        u, v, w = each.A @ x + each.b
        is_power = isinstance(each, Power)
        rules.append(cp.PowCone3D(u, v, w, each.alpha[0]) if is_power else cp.ExpCone(u, v, w))
    return cp.Problem(cp.Minimize(model.lp.c @ x + cp.sum_squares(x) / 2), rules).solve("CLARABEL")


@pytest.mark.parametrize("seed", range(16))
def test_planted_symmetry_folds_and_the_lifted_answer_is_an_optimum(seed):
    model, options = planted(seed), {"scaled": seed % 3 == 0, "iterate": seed % 5 == 0}
    reduction = crlp.reduce(model, **options)
    assert len(reduction.lp.cones) <= 2 and mismatch(reduction) == ""
    solver = ["clarabel", "scs"][seed % 2]
    s = crlp.solve(model, solver=solver, repair=False, tolerance=1e-5, **options)
    assert (s.status, s.solver) == ("optimal", solver)
    assert s.objective == pytest.approx(by_cvxpy(model), rel=1e-5, abs=1e-6)
    priced = sum(each.A.T @ dual for each, dual in zip(model.cones, s.cone_duals, strict=True))
    assert priced == pytest.approx(model.lp.c + s.x, abs=1e-4)
    for each, dual in zip(model.cones, s.cone_duals, strict=True):
        assert is_inside(dual, getattr(each, "alpha", [None])[0], is_dual=True, slack=1e-9)


def two_cones(first, second):
    """x[0] and x[1] would be alike, but for what differs between their cones."""
    rows = [np.outer(np.eye(3)[role], np.eye(2)[k]) for k, (_, role) in enumerate((first, second))]
    cones = [cone(alpha, A, 1) for (alpha, _), A in zip((first, second), rows, strict=True)]
    return ConvexProgram(free([1, 1]), np.eye(2), cones)


@pytest.mark.parametrize(
    "pair", [((0.3, 0), (0.4, 0)), ((0.3, 0), (0.3, 1)), ((0, 2), (0, 1)), ((0, 0), (0.5, 0))]
)
def test_exponents_roles_and_kinds_keep_cones_apart(pair):
    assert crlp.reduce(two_cones(pair[0], pair[0])).lp.num_cols == 1
    assert crlp.reduce(two_cones(*pair), scaled=True).lp.num_cols == 2


def test_the_verifier_refuses_cones_with_other_exponents(monkeypatch):
    monkeypatch.setattr(Power, "roles", Exponential.roles)
    assert mismatch(crlp.reduce(two_cones((0.3, 0), (0.4, 0)))) == "the shape of a cone"


def test_cones_merge_only_whole(monkeypatch):
    """Each x[k] is the u of a cone, and the cones differ only in the constant of another row."""
    cones = [Exponential(np.outer([1, 0, 0], np.eye(2)[k]), [0, 1, 2 + k]) for k in range(2)]
    model = ConvexProgram(free([-1, -1]), cones=cones)
    assert crlp.solve(model, repair=False).x == pytest.approx(np.log([2, 3]))
    whole = convex.Stack.of
    monkeypatch.setattr(
        convex.Stack, "of", lambda *a: replace(whole(*a), vertices=np.zeros((6, 0)))
    )
    assert mismatch(crlp.reduce(model)) == "the shape of a cone"


def test_scaled_folding_sees_through_the_sign_of_a_power_cones_last_row():
    cones = [Power([[0, 0, 1], [0, 0, 0], [1, -1, 0]], [0, 1, 0], 0.4)]
    model = ConvexProgram(free([-1, -1, 1]), np.eye(3), cones)
    assert (crlp.reduce(model).lp.num_cols, crlp.reduce(model, scaled=True).lp.num_cols) == (3, 2)
    assert crlp.solve(model, scaled=True, repair=False).objective == pytest.approx(-1)


def test_the_check_takes_no_cone_for_its_own_dual():
    model = ConvexProgram(free([1]), cones=[Exponential([[0], [0], [1]], [1, 1, 0])])

    def status(x, dual):
        return crlp.check(model, crlp.Solution("optimal", x=[x], cone_duals=[dual])).status

    assert status(np.e, [-np.e, 0, 1]) == "optimal"
    assert status(3, [-3, 0, 1]) == "inaccurate"  # this dual is in the cone, and closes the gap
    assert status(2.718, [-np.e, 0, 1]) == "inaccurate"


def test_the_calls_of_python_do_not_grow_with_the_cones():
    def calls(count):
        A = sparse.kron(sparse.eye_array(count), [[1], [0], [0]])
        cones = [
            Exponential(A, np.tile([0, 1, 2], count)),
            Power(A, np.tile([1, 1, 0], count), 0.3),
        ]
        seen = []
        sys.setprofile(lambda frame, event, _: seen.append(event))
        try:
            s = crlp.solve(ConvexProgram(free(-np.ones(count)), cones=cones), threads=1)
        finally:
            sys.setprofile(None)
        assert s.objective == pytest.approx(-count * np.log(2)) and len(s.cone_duals) == 2 * count
        return len(seen)

    calls(1000)
    assert calls(20_000) < calls(1000) + 1000


@pytest.mark.parametrize("alpha", [0, 0.3])
def test_a_solver_behind_cvxpy_gives_the_same_duals(alpha, monkeypatch):
    monkeypatch.setattr(crlp.solvers.table, "SOLVERS", {})
    A = np.kron(np.eye(2), [[0], [0], [1]])
    model = ConvexProgram(free([1, 2]), cones=[cone(alpha, A, [1, 1, 0, 2, 3, 0])])
    theirs, own = crlp.solve(model, solver="clarabel", repair=False), crlp.solve(model)
    assert theirs.status == "optimal"
    assert theirs.cone_duals.flat == pytest.approx(own.cone_duals.flat, abs=1e-3)


@pytest.mark.parametrize(("alpha", "name"), [(0, "exponential"), (0.3, "power")])
def test_files_and_solvers_without_these_cones_refuse_them_by_name(alpha, name, tmp_path):
    model = ConvexProgram(free([1]), cones=[cone(alpha, np.ones((3, 1)))])
    for file in ("a.mps", "a.lp", "a.dat-s"):
        with pytest.raises(crlp.formats.FormatError, match=f"cannot hold.* {name} cone"):
            crlp.write(model, tmp_path / file)
    assert not list(tmp_path.iterdir())
    for solver in ("highs", "cvxopt", "osqp"):
        with pytest.raises(ValueError, match=f"(?i)solver {solver} cannot .*{name}"):
            crlp.solve(model, solver=solver)


@pytest.mark.parametrize(
    ("rows", "alpha", "message"),
    [(4, 0.5, "three rows"), (3, 1, "between 0 and 1"), (3, np.nan, "NaN"), (6, [0.5], "shape")],
)
def test_a_bad_cone_is_refused(rows, alpha, message):
    with pytest.raises(ValueError, match=message):
        Power(np.ones((rows, 1)), 0, alpha)


def by_enumeration(edges, people):
    """The logarithm of the partition function, and the chance that each atom holds."""
    worlds = np.array(list(itertools.product([0, 1], repeat=2 * people)))
    smokes, cancer = worlds[:, :people], worlds[:, people:]
    split = sum(2 * (smokes[:, a] != smokes[:, b]) for a, b in edges)
    weights = 1.5 * (smokes <= cancer).sum(axis=1) + 1.1 * (people**2 - split)
    return special.logsumexp(weights), special.softmax(weights) @ worlds


def test_the_smokers_marginals_are_exact_for_two_people():
    s = crlp.solve(smokers_with_entropy([(0, 1)]))
    value, marginals = by_enumeration([(0, 1)], 2)
    assert s.objective == pytest.approx(value)
    assert s.x[1:8:2] == pytest.approx(marginals, abs=1e-4)


@pytest.mark.parametrize("edges", [graphs.path(5), graphs.clique(5), graphs.mckay()])
def test_the_smokers_entropy_bounds_the_partition_function(edges):
    model, (value, _) = smokers_with_entropy(edges), by_enumeration(edges, edges.max() + 1)
    s = crlp.solve(model)
    assert value <= s.objective <= value + 0.4 * (edges.max() + 1)
    assert s.objective == pytest.approx(crlp.solve(model, method="none").objective)
    assert s.reduced_shape[1] < 0.7 * model.num_cols
