"""The adapter for HiGHS's branch and bound."""

from dataclasses import replace
from typing import Any, Protocol

from crlp.arrays import INDEX_LIMIT, Floats
from crlp.model import Solution
from crlp.solvers.highs import calls
from crlp.solvers.highs.engine import Progress, WantsPoint
from crlp.solvers.request import Request

_CAREFUL = {"presolve": "off", "mip_feasibility_tolerance": 1e-9}
_OTHER_SEED = {"random_seed": 1, "mip_heuristic_effort": 0.3}


class Contact(Protocol):
    """How a search keeps in touch with others. These are called in a thread of its own."""

    def take_point(self, x: Floats) -> None: ...

    def take_bound(self, bound: float) -> None: ...

    def point_below(self, value: float) -> tuple[Floats, float] | None:
        """A point that another search has found, and its value."""

    def is_gap_closed(self) -> bool: ...


def search(request: Request, contact: Contact | None = None, is_careful: bool = False) -> Solution:
    """What HiGHS reports of a minimisation with integer variables, with its point and bound."""

    def listener(event: Any) -> Any:
        if contact is None:
            return None
        if isinstance(event, WantsPoint):
            return contact.point_below(event.value)
        assert isinstance(event, Progress)
        if event.x is None:
            contact.take_bound(event.bound)
        else:
            contact.take_point(event.x)
        return contact.is_gap_closed()

    memory, shape = request.memory, request.lp.A.shape
    settings = _CAREFUL if is_careful else {}
    task = calls.task_for(request, settings, first_point=memory.recall("search", shape))
    found = calls.solution_of(calls.run(task, listener))
    memory.keep("search", shape, found.x)
    return found


def as_helper(
    request: Request, most_nodes: int = INDEX_LIMIT, gap: float = 0.0, other_seed: bool = False
) -> Request:
    """For a search on one thread, which keeps to the user's limit on nodes too."""
    options = {**request.options, **(_OTHER_SEED if other_seed else {}), "threads": 1}
    options["mip_max_nodes"] = min(most_nodes, int(options.get("mip_max_nodes", most_nodes)))
    if gap:
        options["mip_rel_gap"] = gap
    return replace(request, options=options)
