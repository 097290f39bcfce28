"""Claims that are off by little beside their large numbers, and right ones with few digits."""

from dataclasses import replace

import hard_models
import numpy as np
import pytest
from numpy import inf
from planted import planted_lp
from support import SHARED, read_quietly

import crlp
from crlp import LinearProgram, Solution
from crlp.solvers.request import Run


def at(x, y=None, **more):
    duals = None if y is None else np.array(y, float)
    return Solution("optimal", x=np.array(x, float), row_duals=duals, **more)


LEAK = LinearProgram([1, 0, 0], [[-1e-8, 1, -1], [0, -1, 1]], 0, 0, 0, [1, 1000, 1000], True)
FIT = LinearProgram([0, 1], [[1, 1], [1, -1]], [1 + 2e-9, -inf], [inf, 1], [-inf, 0])
BUDGET = LinearProgram(
    [11, 12], [[10**9 + 3, 10**9 + 6]], -inf, 2 * 10**9 + 8, 0, 1, True, integrality=1
)
BIG_M = LinearProgram([86, 6], [[-1e9, 1]], -inf, 0, [0, 43], [1, inf], integrality=[1, 0])


@pytest.mark.parametrize(
    ("lp", "claim"),
    [
        (LinearProgram([0, 1], [[1, -1]], -inf, 17e8, [17e8 + 60, 0]), at([17e8 + 60, 0], [0])),
        (LinearProgram([0, 1], [[1, -1]], -inf, 17e14, [17e14 + 1, 0]), at([17e14 + 1, 0], [0])),
        (LinearProgram([0, 1], [[1, -1]], -inf, 17e8, [17e8 + 60, 0]), at([17e8, 0], [0])),
        (LinearProgram([1, 1], [[1, 1]], -inf, 2e9, 1e9 + 50), at([1e9 + 50] * 2, [0])),
        (LEAK, at([1, 500, 500], [0, 0])),
        (FIT, at([1 + 1e-9, 0], [0, 0])),
        (BUDGET, at([1, 1], bound=23)),
        (BIG_M, at([4.3e-8, 43], bound=258)),
        (LinearProgram([1], col_upper=1e9, maximize=True, integrality=1), at([1e9 + 1], bound=1e9)),
    ],
    ids=range(9),
)
def test_a_violation_that_matters_in_some_units_is_refused(lp, claim):
    assert crlp.check(lp, claim).status == "inaccurate"


@pytest.mark.parametrize("gap", [1e-10, 1e-13])
def test_a_ray_that_nearly_holds_proves_nothing(gap):
    A = np.array([[1, gap - 1], [gap - 1, 1]])
    feasible, bounded = (
        LinearProgram([1, 1], A, 1, col_lower=-inf),
        LinearProgram([-1, -1], A, -inf, 1),
    )
    assert crlp.check(feasible, Solution("infeasible", dual_ray=np.ones(2))).status == "unknown"
    assert crlp.check(bounded, Solution("unbounded", primal_ray=np.ones(2))).status == "unknown"


def test_a_ray_that_doubles_cannot_hold_is_mended_and_proved():
    lp = LinearProgram([0], [[3], [7]], [1, -inf], [inf, 2], -inf)
    checked = crlp.check(lp, Solution("infeasible", dual_ray=np.array([0.33333333, -0.14285714])))
    assert checked.status == "infeasible"
    assert checked.dual_ray[0] / checked.dual_ray[1] == pytest.approx(-7 / 3, rel=1e-15)


@pytest.mark.parametrize("kind", [hard_models.growth, hard_models.stock, hard_models.patient])
@pytest.mark.parametrize("seed", range(12))
def test_the_rounding_of_an_exact_optimum_passes(kind, seed):
    lp = kind(np.random.default_rng(seed)).model()
    proved = crlp.solve(lp, exact=True)
    assert crlp.check(lp, replace(proved, exact=None)).status == "optimal"


def with_eight_digits(solution):
    rounded = np.vectorize(lambda value: float(f"{value:.8g}"))
    return at(rounded(solution.x), rounded(solution.row_duals))


@pytest.mark.parametrize("seed", range(40))
def test_eight_digits_are_enough_in_large_units(seed):
    lp = planted_lp(seed)
    sides = ("row_lower", "row_upper", "col_lower", "col_upper")
    lp = lp.derive(**{side: getattr(lp, side) * 60_000 / 7 for side in sides})
    found = crlp.solve(lp, vertex=seed % 2)
    checked = crlp.check(lp, with_eight_digits(found))
    assert (checked.status, checked.objective) == (
        "optimal",
        pytest.approx(found.objective, 1e-6, 1e-6),
    )


@pytest.mark.parametrize(
    "name", ["adlittle", "agg", "bore3d", "capri", "grow22", "israel", "lotfi", "sierra"]
)
def test_eight_digits_are_enough_on_public_models(name):
    if not (path := SHARED / f"models/netlib/{name}.mps.gz").exists():
        pytest.skip("the reference data ../shared/models is absent")
    lp = read_quietly(path)
    assert crlp.check(lp, with_eight_digits(crlp.solve(lp, threads=1))).status == "optimal"


def test_integers_come_back_whole():
    checked = crlp.check(BIG_M, at([1 - 1e-8, 43], bound=344))
    assert (checked.status, checked.x.tolist(), checked.objective) == ("optimal", [1, 43], 344)


def test_what_stays_in_doubt_is_inaccurate(monkeypatch):
    late = LinearProgram([0, 1], [[1, -1]], -inf, 17e8, [17e8 + 60, 0])

    def hopeful(model):
        """It answers the model as it was given, and gives up on any other."""
        is_given = np.array_equal(model.col_lower, late.col_lower)
        return at([17e8 + 60, 0], [0]) if is_given else Solution("error")

    assert crlp.solve(late, solver=hopeful).objective == 60
    monkeypatch.setattr("crlp.solving.driver.solve_exactly", lambda *_: Solution("unknown"))
    monkeypatch.setattr(
        "crlp.solvers.auxiliary.FOR_SEARCHES", Run("highs", lambda _: hopeful(late))
    )
    found = crlp.solve(late, solver=hopeful)
    assert (found.status, "leaves doubt" in found.message) == ("inaccurate", True)


def test_rounded_sides_do_not_turn_a_checked_optimum_into_infeasibility():
    rng = np.random.default_rng(0)
    A, x = rng.random((6, 3)), rng.random(3)
    lp = LinearProgram(np.ones(3), A, A @ x, A @ x)
    assert crlp.solve(lp, exact=True).status == "infeasible"
    for solver in ("highs", "cvxopt", "clarabel"):
        assert crlp.solve(lp, solver=solver).objective == pytest.approx(x.sum())


def test_eight_digits_are_enough_for_a_close_fit():
    t = np.linspace(0, 1, 400)
    powers, error = np.vander(t, 5), np.ones((400, 1))
    A, sides = np.block([[powers, -error], [-powers, -error]]), np.append(np.exp(t), -np.exp(t))
    lp = LinearProgram([0] * 5 + [1], A, row_upper=sides, col_lower=-inf)
    best = crlp.solve(lp, exact=True)
    checked = crlp.check(lp, with_eight_digits(best))
    assert (checked.status, checked.objective) == (
        "optimal",
        pytest.approx(best.objective, 1e-6, 0),
    )


@pytest.mark.parametrize(("degree", "noise"), [(1, 1), (2, 1), (3, 1), (2, 1e-6)])
def test_eight_digits_are_enough_for_a_fit_in_years(degree, noise):
    powers, error = np.vander(np.arange(1980, 2025.0), degree + 1), np.ones((45, 1))
    values = np.linspace(2, 4, 45) + noise * np.random.default_rng(degree).normal(size=45)
    A, sides = np.block([[powers, -error], [-powers, -error]]), np.append(values, -values)
    lp = LinearProgram([0] * (degree + 1) + [1], A, row_upper=sides, col_lower=-inf)
    assert crlp.check(lp, with_eight_digits(crlp.solve(lp, exact=True))).status == "optimal"
