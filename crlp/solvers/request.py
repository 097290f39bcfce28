"""What a solver says of itself, and what its adapter is asked.

An adapter is a generator of unchecked answers. It is resumed, to try something slower and more
careful, for as long as its answers prove nothing about the original model.
"""

from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any, TypeAlias

from crlp.model import LinearProgram, Solution

Answers: TypeAlias = Generator[Solution, None, None]


@dataclass(frozen=True)
class Request:
    lp: LinearProgram
    options: Mapping[str, Any]  # the user's, which win over the adapter's
    remaining: Callable[[], float]  # seconds
    threads: int = 1  # that the adapter may keep busy
    shrink: float = 1.0  # the nonzeros of the original over those of lp


Adapter: TypeAlias = Callable[[Request], Answers]


class Ability(Enum):
    """What a route may need of a solver, beyond the answer to a linear program."""

    INTEGERS = "take integer variables"
    SHARED_SEARCH = "share points and bounds while it searches"  # through highs/mip.py
    BASES = "give a basis and start from one"  # through highs/bases.py


@dataclass(frozen=True)
class Solver:
    name: str  # for messages
    answers: Adapter
    abilities: frozenset[Ability] = frozenset()
    # Whether an exact solve may take over where this one fails outright, and not only from doubt.
    may_be_rescued: bool = True
