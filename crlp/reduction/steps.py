"""A step restates a model, and knows how an answer gets back. Steps chain."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from crlp.model import Model, Solution


class Step(Protocol):
    """A Reduction is one, and so is a change of units."""

    @property
    def model(self) -> Any:
        """The restated model."""

    def lift(self, solution: Solution, /) -> Solution:
        """What an answer to `model` says about the model before, not yet checked."""


_Second = TypeVar("_Second", bound=Step, covariant=True)


@dataclass(frozen=True)
class Restated:
    """A step from its two parts. Without the second, an answer holds as it is."""

    model: Model
    lift: Callable[[Solution], Solution] = lambda solution: solution


@dataclass(frozen=True)
class Chain(Generic[_Second]):
    """`second` restates the model of `first`."""

    first: Step
    second: _Second

    @property
    def model(self) -> Any:
        return self.second.model

    def lift(self, solution: Solution) -> Solution:
        return self.first.lift(self.second.lift(solution))


def as_given(model: Model) -> Chain[Restated]:
    """A chain that changes nothing, for a route that works without a fold."""
    return Chain(Restated(model), Restated(model))
