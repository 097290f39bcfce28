"""What a solver says of itself, and what its adapter is asked.

An adapter is a generator of unchecked answers. It is resumed, to try something slower and more
careful, for as long as its answers prove nothing about the original model.
"""

from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import Any, TypeAlias

from crlp.checking.integers import USUAL_GAP
from crlp.model import ConvexProgram, LinearProgram, Model, Solution, as_convex, linear_part

Options: TypeAlias = Mapping[str, Any]
Gap: TypeAlias = float | None
Answers: TypeAlias = Generator[Solution, None, None]


@dataclass(frozen=True)
class Request:
    model: Model  # a ConvexProgram only for a solver with that ability
    options: Options  # the user's, which win over the adapter's
    remaining: Callable[[], float]  # seconds
    threads: int = 1  # that the adapter may keep busy
    shrink: float = 1.0  # the nonzeros of the original over those of the model

    @property
    def lp(self) -> LinearProgram:
        return linear_part(self.model)

    @cached_property
    def convex(self) -> ConvexProgram:
        return as_convex(self.model)


Adapter: TypeAlias = Callable[[Request], Answers]


class Ability(Enum):
    """What a route may need of a solver, beyond the answer to a linear program."""

    INTEGERS = "take integer variables"
    QUADRATIC = "take a quadratic objective"
    CONES = "take cones"
    SHARED_SEARCH = "share points and bounds while it searches"  # through highs/mip.py
    BASES = "give a basis and start from one"  # through highs/bases.py


CONVEX = frozenset({Ability.QUADRATIC, Ability.CONES})


def _without_time_limit(given: Options) -> tuple[None, Options]:
    return None, given


@dataclass(frozen=True)
class Solver:
    name: str  # for messages
    answers: Adapter
    abilities: frozenset[Ability] = frozenset()
    # Whether an exact solve may take over where this one fails outright, and not only from doubt.
    may_be_rescued: bool = True
    # Whether an integer point counts once it passes the check, even if it is not exactly feasible.
    forgives_rounding: bool = False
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
    aside: Callable[[Options], Options] = lambda given: given


class Unusable(Exception):
    """The solver cannot be used at all, as without a licence. No other attempt would help."""
