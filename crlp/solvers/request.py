"""What a solver says of itself, and what its adapter is asked.

An adapter makes one run of its solver, and gives the answer unchecked. A solver lists the ways in
which it can be run, the quickest first, and the plan of a solve chooses among them.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Any, TypeAlias

from crlp.checking.integers import USUAL_GAP
from crlp.concurrency.processes import ChildLost
from crlp.model import ConvexProgram, LinearProgram, Model, Solution, as_convex, linear_part
from crlp.reduction.auxiliary_models import with_idle_column

Options: TypeAlias = Mapping[str, Any]
Gap: TypeAlias = float | None


class Memory:
    """What each solver keeps for a warm start, from one solve of a changing problem to the next.

    The two folded models need not correspond, even if their keys do. That only makes a poor start.
    """

    def __init__(self) -> None:
        self._by_solver: dict[str, tuple[object, Any]] = {}

    def recall(self, solver: str, key: object) -> Any:
        """What was kept under an equal key, such as the shape of the model; else None."""
        kept_key, start = self._by_solver.get(solver, (None, None))
        return start if kept_key == key else None

    def keep(self, solver: str, key: object, start: Any) -> None:
        self._by_solver[solver] = key, start


@dataclass(frozen=True)
class Request:
    model: Model  # a ConvexProgram only for a solver with that ability
    options: Options  # the user's, which win over the adapter's
    remaining: Callable[[], float]  # seconds
    threads: int = 1  # that the adapter may keep busy
    shrink: float = 1.0  # the nonzeros of the original over those of the model
    verbose: bool = False  # whether the solver shows its own log
    is_only_run: bool = False  # nothing follows it, so it must not give up early
    memory: Memory = field(default_factory=Memory)

    @property
    def lp(self) -> LinearProgram:
        return linear_part(self.model)

    @cached_property
    def convex(self) -> ConvexProgram:
        return as_convex(self.model)


@dataclass(frozen=True)
class Run:
    """One way to run a solver. Its adapter gives None where an earlier run has done the same."""

    solver: str  # as the record names it
    adapter: Callable[[Request], Solution | None]
    words: str = ""  # for the record, what sets this way apart
    repeats: bool = True  # whether it is worth making again in other units
    is_tight: bool = False  # whether its tolerances are far below those of the check

    def answer(self, request: Request) -> Solution | None:
        if request.remaining() <= 0:
            return Solution("time_limit")
        if not request.model.num_cols:
            wider = with_idle_column(request.model)
            found = self.answer(replace(request, model=wider.model))
            return found and wider.lift(found)
        try:
            return self.adapter(request)
        except ChildLost as error:
            return Solution("error", message=f"{self.solver}: {error}")


class Ability(Enum):
    """What a route may need of a solver, beyond the answer to a linear program."""

    INTEGERS = "take integer variables"
    QUADRATIC = "take a quadratic objective"
    CONES = "take cones"
    NONSYMMETRIC_CONES = "take exponential or power cones"
    SHARED_SEARCH = "share points and bounds while it searches"
    BASES = "give a basis and start from one"


CONVEX = frozenset({Ability.QUADRATIC, Ability.CONES, Ability.NONSYMMETRIC_CONES})


def _without_time_limit(given: Options) -> tuple[None, Options]:
    return None, given


@dataclass(frozen=True)
class Solver:
    name: str  # for messages
    runs: Callable[[Request], list[Run]]
    abilities: frozenset[Ability] = frozenset()
    # Whether an exact solve may take over where this one fails outright, and not only from doubt.
    may_be_rescued: bool = True
    # What the solver's options say. Its own time limit, and the options without it:
    split_time_limit: Callable[[Options], tuple[float | None, Options]] = _without_time_limit
    # The relative and the absolute gap at which a search for integers may stop:
    gaps: Callable[[Options], tuple[float, float]] = lambda given: (USUAL_GAP, 0.0)
    # The options with those two gaps added, where they are not None and the options are silent:
    with_gaps: Callable[[Options, Gap, Gap], Options] = lambda given, relative, absolute: given
    # Whether runs can go side by side, which needs a way to end the loser:
    allows_races: Callable[[Options], bool] = lambda given: False
    # For how long it keeps to one processor, before a race of its own takes a second:
    seconds_alone: Callable[[Request], float] = lambda request: 0.0
    # The options for a run that only helps, and so is to leave no log and no files:
    quiet: Callable[[Options], Options] = lambda given: given
    # The options for a model whose objective has been multiplied by this factor:
    rescaled: Callable[[Options, float], Options] = lambda given, factor: given

    @property
    def key(self) -> str:
        """As the record names it: "highs" for HiGHS, and "function" for one given as a function."""
        return self.name.split()[-1].lower()

    def first_answer(self, request: Request) -> Solution:
        """That of the quickest way."""
        answer = self.runs(request)[0].answer(request)
        assert answer is not None
        return answer


class Unusable(Exception):
    """The solver cannot be used at all, as without a licence. No other attempt would help."""

    shape: tuple[int, int] = (0, 0)  # of the model that it was given
