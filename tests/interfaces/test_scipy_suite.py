"""SciPy's own tests of its HiGHS interface, from the installed SciPy, run on our functions."""

import pytest

import crlp

theirs = pytest.importorskip("scipy.optimize.tests.test_linprog")

# Each of these is a difference that docs/scipy.md states.
DIFFERENCES = {
    "test_maxiter": "the folded model needs fewer iterations than the limit",
    "test_crossover": "crossover_nit is always 0",
    "test_integrality_without_highs": "integer variables are refused",
    "test_status_message": "integer variables are refused",
    "test_bug_17380": "integer variables are refused",
}


@pytest.fixture(autouse=True)
def ours_in_place(monkeypatch, request):
    monkeypatch.setattr(theirs, "linprog", crlp.linprog)
    if reason := DIFFERENCES.get(request.node.originalname):
        request.applymarker(pytest.mark.xfail(reason=reason, strict=False))


class TestSimplex(theirs.TestLinprogHiGHSSimplexDual):
    pass


class TestInteriorPoint(theirs.TestLinprogHiGHSIPM):
    pass


test_status_message = theirs.test_highs_status_message
test_unknown_solvers_and_options = theirs.test_unknown_solvers_and_options
test_choose_solver = theirs.test_choose_solver
test_bug_17380 = theirs.test_bug_17380
