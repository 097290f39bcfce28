import numpy as np
import pytest
import reference
from planted import planted_lp

import crlp
from crlp.partition import automorphisms

ENGINES = ["nauty", "bliss"]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(25))
def test_orbits_are_those_of_brute_force(seed, engine):
    """Sums of permutation matrices are regular, so refinement gives no help."""
    rng = np.random.default_rng(seed)
    A = sum(weight * np.eye(4)[rng.permutation(4)] for weight in rng.choice([1, 2, -1, 3], 3))
    found = crlp.orbits(A, engine=engine)
    assert (found.rows.tolist(), found.cols.tolist()) == reference.orbits(A)


@pytest.mark.parametrize("seed", range(60))
def test_orbits_refine_the_colour_classes_and_the_engines_agree(seed):
    lp = planted_lp(seed)
    colours = reference.colours(lp)
    nauty, bliss = (crlp.orbits(lp.A, *colours, engine=engine) for engine in ENGINES)
    rows, cols = reference.refine(reference.exact_entries(lp.A), *colours)
    assert nauty == bliss
    assert len(set(zip(nauty.rows, rows, strict=True))) == nauty.shape[0]
    assert len(set(zip(nauty.cols, cols, strict=True))) == nauty.shape[1]


def test_orbits_compare_coefficients_as_refinement_does():
    assert crlp.orbits(np.diag([0.1 + 0.2, 0.3, 0.3 + 1e-12])).cols.tolist() == [0, 0, 1]


def test_gridworld_needs_few_extra_vertices():
    lp = crlp.instances.gridworld(40)
    graph, _ = automorphisms.encode(lp.A, crlp.refine(lp.A, lp.row_upper))
    assert len(graph.colours) - sum(lp.A.shape) < lp.A.nnz / 20


def test_a_graph_too_large_for_pynauty_is_refused_before_it_is_built(monkeypatch):
    monkeypatch.setattr(automorphisms, "memory_bytes", lambda: 2**16)
    monkeypatch.setattr("pynauty.Graph", None)
    with pytest.raises(MemoryError, match=r"2,048 vertices.*bliss"):
        crlp.reduce(crlp.instances.cod(10, 3), "orbits")


@pytest.mark.parametrize("engine", ENGINES)
def test_twins_reach_the_engine_as_one_vertex(engine, monkeypatch):
    run, sizes = automorphisms._ENGINES[engine], []
    monkeypatch.setitem(
        automorphisms._ENGINES, engine, lambda graph: sizes.append(len(graph.colours)) or run(graph)
    )
    A = np.repeat(np.eye(3), [3000, 3000, 2999], axis=1)
    found = crlp.orbits(np.vstack([A, A]), engine=engine)
    assert (np.bincount(found.cols).tolist(), found.shape, sizes) == ([6000, 2999], (2, 2), [6])


@pytest.mark.parametrize("engine", ENGINES)
def test_too_many_copies_are_refused_before_their_generators_are_made(engine, monkeypatch):
    monkeypatch.setattr(automorphisms, "memory_bytes", lambda: 2**24)
    monkeypatch.setitem(automorphisms._ENGINES, engine, None)
    with pytest.raises(MemoryError, match="999 generators"):
        crlp.orbits(np.eye(1000), engine=engine)
