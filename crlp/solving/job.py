"""What every route is told besides the model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from crlp.clock import Clock
from crlp.model import ConvexProgram, LinearProgram, Model
from crlp.partition.classes import Source
from crlp.reduction import Reduction, reduce
from crlp.reduction.methods import source_for
from crlp.solvers.request import Answers, Request, Solver

_Model = TypeVar("_Model", LinearProgram, ConvexProgram)


@dataclass(frozen=True)
class Folding:
    """The arguments of `reduce`."""

    method: str = "refinement"
    iterate: bool = False
    scaled: bool = False
    engine: str = "nauty"


@dataclass(frozen=True)
class Job:
    solver: Solver
    options: Mapping[str, Any]  # the solver's own
    tolerance: float
    threads: int
    clock: Clock
    folding: Folding = Folding()
    modes: frozenset[str] = frozenset()  # those of solve's switches that are on, such as "vertex"

    @property
    def source(self) -> Source | None:
        """What finds partitions; None if nothing is to be folded."""
        return source_for(self.folding.method, self.folding.engine, self.threads)

    @property
    def may_race(self) -> bool:
        return self.threads > 1 and self.solver.allows_races(self.options)

    def reduce(self, lp: _Model) -> Reduction[_Model]:
        with self.clock.phase("reduce"):
            return reduce(lp, **vars(self.folding), threads=self.threads)

    def aside(self) -> "Job":
        """For work that only helps. The solver's log and files are not to tell of it."""
        return replace(self, options=self.solver.aside(self.options))

    def request(self, lp: Model, shrink: float = 1.0) -> Request:
        return Request(lp, self.options, self.clock.remaining, self.threads, shrink)

    def ask(self, lp: Model, shrink: float = 1.0) -> Answers:
        return self.solver.answers(self.request(lp, shrink))
