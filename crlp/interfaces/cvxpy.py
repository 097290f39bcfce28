"""crlp as a solver of CVXPY: `problem.solve(solver=CRLP())`."""

from contextvars import ContextVar
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from crlp.cones import ConeVectors
from crlp.interfaces.cvxpy_cones import cones_of, places_of_rows, with_complex_form
from crlp.interfaces.outcome import Outcome, solved
from crlp.model import ConvexProgram, LinearProgram, Model, model_of
from crlp.runtime import require
from crlp.solvers.request import Memory

require("cvxpy")

from cvxpy import settings as keys
from cvxpy.atoms.affine.affine_atom import AffAtom
from cvxpy.atoms.quad_form import QuadForm
from cvxpy.atoms.quad_over_lin import quad_over_lin
from cvxpy.constraints import PSD, SOC, ExpCone, PowCone3D
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from crlp.interfaces.cvxpy_names import register

_CONE_ROWS = "crlp_cone_rows"
# Of the problem that CVXPY is compiling. One solver may serve several threads.
_TAKES_BOUNDS = ContextVar("takes_bounds", default=False)
_FAILURES = {
    "infeasible": keys.INFEASIBLE,
    "unbounded": keys.UNBOUNDED,
    "infeasible_or_unbounded": keys.INFEASIBLE_OR_UNBOUNDED,
}


class CRLP(ConicSolver):
    """crlp as a solver of CVXPY: it folds the problem, solves it and checks the answer.

    Importing this also makes `solver="CRLP"` and `method="CRLP"` work. Afterwards
    `problem.solver_stats.extra_stats` is the `crlp.Solution`.

    Args:
        **settings: keywords of `crlp.solve`, such as `solver`, `time_limit` or `exact`; here
            `scaled` is True by default. `certificate` names a file for a proof. Any other keyword
            is an option of the solver behind. They may also be given to `problem.solve`.

    Raises:
        SolverError: from `problem.solve`, if crlp does not take such a problem, or has no checked
            answer.

    Examples:
        >>> import cvxpy as cp
        >>> from crlp.interfaces.cvxpy import CRLP
        >>> x = cp.Variable(2, nonneg=True)
        >>> problem = cp.Problem(cp.Maximize(3 * cp.sum(x)), [cp.sum(x) <= 4])
        >>> float(problem.solve(solver=CRLP())), problem.solver_stats.extra_stats.reduced_shape
        (12.0, (1, 1))
    """

    MIP_CAPABLE = True
    SUPPORTED_CONSTRAINTS: ClassVar = [
        *ConicSolver.SUPPORTED_CONSTRAINTS,
        SOC,
        PSD,
        ExpCone,
        PowCone3D,
    ]
    EXP_CONE_ORDER: ClassVar = [0, 1, 2]
    MI_SUPPORTED_CONSTRAINTS: ClassVar = ConicSolver.SUPPORTED_CONSTRAINTS

    def __init__(self, **settings: Any) -> None:
        super().__init__()
        self.settings = settings

    def __eq__(self, other: object) -> bool:
        """CVXPY compiles a problem again unless its solver equals the last one."""
        if not isinstance(other, CRLP) or type(other) is not type(self):
            return NotImplemented
        try:
            return self.settings == other.settings
        except ValueError:  # two arrays among them are neither equal nor unequal
            return False

    def __hash__(self) -> int:
        return hash(type(self))

    def name(self) -> str:
        return "CRLP"

    def supports_quad_obj(self) -> bool:
        return True

    @property
    def BOUNDED_VARIABLES(self) -> bool:
        """If false, bounds come as rows, which `solved` turns back into bounds."""
        return _TAKES_BOUNDS.get()

    def can_solve(self, problem_form: Any) -> bool:
        """CVXPY asks this before it compiles a problem. Its own refusal would not say why."""
        _TAKES_BOUNDS.set(_needs_no_inferred_bounds(problem_form))
        if super().can_solve(problem_form):
            return True
        kinds = problem_form.cones(quad_obj=problem_form.has_quadratic_objective())
        is_mixed = problem_form.is_mixed_integer()
        taken = self.MI_SUPPORTED_CONSTRAINTS if is_mixed else self.SUPPORTED_CONSTRAINTS
        names = sorted({_name_of(kind) for kind in kinds if kind not in taken})
        integers = "integer variables together with " if is_mixed else ""
        raise SolverError(f"crlp takes no {integers}{' or '.join(names)} cones")

    def import_solver(self) -> None:
        """It is imported already."""

    def cite(self, data: Any) -> str:
        return (
            "@misc{grohe2013dimension, title={Dimension Reduction via Colour Refinement}, "
            "author={Grohe, Martin and Kersting, Kristian and Mladenov, Martin and Selman, Erkal}, "
            "eprint={1307.5697}, archivePrefix={arXiv}}"
        )

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse = super().apply(problem)
        for key, places in ((keys.BOOL_IDX, "boolean_idx"), (keys.INT_IDX, "integer_idx")):
            data[key] = [int(place[0]) for place in getattr(problem.x, places)]
        data[keys.OFFSET] = inverse[keys.OFFSET]
        # CVXPY gives these two to its solvers of quadratic programs.
        data["n_eq"], data["n_ineq"] = data[self.DIMS].zero, data[self.DIMS].nonneg
        blocks = [each for each in inverse[self.NEQ_CONSTR] if isinstance(each, PSD)]
        data[_CONE_ROWS] = inverse[_CONE_ROWS] = places_of_rows(data[self.DIMS], blocks)
        return data, inverse

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> Outcome:
        given = {name: value for name, value in solver_opts.items() if name != "use_quad_obj"}
        nested = given.pop("highs_options", {})
        settings = {**self.settings, **nested, **given}
        model = model_from(data)
        cache = {} if solver_cache is None else solver_cache
        if not warm_start or self.name() not in cache:
            cache[self.name()] = Memory()
        outcome = solved(model, settings, verbose, memory=cache[self.name()])
        outcome = _with_duals_for_cvxpy(outcome, model)
        if verbose:
            print(outcome.summary)
        return outcome

    def invert(self, outcome: Outcome, inverse: Any) -> Solution:
        found = outcome.solution
        folding = found.times.get("reduce", 0.0)
        facts = {
            keys.SETUP_TIME: folding,
            keys.SOLVE_TIME: sum(found.times.values()) - folding,
            keys.NUM_ITERS: found.iterations,
            keys.EXTRA_STATS: found,
        }
        multipliers, duals = found.row_duals if outcome.usable else found.dual_ray, {}
        if multipliers is not None:
            of_cones = np.zeros(len(inverse[_CONE_ROWS]))
            if isinstance(found.cone_duals, ConeVectors):
                of_cones[inverse[_CONE_ROWS]] = found.cone_duals.flat
            constraints = inverse[self.EQ_CONSTR] + inverse[self.NEQ_CONSTR]
            duals = utilities.get_dual_values(
                np.append(0.0 - multipliers, of_cones), utilities.extract_dual_value, constraints
            )
            for each in constraints:
                if isinstance(each, PSD) and len(each.shape) > 2:  # CVXPY shapes only matrices
                    duals[each.id] = np.reshape(duals[each.id], each.shape, order="F")
        if not outcome.usable:
            if found.status not in _FAILURES:
                reason = f"{found.status}: {found.message}" if found.message else found.status
                raise SolverError(f"crlp has no checked answer; {reason}")
            return failure_solution(_FAILURES[found.status], facts, duals)
        status = {"optimal": keys.OPTIMAL, "feasible": keys.OPTIMAL_INACCURATE}
        value = found.objective + (inverse[keys.OFFSET] - outcome.lp.offset)
        point = {inverse[self.VAR_ID]: found.x}
        return Solution(status.get(outcome.status, keys.USER_LIMIT), value, point, duals, facts)


def _needs_no_inferred_bounds(problem_form: Any) -> bool:
    """For a solver that takes bounds, CVXPY infers those of the variables that it adds for atoms
    such as `abs` and `pos`. In version 1.9 they are wrong for `pos(1 - 2 * (A @ x))`."""
    problem = getattr(problem_form, "_problem", None)
    harmless = (AffAtom, QuadForm, quad_over_lin)
    return problem is not None and all(issubclass(atom, harmless) for atom in problem.atoms())


def _name_of(kind: type) -> str:
    names = {"Exp": "exponential", "Pow": "power", "SOC": "second-order", "PSD": "semidefinite"}
    return names.get(kind.__name__[:3], kind.__name__)


def model_from(data: dict[str, Any]) -> Model:
    """The check is of the whole value. CVXPY's gaps for integers are without its constant."""
    lp = linear_program(data)
    if lp.integrality is None:
        lp = lp.derive(offset=float(data[keys.OFFSET]))
    return _with_convex_parts(lp, data)


def linear_program(data: dict[str, Any]) -> LinearProgram:
    """CVXPY's form is A x + s = b, where s is zero in the first rows and at least zero in the next.

    The rest of s lies in cones.
    """
    dims = data[ConicSolver.DIMS]
    c, A, b = data[keys.C], data[keys.A], data[keys.B]
    if dims.zero + dims.nonneg < len(b):
        A, b = A[: dims.zero + dims.nonneg], b[: dims.zero + dims.nonneg]
    lower, upper = (
        np.full(len(c), default) if data.get(key) is None else np.array(data[key], dtype=float)
        for key, default in ((keys.LOWER_BOUNDS, -np.inf), (keys.UPPER_BOUNDS, np.inf))
    )
    binary, integer = data[keys.BOOL_IDX], np.zeros(len(c), dtype=bool)
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    integer[binary + data[keys.INT_IDX]] = True
    row_lower = np.where(np.arange(len(b)) < dims.zero, b, -np.inf)
    return LinearProgram(c, A, row_lower, b, lower, upper, integrality=integer)


def _with_convex_parts(lp: LinearProgram, data: dict[str, Any]) -> Model:
    rows = lp.num_rows + data[_CONE_ROWS]
    if not len(rows) and data.get(keys.P) is None:
        return lp
    if lp.integrality is not None:
        raise SolverError("crlp takes no integer variables together with a quadratic objective")
    cones = cones_of(data[ConicSolver.DIMS], -data[keys.A].tocsr()[rows], data[keys.B][rows])
    return model_of(lp, data.get(keys.P), cones, is_vouched=True)


def _with_duals_for_cvxpy(outcome: Outcome, model: Model) -> Outcome:
    found = outcome.solution
    if not (isinstance(model, ConvexProgram) and found.cone_duals):
        return outcome
    duals = with_complex_form(model.cones, model.cones.flattened(found.cone_duals))
    return replace(outcome, solution=replace(found, cone_duals=model.cones.vectors(duals)))


register(CRLP())
