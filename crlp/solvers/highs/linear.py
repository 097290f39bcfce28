"""The adapter for HiGHS's methods for linear programs."""

import threading
from collections.abc import Mapping
from dataclasses import replace
from queue import SimpleQueue
from typing import Any

import highspy

from crlp.model import LIMITS, Solution
from crlp.solvers import workers
from crlp.solvers.highs import calls
from crlp.solvers.request import Ability, Answers, Request, Solver

# "ipm" is HiPO where highspy[extras] is installed, and IPX otherwise. Crossover would be wasted on
# an optimum that need not lift to a vertex.
_INTERIOR = {"solver": "ipm", "run_crossover": "off"}
_CAREFUL = {"presolve": "off", "kkt_tolerance": 1e-9}

# Simplex finishes most models, and a rival slows it by sharing the caches. So it has the machine
# alone for some seconds, or for about as long as presolve would take, unless folding won that time.
_HEAD_START, _HEAD_START_PER_NONZERO = 0.02, 2e-6
_LEAST_RACED = 3000  # nonzeros; below this a race costs more than it can win
# One thread cannot race. The interior-point method scales better, but can lose a factor of ten, so
# it goes first only on a large model where folding has already won most of that.
_LARGE_ROWS, _LARGE_SHRINK = 3000, 5


def answers(request: Request) -> Answers:
    """The quickest way to an answer, then one without presolve and with tighter tolerances."""
    lp, options = request.lp, request.options
    free = not any(name == "solver" or "iteration_limit" in name for name in options)
    alone = request.threads == 1 or calls.asks_for_one_thread(options)
    if free and not alone and lp.A.nnz >= _LEAST_RACED:
        yield from _race(request)
    else:
        if free and lp.num_rows >= _LARGE_ROWS and request.shrink >= _LARGE_SHRINK:
            solution = _run(_loaded(request, _INTERIOR), request, with_rays=False)
            if solution.status in ("optimal", *LIMITS):
                yield solution
        yield _run(_loaded(request, {}), request)
    yield _run(_loaded(request, _CAREFUL), request)


SOLVER = Solver("HiGHS", answers, frozenset(Ability))


def _race(request: Request) -> Answers:
    """Simplex and the interior-point method side by side. Nobody waits for the loser."""
    over = threading.Event()
    finished: SimpleQueue[workers.Worker[Solution]] = SimpleQueue()
    simplex = _loaded(request, {"threads": 1})
    earlier = workers.running()

    def interior() -> Solution:
        over.wait(max(_HEAD_START, _HEAD_START_PER_NONZERO * request.lp.A.nnz / request.shrink))
        while any(worker.is_alive() for worker in earlier) and not over.wait(_HEAD_START):
            pass  # the processor is still taken
        if over.is_set():
            return Solution("unknown")
        quiet = replace(request, options={**request.options, "output_flag": False})
        rival = _loaded(quiet, {**_INTERIOR, "threads": request.threads - 1})
        contestants.append(rival)

        def interrupt(kind: Any, message: str, told: Any, asked: Any, data: None) -> None:
            asked.user_interrupt = over.is_set()

        rival.setCallback(interrupt, None)
        rival.startCallback(highspy.cb.HighsCallbackType.kCallbackIpmInterrupt)
        return Solution("unknown") if over.is_set() else _run(rival, request, with_rays=False)

    contestants = [simplex]
    first = workers.Worker(lambda: _run(simplex, request), finished)
    workers.Worker(interior, finished)
    try:
        while (worker := finished.get()) is not first:
            if (solution := worker.result()).status == "optimal":
                yield solution
        over.set()
        yield first.result()
    finally:
        over.set()
        for highs in contestants:
            calls.stop(highs)


def _loaded(request: Request, settings: Mapping[str, Any]) -> highspy.Highs:
    highs = calls.start({"time_limit": request.remaining(), **settings, **request.options})
    calls.load(highs, request.lp)
    return highs


def _run(highs: highspy.Highs, request: Request, with_rays: bool = True) -> Solution:
    if highs.getNumCol() < request.lp.num_cols:
        return Solution("error", message="HiGHS refused the model")
    solution = calls.run(highs, with_rays=with_rays)
    unproved = solution.dual_ray is None and solution.primal_ray is None
    dropped = highs.getNumNz() < request.lp.A.nnz
    if dropped and unproved and solution.status in ("infeasible", "unbounded"):
        message = f"HiGHS dropped tiny coefficients and found the rest {solution.status}"
        return Solution("unknown", message=message)
    if solution.status == "unknown" and solution.row_duals is not None:
        return replace(solution, status="optimal", message="")  # by its own measures; ours decide
    return solution
