"""exact=True, against a simplex method in fractions, published values and QSopt_ex."""

import os
import pickle
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import exact
import numpy as np
import pytest
import rational_models
from numpy import inf
from planted import planted_lp
from support import SHARED, read_quietly

import crlp
from benchmarks.exact import qsopt_ex
from crlp import LinearProgram
from crlp.instances import build
from crlp.solving.routes.exact import guesses

SEEDS = int(os.environ.get("CRLP_SEEDS", 40))
FOLDINGS = ({}, {"scaled": True}, {"scaled": True, "iterate": True}, {"method": "none"})


def assert_agrees(parts, foldings):
    status, optimum = exact.answer_in_fractions(*parts)
    lp = LinearProgram(*parts)
    for folding in foldings:
        found = crlp.solve(lp, exact=True, **folding)
        assert (found.status, found.exact.objective) == (status, optimum)
        assert crlp.check(lp, found).status == status
        for name in ("x", "row_duals", "col_duals", "primal_ray", "dual_ray"):
            if (values := getattr(found.exact, name)) is not None:
                assert all(isinstance(value, Fraction) for value in values)
                assert getattr(found, name).tolist() == [*map(float, values)]
    if status == "optimal":
        c, A = (np.array(part, dtype=object) for part in parts[:2])
        assert c @ found.exact.x == optimum
        assert (c == A.T @ found.exact.row_duals + found.exact.col_duals).all()


@pytest.mark.parametrize("kind", rational_models.KINDS)
@pytest.mark.parametrize("seed", range(SEEDS))
def test_verdict_and_optimum_are_those_of_the_simplex_method_in_fractions(kind, seed):
    assert_agrees(
        kind(seed), FOLDINGS if kind is rational_models.symmetric else FOLDINGS[seed % 4 :][:1]
    )


@pytest.mark.parametrize("advice", ["none", "random"])
@pytest.mark.parametrize("seed", range(SEEDS))
def test_the_answer_does_not_depend_on_what_highs_says(monkeypatch, advice, seed):
    rng = np.random.default_rng(seed)

    def useless(self, lp, start=None, is_first=False):
        size = lp.num_cols + lp.num_rows
        if advice == "none" or not lp.num_cols:
            return guesses.Guess("error", None)
        verdict = rng.choice(["infeasible", "unbounded"])
        return guesses.Guess(verdict, rng.integers(4, size=size), rng.normal(size=size))

    monkeypatch.setattr(guesses.Guesser, "_ask", useless)
    monkeypatch.setattr("crlp.solving.routes.exact.search._MOST_ROUNDS", 1)
    monkeypatch.setattr("crlp.solving.routes.exact.tableau.LEAST_ENTRIES", 10 * (seed % 2))
    assert_agrees(rational_models.KINDS[seed % 3](seed), FOLDINGS[:1])


@pytest.mark.parametrize(
    ("name", "columns", "folded", "optimum"),
    [
        ("sharing-path-4", 32, 20, "3/2"),
        ("sharing-cube", 512, 44, "3/2"),
        ("sharing-petersen", 2048, 68, "11/6"),
        ("regenerating-4-6", 4097, 219, "3"),
        ("regenerating-1-1", 4097, 219, "5/8"),
        ("delsarte-24-8-2", 17, 17, "4096"),
        ("delsarte-11-6-2", 6, 6, "12"),
        ("delsarte-11-3-4", 9, 9, "327680/3"),
        ("delsarte-31-3-2", 29, 29, str(2**26)),
        # Hamming's codes are perfect, so they meet the bound. These need long integers.
        ("delsarte-63-3-2", 61, 61, str(2**57)),
        ("delsarte-85-3-4", 83, 83, str(4**81)),
        ("cod105", 1024, 1, "-128/7"),
    ],
)
def test_known_bounds_come_out_exactly(name, columns, folded, optimum):
    lp = build(name)
    found = crlp.solve(lp, exact=True)
    assert (lp.num_cols, found.reduced_shape[1]) == (columns, folded)
    assert found.exact.objective == Fraction(optimum)


@pytest.mark.filterwarnings("ignore:.*cannot hold the names")
@pytest.mark.parametrize("name", ["adlittle", "boeing1", "e226", "forplan", "scsd1", "seba"])
def test_public_models_have_the_optimum_of_qsopt_ex(name):
    path = SHARED / f"models/netlib/{name}.mps.gz"
    if not (path.exists() and shutil.which("esolver")):
        pytest.skip("this needs ../shared/models and esolver")
    lp = read_quietly(path)
    ours = crlp.solve(lp, exact=True).exact.objective
    assert ours - Fraction(str(lp.offset)) == qsopt_ex(lp, path).optimum


def test_a_false_verdict_of_highs_is_corrected():
    discount = 0.9999999999
    lp = LinearProgram([1, 1], [[1, -discount], [-discount, 1]], 1, col_lower=-inf)
    for method in ("refinement", "none"):
        assert crlp.solve(lp, method, exact=True).exact.objective == 20_000_000_000


@pytest.mark.parametrize("folding", FOLDINGS)
@pytest.mark.parametrize(
    "near", [0.1 + 0.2, 0.300000000000001, Fraction(3, 10) + Fraction(1, 10**30)]
)
@pytest.mark.parametrize("part", ["c", "A", "col_upper", "row_upper"])
def test_numbers_that_are_nearly_equal_are_not_merged(folding, near, part):
    def model(value):
        parts = {
            "c": [0.3, 0.3],
            "A": [[0.3, 0], [0, 0.3]],
            "col_upper": [0.3, 0.3],
            "row_upper": [0.3, 0.3],
        }
        parts[part] = [[0.3, 0], [0, value]] if part == "A" else [0.3, value]
        return LinearProgram(**parts, maximize=True)

    assert crlp.solve(model(0.3), exact=True).reduced_shape == (1, 1)
    found = crlp.solve(model(near), exact=True, **folding)
    assert (found.status, found.reduced_shape) == ("optimal", (2, 2))


def test_sums_that_are_equal_as_rationals_fold_beside_long_numbers():
    A = [[0.1, 0.2, np.pi], [0.2, 0.1, np.pi], [0.3, 0, np.pi], [0, 0.3, np.pi]]
    assert crlp.solve(LinearProgram([1, 1, 5], A, 1), exact=True).reduced_shape == (1, 2)


@pytest.mark.parametrize("folding", [*FOLDINGS[:3], {"iterate": True}, {"method": "orbits"}])
@pytest.mark.parametrize("seed", range(1, 30, 2))
def test_exact_folding_goes_as_far_as_folding_in_doubles(folding, seed):
    lp = LinearProgram(*rational_models.symmetric(seed))
    assert (
        crlp.solve(lp, exact=True, **folding).reduced_shape == crlp.reduce(lp, **folding).lp.A.shape
    )


def test_a_variable_is_fixed_at_its_centre_only_if_that_is_exact():
    def shape(side):
        lp = LinearProgram([0, 1], [[1, 1], [-1, 1]], [0.3, side], col_lower=[-1, 0], col_upper=1)
        found = crlp.solve(lp, exact=True, scaled=True)
        assert found.status == "optimal"
        return found.reduced_shape

    assert (shape(0.3), shape(0.1 + 0.2)) == ((1, 1), (2, 2))


@pytest.mark.parametrize(
    ("lp", "status", "optimum"),
    [
        (LinearProgram([], offset=0.1), "optimal", Fraction(1, 10)),
        (LinearProgram([], np.zeros((1, 0)), row_lower=1), "infeasible", None),
        (LinearProgram([-1, 1]), "unbounded", None),
        (LinearProgram([1 / 3], col_lower=2, maximize=False), "optimal", Fraction(2, 3)),
        (LinearProgram([1], col_lower=0.1 + 0.2, col_upper=0.3), "infeasible", None),
        (LinearProgram([1], [[1]], row_upper=10**25 + 1, maximize=True), "optimal", 10**25 + 1),
        (LinearProgram([1], [[1]], row_upper=1e25, maximize=True), "unbounded", None),
        (
            LinearProgram([1], [[271_828_182_845_909]], 1),
            "optimal",
            Fraction(1, 271_828_182_845_909),
        ),
    ],
)
@pytest.mark.parametrize("folding", FOLDINGS[::2])
@pytest.mark.filterwarnings("ignore:.*counts as infinite")
def test_models_at_the_edges(lp, status, optimum, folding):
    found = crlp.solve(lp, exact=True, **folding)
    assert (found.status, found.exact.objective) == (status, optimum)


def test_a_matrix_that_vanishes_modulo_one_prime_is_solved_with_the_next():
    from crlp.model.linear_systems import _PRIMES

    found = crlp.solve(LinearProgram([1], [[_PRIMES[0]]], 1), exact=True)
    assert found.exact.objective == Fraction(1, _PRIMES[0])


def growth(periods, factor):
    A = np.eye(periods, periods + 1, 1) - factor * np.eye(periods, periods + 1)
    upper = [1] + [inf] * periods
    return LinearProgram(np.eye(periods + 1)[-1], A, row_upper=0, col_upper=upper, maximize=True)


@pytest.mark.parametrize("lp", [growth(100, 1e100), LinearProgram([10**10000], col_lower=1)])
def test_a_number_of_ten_thousand_digits_prints(lp):
    found = pickle.loads(pickle.dumps(crlp.solve(lp, exact=True)))
    digits = "1" + "0" * 10000
    assert (found.exact.objective == 10**10000, found.objective) == (True, inf)
    assert str(found.exact.objective) == f"{found.exact.objective}" == digits
    assert digits in repr(found) and digits in repr(found.exact)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vertex": True}, "exact=True and vertex=True cannot be combined"),
        ({"adaptive": True}, "adaptive=True and exact=True cannot be combined"),
        ({"solver": "cvxopt"}, "CVXOPT cannot give a basis.*exact=True"),
    ],
)
def test_what_does_not_compose_is_refused_by_name(options, message):
    with pytest.raises(ValueError, match=message):
        crlp.solve(planted_lp(0), exact=True, **options)


def test_integer_models_are_refused_by_name():
    with pytest.raises(ValueError, match=r"exact=True is for linear programs, not for integer"):
        crlp.solve(LinearProgram([1], integrality=1), exact=True)


def test_limits_are_statuses_without_exact_values():
    few = {"options": {"simplex_iteration_limit": 1}}
    for lp, options, status in (
        (build("cov1054sb"), {"time_limit": 0}, "time_limit"),
        (build("cov1054sb"), few, "iteration_limit"),
        (build("delsarte-300-40"), {"time_limit": 1}, "time_limit"),
    ):
        found = crlp.solve(lp, exact=True, **options)
        assert (found.status, found.exact, found.x) == (status, None, None)


def test_ctrl_c_ends_an_exact_solve():
    script = (
        "import crlp\n"
        "lp = crlp.instances.build('delsarte-400-50')\n"
        "crlp.solve(lp, exact=True, on_phase=lambda phase: print(phase, flush=True))"
    )
    pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", script], text=True, **pipes) as process:
        assert "solve\n" in iter(process.stdout.readline, "")
        process.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]


TINY = Fraction(1, 10**40)
BEST = LinearProgram([1, 2], [[3, 3]], row_lower=2, col_upper=[0.5, inf], offset=7)
NONE = LinearProgram([0], [[3], [3]], [1, -inf], [inf, 0], -inf)
ENDLESS = LinearProgram([-1, 0], [[1, -3]], 1, 1)


@pytest.mark.parametrize(
    ("lp", "name", "change"),
    [
        (BEST, "objective", TINY),
        *((BEST, "x", change) for change in ([TINY, -TINY], [0, -TINY], [0, TINY])),
        *((BEST, "row_duals", [change]) for change in (TINY, -TINY, -5)),
        (BEST, "col_duals", [TINY, 0]),
        (NONE, "dual_ray", [TINY, 0]),
        (ENDLESS, "primal_ray", [TINY, 0]),
        (ENDLESS, "x", [TINY, 0]),
    ],
)
def test_the_check_refuses_exact_values_that_are_off_by_anything(lp, name, change):
    found = crlp.solve(lp, exact=True)
    spoiled = replace(found.exact, **{name: getattr(found.exact, name) + change})
    checked = crlp.check(lp, replace(found, exact=spoiled), tolerance=1.0)
    assert checked.status == ("inaccurate" if lp is BEST else "unknown")
    assert checked.exact is None and "exact check" in checked.message


@pytest.mark.parametrize(("lp", "name"), [(NONE, "dual_ray"), (ENDLESS, "primal_ray")])
@pytest.mark.parametrize("factor", [0, -1])
def test_a_ray_that_is_zero_or_reversed_proves_nothing(lp, name, factor):
    found = crlp.solve(lp, exact=True)
    spoiled = replace(found.exact, **{name: getattr(found.exact, name) * factor})
    assert crlp.check(lp, replace(found, exact=spoiled)).status == "unknown"


def test_exact_values_prove_nothing_about_a_neighbouring_model():
    found = crlp.solve(BEST, exact=True)
    assert found.exact.objective == Fraction(47, 6)
    for other in (
        BEST.derive(row_lower=np.nextafter([2.0], 3)),
        BEST.derive(integrality=np.ones(2, bool)),
    ):
        assert crlp.check(other, found).status == "inaccurate"
    assert crlp.solve(BEST).exact is None
    assert crlp.reduce(BEST).lift(found).exact is None
