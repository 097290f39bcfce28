import numpy as np
import pytest
import reference
from planted import permuted, planted_lp
from support import SHARED, read_quietly, shared_rows

import crlp


def test_example_1_1_has_the_published_core_factor_and_optimum():
    lp = crlp.instances.build("example")
    folded = crlp.reduce(lp).lp
    assert folded.A.toarray() == pytest.approx(np.array([[3, 1, 0, 2], [1, 3, 2, 0]]), abs=1e-15)
    assert (folded.c.tolist(), folded.row_upper.tolist()) == ([6, 6, 2, 2], [1, 1])
    assert crlp.solve(lp).objective == pytest.approx(2)


def test_example_1_1_iterates_to_the_published_lp_and_matrix_d():
    r = crlp.reduce(crlp.instances.build("example"), iterate=True)
    assert (r.lp.A.toarray().tolist(), r.lp.c.tolist()) == ([[4, 2]], [12, 4])
    assert r.D.toarray().tolist() == [[1, 0]] * 7 + [[0, 1]] * 6
    assert r.lift([0, 0.5]).tolist() == [0] * 7 + [0.5] * 6


@pytest.mark.parametrize("row", shared_rows("models/expected.csv"))
def test_public_models_give_their_class_counts_status_and_optimum(row):
    lp = read_quietly(SHARED / "models" / row["file"])
    solution = crlp.solve(lp)
    found = (*lp.A.shape, lp.A.nnz, *crlp.reduce(lp).shape)
    assert found == tuple(
        int(row[k]) for k in ("rows", "cols", "nonzeros", "row_classes", "col_classes")
    )
    assert solution.status == row["status"]
    if row["objective"]:
        assert solution.objective == pytest.approx(float(row["objective"]), rel=1e-8, abs=1e-8)
    else:
        assert solution.dual_ray is not None


@pytest.mark.parametrize("options", [{}, {"method": "orbits"}, {"iterate": True}])
@pytest.mark.parametrize("seed", range(60))
def test_lifted_primal_and_dual_values_are_optimal(seed, options):
    lp = planted_lp(seed)
    r = crlp.reduce(lp, **options)
    reference.assert_optimal(lp, r.lift(crlp.solve(r.lp, "none")))


@pytest.mark.parametrize("options", [{}, {"iterate": True}, {"scaled": True}])
@pytest.mark.parametrize("seed", range(25))
def test_an_optimum_projects_to_an_optimum(seed, options):
    lp = planted_lp(seed)
    r = crlp.reduce(lp, **options)
    z = r.project(crlp.solve(lp, "none").x)
    reference.assert_feasible(r.lp, z)
    assert r.lp.c @ z + r.lp.offset == pytest.approx(reference.optimum(lp), abs=1e-7)
    assert r.project(r.lift(z)) == pytest.approx(z)
    assert r.lift(z) == pytest.approx(r.shift + r.D @ z)


@pytest.mark.parametrize("seed", range(30))
def test_iterating_ends_where_nothing_folds_whatever_the_order(seed):
    lp = planted_lp(seed)
    folded = crlp.reduce(lp, iterate=True).lp
    other = permuted(lp, np.random.default_rng(seed))[0]
    assert crlp.reduce(folded).lp is folded
    assert crlp.reduce(other, iterate=True).lp.A.shape == folded.A.shape


def test_misuse_is_named():
    lp = crlp.instances.build("example")
    r = crlp.reduce(lp)
    with pytest.raises(ValueError, match=r"reduced model needs \(4,\)"):
        r.lift(crlp.solve(lp))
    with pytest.raises(ValueError, match=r"original model needs \(13,\)"):
        r.project([1, 2])
    with pytest.raises(ValueError, match="must start from"):
        r.then(r)
    with pytest.raises(ValueError, match="method must be one of"):
        crlp.reduce(lp, "magic")
    with pytest.raises(TypeError, match=r"crlp\.read"):
        crlp.reduce("model.mps")
