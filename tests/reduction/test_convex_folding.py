import sys

import numpy as np
import pytest
from planted_convex import assert_optimal, disguised, planted_convex
from scipy import sparse

import crlp


def slow_classes(model):
    """Of the columns, by refining a dense graph with a vertex for each column, row and cone.

    Unlike crlp, this joins the columns to each other by Q.
    """
    lp, n = model.lp, model.num_cols
    rows = [lp.A.toarray(), *(cone.A.toarray() for cone in model.cones)]
    colours = [("col", *key) for key in zip(lp.c, lp.col_lower, lp.col_upper, strict=True)]
    colours += [("row", *key) for key in zip(lp.row_lower, lp.row_upper, strict=True)]
    owners = []
    for k, cone in enumerate(model.cones):
        colours += [("tail" if i else "head", b) for i, b in enumerate(cone.b)]
        owners += [k] * len(cone.b)
    first_cone = len(colours)
    colours += ["cone"] * len(model.cones)
    W = np.zeros((len(colours), len(colours)))
    W[n:first_cone, :n] = np.vstack(rows)
    W[first_cone + np.array(owners, int), n + lp.num_rows + np.arange(len(owners))] = 1
    W += W.T
    W[:n, :n] = model.hessian.toarray()
    count = 0
    while len(set(colours)) > count:
        numbers = {colour: k for k, colour in enumerate(dict.fromkeys(colours))}
        count, classes = len(numbers), [numbers[colour] for colour in colours]
        sums = W @ np.eye(count)[classes]
        colours = [(k, *row) for k, row in zip(classes, sums, strict=True)]
    return classes[:n]


@pytest.mark.parametrize("seed", range(40))
def test_the_partition_is_the_coarsest_for_rows_q_and_cones(seed):
    model = planted_convex(seed, cones=seed // 4 % 2, signed=seed % 3 == 0)
    assert crlp.reduce(model).cols.tolist() == slow_classes(model)


@pytest.mark.parametrize("seed", range(16))
def test_signs_and_shifts_do_not_change_how_far_a_model_folds(seed):
    model = planted_convex(seed, cones=seed // 4 % 2, signed=seed >= 8)
    found = crlp.reduce(disguised(model, np.random.default_rng(seed)), scaled=True)
    assert found.lp.num_cols == crlp.reduce(model, scaled=True).lp.num_cols <= 4


def test_like_rows_of_a_tail_fold_to_one_times_the_root_of_their_number():
    ball = crlp.SecondOrder(np.eye(10, 9, k=-1), np.eye(10)[0])
    model = crlp.ConvexProgram(crlp.LinearProgram(-np.ones(9)), None, [ball])
    (folded,) = crlp.reduce(model).lp.cones
    assert (folded.A.toarray().tolist(), folded.b.tolist()) == ([[0], [3]], [1, 0])


def test_like_rows_in_unlike_cones_stay_apart():
    def ball(*variables):
        return crlp.SecondOrder(np.eye(6)[[5, *variables], :5], np.eye(len(variables) + 1)[0])

    model = crlp.ConvexProgram(crlp.LinearProgram(-np.ones(5)), None, [ball(0, 3), ball(1, 2, 4)])
    assert crlp.reduce(model).cols.tolist() == [0, 1, 1, 0, 1]
    assert crlp.solve(model).objective == pytest.approx(-(2**0.5) - 3**0.5)


@pytest.mark.parametrize("scaled", [False, True])
def test_iterating_folds_further_and_lifts_every_dual(scaled):
    """Once x0 and x1 are merged, they look like x2."""
    cones = [crlp.SecondOrder([[0, 0, 0], row], [2, 0]) for row in ([1, 1, 0], [0, 0, 2])]
    model = crlp.ConvexProgram(crlp.LinearProgram([-3, -3, -6]), np.diag([1, 1, 2]), cones)
    assert crlp.reduce(model).lp.num_cols == 2
    solution = crlp.solve(model, iterate=True, scaled=scaled)
    assert_optimal(model, solution)
    assert (solution.reduced_shape, solution.objective) == ((0, 1), pytest.approx(-10))


def test_many_small_cones_cost_no_python_call_each():
    def calls(count):
        rows = sparse.csr_array(np.array([[0, 0], [1, 0], [0, 1]]))
        cones = [crlp.SecondOrder(rows, [1, 0, 0]), crlp.SecondOrder(rows, [2, 1, 0])] * count
        events = []
        sys.setprofile(lambda frame, event, _: events.append(event == "call"))
        try:
            model = crlp.ConvexProgram(crlp.LinearProgram([-1, -1]), None, cones)
            for options in ({"scaled": True}, {"method": "none"}):
                assert len(crlp.solve(model, **options).cone_duals) == 2 * count
        finally:
            sys.setprofile(None)
        return sum(events)

    calls(1)  # for the imports
    assert calls(1000) < calls(2) + 1000
