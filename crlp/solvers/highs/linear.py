"""The adapter for HiGHS's methods for linear and quadratic programs."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from crlp.concurrency.race import Race, pause
from crlp.model import ConvexProgram, Model, Solution
from crlp.solvers.highs import bases, calls, options
from crlp.solvers.highs.engine import Basis
from crlp.solvers.request import Ability, Request, Run, Solver

# "ipm" is HiPO where highspy[extras] is installed, and IPX otherwise. Crossover would be wasted on
# an optimum that need not lift to a vertex.
_INTERIOR = {"solver": "ipm", "run_crossover": "off"}
_TIGHT = dict.fromkeys(("primal_feasibility_tolerance", "dual_feasibility_tolerance"), 1e-10)
_CAREFUL = {**_TIGHT, "presolve": "off"}
_LEAST_RESUMED = 3000  # nonzeros; from here on it is worth avoiding a run from the start

# Simplex finishes most models, and a rival slows it by sharing the caches. So it has the machine
# alone for some seconds, or for about as long as presolve would take, unless folding won that time.
_HEAD_START, _HEAD_START_PER_NONZERO = 0.02, 2e-6
_LEAST_RACED = 3000  # nonzeros; below this a race costs more than it can win
# One thread cannot race. The interior-point method scales better, but can lose a factor of ten, so
# it goes first only on a large model where folding has already won most of that.
_LARGE_ROWS, _LARGE_SHRINK = 3000, 5


def runs(request: Request) -> list[Run]:
    if isinstance(request.model, ConvexProgram) and request.model.Q is not None:
        return [Run("highs", partial(_run, {}, with_rays=False))]
    history = _History()
    simplex = Run("highs", history.by_simplex, "by simplex", repeats=False)
    tight = partial(Run, "highs", repeats=False, is_tight=True)
    later = [tight(partial(_run, _CAREFUL), "tighter and without presolve")]
    if request.lp.A.nnz >= _LEAST_RESUMED:
        unpresolved = Run("highs", history.without_presolve, "without presolve", repeats=False)
        later = [unpresolved, tight(history.resume, "tighter"), *later]
    if _is_raced(request):
        return [Run("highs", history.by_race), simplex, *later]
    is_large = request.lp.num_rows >= _LARGE_ROWS and request.shrink >= _LARGE_SHRINK
    if is_large and _method_is_free(request):
        interior = partial(_run, _INTERIOR, with_rays=request.is_only_run)
        return [Run("highs", interior), simplex, *later]
    return [Run("highs", history.by_simplex), *later]


def seconds_alone(request: Request) -> float:
    """The head start of simplex, which has no end if there is no race."""
    if not _is_raced(request):
        return math.inf
    return max(_HEAD_START, _HEAD_START_PER_NONZERO * request.lp.A.nnz / request.shrink)


SOLVER = Solver(
    "HiGHS",
    runs,
    frozenset(Ability) - {Ability.CONES, Ability.NONSYMMETRIC_CONES},
    split_time_limit=options.split_time_limit,
    gaps=options.gaps,
    with_gaps=options.with_gaps,
    allows_races=options.allow_races,
    seconds_alone=seconds_alone,
    quiet=options.quiet,
    rescaled=options.rescaled,
)


def _method_is_free(request: Request) -> bool:
    return "solver" not in request.options and not options.limits_iterations(request.options)


def _is_raced(request: Request) -> bool:
    may_race = request.threads > 1 and options.allow_races(request.options)
    return may_race and _method_is_free(request) and request.lp.A.nnz >= _LEAST_RACED


class _History:
    """The runs of one solve. Simplex does not repeat itself, and can go on from where it ended."""

    def __init__(self) -> None:
        self._raced: list[Model] = []  # and finished by simplex
        self._last = Solution("unknown")  # answer of simplex

    def by_simplex(self, request: Request) -> Solution | None:
        if request.model in self._raced:
            return None
        self._last = _with_warm_start({}, request)
        return self._last

    def by_race(self, request: Request) -> Solution:
        """Simplex and the interior-point method side by side."""

        def by_interior_point() -> Solution:
            pause(seconds_alone(request))
            quiet = replace(request, options=options.quiet(request.options), verbose=False)
            return _run({**_INTERIOR, "threads": request.threads - 1}, quiet, with_rays=False)

        with Race() as race:
            simplex = race.start(partial(_with_warm_start, {"threads": 1}, request))
            interior = race.start(by_interior_point)
            if race.next_finished() is interior:
                if interior.result().status == "optimal":
                    return interior.result()
                race.next_finished()
            self._raced.append(request.model)
            self._last = simplex.result()
            return self._last

    def without_presolve(self, request: Request) -> Solution | None:
        """Presolve can call equations infeasible whose totals differ only by rounding."""
        if self._last.status != "infeasible" or self._last.dual_ray is not None:
            return None
        self._last = _run({"presolve": "off"}, request)
        return self._last

    def resume(self, request: Request) -> Solution:
        """With tight tolerances. Other units or bounds leave the last basis a good start."""
        start = bases.priced_by(self._last, request.lp) if _method_is_free(request) else None
        self._last = _run(_TIGHT, request, start=start)
        return self._last


def _with_warm_start(settings: Mapping[str, Any], request: Request) -> Solution:
    shape = request.lp.A.shape
    found = _run(settings, request, start=request.memory.recall("simplex", shape))
    if request.options.get("solver", "simplex") == "simplex":
        request.memory.keep("simplex", shape, bases.priced_by(found, request.lp))
    return found


def _run(
    settings: Mapping[str, Any],
    request: Request,
    with_rays: bool = True,
    start: Basis | None = None,
) -> Solution:
    report = calls.run(calls.task_for(request, settings, with_rays=with_rays, start=start))
    solution = calls.solution_of(report)
    unproved = solution.dual_ray is None and solution.primal_ray is None
    if report.dropped_entries and unproved and solution.status in ("infeasible", "unbounded"):
        message = f"HiGHS dropped tiny coefficients and found the rest {solution.status}"
        return Solution("unknown", message=message)
    if solution.status == "unknown" and solution.row_duals is not None:
        return replace(solution, status="optimal", message="")  # by its own measures; ours decide
    return solution
