"""Which route takes which models and modes, and what it needs of the solver."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from crlp.model import ConvexProgram, Model, Solution
from crlp.solvers.request import Ability
from crlp.solving.job import Job
from crlp.solving.routes import adaptive, continuous, exact, vertex
from crlp.solving.routes.integer import route as integer

LINEAR, INTEGER = "linear programs", "integer programs"
QUADRATIC, CONIC = "quadratic programs", "programs with cones"
NONSYMMETRIC = "programs with exponential or power cones"


@dataclass(frozen=True)
class Route:
    solve: Callable[[Any, Job], Solution]
    models: str
    modes: tuple[str, ...] = ()  # the switches of `solve` that it carries out
    needs: Ability | None = None


# The first route that fits is taken, so one stands before those that take more modes.
ROUTES = (
    Route(continuous.solve, LINEAR),
    Route(adaptive.solve, LINEAR, ("adaptive",)),
    Route(vertex.solve, LINEAR, ("vertex", "adaptive")),
    Route(exact.solve, LINEAR, ("exact",), needs=Ability.BASES),
    Route(integer.solve, INTEGER, needs=Ability.INTEGERS),
    Route(continuous.solve, QUADRATIC, needs=Ability.QUADRATIC),
    Route(continuous.solve, CONIC, needs=Ability.CONES),
    Route(continuous.solve, NONSYMMETRIC, needs=Ability.NONSYMMETRIC_CONES),
)


def _kind_of(model: Model) -> str:
    if isinstance(model, ConvexProgram):
        if not model.cones.are_symmetric:
            return NONSYMMETRIC
        return CONIC if model.cones else QUADRATIC
    return LINEAR if model.integrality is None else INTEGER


def route_for(model: Model, job: Job) -> Route:
    """The route to take. A ValueError names what no route takes."""
    kind = _kind_of(model)
    for_model = [route for route in ROUTES if route.models == kind]
    for mode in sorted(job.modes):
        if not any(mode in route.modes for route in for_model):
            kinds = " and ".join(sorted({route.models for route in ROUTES if mode in route.modes}))
            raise ValueError(f"{mode}=True is for {kinds}, not for {kind}")

    switches = [f"{mode}=True" for mode in sorted(job.modes)]
    for_modes = [route for route in for_model if job.modes.issubset(route.modes)]
    if not for_modes:
        raise ValueError(f"{' and '.join(switches)} cannot be combined")

    lacking = for_modes[0].needs
    if lacking is None or lacking in job.solver.abilities:
        return for_modes[0]
    purpose = f", as needed for {' and '.join(switches)}" if switches else ""
    raise ValueError(f"the solver {job.solver.name} cannot {lacking.value}{purpose}")
