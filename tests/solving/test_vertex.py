import numpy as np
import pytest
import reference
from planted import planted_lp

import crlp


def assert_basic(lp, solution):
    """The bounds that the basis names are active, and their rows have full rank."""
    normals = np.vstack([lp.A.toarray(), np.eye(lp.num_cols)])
    status = np.concatenate([solution.row_basis, solution.col_basis])
    lower, upper = np.append(lp.row_lower, lp.col_lower), np.append(lp.row_upper, lp.col_upper)
    held = status != "basic"
    bound = np.select([status == "lower", status == "upper"], [lower, upper], 0)
    assert (normals @ solution.x)[held] == pytest.approx(bound[held], abs=1e-7)
    assert np.isinf([lower[status == "zero"], upper[status == "zero"]]).all()
    assert held.sum() == np.linalg.matrix_rank(normals[held]) == lp.num_cols


@pytest.mark.parametrize("options", [{}, {"solver": "cvxopt"}, {"scaled": True}])
@pytest.mark.parametrize("seed", range(40))
def test_a_vertex_is_basic_and_optimal(seed, options):
    lp = planted_lp(seed)
    solution = crlp.solve(lp, vertex=True, **options)
    reference.assert_optimal(lp, solution)
    assert_basic(lp, solution)


@pytest.mark.parametrize("name", ["sts45", "cov954", "oa25332", "mered", "gridworld-8", "cod83r"])
def test_crossover_leaves_simplex_nothing_to_do(name):
    lp = crlp.instances.build(name)
    plain, vertex = crlp.solve(lp), crlp.solve(lp, vertex=True)
    assert_basic(lp, vertex)
    assert vertex.iterations == plain.iterations
    assert vertex.objective == pytest.approx(plain.objective)


def test_a_lifted_optimum_is_no_vertex_unless_asked():
    lp = crlp.LinearProgram([1, 1], [[1, 1]], row_lower=2)
    assert crlp.solve(lp).x.tolist() == [1, 1]
    assert sorted(crlp.solve(lp, vertex=True).x) == [0, 2]
