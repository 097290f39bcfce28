"""A certificate is about the model that the user stated, number by number, or a warning comes."""

import warnings
from fractions import Fraction
from types import SimpleNamespace

import cvxpy as cp
import linopy
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest
import vipr

import crlp
import crlp.interfaces.cvxpy
import crlp.interfaces.linopy
import crlp.interfaces.pulp
import crlp.interfaces.pyomo
from crlp.formats import FormatWarning

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
ROWS, COLS = 3, 2
NUMBERS = {
    "whole": lambda rng: Fraction(int(rng.integers(1, 99))),
    "decimal": lambda rng: Fraction(int(rng.integers(1, 9999)), 10 ** int(rng.integers(1, 4))),
    "tiny": lambda rng: Fraction(int(rng.integers(1, 9)), 10 ** int(rng.choice([0, 12]))),
    "fraction": lambda rng: Fraction(1, int(rng.choice([3, 7, 51, 51, 102]))),
    "long": lambda rng: Fraction(2**53 + int(rng.integers(9)) if rng.random() < 0.2 else 5),
}


def stated(kind, seed):
    """Minimise c x over x >= 0, where A x + constants >= sides. Odd seeds have those constants."""
    rng = np.random.default_rng(seed)
    numbers = np.array([NUMBERS[kind](rng) for _ in range((ROWS + 1) * (COLS + 2))])
    table = numbers.reshape(ROWS + 1, COLS + 2)
    constants = table[1:, COLS] * (seed % 2)
    return SimpleNamespace(c=table[0, :COLS], A=table[1:, :COLS], k=constants, b=table[1:, -1])


def typed(number):
    return int(number) if number.denominator == 1 else float(number)


def rows_of(model, x):
    for row, constant, side in zip(model.A, model.k, model.b, strict=True):
        yield total(row, x) + typed(constant) >= typed(side)


def total(factors, x):
    return typed(factors[0]) * x[0] + typed(factors[1]) * x[1]


def by_arrays(model, _):
    each = np.vectorize(typed, otypes=[object])
    return from_model(crlp.LinearProgram(each(model.c), each(model.A), each(model.b - model.k)))


def from_model(lp):
    def solve(certificate=None):
        solution = crlp.solve(lp, exact=bool(certificate))
        if certificate:
            crlp.write_certificate(lp, solution, certificate)

    return solve


def by_cvxpy(model, _):
    x = cp.Variable(COLS, nonneg=True)
    problem = cp.Problem(cp.Minimize(total(model.c, x)), list(rows_of(model, x)))
    return lambda **settings: problem.solve(solver="CRLP", **settings)


def by_pyomo(model, _):
    m = pyo.ConcreteModel()
    m.x, m.rows = pyo.Var(range(COLS), bounds=(0, None)), pyo.ConstraintList()
    m.cost = pyo.Objective(expr=total(model.c, m.x))
    for row in rows_of(model, m.x):
        m.rows.add(row)
    return lambda **settings: pyo.SolverFactory("crlp").solve(m, options=settings)


def by_pulp(model, _):
    problem = pulp.LpProblem("stated")
    x = [problem.add_variable(f"x{j}", 0) for j in range(COLS)]
    problem += total(model.c, x)
    for row in rows_of(model, x):
        problem += row
    return lambda **settings: problem.solve(crlp.interfaces.pulp.CRLP(msg=False, **settings))


def by_linopy(model, _):
    m = linopy.Model()
    x = [m.add_variables(0) for _ in range(COLS)]
    m.add_objective(total(model.c, x))
    for row in rows_of(model, x):
        m.add_constraints(row)
    return lambda **settings: crlp.interfaces.linopy.solve(m, **settings)


def as_in_a_file(model):
    """A file holds decimals, so those are what it states."""
    for name, numbers in (("c", model.c), ("A", model.A), ("b", model.b - model.k)):
        setattr(
            model, name, np.vectorize(lambda v: Fraction(str(typed(v))), otypes=[object])(numbers)
        )
    model.k = 0 * model.k
    return [*map(typed, model.c)], [[*map(typed, row)] for row in model.A], [*map(typed, model.b)]


def by_lp_file(model, folder):
    c, A, b = as_in_a_file(model)
    rows = "".join(f" {row[0]} x + {row[1]} y >= {side}\n" for row, side in zip(A, b, strict=True))
    (folder / "a.lp").write_text(f"Minimize\n {c[0]} x + {c[1]} y\nSubject To\n{rows}End\n")
    return from_model(crlp.read(folder / "a.lp"))


def by_mps_file(model, folder):
    c, A, b = as_in_a_file(model)
    lines = ["NAME", "ROWS", " N cost", *(f" G r{i}" for i in range(ROWS)), "COLUMNS"]
    for j in range(COLS):
        lines += [f" x{j} cost {c[j]}", *(f" x{j} r{i} {A[i][j]}" for i in range(ROWS))]
    lines += ["RHS", *(f" rhs r{i} {b[i]}" for i in range(ROWS)), "ENDATA"]
    (folder / "a.mps").write_text("\n".join(lines))
    return from_model(crlp.read(folder / "a.mps"))


def by_sdpa_file(model, folder):
    c, A, b = as_in_a_file(model)
    lines = [f"{COLS}\n1\n-{ROWS + COLS}\n{c[0]} {c[1]}"]
    for i, (row, side) in enumerate(zip([*A, [1, 0], [0, 1]], [*b, 0, 0], strict=True), 1):
        lines += [f"{j} 1 {i} {i} {value}" for j, value in enumerate([side, *row])]
    (folder / "a.dat-s").write_text("\n".join(lines))
    return from_model(crlp.read(folder / "a.dat-s"))


WAYS = (by_arrays, by_pyomo, by_cvxpy, by_pulp, by_linopy, by_lp_file, by_mps_file, by_sdpa_file)


def is_about(model, certificate):
    proof = vipr.verified(certificate.read_text())
    rows = [
        (*(each.sense * each.terms.get(j, 0) for j in range(COLS)), each.sense * each.side)
        for each in proof.constraints
    ]
    expected = [(*row, b - k) for row, b, k in zip(model.A, model.b, model.k, strict=True)]
    has_the_rows = sorted(rows) == sorted([*expected, (1, 0, 0), (0, 1, 0)])
    return has_the_rows and proof.objective == dict(enumerate(model.c))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", NUMBERS)
@pytest.mark.parametrize("way", WAYS)
def test_the_certificate_states_the_model_or_there_is_a_warning(way, kind, seed, tmp_path):
    model = stated(kind, seed)
    solve = way(model, tmp_path)
    if seed % 4 >= 2:
        solve()
    with warnings.catch_warnings(record=True, action="always") as heard:
        solve(certificate=str(tmp_path / "proof.vipr"))
    has_warned = any(each.category is FormatWarning for each in heard)
    assert has_warned or is_about(model, tmp_path / "proof.vipr")
    is_typed_as_it_is = kind in ("whole", "decimal", "tiny") and not model.k.any()
    if way in (by_arrays, by_pyomo) or is_typed_as_it_is:
        assert not has_warned


def test_a_bound_of_one_over_51_is_that_fraction():
    s = crlp.solve(crlp.LinearProgram([1], [[51]], 1, 1, 0, 1 / 51), exact=True)
    assert s.exact.objective == Fraction(1, 51)


def test_pyomos_parameters_quotients_and_fixed_variables_are_exact():
    m = pyo.ConcreteModel()
    m.p, m.fixed = pyo.Param(initialize=0.1, mutable=True), pyo.Var(initialize=0.7)
    m.x = pyo.Var(bounds=(m.p + 0.2, 1e30))
    m.fixed.fix()
    m.part = pyo.Expression(expr=(m.x + m.p) / (3 * m.p) - m.fixed * m.x * m.p**2)
    m.row = pyo.Constraint(expr=pyo.inequality(m.p * 3, m.part + 0.1 * m.x + 0.2 * m.x, 99))
    m.cost = pyo.Objective(expr=-(m.part * m.p))
    solver = pyo.SolverFactory("crlp")
    with warnings.catch_warnings(action="error", category=FormatWarning):
        found = crlp.interfaces.pyomo.CRLP().solve(m, solver_options={"exact": True})
    slope = Fraction(10, 3) - Fraction(7, 1000)
    x = (99 - Fraction(1, 3)) / (slope + Fraction(3, 10))
    assert found.extra_info.solution.exact.objective == -(slope * x + Fraction(1, 3)) / 10
    m.root = pyo.Constraint(expr=m.x <= pyo.sqrt(m.p + 1))
    with pytest.warns(FormatWarning, match="sqrt.* is computed in doubles"):
        solver.solve(m, options={"exact": True})


def test_a_proof_after_linopys_own_solve_warns_of_what_that_dropped():
    m = linopy.Model()
    x, y = m.add_variables(0), m.add_variables(1e12, 1e12)
    m.add_constraints(x - 1e-12 * y >= 0)
    m.add_objective(1 * x)
    m.solve("highs", output_flag=False)
    crlp.interfaces.linopy.solve(m)
    with pytest.warns(FormatWarning, match="linopy's own solve has dropped"):
        crlp.interfaces.linopy.solve(m, exact=True)


@pytest.mark.parametrize("name", ["a.lp", "a.mps", "a.dat-s"])
def test_a_file_that_crlp_had_to_round_warns_when_it_is_proved(name, tmp_path):
    with pytest.warns(FormatWarning):
        crlp.write(crlp.LinearProgram([1], [[1]], Fraction(10**20 + 1, 10**20)), tmp_path / name)
    with pytest.warns(FormatWarning, match="rounded when this file was written"):
        crlp.solve(crlp.read(tmp_path / name), exact=True)


def test_a_short_decimal_in_a_file_warns_if_its_double_means_a_fraction(tmp_path):
    (tmp_path / "a.lp").write_text("Minimize\n x\nSubject To\n x >= 0.0196078431372549\nEnd\n")
    with pytest.warns(FormatWarning, match="a.lp: 0.0196078431372549 was rounded to 1/51"):
        crlp.solve(crlp.read(tmp_path / "a.lp"), exact=True)
