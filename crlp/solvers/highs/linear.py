"""The adapter for HiGHS's methods for linear and quadratic programs."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from crlp.concurrency.race import Race, pause
from crlp.model import LIMITS, ConvexProgram, Solution
from crlp.solvers.highs import calls, options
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
    if isinstance(request.model, ConvexProgram) and request.model.Q is not None:
        yield _run(request, {}, with_rays=False)
        return
    if _is_raced(request):
        yield from _race(request)
    else:
        is_large = request.lp.num_rows >= _LARGE_ROWS and request.shrink >= _LARGE_SHRINK
        if is_large and _method_is_free(request):
            solution = _run(request, _INTERIOR, with_rays=False)
            if solution.status in ("optimal", *LIMITS):
                yield solution
        yield _run(request, {})
    yield _run(request, _CAREFUL)


def seconds_alone(request: Request) -> float:
    """The head start of simplex, which has no end if there is no race."""
    if not _is_raced(request):
        return math.inf
    return max(_HEAD_START, _HEAD_START_PER_NONZERO * request.lp.A.nnz / request.shrink)


SOLVER = Solver(
    "HiGHS",
    answers,
    frozenset(Ability) - {Ability.CONES},
    split_time_limit=options.split_time_limit,
    gaps=options.gaps,
    with_gaps=options.with_gaps,
    allows_races=options.allow_races,
    seconds_alone=seconds_alone,
    aside=options.aside,
)


def _method_is_free(request: Request) -> bool:
    return not any(name == "solver" or "iteration_limit" in name for name in request.options)


def _is_raced(request: Request) -> bool:
    may_race = request.threads > 1 and options.allow_races(request.options)
    return may_race and _method_is_free(request) and request.lp.A.nnz >= _LEAST_RACED


def _race(request: Request) -> Answers:
    """Simplex and the interior-point method side by side."""

    def by_interior_point() -> Solution:
        pause(seconds_alone(request))
        quiet = replace(request, options=options.aside(request.options))
        return _run(quiet, {**_INTERIOR, "threads": request.threads - 1}, with_rays=False)

    with Race() as race:
        simplex = race.start(partial(_run, request, {"threads": 1}))
        interior = race.start(by_interior_point)
        if race.next_finished() is interior:
            if interior.result().status == "optimal":
                yield interior.result()  # and simplex goes on, in case that fails the check
            race.next_finished()
        interior.end()
        yield simplex.result()


def _run(request: Request, settings: Mapping[str, Any], with_rays: bool = True) -> Solution:
    chosen = {**settings, **request.options}
    seconds, threads = request.remaining(), request.threads
    report = calls.run(calls.task_for(request.model, chosen, seconds, threads, with_rays=with_rays))
    solution = calls.solution_of(report)
    unproved = solution.dual_ray is None and solution.primal_ray is None
    if report.dropped_entries and unproved and solution.status in ("infeasible", "unbounded"):
        message = f"HiGHS dropped tiny coefficients and found the rest {solution.status}"
        return Solution("unknown", message=message)
    if solution.status == "unknown" and solution.row_duals is not None:
        return replace(solution, status="optimal", message="")  # by its own measures; ours decide
    return solution
