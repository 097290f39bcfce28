"""The adapter for HiGHS's branch and bound."""

from collections.abc import Mapping
from typing import Any, Protocol

from crlp.arrays import Floats
from crlp.model import LinearProgram, Solution
from crlp.solvers.highs import calls
from crlp.solvers.highs.engine import Progress, WantsPoint


class Contact(Protocol):
    """How a search keeps in touch with others. These are called in a thread of its own."""

    def take_point(self, x: Floats) -> None: ...

    def take_bound(self, bound: float) -> None: ...

    def point_below(self, value: float) -> tuple[Floats, float] | None:
        """A point that another search has found, and its value."""

    def is_gap_closed(self) -> bool: ...


def search(
    lp: LinearProgram,
    options: Mapping[str, Any],
    seconds: float,
    threads: int = 1,
    contact: Contact | None = None,
) -> Solution:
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

    return calls.solution_of(calls.run(calls.task_for(lp, options, seconds, threads), listener))
