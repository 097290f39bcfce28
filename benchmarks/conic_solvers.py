"""Solvers of semidefinite programs, by the order of the block.

Each model is random, with one block, twice as many variables as its order, and ten entries for
each. The time is all of crlp.solve with that solver, as the median of up to 5 interleaved runs. A
run without a checked optimum counts as infinite. Clarabel is left out beyond order 80.
"""

import importlib.util
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from scipy import sparse

from benchmarks.timing import medians
from crlp.cones import Semidefinite
from crlp.model import ConvexProgram, LinearProgram
from crlp.solving import solve
from crlp.study.presenting.render import figures


def random_block(order: int, seed: int = 0) -> ConvexProgram:
    """The point 0 is strictly feasible, and so is a dual, so there is an optimum."""
    rng, count = np.random.default_rng(seed), 2 * order
    i, j = rng.integers(order, size=(2, 5 * count))
    variables, values = np.tile(np.arange(count), 10), np.tile(rng.standard_normal(5 * count), 2)
    places = np.append(i * order + j, j * order + i), variables
    A = sparse.csr_array((values, places), shape=(order**2, count))
    root = rng.standard_normal((order, order))
    lp = LinearProgram((root @ root.T / order).ravel() @ A, col_lower=-np.inf)
    return ConvexProgram(lp, None, [Semidefinite(A, np.eye(order))])


def _solve(model: ConvexProgram, solver: str | None, failed: set[str | None]) -> None:
    if solve(model, solver=solver, time_limit=60).status != "optimal":
        failed.add(solver)


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    for order in sorted({max(round(n * scale), 5) for n in (5, 10, 20, 40, 80, 160)}):
        solvers = [None, "scs", *["clarabel"] * (order <= 80)]
        if importlib.util.find_spec("cvxopt"):
            solvers.append("cvxopt")
        model, failed = random_block(order), set[str | None]()
        times = medians(*(partial(_solve, model, each, failed) for each in solvers), repeats=5)
        row = {"order": str(order), "default, ms": "", "scs, ms": "", "clarabel, ms": ""}
        for solver, seconds in zip(solvers, times, strict=True):
            row[f"{solver or 'default'}, ms"] = figures(
                np.inf if solver in failed else 1e3 * seconds
            )
        yield row
