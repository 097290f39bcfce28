"""Each step alone. Its model is solved once, and what it lifts is verified without crlp's check."""

import numpy as np
import planted_convex
import pytest
import reference
from planted import disguised, planted_lp

import crlp
from crlp import LinearProgram
from crlp.model import convex_scaling
from crlp.model.scaling import equilibrate
from crlp.reduction import auxiliary_models
from crlp.reduction.bound_rows import BoundRows
from crlp.reduction.steps import Chain

WITH_BOUND_ROWS = [[2, 0], [0, -4], [1, 1]]


def lifted(step, solver="highs"):
    found = crlp.solve(step.model, "none", solver, repair=False)
    assert found.solver == solver
    return step.lift(found)


def priced(lp, solution):
    """A step may leave the objective to the check."""
    return crlp.Solution(**{**vars(solution), "objective": lp.c @ solution.x + lp.offset})


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("scaled", [False, True])
def test_folding_lifts_points_and_duals(seed, scaled):
    lp = disguised(planted_lp(seed), np.random.default_rng(seed)) if scaled else planted_lp(seed)
    reference.assert_optimal(lp, lifted(crlp.reduce(lp, scaled=scaled)))


@pytest.mark.parametrize(
    "make", [planted_convex.planted_convex, planted_convex.planted_semidefinite]
)
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_folding_lifts_the_duals_of_cones(make, seed):
    model = make(seed)
    planted_convex.assert_optimal(model, lifted(crlp.reduce(model), "scs"))


@pytest.mark.parametrize("seed", range(8))
def test_a_change_of_units_lifts_points_and_duals(seed):
    lp = disguised(planted_lp(seed), np.random.default_rng(seed))
    reference.assert_optimal(lp, lifted(equilibrate(lp)))


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_change_of_units_lifts_the_duals_of_cones(seed):
    model = planted_convex.planted_convex(seed)
    model = planted_convex.in_other_units(model, np.full(model.num_cols, 0.1), cones=30.0)
    planted_convex.assert_optimal(model, lifted(convex_scaling.equilibrate(model), "scs"))


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("has_reduced_costs", [False, True])
def test_rows_that_became_bounds_get_their_duals_back(maximize, has_reduced_costs):
    costs = np.array([3, 1]) * (-1 if maximize else 1)
    lp = LinearProgram(
        costs, WITH_BOUND_ROWS, [2, -np.inf, 7], [8, -8, 9], -np.inf, maximize=maximize
    )
    step = BoundRows.of(lp)
    found = crlp.solve(step.model, "none", repair=False)
    if not has_reduced_costs:
        found = crlp.Solution("optimal", x=found.x, row_duals=found.row_duals)
    assert step.model.num_rows == 1
    reference.assert_optimal(lp, priced(lp, step.lift(found)))


def test_rows_that_became_bounds_get_their_part_of_a_ray():
    lp = LinearProgram([0, 0], WITH_BOUND_ROWS, [2, -np.inf, 0], [np.inf, -8, 2], -np.inf)
    y = lifted(BoundRows.of(lp)).dual_ray
    assert not (y @ lp.A).any() and y @ [2, -8, 2] > 0


def test_a_chain_lifts_through_its_second_step_first():
    lp = LinearProgram([1, 1], [[2, 0], [0, -2], [1, 1]], [2, -np.inf, 1], [np.inf, -2, 9], -np.inf)
    bounds = BoundRows.of(lp)
    chain = Chain(bounds, crlp.reduce(bounds.model))
    assert chain.model.A.shape == (1, 1)
    reference.assert_optimal(lp, lifted(chain))


def test_the_least_violation_lifts_to_a_dual_ray():
    lp = LinearProgram([1, 1], [[1, 1], [1, -1]], [3, 0], [np.inf, 0], 0, [1, 9])
    found = lifted(auxiliary_models.least_violation(lp))
    combined = found.dual_ray @ lp.A
    assert found.status == "infeasible"
    assert found.dual_ray @ [3, 0] > np.maximum(combined, 0) @ lp.col_upper


def test_the_steepest_direction_lifts_to_a_primal_ray_along_which_q_is_flat():
    lp = LinearProgram([1, 0], col_lower=-np.inf, maximize=True)
    found = lifted(auxiliary_models.steepest_direction(crlp.ConvexProgram(lp, [[-1, 1], [1, -1]])))
    assert (found.status, found.primal_ray.tolist()) == ("unbounded", [1, 1])


def test_a_model_without_its_objective_lifts_a_point_but_no_optimum():
    lp = LinearProgram([-1, -1], [[1, 2]], row_lower=4)
    found = lifted(auxiliary_models.without_objective(lp))
    assert (found.status, found.row_duals) == ("feasible", None)
    reference.assert_feasible(lp, found.x)


def test_a_margin_lifts_a_point_inside_the_cone_but_no_verdict():
    interval = crlp.SecondOrder([[0], [1]], [1, 0])
    step = auxiliary_models.with_margin(crlp.ConvexProgram(LinearProgram([-1]), None, [interval]))
    edge = step.lift(crlp.Solution("optimal", x=step.model.cones.b[:1]))
    assert 1 - 1e-7 < edge.x[0] < 1
    assert step.lift(crlp.Solution("infeasible")).status == "unknown"


def test_the_idle_column_is_not_lifted():
    lp = LinearProgram([], np.zeros((1, 0)), row_upper=1)
    found = lifted(auxiliary_models.with_idle_column(lp))
    assert (found.status, found.x.shape, found.row_duals.tolist()) == ("optimal", (0,), [0])
