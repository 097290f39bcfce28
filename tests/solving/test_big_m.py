"""Big Ms in models that are too large for our own branching."""

import itertools

import numpy as np
import pytest
from numpy import inf

import crlp
from crlp.reduction.big_m import with_smaller_big_ms


def lot_sizing(periods, M, seed, switches_off):
    """The model, and its optimum by the recursion of Wagner and Whitin."""
    rng = np.random.default_rng(seed)
    demand, setup, holding, price = (
        rng.integers(*limits, periods) for limits in ((10, 200), (200, 900), (1, 4), (2, 6))
    )
    least = [0]
    for end in range(1, periods + 1):
        lots = []
        for start in range(end):
            unit_costs = price[start] + np.cumsum([0, *holding[start : end - 1]])
            lots.append(least[start] + setup[start] + demand[start:end] @ unit_costs)
        least.append(min(lots))

    one, none = np.eye(periods), np.zeros((periods, periods))
    balance = [one, np.eye(periods, k=-1) - one, none]
    if switches_off:  # -x - M z >= -M, where z = 1 means no setup
        switch, sides, costs, offset = [-one, none, -M * one], (-M, inf), -setup, setup.sum()
    else:
        switch, sides, costs, offset = [one, none, -M * one], (-inf, 0), setup, 0
    lower, upper = (np.append(demand, [side] * periods) for side in sides)
    is_binary = np.arange(3 * periods) >= 2 * periods
    c, A = np.concatenate([price, holding, costs]), np.block([balance, switch])
    tops = np.where(is_binary, 1, inf)
    lp = crlp.LinearProgram(c, A, lower, upper, 0, tops, offset=offset, integrality=is_binary)
    return lp, least[-1]


@pytest.mark.parametrize("switches_off", [False, True])
@pytest.mark.parametrize("M", [1e7, 1e9, 1e12])
@pytest.mark.parametrize(("periods", "solver"), [(24, "highs"), (52, "highs"), (40, "scip")])
def test_lot_sizing_gets_its_optimum(periods, solver, M, switches_off):
    lp, optimum = lot_sizing(periods, M, periods, switches_off)
    found = crlp.solve(lp, solver=solver)
    assert (found.status, found.objective) == ("optimal", pytest.approx(optimum, rel=1e-4))
    assert found.bound <= optimum * (1 + 1e-9)


def test_smaller_big_ms_lose_no_good_point_and_add_no_point():
    def holds(lp, points):  # exactly, since all numbers are whole and below 2**53
        activity = points @ lp.A.toarray().T
        return ((lp.row_lower <= activity) & (activity <= lp.row_upper)).all(axis=1)

    points = np.array([*itertools.product([0, 1], [0, 1], [0, 1], range(-9, 10), range(-9, 10))])
    shrunk = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        big = rng.choice([0, 0, 1, -1], (4, 3)) * rng.choice([3, 40, 1e9, 1e13], (4, 1))
        A = np.hstack([big, rng.integers(-3, 4, (4, 2))])
        inside = points[rng.integers(len(points))]
        room = rng.choice([0, 2, 5, inf, inf], (2, 4))
        lower, upper = [0, 0, 0, *rng.choice([-9, -inf], 2)], [1, 1, 1, *rng.choice([9, inf], 2)]
        sides = A @ inside - room[0], A @ inside + room[1]
        c = rng.integers(-4, 5, 5)
        lp = crlp.LinearProgram(c, A, *sides, lower, upper, offset=7, integrality=1)

        tight = with_smaller_big_ms(lp, c @ inside + 7)
        if tight is not None:
            shrunk += 1
            before, after = holds(lp, points), holds(tight, points)
            is_good = points @ c <= c @ inside
            assert (after <= before).all() and ((before & is_good) <= after).all(), seed
    assert shrunk > 100


@pytest.mark.parametrize("solver", ["highs", "gurobi", "cplex"])
@pytest.mark.parametrize("seed", range(4))
def test_rewards_that_a_constant_takes_back_do_not_hide_the_costs(solver, seed):
    rng, reward = np.random.default_rng(seed), 10 ** (11 + seed)
    costs, weights = rng.integers(1, 100, 12), rng.integers(1, 30, 12)
    needed = np.sort(weights)[-7:].sum() - 35
    sixes = map(list, itertools.combinations(range(12), 6))
    least = min(costs[six].sum() for six in sixes if weights[six].sum() >= needed)
    rows = [np.ones(12), weights], [-inf, needed], [6, inf]
    lp = crlp.LinearProgram(costs - reward, *rows, 0, 1, offset=6 * reward, integrality=1)
    assert crlp.solve(lp, solver=solver).objective == least


def test_a_coefficient_on_which_the_search_can_crash_does_not_end_this_process():
    M, eye, ones = 1e15, np.eye(3), np.ones((1, 3))
    A = np.block([[-M * eye, eye], [M * eye, eye], [ones, 0 * ones], [0 * ones, ones]])
    lower, upper = (
        [-np.inf] * 3 + [-1e-3] * 3 + [-np.inf, 3],
        [1e-3] * 3 + [np.inf] * 3 + [1, np.inf],
    )
    lp = crlp.LinearProgram(
        [5] * 3 + [-1] * 3, A, lower, upper, 0, [1] * 3 + [M] * 3, integrality=[1] * 3 + [0] * 3
    )
    found = crlp.solve(lp)
    assert found.status != "optimal" or found.objective == pytest.approx(-M)
