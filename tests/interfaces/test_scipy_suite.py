"""SciPy's own tests of its HiGHS interface, from the installed SciPy, run on our functions."""

import os

import pytest

import crlp

theirs = pytest.importorskip("scipy.optimize.tests.test_linprog")
mixed = pytest.importorskip("scipy.optimize.tests.test_milp")

# Each of these is a difference that docs/scipy.md states.
DIFFERENCES = {
    "test_semi_continuous": "semi-continuous variables are refused",
    "test_maxiter": "the folded model needs fewer iterations than the limit",
    "test_crossover": "crossover_nit is always 0",
}
SLOW = ("test_mip_rel_gap_passdown", "test_milp_6", "test_mip6")


@pytest.fixture(autouse=True)
def ours_in_place(monkeypatch, request):
    monkeypatch.setattr(theirs, "linprog", crlp.linprog)
    monkeypatch.setattr(mixed, "milp", crlp.milp)
    if request.node.originalname in SLOW and not os.environ.get("CRLP_SLOW"):
        pytest.skip("it takes over ten seconds; CRLP_SLOW=1 runs it")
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


class TestIntegers(theirs.TestLinprogHiGHSMIP):
    pass


globals().update({name: test for name, test in vars(mixed).items() if name.startswith("test_")})
