import inspect

import numpy as np
import pytest
from scipy import optimize, sparse

import crlp

BOUNDS = [
    None,
    [],
    (0, None),
    (-1, 2),
    [(None, 3)],
    (None, None),
    (-np.inf, 1),
    np.array([[-2], [2]]),
    [(0, 1), (None, 2), (-1, None), (None, None), (0.5, 0.5), (np.nan, 4)],
    np.array([[-1, 5]] * 6),
    (2, 1),
    (np.inf, None),
]


@pytest.mark.parametrize("bounds", BOUNDS, ids=range(len(BOUNDS)))
@pytest.mark.parametrize("seed", range(16))
def test_random_problems_get_scipys_result(seed, bounds):
    """With random coefficients the optimum is unique, so every field must agree."""
    rng = np.random.default_rng(seed)
    convert = sparse.csr_array if seed % 3 else np.ndarray.tolist
    problem = {"c": rng.normal(size=6), "bounds": bounds}
    if seed % 8:
        problem |= {"A_ub": convert(rng.normal(size=(9, 6))), "b_ub": rng.uniform(-0.5, 3, 9)}
    if seed % 2:
        problem |= {"A_eq": convert(rng.normal(size=(2, 6))), "b_eq": rng.normal(size=(2, 1))}
    ours, theirs = crlp.linprog(**problem), optimize.linprog(**problem)
    assert isinstance(ours, optimize.OptimizeResult)
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    for name in ("fun", "x", "slack", "con"):
        assert ours[name] == pytest.approx(theirs[name], abs=1e-7)
    for name in ("ineqlin", "eqlin", "lower", "upper"):
        for part in ("residual", "marginals"):
            assert ours[name][part] == pytest.approx(theirs[name][part], abs=1e-7)


@pytest.mark.parametrize("method", ["highs", "highs-ds", "highs-ipm"])
def test_a_symmetric_problem_gets_scipys_optimum_and_valid_marginals(method):
    lp = crlp.instances.build("cod83r")
    problem = (lp.c, lp.A, lp.row_upper, None, None, optimize.Bounds(0, 1), method)
    result = crlp.linprog(*problem, options={"presolve": False, "disp": False, "time_limit": 60})
    assert result.fun == pytest.approx(optimize.linprog(*problem[:5], (0, 1)).fun)
    priced = lp.A.T @ result.ineqlin.marginals + result.lower.marginals + result.upper.marginals
    assert priced == pytest.approx(lp.c)


def test_the_arguments_are_scipys():
    theirs = list(inspect.signature(optimize.linprog).parameters)
    assert list(inspect.signature(crlp.linprog).parameters)[: len(theirs)] == theirs


def test_a_limit_has_status_1_and_an_unknown_option_warns():
    lp = crlp.instances.build("cov1054sb")
    with pytest.warns(optimize.OptimizeWarning, match="speed"):
        result = crlp.linprog(lp.c, -lp.A, -lp.row_lower, options={"maxiter": 1, "speed": 9})
    assert (result.status, result.success) == (1, False)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"integrality": [0, 2]}, "semi-continuous"),
        ({"integrality": [1, 1, 1]}, "broadcastable"),
        ({"A_ub": [[1, 1]]}, "b_ub has shape"),
        ({"A_eq": [[1]], "b_eq": [1]}, "A_eq has 1 columns"),
        ({"A_ub": [[1, np.nan]], "b_ub": [1]}, "A_ub is invalid"),
        ({"A_ub": [[1, 1]], "b_ub": [np.inf]}, r"b_ub\[0\] must be finite"),
        ({"bounds": [(0, 1)] * 3}, "bounds must be"),
        ({"method": "guess"}, "Unknown solver"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        crlp.linprog([1, 1], **arguments)


def test_the_marginals_are_highss_own_once_lifted():
    A = -np.array([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    found = crlp.linprog([1, 1, 1], A, [-1, -1, -1], repair=False)
    assert [(each.solver, each.shape) for each in found.attempts] == [("highs", (1, 1))]
    assert found.ineqlin.marginals.tolist() == [-0.5] * 3
