"""What an adapter is asked.

An adapter is a generator of unchecked answers. It is resumed, to try something slower and more
careful, for as long as its answers prove nothing about the original model.
"""

from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass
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
