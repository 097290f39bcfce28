import csv
import itertools
from collections import Counter
from pathlib import Path

import igraph
import numpy as np
import pytest

import crlp
from crlp import instances
from crlp.instances import build, graphs, incidence, markov_logic
from crlp.instances.mdp import Gridworld
from crlp.study.presenting.published import appendix

APPENDIX = appendix()
REBUILT = list(csv.DictReader(Path(__file__).with_name("rebuilt.csv").read_text().splitlines()))


def test_every_row_of_the_appendix_is_tested():
    assert [row["instance"] for row in REBUILT] == list(APPENDIX.index)


@pytest.mark.parametrize("rebuilt", REBUILT, ids=lambda row: row["instance"])
def test_every_row_has_the_published_sizes_and_the_fitted_ones_say_so(rebuilt):
    general, row = build(rebuilt["instance"]), APPENDIX.loc[rebuilt["instance"]]
    lp = general.to_inequality_form()
    published = {
        m: (int(row[f"constraints_{m}"]), int(row[f"variables_{m}"])) for m in ("n", "sr", "cr")
    }
    assert lp.A.shape == published["n"]
    solution = crlp.solve(lp, solver="cvxopt")
    assert (solution.attempts[0].solver, solution.attempts[0].status) == ("cvxopt", "optimal")
    assert crlp.reduce(lp, "orbits", engine="bliss").lp.A.shape == published["sr"]
    assert solution.reduced_shape == published["cr"]
    # The rows without figures of their own are edge colourings, whose optimum counts the edges.
    edges = np.sum(general.row_lower == 1)
    assert solution.objective == pytest.approx(float(rebuilt["objective"] or edges), rel=1e-6)
    assert general.A.nnz == int(rebuilt["nonzeros"] or 3 * general.num_cols)
    assert (
        ("fitted" in lp.name)
        == (rebuilt["instance"] in instances.STAND_INS)
        == (rebuilt["instance"] == "of5_14_7")
    )


@pytest.mark.parametrize("v", [3, 7, 9, 15, 21, 33, 45, 63, 105, 135, 315])
def test_each_pair_of_points_lies_in_one_triple(v):
    A = instances.sts(v).A
    assert ((A.T @ A).toarray() == 1 + np.eye(v) * (v - 3) / 2).all()


@pytest.mark.parametrize(("v", "k", "t"), [(7, 3, 2), (6, 6, 1), (8, 5, 5), (9, 4, 3)])
def test_containment_is_as_defined(v, k, t):
    blocks, parts = (list(map(set, itertools.combinations(range(v), size))) for size in (k, t))
    expected = [[part <= block for block in blocks] for part in parts]
    assert incidence.containment(v, k, t).toarray().tolist() == expected


@pytest.mark.parametrize(("k", "s", "t"), [(5, 2, 3), (4, 3, 2), (3, 4, 2)])
def test_independent_rows_are_those_that_raise_the_rank(k, s, t):
    A = instances.oa(1, k, s, t, 1).A.toarray()
    ranks = [0] + [np.linalg.matrix_rank(A[: i + 1]) for i in range(len(A))]
    assert (
        instances.oa(1, k, s, t, 1, independent=True).A.toarray() == A[np.diff(ranks) > 0]
    ).all()


@pytest.mark.parametrize(
    ("edges", "name"),
    [(graphs.frucht(), "Frucht"), (graphs.meredith(), "Meredith"), (graphs.odd(3), "Petersen")],
)
def test_named_graphs_are_igraphs(edges, name):
    assert igraph.Graph(edges=edges).isomorphic(igraph.Graph.Famous(name))


@pytest.mark.parametrize(("edges", "degree"), [(graphs.of5_14_7(), 5), (graphs.of7_18_9(), 7)])
def test_the_overfull_graphs_are_regular(edges, degree):
    assert set(Counter(edges.ravel()).values()) == {degree}


@pytest.mark.parametrize(
    ("n", "shape"), [(5, (15, 6)), (6, (18, 6)), (10, (50, 15)), (11, (66, 21))]
)
def test_gridworld_has_equal_orbits_and_classes(n, shape):
    lp = instances.gridworld(n)
    classes, orbits = crlp.reduce(lp), crlp.reduce(lp, "orbits")
    assert classes.lp.A.shape == shape
    assert (classes.rows.tolist(), classes.cols.tolist()) == (
        orbits.rows.tolist(),
        orbits.cols.tolist(),
    )


@pytest.mark.parametrize("constants", [{}, {"discount": 0.5, "intended": 1, "step_reward": 0.5}])
@pytest.mark.parametrize("n", [1, 2, 7, 50])
def test_gridworld_values_are_those_of_value_iteration(n, constants):
    x = crlp.solve(instances.gridworld(n, **constants)).x
    assert x == pytest.approx(Gridworld(n, **constants).value_iteration(), abs=1e-5)


@pytest.mark.parametrize("weights", [(1.5, 1.1), (-0.7, 0.4)])
@pytest.mark.parametrize(
    "edges", [graphs.frucht(), graphs.mckay(), [("a", "b"), ("b", "a"), ("c", "c")]]
)
def test_friends_and_smokers_has_the_map_value_of_brute_force(edges, weights):
    solution = crlp.solve(instances.friends_and_smokers(edges, *weights))
    assert solution.objective == pytest.approx(markov_logic.brute_force(edges, *weights))


@pytest.mark.parametrize("seed", range(10))
def test_grounding_is_exact_for_any_formulas_on_a_tree(seed):
    rng = np.random.default_rng(seed)
    formulas = [
        markov_logic.Formula(rng.normal(), holds, np.array(atoms))
        for holds, atoms in (
            (lambda a, b, c: (a & ~b) | c, [[0, 1, 2], [4, 3, 2]]),
            (lambda a, b: a & ~b, [[4, 5], [6, 0]]),
            (np.logical_not, [[0], [2], [3], [5]]),
        )
    ]
    best = max(
        sum(f.weight * f.holds(*np.array(world)[f.atoms.T]).sum() for f in formulas)
        for world in itertools.product([False, True], repeat=7)
    )
    assert crlp.solve(markov_logic.map_lp(7, formulas)).objective == pytest.approx(best)


@pytest.mark.parametrize("graph", ["frucht", "mckay"])
def test_refinement_goes_below_the_orbits_on_the_social_graphs(graph):
    lp = build("smokers", graph)
    assert crlp.reduce(lp).lp.num_cols < crlp.reduce(lp, "orbits").lp.num_cols


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("cod15", "did you mean cod105"),
        ("cod-8", "takes the parameters n, d"),
        ("cod-8-x", "takes the parameters n, d"),
        ("cod-40-3", "the limit is"),
        ("sts-11", "odd multiple of 3"),
        ("cov-5-6-2", "t <= k <= v"),
        ("smokers-grid", "takes the parameters n"),
    ],
)
def test_bad_names_and_parameters_are_refused(name, message):
    with pytest.raises(ValueError, match=message):
        build(name)
