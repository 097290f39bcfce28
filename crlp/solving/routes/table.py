"""Which route takes which models and modes, and what it needs of the solver."""

from collections.abc import Callable
from dataclasses import dataclass

from crlp.model import LinearProgram, Solution
from crlp.solvers.request import Ability
from crlp.solving.job import Job
from crlp.solving.routes import adaptive, exact, linear, vertex
from crlp.solving.routes.integer import route as integer

LINEAR, INTEGER = "linear programs", "integer programs"


@dataclass(frozen=True)
class Route:
    solve: Callable[[LinearProgram, Job], Solution]
    models: str
    modes: tuple[str, ...] = ()  # the switches of `solve` that it carries out
    needs: Ability | None = None


# The first route that fits is taken, so one stands before those that take more modes or need less.
ROUTES = (
    Route(linear.solve, LINEAR),
    Route(adaptive.solve, LINEAR, ("adaptive",)),
    Route(vertex.solve, LINEAR, ("vertex", "adaptive")),
    Route(exact.solve, LINEAR, ("exact",), needs=Ability.BASES),
    Route(integer.solve, INTEGER, needs=Ability.SHARED_SEARCH),
    Route(integer.solve_by_another, INTEGER, needs=Ability.INTEGERS),
)


def route_for(lp: LinearProgram, job: Job) -> Route:
    """The route to take. A ValueError names what no route takes."""
    kind = LINEAR if lp.integrality is None else INTEGER
    for_model = [route for route in ROUTES if route.models == kind]
    for mode in sorted(job.modes):
        if not any(mode in route.modes for route in for_model):
            kinds = " and ".join(sorted({route.models for route in ROUTES if mode in route.modes}))
            raise ValueError(f"{mode}=True is for {kinds}, not for {kind}")

    switches = [f"{mode}=True" for mode in sorted(job.modes)]
    for_modes = [route for route in for_model if job.modes.issubset(route.modes)]
    if not for_modes:
        raise ValueError(f"{' and '.join(switches)} cannot be combined")

    for route in for_modes:
        if route.needs is None or route.needs in job.solver.abilities:
            return route
    lacking = for_modes[-1].needs
    assert lacking is not None
    purpose = " and ".join(switches) or kind
    raise ValueError(
        f"the solver {job.solver.name} cannot {lacking.value}, as needed for {purpose}"
    )
