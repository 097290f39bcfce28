"""Exponential and power cones, against Clarabel alone.

crlp's time has folding, Clarabel, lifting and the check. Clarabel starts from its own arrays, with
its defaults, and is not checked. "Entropy" are the smokers model on some graphs and a relational
model of courses. "Plain" are everyday models with random data, which do not fold; their allowance
is 1.2 times Clarabel's time plus 10 ms. Times are medians of up to 7 interleaved runs, and means
are geometric.
"""

import statistics
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from benchmarks import exponential_models as problems
from benchmarks.conic_rivals import by_clarabel
from benchmarks.timing import medians
from crlp.instances import smokers_with_entropy
from crlp.instances.catalogue import graph
from crlp.interfaces.cvxpy import CRLP, model_from
from crlp.model import ConvexProgram, as_convex
from crlp.solving import solve
from crlp.study.presenting.render import figures

_SEED = 90_000  # crlp was tuned on others
# Each family at about 10⁴ and 10⁵ variables.
_GRAPHS = {"clique": (40, 120), "cycle": (400, 4000), "cube": (8, 10), "grid": (16, 50)}
_NOT_PLAIN = (problems.budget_of_exponentials, problems.ring_of_links)


def _compiled(problem: Any) -> ConvexProgram:
    data, _, _ = problem.get_problem_data(CRLP(), gp=not problem.is_dcp())
    return as_convex(model_from(data))


def _models(scale: float) -> Iterator[tuple[str, str, ConvexProgram]]:
    for name, parameters in (_GRAPHS if scale >= 1 else {"cycle": (9,)}).items():
        for parameter in parameters:
            model = smokers_with_entropy(graph(name, parameter))
            yield "entropy", f"smokers, {name} {parameter}", model
    for students, count in ((100, 20), (400, 50)) if scale >= 1 else ((10, 3),):
        model = _compiled(problems.courses(students, count))
        yield "entropy", f"courses, {students} by {count}", model
    for kind in problems.KINDS:
        if kind not in _NOT_PLAIN:
            problem = kind(np.random.default_rng(_SEED), max(round(150 * scale), 4))
            yield "plain", kind.__name__.replace("_", " "), _compiled(problem)


def _row(group: str, name: str, ours: float, theirs: float) -> dict[str, str]:
    return {
        "model": name,
        "group": group,
        "crlp, ms": figures(1000 * ours),
        "Clarabel, ms": figures(1000 * theirs),
        "times faster": figures(theirs / ours),
    }


def _measured(model: ConvexProgram, repeats: int) -> tuple[list[float], dict[str, str]]:
    solution, rival = solve(model), by_clarabel(model)
    assert solution.reduced_shape is not None
    facts = {
        "columns": f"{model.num_cols:,} to {solution.reduced_shape[1]:,}",
        "crlp's status": solution.status,
        "attempts": str(len(solution.attempts)),
        "Clarabel has a verdict": "yes" if rival() else "no",
    }
    return medians(lambda: solve(model), rival, repeats=repeats, seconds=4), facts


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    groups: dict[str, list[list[float]]] = {"entropy": [], "plain": []}
    for group, name, model in _models(scale):
        times, facts = _measured(model, repeats=7 if scale >= 1 else 1)
        groups[group].append(times)
        yield _row(group, name, *times) | facts
    for group, found in groups.items():
        means = map(statistics.geometric_mean, zip(*found, strict=True))
        yield _row(group, f"mean of {len(found)}", *means)
