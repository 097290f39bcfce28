"""linopy's package ships no tests of solvers, so its HiGHS interface is the only reference."""

import logging

import linopy
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from planted import planted_lp

import crlp
from crlp.interfaces.linopy import solve


def as_model(lp, integer=False, signs=1):
    m, cols, rows = (
        linopy.Model(),
        pd.RangeIndex(lp.num_cols, name="j"),
        pd.RangeIndex(lp.num_rows, name="i"),
    )
    x = m.add_variables(
        pd.Series(lp.col_lower, cols), pd.Series(lp.col_upper, cols), name="x", integer=integer
    )
    signs = np.resize(signs, lp.num_rows)
    left = (x * xr.DataArray(signs[:, None] * lp.A.toarray(), [rows, cols])).sum("j")
    for name, sides in zip(
        "<>", np.sort([lp.row_lower * signs, lp.row_upper * signs], axis=0)[::-1], strict=True
    ):
        mask = xr.DataArray(np.isfinite(sides) & (np.diff(lp.A.indptr) > 0), [rows])
        m.add_constraints(
            left, f"{name}=", xr.DataArray(np.nan_to_num(sides), [rows]), name=name, mask=mask
        )
    m.add_objective((x * pd.Series(lp.c, cols)).sum(), sense="max" if lp.maximize else "min")
    return m


def by_highs(m):
    return m.solve("highs", io_api="direct", output_flag=False, mip_rel_gap=0)


@pytest.mark.parametrize("seed", range(8))
def test_a_unique_optimum_comes_back_as_from_highs(seed):
    rng = np.random.default_rng(seed)
    A, upper = np.vstack([rng.normal(size=(5, 4)), np.eye(4)[:2] * [[2], [-1]]]), rng.random(7)
    upper[1] = np.inf  # which masks a row
    lp = crlp.LinearProgram(rng.normal(size=4), A, -rng.random(7), upper, -0.4, 0.3, seed % 2)
    answers = []
    for run in (solve, by_highs):
        m = as_model(lp)
        assert run(m) == ("ok", "optimal")
        answers.append(np.hstack([m.objective.value, m.solution["x"], m.dual["<"], m.dual[">"]]))
    assert answers[0] == pytest.approx(answers[1], abs=1e-7, nan_ok=True)


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("seed", [1, 3, 4, 5, 8, 9])
def test_symmetric_models_get_the_condition_and_value_of_highs(seed, integer):
    lp = planted_lp(seed, solvable=seed % 2)
    lp = lp.derive(col_lower=np.maximum(lp.col_lower, -5), col_upper=np.minimum(lp.col_upper, 5))
    ours, other = as_model(lp, integer), as_model(lp, integer)
    assert solve(ours, mip_rel_gap=0) == by_highs(other)
    if ours.status == "ok":
        assert ours.objective.value == pytest.approx(other.objective.value, abs=1e-5)


def test_a_benchmark_folds_as_far_as_its_matrix_whatever_the_signs(caplog):
    m = as_model(crlp.instances.build("cod83r"), signs=[1, -1])
    with caplog.at_level(logging.INFO, "linopy"):
        assert solve(m, time_limit=60) == ("ok", "optimal")
    assert (m.solver_model.reduced_shape, m.solver_name) == ((6, 6), "crlp")
    assert "219 -> 6 columns" in caplog.text


@pytest.mark.parametrize("sign", [1, -1])
def test_a_quadratic_objective_comes_back_as_from_highs(sign):
    answers = []
    for run in (solve, lambda m: m.solve("highs", output_flag=False)):
        m = linopy.Model()
        x = m.add_variables(0, 3, coords={"i": range(6)}, name="x")
        m.add_constraints(x.sum() >= 9, name="enough")
        cost = (2 * x * x + x * x.roll(i=1) - 3 * x).sum()
        m.add_objective(sign * cost, sense="min" if sign > 0 else "max")
        assert run(m) == ("ok", "optimal")
        answers.append([m.objective.value, *x.solution.values, float(m.dual["enough"])])
    assert answers[0] == pytest.approx(answers[1], abs=1e-5)


def test_what_is_not_convex_is_refused():
    m = as_model(crlp.instances.build("sts27"))
    m.add_objective((-m.variables["x"] * m.variables["x"]).sum(), overwrite=True)
    with pytest.raises(ValueError, match="not convex"):
        solve(m)
    m = as_model(crlp.instances.build("sts27"))
    m.add_sos_constraints(m.variables["x"], 1, "j")
    with pytest.raises(ValueError, match="SOS"):
        solve(m)


def test_a_result_that_fails_the_check_is_not_optimal():
    def wrong(lp):
        return crlp.Solution("optimal", None, lp.col_upper, np.zeros(lp.num_rows))

    assert solve(as_model(crlp.instances.build("sts27")), solver=wrong) == ("error", "error")
