"""What is known about a model once it has been solved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from crlp.arrays import Floats
from crlp.wording import counted

if TYPE_CHECKING:
    from fractions import Fraction

CLAIMS = ("optimal", "feasible")  # the statuses that vouch for a point
LIMITS = ("time_limit", "iteration_limit")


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
            minimisation, from above for a maximisation. For an integer program it is the solver's
            word, and `nodes` counts the nodes of the search of the model itself.
        exact: with `exact=True`, the proved values, of which the other fields are roundings.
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

    def __repr__(self) -> str:
        lines = []
        for name in (entry.name for entry in fields(self)):
            value = getattr(self, name)
            if isinstance(value, np.ndarray):
                value = np.array2string(value, 1000, precision=6, threshold=6)
            elif isinstance(value, float):
                value = f"{value:.10g}" if name in ("objective", "bound") else f"{value:.1e}"
            elif isinstance(value, ExactSolution):
                value = "proved" if value.objective is None else str(value.objective)
            elif name == "cone_duals" and value is not None:
                value = len(value) and f"for {counted(len(value), 'cone')}"
            elif name == "times":
                value = ", ".join(f"{phase} {seconds:.3g} s" for phase, seconds in value.items())
            if value and name != "cpu_times":
                lines.append(f"{name:>15}: {value}")
        return "\n".join(lines)
