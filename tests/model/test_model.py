import copy
import itertools
import pickle
import sys
from fractions import Fraction

import numpy as np
import pytest
import reference
from planted import planted_lp
from scipy import sparse
from support import ROOT

import crlp
from crlp import LinearProgram

DENSE = np.array([[1.0, 0, 2], [0, 0, 0], [3, 0, 4]])


@pytest.mark.parametrize("kind", ["array", "matrix"])
@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
def test_every_sparse_format_gives_the_same_model(layout, kind):
    lp = LinearProgram([1, 1, 1], getattr(sparse, f"{layout}_{kind}")(DENSE.astype(np.int8)))
    assert isinstance(lp.A, sparse.csr_array)
    assert (lp.A.nnz, lp.A.toarray().tolist()) == (4, DENSE.tolist())


def test_input_is_neither_changed_nor_shared():
    A = sparse.csr_array(([1.0, 0, 2, 3], [1, 0, 1, 0], [0, 3, 4]), shape=(2, 2))
    c = np.ones(2)
    lp = LinearProgram(c, A)
    assert (A.data.tolist(), A.indices.tolist()) == ([1, 0, 2, 3], [1, 0, 1, 0])
    A.data[:] = c[:] = 9
    assert (lp.A.nnz, lp.A.toarray().tolist(), lp.c.tolist()) == (2, [[0, 3], [3, 0]], [1, 1])
    with pytest.raises(ValueError, match="read-only"):
        lp.c[0] = 2


@pytest.mark.parametrize("values", list(itertools.permutations([0.1, 0.2, -0.3])))
def test_repeated_entries_cancel_in_any_order(values):
    assert LinearProgram([1], sparse.coo_array((values, ([0] * 3, [0] * 3)))).A.nnz == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"c": [1, np.nan]}, r"c\[1\] is NaN"),
        ({"c": [np.inf, 1]}, r"c\[0\] is inf"),
        ({"c": [1, 2, 3]}, r"c has shape \(3,\), but A has 2 columns"),
        ({"c": [[1, 2]]}, "c must be a vector"),
        ({"A": [[1, 1], [1, np.nan]]}, r"A\[1, 1\] is NaN"),
        ({"A": [[1, -np.inf]]}, r"A\[0, 1\] is -inf"),
        ({"A": [1, 1]}, "two dimensions"),
        ({"A": [[1j, 1]]}, "real numbers"),
        ({"A": [[1, 1], [1]]}, "real numbers"),
        ({"row_lower": [1, 2]}, "row_lower has shape"),
        ({"row_upper": np.nan}, r"row_upper\[0\] is NaN"),
        ({"col_lower": [0, np.inf]}, r"col_lower\[1\] is inf"),
        ({"offset": np.nan}, "offset is NaN"),
        ({"col_names": ["x"]}, "col_names has 1 entries"),
    ],
)
def test_bad_input_is_refused_by_its_entry(changes, message):
    with pytest.raises(ValueError, match=message):
        LinearProgram(**{"c": [1, 1], "A": [[1, 1]], **changes})


@pytest.mark.parametrize("seed", range(20))
def test_inequality_form_has_a_row_for_each_finite_bound_and_the_same_optimum(seed):
    lp = planted_lp(seed)
    form = lp.to_inequality_form()
    bounds = lp.row_lower, lp.row_upper, lp.col_lower, lp.col_upper
    assert form.num_rows == np.isfinite(np.concatenate(bounds)).sum()
    assert np.isinf(np.concatenate([form.row_lower, form.col_lower, form.col_upper])).all()
    assert reference.optimum(form) == pytest.approx(reference.optimum(lp), abs=1e-7)


def test_results_survive_pickling_and_print_readably():
    lp = pickle.loads(pickle.dumps(crlp.instances.build("cod83")))
    text = repr(pickle.loads(pickle.dumps(crlp.solve(lp))))
    assert "objective: -28.44444444" in text
    assert len(text) < 800
    assert "256 -> 1 columns" in repr(crlp.reduce(lp))


@pytest.mark.parametrize(
    ("package", "options"),
    [
        ("cvxopt", {"solver": "cvxopt"}),
        ("pynauty", {"method": "orbits"}),
        ("igraph", {"method": "orbits", "engine": "bliss"}),
    ],
)
def test_a_missing_extra_gives_the_command_that_installs_it(package, options, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(ModuleNotFoundError, match=f"pip install {package}"):
        crlp.solve(crlp.instances.build("sts27"), **options)


@pytest.mark.parametrize("copied", [lambda x: pickle.loads(pickle.dumps(x)), copy.deepcopy])
def test_copies_cannot_be_changed_either(copied):
    lp = crlp.instances.build("sts27")
    model, classes, reduction = map(copied, (lp, crlp.refine(lp.A), crlp.reduce(lp)))
    arrays = model.c, model.col_upper, model.A.data, model.A.indptr, classes.rows, reduction.cols
    assert not any(array.flags.writeable for array in arrays)
    assert crlp.solve(model).objective == pytest.approx(9)


def test_pickles_of_the_second_release_open():
    stored = (ROOT / "tests/stored/v2/objects.pickle").read_bytes()
    lp, partition, reduction, solution = pickle.loads(stored)
    assert (lp.col_names, partition.shape) == (("x", "y"), (1, 2))
    assert reduction.lift([1.0]).tolist() == [1, 2]
    assert crlp.check(lp, solution).objective == crlp.solve(lp).objective == 9


def test_pickles_of_the_third_release_open_whole():
    stored = pickle.loads((ROOT / "tests/stored/v3/objects.pickle").read_bytes())
    assert all(map(repr, stored.values()))
    assert (stored["partition"].shape, stored["reduction"].lift([2.0]).tolist()) == (
        (1, 2),
        [2, -2],
    )
    assert stored["exact_solution"].exact.objective == Fraction(37, 3)
    for model, solution, optimum in (
        ("lp", "solution", 37 / 3),
        ("lp", "exact_solution", 37 / 3),
        ("integer", "integer_solution", 2),
        ("convex", "convex_solution", 3),
    ):
        checked = crlp.check(stored[model], stored[solution])
        assert (checked.status, checked.objective) == ("optimal", pytest.approx(optimum))
        assert (checked.solver, checked.attempts) == (None, ())
    again = crlp.ConvexProgram(stored["convex"].lp, np.eye(2), [stored["disc"], stored["block"]])
    reduction = stored["convex_reduction"]
    assert crlp.check(again, reduction.lift(crlp.solve(reduction.lp))).status == "optimal"
