"""What is known about a model once it has been solved."""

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

    objective: "Fraction | None" = None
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
    """The outcome of solving a model. A field is None where it does not apply.

    Attributes:
        status: "optimal", "infeasible" or "unbounded"; "time_limit" or "iteration_limit";
            "inaccurate" when the solver's optimum failed the check; "feasible" for a point that
            nothing proves optimal; "infeasible_or_unbounded", "unknown" or "error".
        row_duals, col_duals: with HiGHS's signs, `c = A.T @ row_duals + col_duals`.
        cone_duals: for a ConvexProgram, one array for each cone, such that `c + Q @ x` is the
            above plus each `cone.A.T @ dual`. For an infeasible one, the cones' part of `dual_ray`.
        primal_residual, dual_residual, gap: relative errors, as `crlp.check` defines them.
        primal_ray: for an unbounded model, a checked direction that improves without end.
        dual_ray: for an infeasible model, checked row multipliers that prove it (Farkas).
        row_basis, col_basis: with `vertex=True`, "basic", "lower", "upper" or "zero" for each.
        reduced_shape: the rows and columns of the model that the solver saw.
        times: the wall seconds of each phase; `cpu_times` has the processor seconds.
        bound: the best bound on the optimum that the run established: from below for a
            minimisation, from above for a maximisation. For an integer program the solver reports
            it, and crlp does not check it. `nodes` counts those of the search of the model itself.
        exact: with `exact=True`, the proved values, of which the other fields are roundings.
        solver, attempts: from `crlp.solve`, whose answer this is, and each Attempt in order.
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
