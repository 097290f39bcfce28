"""Planted symmetric integer programs, against trying every integer point."""

import itertools
import os

import numpy as np
import pytest
import reference
from numpy import inf
from planted import planted_matrix
from support import SHARED, numbers_of, shared_rows

import crlp
from crlp import LinearProgram, Solution
from crlp.reduction.methods import source_for
from crlp.reduction.shrinking import shrink, with_whole_bounds
from crlp.solvers import auxiliary
from crlp.solving import limits


def planted_mip(seed):
    rng = np.random.default_rng(seed)
    while (made := planted_matrix(rng))[0].shape[1] > 8:
        pass
    A, rows, cols = made
    m, n = rows.max() + 1, cols.max() + 1
    whole = rng.random(n) < 0.8
    whole[0] = True
    lower = rng.choice([0, 0, -1, -0.5, 0.3], n)
    upper = lower + rng.choice([1, 1, 1.5, 2], n)
    first = np.unique(rows, return_index=True)[1]
    middle = np.round((A @ rng.uniform(lower, upper)[cols])[first] * 2) / 2
    below, above = rng.choice([0, 0.5, 1, inf, inf], (2, m))
    bounds = (middle - below)[rows], (middle + above)[rows], lower[cols], upper[cols]
    c, maximize, offset = rng.integers(-3, 4, n)[cols], rng.random() < 0.5, rng.integers(-3, 4)
    return LinearProgram(c, A, *bounds, maximize, offset, integrality=whole[cols])


def brute_force(lp):
    """The optimum, or None. SciPy's simplex takes the continuous part of each integer point."""
    whole, values = lp.integrality, []
    ranges = zip(np.ceil(lp.col_lower[whole]), np.floor(lp.col_upper[whole]), strict=True)
    points = np.array([*itertools.product(*(np.arange(a, b + 1) for a, b in ranges))])
    rest = (
        lp.A[:, ~whole].toarray() * np.array([lp.col_lower[~whole], lp.col_upper[~whole]])[:, None]
    )
    least, most = rest.min(axis=0).sum(axis=1), rest.max(axis=0).sum(axis=1)
    for point in points:
        activity = lp.A[:, whole] @ point
        if (activity + most < lp.row_lower - 1e-9).any() or (
            activity + least > lp.row_upper + 1e-9
        ).any():
            continue
        lower, upper = lp.col_lower.copy(), lp.col_upper.copy()
        lower[whole] = upper[whole] = point
        fixed = lp.derive(col_lower=lower, col_upper=upper, integrality=None)
        values.append(lp.c @ point + lp.offset if whole.all() else reference.optimum(fixed))
    return (max if lp.maximize else min)((v for v in values if v is not None), default=None)


@pytest.mark.parametrize("seed", range(int(os.environ.get("CRLP_SEEDS", 80))))
def test_every_route_agrees_with_brute_force(seed):
    lp = planted_mip(seed)
    best, exact = brute_force(lp), {"options": {"mip_rel_gap": 0}}
    for options in ({"threads": 1}, {"threads": 2}, {"scaled": True, "iterate": True}):
        found = crlp.solve(lp, **options, **exact)
        assert found.status == ("infeasible" if best is None else "optimal")
        if best is not None:
            assert [found.objective, found.bound] == pytest.approx([best, best], abs=1e-5)
            reference.assert_feasible(lp, found.x)
            assert found.x[lp.integrality] == pytest.approx(
                np.rint(found.x[lp.integrality]), abs=1e-6
            )
    for folded in (crlp.reduce(lp).lp, crlp.reduce(lp, scaled=True, iterate=True).lp):
        assert brute_force(folded) == pytest.approx(best, abs=1e-6)
    shrunk = shrink(with_whole_bounds(lp, 0), source_for("refinement", "", 1)).lp
    if best is not None:
        bound = crlp.solve(shrunk, "none", **exact).objective
        assert bound >= best - 1e-6 if lp.maximize else bound <= best + 1e-6


def independent_set(edges, n):
    A = crlp.instances.incidence.incidence(np.array(edges), n)
    return LinearProgram(np.ones(n), A, row_upper=1, col_upper=1, maximize=True, integrality=1)


@pytest.mark.parametrize("threads", [1, 2])
def test_sums_that_cannot_be_reached_are_never_reported(threads):
    clique = independent_set([*itertools.combinations(range(6), 2)], 6)
    shrunk = shrink(clique, source_for("refinement", "", 1)).lp
    assert (shrunk.num_cols, crlp.solve(shrunk).objective) == (1, 3)
    assert crlp.solve(clique, threads=threads).objective == 1
    halves = clique.derive(row_lower=np.ones(15))  # only x = 1/2 fits, whose sum is an integer
    assert crlp.solve(halves, threads=threads).status == "infeasible"


def test_where_the_sums_lift_the_model_itself_is_never_searched(monkeypatch):
    search, searched = auxiliary.search, []

    def counted(request, *arguments, **keywords):
        searched.append(request.lp.A.shape)
        return search(request, *arguments, **keywords)

    monkeypatch.setattr(auxiliary, "search", counted)
    cycle = independent_set([(i, (i + 1) % 21) for i in range(21)], 21)
    found = crlp.solve(cycle, threads=1)
    assert (found.status, found.objective, found.bound, found.gap) == ("optimal", 10, 10, 0)
    assert searched == [(1, 1), (22, 21)]


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("lp", "status", "ray"),
    [
        (LinearProgram([-1, -1], [[2, -2], [-2, 2]], row_upper=1), "unbounded", "primal_ray"),
        (LinearProgram([1, 1], [[2, 2]], 3, 3), "infeasible", None),
        (LinearProgram([1, 1], [[1, 1]], 3, col_upper=1), "infeasible", "dual_ray"),
        (LinearProgram([1, 1], col_lower=0.2, col_upper=0.8), "infeasible", None),
        (LinearProgram([0, 0, -1], [[2, 2, 0]], 3, 3), "infeasible", None),  # its LP is unbounded
    ],
)
def test_infeasible_and_unbounded_models_are_told_apart(lp, status, ray, threads):
    found = crlp.solve(lp.derive(integrality=np.ones(lp.num_cols, bool)), threads=threads)
    rays = [name for name in ("primal_ray", "dual_ray") if getattr(found, name) is not None]
    assert (found.status, rays, found.x) == (status, [ray] * bool(ray), None)


@pytest.mark.parametrize("units", [1e-9, 1, 1e12])
def test_the_units_of_the_objective_and_the_rows_do_not_matter(units):
    c, A = np.array([5, 4, 4, 3]) * units, np.array([[6, 5, 5, 4]]) * units
    lp = LinearProgram(c, A, row_upper=14.5 * units, col_upper=1, maximize=True, integrality=1)
    assert crlp.solve(lp).objective == pytest.approx(11 * units)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_limit_gives_the_best_point_and_bound_and_a_gap_is_highss(threads):
    lp = crlp.instances.build("sts81").derive(integrality=np.ones(81, bool), offset=-10.0)
    found = crlp.solve(lp, threads=threads, options={"mip_max_nodes": 1})
    assert (found.status, found.primal_residual) == ("iteration_limit", 0)
    assert 17 <= found.bound <= 51 <= found.objective  # the optimum is 61 - 10
    assert found.gap == pytest.approx((found.objective - found.bound) / found.objective)
    loose = crlp.solve(lp, threads=threads, options={"mip_rel_gap": 0.8})
    assert (loose.status, 1e-4 < loose.gap <= 0.8) == ("optimal", True)
    assert crlp.solve(lp, threads=threads, time_limit=0).status == "time_limit"


@pytest.mark.parametrize(
    ("claim", "status"),
    [
        ({"x": [2, 1], "bound": 3}, "optimal"),
        ({"x": [2, 1], "bound": 2.5}, "feasible"),
        ({"x": [2, 1]}, "feasible"),
        ({"x": [2, 1], "row_duals": [0.5]}, "feasible"),
        ({"x": [1.5, 1.5], "bound": 3}, "inaccurate"),
        ({"x": [1.25, 1.25], "row_duals": [0.5]}, "inaccurate"),
        ({"x": [1, 1], "bound": 2}, "inaccurate"),
    ],
)
def test_the_check_knows_integrality(claim, status):
    lp = LinearProgram([1, 1], [[2, 2]], row_lower=5, integrality=True)
    assert crlp.check(lp, Solution("optimal", **claim)).status == status


@pytest.mark.parametrize(
    ("options", "name"), [({"vertex": True}, "vertex"), ({"solver": "cvxopt"}, "CVXOPT")]
)
def test_options_for_linear_programs_are_refused_by_name(options, name):
    with pytest.raises(ValueError, match=f"{name}.*integer"):
        crlp.solve(planted_mip(0), **options)


@pytest.mark.parametrize("name", ["a.mps", "a.lp"])
@pytest.mark.parametrize("seed", range(10))
def test_files_keep_integrality_but_reading_relaxes_by_default(tmp_path, seed, name):
    lp = planted_mip(seed)
    lp = lp.derive(col_upper=np.where(np.arange(lp.num_cols) % 3, lp.col_upper, inf))
    crlp.write(lp, tmp_path / name)
    assert numbers_of(crlp.read(tmp_path / name, integers=True)) == numbers_of(lp)
    with pytest.warns(crlp.formats.FormatWarning, match="--integer, or integers=True"):
        assert crlp.read(tmp_path / name).integrality is None


QUICK = ("neos-1516309", "neos-826224")


@pytest.mark.parametrize(
    "row", [r for r in shared_rows("real/expected.csv") if not r.id or r.id.startswith(QUICK)]
)
def test_models_from_practice_get_their_best_known_value(row):
    found = crlp.solve(crlp.read(SHARED / "real" / row["file"], integers=True))
    assert (found.status, found.objective) == (
        "optimal",
        pytest.approx(float(row["best_integer"]), 2e-4),
    )


def big_m(sites, M):
    """Each site is dearer than the last, and one client must be served from an open one."""
    A = np.block([[-M * np.eye(sites), np.eye(sites)], [np.zeros(sites), np.ones(sites)]])
    c = np.append(80 + np.arange(sites), 6 + np.arange(sites))
    whole = np.arange(2 * sites) < sites
    lower, upper = [-inf] * sites + [43], [0] * sites + [inf]
    return LinearProgram(c, A, lower, upper, 0, np.where(whole, 1, inf), integrality=whole)


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("sites", [3, 40])  # the second has too many for branching on relaxations
def test_a_point_that_does_not_survive_rounding_leads_to_the_true_optimum(solver, sites):
    found = crlp.solve(big_m(sites, 1e12), solver=solver)
    assert (found.status, found.objective, found.x[0]) == ("optimal", 80 + 6 * 43, 1)


def test_a_point_that_does_not_survive_is_never_optimal(monkeypatch):
    monkeypatch.setattr(limits, "MAX_NODES_OF_BLOCK", 0)
    monkeypatch.setattr(limits, "MAX_SEARCHED_NODES", 0)
    leaky = Solution("optimal", x=np.array([43e-12, 43]), bound=258)
    opened = crlp.solve(big_m(1, 1e12), solver=lambda model: leaky)
    assert (opened.status, opened.objective, opened.bound) == ("feasible", 80 + 258, 258)
    closed = Solution("optimal", x=np.array([0.0, 43]), bound=258)
    assert crlp.solve(big_m(1, 1e12), solver=lambda model: closed).status == "inaccurate"


def test_a_false_bound_is_overruled_by_a_search_with_smaller_big_ms():
    def misled_by_big_ms(model):
        hasty = Solution("optimal", x=np.array([0, 1, 0, 43.0]), bound=81 + 7 * 43)
        return hasty if abs(model.A).max() >= 1e5 else crlp.solve(model, method="none")

    assert crlp.solve(big_m(2, 1e9), solver=misled_by_big_ms).objective == 80 + 6 * 43


def test_a_false_bound_is_overruled_by_branching_where_big_ms_cannot_shrink():
    free_service = big_m(2, 1e9).derive(c=np.array([80.0, 81, 0, 0]))
    hasty = Solution("optimal", x=np.array([0, 1, 0, 43.0]), bound=81)
    assert crlp.solve(free_service, solver=lambda model: hasty).objective == 80


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("M", [1e4, 1e9])
def test_the_gap_is_relative_to_the_objective_with_its_constant(solver, M):
    """Jobs of 300 s and 600 s arrive at a Unix time. The short one should go first."""
    now, A = 17e8, [[M, 1, -1], [-M, -1, 1]]
    bounds = -inf, [M - 300, -600], [0, now, now], [1, inf, inf]
    lp = LinearProgram([0, 1, 1], A, *bounds, offset=-2 * now, integrality=[1, 0, 0])
    found = crlp.solve(lp, solver=solver)
    assert (found.status, found.objective, found.gap <= 1e-4) == ("optimal", 300, True)
