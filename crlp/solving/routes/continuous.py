"""The route of a linear or convex program: a plan of attempts, which the driver follows."""

from functools import cache, partial

from crlp.checking.tolerances import Confidence
from crlp.model import ConvexProgram, LinearProgram, Model, Solution, convex_scaling, linear_part
from crlp.model.scaling import balanced_units, other_units, own_units, usual_units
from crlp.reduction import Reduction
from crlp.reduction.auxiliary_models import (
    has_far_bounds,
    least_violation,
    steepest_direction,
    with_margin,
    without_far_bounds,
    without_objective,
)
from crlp.reduction.steps import Chain, Restated, as_given
from crlp.solvers import auxiliary
from crlp.solving.driver import Planned, follow
from crlp.solving.exact_rescue import deserves_more, lacks_digits
from crlp.solving.job import Job
from crlp.solving.limits import (
    MAX_GROWTH_OF_CHEAP_RUN,
    MAX_RUNS,
    MAX_SHARE_WORTH_FOLDING,
    MAX_SIZE_ALWAYS_FOLDED,
    MAX_SMALL_SIZE,
)
from crlp.solving.progress import Progress

_NEAR_ZERO = 10  # times its distance from the bound; no attempt gives such an optimum six digits
_UNFOLDED = "on the model as it was given"
_DUAL_RAY, _PRIMAL_RAY = "a search for a dual ray", "a search for a primal ray"
_MAGNIFIED, _BASIS = "magnified around the last answer", "for a basis"
_POINT, _NEARER = "a search for a feasible point", "without its huge bounds"


def solve(model: Model, job: Job) -> Solution:
    return solve_folded(model, job.fold(model), job)


def solve_folded(model: Model, fold: Chain[Reduction], job: Job) -> Solution:
    if verdict := job.verdict_of_bounds(linear_part(model), fold.model):
        return verdict
    if isinstance(model, ConvexProgram):
        return follow(_convex_plan(model, fold, job), model, job)
    return follow(_linear_plan(model, fold, job), model, job)


def _linear_plan(lp: LinearProgram, folded: Chain[Reduction], job: Job) -> list[Planned]:
    fold, last_resort, last_words = _folds_in_turn(lp, folded)
    runs = job.solver.runs(job.request(fold.model, lp))
    is_small = folded.model.size <= MAX_SMALL_SIZE

    def needs_more(progress: Progress) -> bool:
        if progress.answer:
            return deserves_more(folded.model, progress.answer)
        return progress.lacks_answer()

    def may_be_replaced(progress: Progress) -> bool:
        return job.solver.may_be_rescued or progress.is_in_doubt() or progress.answer is not None

    def needs_basis(progress: Progress) -> bool:
        return needs_more(progress) and may_be_replaced(progress)

    def needs_basis_now(progress: Progress) -> bool:
        is_near = progress.is_in_doubt() or progress.answer is not None
        return is_small and is_near and needs_more(progress)

    def needs_proof(progress: Progress) -> bool:
        is_open = needs_more(progress) or progress.lacks_point() or needs_proof_now(progress)
        return is_open and may_be_replaced(progress)

    def needs_proof_now(progress: Progress) -> bool:
        """A primal ray is no proof without a point that is feasible beyond doubt."""
        if not (is_small and progress.ray and progress.point) or progress.answer:
            return False
        return progress.point.confidence < Confidence.SHARP

    def needs_nearer(progress: Progress) -> bool:
        return needs_more(progress) and has_far_bounds(fold.model)

    usual = cache(usual_units)  # the plan of a modelling layer needs them before the driver does
    by_highs = job.solver.key == auxiliary.NAME
    when = needs_more if by_highs else Progress.lacks_answer
    repeated = [run for run in runs if run.repeats]
    plan = [Planned(fold, usual, run, when=when) for run in runs]
    plan += [Planned(fold, other_units, run, "in other units", when=when) for run in repeated]
    if by_highs:
        tighter = next(run for run in runs if run.is_tight)
        plan.insert(1, Planned(fold, None, tighter, _MAGNIFIED, when=Progress.has_doubtful_optimum))
    else:
        highs = auxiliary.FOR_SEARCHES
        for units, words in (usual, _BASIS), (other_units, f"{_BASIS}, in other units"):
            plan.append(Planned(fold, units, highs, words, None, needs_basis, needs_basis_now))
    nearer = Planned(fold, usual, runs[0], _NEARER, without_far_bounds, needs_nearer)
    plan.insert(2 if by_highs else 1, nearer)
    if job.leniency and job.repair and usual(fold.model).model is not fold.model:
        # The tolerance of a modelling layer is that of its solver, in the user's own units.
        plan.insert(0, Planned(fold, own_units, runs[0]))
    search, searches_start = partial(Planned, fold, balanced_units, runs[0]), len(plan)
    plan += [
        search(_DUAL_RAY, least_violation),
        search(_PRIMAL_RAY, steepest_direction),
        search(_POINT, without_objective, when=Progress.lacks_point),
        Planned(fold, usual, None, when=needs_proof, at_once=needs_proof_now),
    ]
    if last_resort is not None:
        is_cheap = last_resort.model.size <= MAX_GROWTH_OF_CHEAP_RUN * fold.model.size
        other_fold = Planned(last_resort, usual, runs[0], last_words)
        plan.insert(searches_start if is_cheap else len(plan), other_fold)
    return plan


def _convex_plan(model: ConvexProgram, fold: Chain[Reduction], job: Job) -> list[Planned]:
    own, balanced = convex_scaling.own_units, convex_scaling.equilibrate
    runs = job.solver.runs(job.request(fold.model, model))
    repeated = [run for run in runs if run.repeats]

    def needs_digits(progress: Progress) -> bool:
        if progress.answer is None or not lacks_digits(progress.answer, job.tolerance):
            return progress.lacks_answer()
        return fold.model.size <= MAX_SMALL_SIZE and not _may_be_zero(progress.answer.solution)

    def needs_point(progress: Progress) -> bool:
        return progress.lacks_point() or progress.may_lack_optimum()

    def is_last_chance(progress: Progress) -> bool:
        return progress.lacks_answer() and job.record.count(exact=False) == MAX_RUNS - 1

    def needs_margin(progress: Progress) -> bool:
        return bool(model.cones) and progress.has_doubtful_optimum()

    in_balance, linear = partial(Planned, fold, balanced), auxiliary.FOR_SEARCHES
    plan = [
        *(Planned(fold, own, run, when=needs_digits) for run in runs),
        *(in_balance(run, "in balanced units", when=needs_digits) for run in repeated),
        in_balance(repeated[-1], "with a margin in each cone", with_margin, needs_margin),
        in_balance(linear, _DUAL_RAY, least_violation, Progress.may_lack_optimum),
        in_balance(linear, _PRIMAL_RAY, steepest_direction, Progress.may_lack_optimum),
        *(in_balance(run, _POINT, without_objective, needs_point) for run in repeated),
        Planned(fold, own, None, when=Progress.has_only_failed_rays),
    ]
    if has_far_bounds(fold.model):
        nearer = Planned(fold, own, repeated[-1], _NEARER, without_far_bounds)
        plan.insert(1, nearer)
    if fold.model is not model:
        given, unfolded = as_given(model), job.solver.runs(job.request(model))
        main = [run for run in unfolded if run.repeats]
        usual, careful = main[0], main[-1]
        plan.append(Planned(given, own, usual, _UNFOLDED, at_once=is_last_chance))
        plan.append(Planned(given, balanced, careful, f"{_UNFOLDED}, in balanced units"))
    return plan


def _folds_in_turn(lp: LinearProgram, folded: Chain[Reduction]) -> tuple[Chain, Chain | None, str]:
    """What the solver gets first; what it gets if all else fails; and the words for the latter."""
    if folded.model is lp:
        return as_given(lp), None, ""
    if is_worth_using(folded.second):
        return folded, as_given(lp), _UNFOLDED
    averaging = Restated(folded.first.model, folded.second.symmetrised)
    return Chain(folded.first, averaging), folded, "on the folded model"


def is_worth_using(reduction: Reduction) -> bool:
    before, after = reduction.original.size, reduction.lp.size
    if before == after or before <= MAX_SIZE_ALWAYS_FOLDED:
        return True
    return after / before <= MAX_SHARE_WORTH_FOLDING


def _may_be_zero(solution: Solution) -> bool:
    if solution.objective is None or solution.bound is None:
        return False
    return abs(solution.objective) <= _NEAR_ZERO * abs(solution.objective - solution.bound)
