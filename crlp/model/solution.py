"""What is known about a model once it has been solved."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from crlp.arrays import Floats
from crlp.wording import counted

if TYPE_CHECKING:
    from fractions import Fraction

CLAIMS = ("optimal", "feasible")  # the statuses that vouch for a point
LIMITS = ("time_limit", "iteration_limit")
_ARRAYS = (
    *("x", "row_duals", "col_duals", "cone_duals"),
    *("primal_ray", "dual_ray", "row_basis", "col_basis"),
)


@dataclass(frozen=True, eq=False)
class ExactSolution:
    """The fields of a Solution as Fractions, or as arrays of them; None where they do not apply.

    For an unbounded model, `x` is a feasible point from which `primal_ray` starts.
    """

    objective: Fraction | None = None
    x: NDArray[np.object_] | None = None
    row_duals: NDArray[np.object_] | None = None
    col_duals: NDArray[np.object_] | None = None
    primal_ray: NDArray[np.object_] | None = None
    dual_ray: NDArray[np.object_] | None = None


@dataclass(frozen=True)
class Attempt:
    """One run of a solver within `crlp.solve`, or one stage of a longer algorithm.

    Attributes:
        solver: its name in lower case; "function" for a function of yours, "exact" for rational
            arithmetic, and "crlp" where two bounds cross and no solver is needed.
        shape: the linear rows and the columns of the model that the solver saw.
        status: that of its answer, once it was lifted and checked on the original.
        seconds: the wall time, with lifting, polishing and the check.
        reason: why it was made; empty for the first.
        chosen: whether the Solution holds its answer.

    Examples:
        >>> import crlp
        >>> (attempt,) = crlp.solve(crlp.instances.build("cod83")).attempts
        >>> attempt.solver, attempt.shape, attempt.status, attempt.chosen
        ('highs', (1, 1), 'optimal', True)
    """

    solver: str
    shape: tuple[int, int]
    status: str
    seconds: float
    reason: str = ""
    chosen: bool = False

    def __str__(self) -> str:
        rows, cols = counted(self.shape[0], "row"), counted(self.shape[1], "column")
        why = f" ({self.reason})" if self.reason else ""
        return f"{self.solver} on {rows} and {cols}: {self.status} in {self.seconds:.3f} s{why}"


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The outcome of solving a model. It prints as a summary.

    `crlp.solve` returns one. To check or lift an answer from elsewhere, build one with the fields
    as keywords: only `status` is required, and a field is None, or empty, where it does not apply.
    The status is one of these:

    - "optimal": the answer has passed the check on the original model.
    - "infeasible", "unbounded": proved by a checked ray, or by bounds that cross. Otherwise
      `message` says "unproved".
    - "time_limit", "iteration_limit": stopped; `x` and `bound` may hold what was reached.
    - "feasible": a checked point that nothing proves optimal.
    - "inaccurate": the solver's optimum failed the check, or stays in doubt.
    - "infeasible_or_unbounded", "unknown", "error": no answer.

    Attributes:
        status: as above.
        objective: the value of `x`, with the objective's constant.
        x: a value for each column.
        row_duals: a dual for each row: the change of the objective for each unit by which its bound
            rises. These are HiGHS's signs.
        col_duals: the reduced costs, such that `c = A.T @ row_duals + col_duals`.
        cone_duals: for a ConvexProgram, an array for each cone, such that `c + Q @ x` is the above
            plus each `cone.A.T @ dual`. For an infeasible one, the cones' part of the ray.
        primal_residual: the largest relative violation of a constraint.
        dual_residual: the largest relative error of a reduced cost.
        gap: the relative distance between the objective and its bound.
        bound: the best bound on the optimum that was established: from below for a minimisation,
            and from above for a maximisation. For an integer program the solver reports it, and
            crlp does not check it.
        primal_ray: for an unbounded model, a checked direction that improves without end.
        dual_ray: for an infeasible model, checked multipliers that combine the rows into a
            contradiction (Farkas).
        row_basis: with `vertex=True`, "basic", "lower", "upper" or "zero" for each row.
        col_basis: the same for each column.
        exact: with `exact=True`, the proved `objective`, `x`, `row_duals`, `col_duals`,
            `primal_ray` and `dual_ray` as Fractions. The other fields are their roundings.
        message: why the status is not better, or what is left unproved.
        reduced_shape: the linear rows and the columns of the model that the solver saw.
        solver: the solver whose answer this is.
        attempts: an `Attempt` for each run of a solver, in order.
        iterations: the solver's count.
        nodes: those of the search of an integer program itself.
        times: the wall seconds of each phase, by name.
        cpu_times: the same in processor seconds.

    Examples:
        >>> import crlp
        >>> s = crlp.solve(crlp.LinearProgram([2], [[1]], row_lower=3))
        >>> s.status, s.objective, s.x, s.row_duals
        ('optimal', 6.0, array([3.]), array([2.]))
    """

    status: str
    objective: float | None = None
    x: Floats | None = None
    row_duals: Floats | None = None
    col_duals: Floats | None = None
    primal_residual: float | None = None
    dual_residual: float | None = None
    gap: float | None = None
    primal_ray: Floats | None = None
    dual_ray: Floats | None = None
    row_basis: NDArray[np.str_] | None = None
    col_basis: NDArray[np.str_] | None = None
    message: str = ""
    iterations: int = 0
    reduced_shape: tuple[int, int] | None = None
    times: Mapping[str, float] = field(default_factory=dict)
    cpu_times: Mapping[str, float] = field(default_factory=dict)
    bound: float | None = None
    nodes: int = 0
    exact: ExactSolution | None = None
    cone_duals: Sequence[Floats] | None = None
    solver: str | None = None
    attempts: tuple[Attempt, ...] = ()

    def __repr__(self) -> str:
        """A summary, which names the arrays but does not show them."""
        lines: dict[str, object] = {"status": self.status}
        for name in ("objective", "bound"):
            lines[name] = _formatted(getattr(self, name), ".10g")
        if self.exact is not None:
            lines["exact"] = "proved" if self.exact.objective is None else str(self.exact.objective)
        for name in ("primal_residual", "dual_residual", "gap"):
            lines[name] = _formatted(getattr(self, name), ".1e")
        lines["message"] = self.message
        if self.attempts:
            lines["solver"] = f"{self.solver}, after {counted(len(self.attempts), 'attempt')}"
        lines["reduced_shape"] = self.reduced_shape
        lines["times"] = ", ".join(f"{phase} {t:.3g} s" for phase, t in self.times.items())
        lines["arrays"] = ", ".join(name for name in _ARRAYS if getattr(self, name) is not None)
        return "\n".join(f"{name:>15}: {value}" for name, value in lines.items() if value)


def _formatted(number: float | None, style: str) -> str:
    return "" if number is None else format(number, style)
