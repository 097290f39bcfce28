"""One model, with a range, negative bounds and a constant, as other tools write it."""

import re
import warnings

import numpy as np
import pulp
import pyomo.environ as pyo
import pytest
import reference
from planted import planted_lp
from support import program, read_quietly

import crlp
from crlp.formats import FormatWarning

# Maximise 3x + 2y + z + 7 where 1 <= x + y <= 1.5, z = -2, -2 <= x <= 3 and y <= -1.
OPTIMUM = 11


def optimum(path):
    return crlp.solve(read_quietly(path)).objective


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("style", ["lp", "mps", "renamed", "objsense"])
def test_files_of_pulp(tmp_path, style, sign):
    problem = pulp.LpProblem("a_model", pulp.LpMaximize if sign > 0 else pulp.LpMinimize)
    x = problem.add_variable("x_with_a_long_name", -2, 3, "Integer")
    y, z = problem.add_variable("y", None, -1), problem.add_variable("z")
    problem += sign * (3 * x + 2 * y + z)  # PuLP writes no constant
    for row in (x + y >= 1, x + y <= 1.5, z == -2):
        problem += row
    path = tmp_path / ("model.lp" if style == "lp" else "model.mps")
    if style == "lp":
        problem.writeLP(path)
    else:
        problem.writeMPS(path, rename=style == "renamed", with_objsense=style == "objsense")
    assert optimum(path) == sign * (OPTIMUM - 7)


@pytest.mark.parametrize("labels", [False, True])
@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_files_of_pyomo(tmp_path, name, labels):
    m = pyo.ConcreteModel()
    m.v = pyo.Var("xyz", bounds={"x": (-2, 3), "y": (None, -1), "z": (None, None)})
    m.profit = pyo.Objective(expr=3 * m.v["x"] + 2 * m.v["y"] + m.v["z"] + 7, sense=pyo.maximize)
    m.both = pyo.Constraint(expr=(1, m.v["x"] + m.v["y"], 1.5))
    m.equal = pyo.Constraint(expr=m.v["z"] == -2)
    m.write(str(tmp_path / name), io_options={"symbolic_solver_labels": labels})
    assert optimum(tmp_path / name) == OPTIMUM


# GLPK's own format, as a minimisation since its MPS files have no sense. One column is empty.
GLPK = """p lp min 2 4 3
i 1 d 1 1.5
i 2 s -2
j 1 d -2 3
j 2 u -1
j 3 f
a 0 0 -7
a 0 1 -3
a 0 2 -2
a 0 3 -1
a 1 1 1
a 1 2 1
a 2 3 1
e o f
"""


@pytest.mark.parametrize("flag", ["--wlp", "--wmps", "--wfreemps"])
def test_files_of_glpk(tmp_path, flag):
    (tmp_path / "model.glp").write_text(GLPK)
    log = program(
        "glpsol", "--glp", "model.glp", flag, "written", "-o", "/dev/stdout", cwd=tmp_path
    )
    assert f"-{OPTIMUM} (MINimum)" in log
    assert optimum(tmp_path / "written") == -OPTIMUM


def test_fixed_mps_may_have_spaces_in_names(tmp_path):
    (tmp_path / "model.mps").write_text(
        "NAME          SPACES\nROWS\n N  COST\n G  ROW 1\nCOLUMNS\n"
        "    MY X      COST               2.0   ROW 1              1.0\n"
        "RHS\n    RHS       ROW 1              4.0\nENDATA\n"
    )
    lp = read_quietly(tmp_path / "model.mps")
    assert (lp.col_names, crlp.solve(lp).objective) == (("MY X",), 8)


# The rest: a seeded model with awkward names, as each solver writes it, against its own optimum.
ODD = ["buy_2024-01", "stock[-1]", "13dpg_c", "St", "gen", "RHS", "pick-up", "BOUND", "x[a,1]"]


def awkward(seed):
    """The model, and for each of its columns and bounded rows a name, two bounds and more."""
    lp, rng = planted_lp(seed), np.random.default_rng(seed)
    names = [[*rng.permutation(ODD).tolist(), *(f"n{k}" for k in range(99))] for _ in range(2)]
    cols = list(zip(names[0], lp.col_lower, lp.col_upper, lp.c, strict=False))
    rows = zip(names[1], lp.row_lower, lp.row_upper, lp.A.toarray().tolist(), strict=False)
    return lp, cols, [row for row in rows if np.isfinite(row[1:3]).any()]


def dot(factors, variables, zero=0):
    return sum((a * x for a, x in zip(factors, variables, strict=True) if a), zero)


def gurobi(path, lp, cols, rows):
    gp = pytest.importorskip("gurobipy")
    m = gp.Model()
    x = [m.addVar(lower, upper, cost, name=name) for name, lower, upper, cost in cols]
    m.ObjCon, m.ModelSense = lp.offset, -1 if lp.maximize else 1
    for k, (name, lower, upper, factors) in enumerate(rows):
        m.addRange(dot(factors, x, gp.LinExpr()), lower, upper, name).Lazy = k % 2
    m.optimize()
    m.write(str(path))
    return m.ObjVal


def cplex(path, lp, cols, rows):
    m = pytest.importorskip("cplex").Cplex()
    names, lower, upper, c = (list(part) for part in zip(*cols, strict=True))
    # Its MPS files negate a maximisation and do not say so.
    sign = -1.0 if lp.maximize and path.suffix == ".mps" else 1.0
    m.variables.add([sign * cost for cost in c], lower, upper, names=names)
    m.objective.set_offset(lp.offset)
    m.objective.set_sense(-1 if lp.maximize and sign > 0 else 1)
    for name, lower, upper, factors in rows:
        sense = "L" if lower == -np.inf else "G" if upper == np.inf else "R"
        sides = [upper if sense == "L" else lower], [upper - lower if sense == "R" else 0]
        m.linear_constraints.add([[list(range(len(c))), factors]], sense, *sides, [name])
    m.solve()
    m.write(str(path))
    return m.solution.get_objective_value()


def scip(path, lp, cols, rows):
    scip = pytest.importorskip("pyscipopt")
    m = scip.Model()
    x = [m.addVar(name, lb=max(low, -1e20), ub=min(high, 1e20)) for name, low, high, _ in cols]
    m.setObjective(dot(lp.c, x, scip.Expr()) + lp.offset, "maximize" if lp.maximize else "minimize")
    for name, lower, upper, factors in rows:
        m.addCons(
            scip.ExprCons(dot(factors, x, scip.Expr()), max(lower, -1e20), min(upper, 1e20)), name
        )
    m.writeProblem(str(path))
    m.optimize()
    return m.getObjVal()


def xpress(path, lp, cols, rows):
    xp = pytest.importorskip("xpress")
    m = xp.problem()
    x = [m.addVariable(name, max(low, -1e20), min(high, 1e20)) for name, low, high, _ in cols]
    m.setObjective(dot(lp.c, x) + lp.offset, sense=xp.maximize if lp.maximize else xp.minimize)
    for name, lower, upper, factors in rows:
        body = dot(factors, x, 0 * x[0])
        m.addConstraint(
            xp.constraint(body=body, lb=max(lower, -1e20), ub=min(upper, 1e20), name=name)
        )
    m.writeProb(str(path), "l" if path.suffix == ".lp" else "")
    m.optimize()
    assert set(read_quietly(path).col_names) <= {name for name, *_ in cols}
    return m.attributes.objval


def linopy(path, lp, cols, rows):
    m = pytest.importorskip("linopy").Model()
    x = [m.add_variables(lower, upper, name=f"v{k}") for k, (_, lower, upper, _) in enumerate(cols)]
    m.add_objective(dot(lp.c, x, 0 * x[0]), sense="max" if lp.maximize else "min")
    for _, lower, upper, factors in (row for row in rows if any(row[3])):
        for sign, side in ((">=", lower), ("<=", upper)):
            if np.isfinite(side):
                m.add_constraints(dot(factors, x, 0 * x[0]), sign, side)
    m.to_file(path)
    return reference.optimum(lp) - lp.offset  # it has no solver of its own, and no constant


def lp_solve(path, lp, cols, rows):
    """It writes MPS only: fixed for the one suffix, free for the other."""

    def terms(factors):
        return " ".join(f"{a:+.17g} x{j}" for j, a in enumerate(factors))

    lines = [f"{'max' if lp.maximize else 'min'}: {terms(lp.c)} {lp.offset:+};"]
    lines += [
        f"c{k}: {max(r[1], -1e30)} <= {terms(r[3])} <= {min(r[2], 1e30)};"
        for k, r in enumerate(rows)
    ]
    lines += [f"{max(c[1], -1e30)} <= x{j} <= {min(c[2], 1e30)};" for j, c in enumerate(cols)]
    flag = "-wmps" if path.suffix == ".mps" else "-wfmps"
    report = program("lp_solve", "-S3", flag, path, input="\n".join(lines))
    return float(re.search(r"objective function: (\S+)", report)[1])


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
@pytest.mark.parametrize("writer", [gurobi, cplex, scip, xpress, linopy, lp_solve])
@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5, 8, 9, 10])
def test_a_file_that_a_solver_wrote_has_that_solvers_optimum(tmp_path, seed, writer, name):
    expected = writer(tmp_path / name, *awkward(seed))
    with warnings.catch_warnings():
        warnings.simplefilter("error", FormatWarning)
        if writer is lp_solve:  # which leaves an empty column out of COLUMNS
            warnings.filterwarnings("ignore", ".*has a bound but is not in COLUMNS")
        lp = crlp.read(tmp_path / name)
    assert reference.optimum(lp) == pytest.approx(expected, abs=1e-6)
