"""The programs in examples/ run, and their results agree with what is known independently."""

import itertools
import runpy
import sys
from fractions import Fraction

import matplotlib
import numpy as np
import pyomo.environ as pyo
import pytest
import vipr
from support import ROOT

import crlp
from crlp.instances.mdp import Gridworld

EXAMPLES = sorted(ROOT.glob("examples/*.py"))


@pytest.fixture
def run(tmp_path, monkeypatch):
    matplotlib.use("agg")
    from matplotlib import pyplot

    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        return runpy.run_path(ROOT / f"examples/{name}.py", run_name="__main__")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(pyplot, "show", lambda: pyplot.savefig("picture.png"))
    yield run
    pyplot.close("all")


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_each_example_is_short_and_has_a_test(path):
    assert len(path.read_text().splitlines()) < 60
    assert any(name.startswith(f"test_{path.stem}_") for name in globals())


def test_code_bound_is_hammings(run):
    found = run("code_bound")
    assert found["bounds"] == pytest.approx([2**n / (n + 1) for n in found["lengths"]])


def test_gridworld_values_are_those_of_value_iteration(run):
    found = run("gridworld_values")
    assert found["values"].ravel() == pytest.approx(-Gridworld(found["n"]).value_iteration())
    assert found["classes"].max() + 1 == 36


def fewest_split_friendships(people, edges, smoker, nonsmoker):
    groups = (set(g) for k in range(len(people)) for g in itertools.combinations(people, k))
    allowed = (group for group in groups if smoker in group and nonsmoker not in group)
    return min(allowed, key=lambda group: sum((a in group) != (b in group) for a, b in edges))


@pytest.mark.parametrize("arguments", [(), ("friends.txt", "d", "a")])
def test_smokers_are_those_that_brute_force_finds(run, tmp_path, arguments):
    (tmp_path / "friends.txt").write_text("# friends\na b\nb c\nc a\n\nc d\nd e\n")
    found = run("smokers", *arguments)
    best = fewest_split_friendships(*(found[k] for k in ("people", "edges", "smoker", "nonsmoker")))
    assert found["smokes"] == pytest.approx([int(name in best) for name in found["people"]])


@pytest.mark.parametrize("names", ["a", "a a", "a nobody"])
def test_smokers_needs_two_people_of_the_file(run, tmp_path, names):
    (tmp_path / "friends.txt").write_text("a b\n")
    with pytest.raises(SystemExit, match="name two people"):
        run("smokers", "friends.txt", *names.split())


def test_marginals_are_those_of_the_unfolded_model(run):
    found = run("marginals")
    unfolded = crlp.solve(found["model"], method="none")
    assert found["smokes"].ravel() == pytest.approx(unfolded.x[1:800:2], abs=1e-3)


def test_unit_commitment_costs_what_highs_finds_alone(run):
    model = run("unit_commitment")["m"]
    ours = pyo.value(model.cost)
    pyo.SolverFactory("highs").solve(model)
    assert ours == pytest.approx(pyo.value(model.cost), rel=2e-4)


def test_theta_number_follows_lovaszs_formula(run):
    found = run("theta_number")
    cosine = np.cos(np.pi / found["lengths"])
    assert found["thetas"] == pytest.approx(found["lengths"] * cosine / (1 + cosine))


def test_certified_bound_is_accepted_by_another_checker(run, tmp_path, capsys):
    run("certified_bound")
    assert "at least 11/6 times" in capsys.readouterr().out
    assert vipr.verified((tmp_path / "proof.vipr").read_text()).range == [Fraction(11, 6)] * 2
