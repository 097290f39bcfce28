"""What every route is told besides the model."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from crlp.checking.verdicts import crossed_bounds
from crlp.clock import Clock
from crlp.model import ConvexProgram, LinearProgram, Model, Solution, linear_part
from crlp.partition.classes import Source
from crlp.reduction import Reduction, reduce
from crlp.reduction.bound_rows import BoundRows
from crlp.reduction.methods import source_for
from crlp.reduction.steps import Chain, Restated, Step
from crlp.solvers.request import Memory, Request, Solver
from crlp.solving.record import Record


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
    record: Record = field(default_factory=lambda: Record(logs=False))
    repair: bool = True
    shows_log: bool = False  # the solver's own
    # For a model from a modelling layer or SciPy:
    leniency: float = 0.0  # by how much a point may miss the rows of a model that has no other
    has_bounds_as_rows: bool = False
    memory: Memory = field(default_factory=Memory)  # only the main run starts from it

    @property
    def source(self) -> Source | None:
        """What finds partitions; None if nothing is to be folded."""
        return source_for(self.folding.method, self.folding.engine, self.threads)

    @property
    def may_race(self) -> bool:
        return self.threads > 1 and self.solver.allows_races(self.options)

    def fold(self, model: Model) -> Chain[Reduction[Any]]:
        """The first step turns rows into bounds, if they are meant so, and the second folds."""
        with self.clock.phase("reduce"):
            bounds = BoundRows.of(model) if self.has_bounds_as_rows else None
            bounded: Step = bounds or Restated(model)
            reduction = reduce(bounded.model, **vars(self.folding), threads=self.threads)
        self.record.tell_sizes(linear_part(model).A.shape, linear_part(reduction.lp).A.shape)
        return Chain(bounded, reduction)

    def quietly(self) -> "Job":
        """For work that only helps. The record and the solver's log and files do not tell of it."""
        options = self.solver.quiet(self.options)
        record = Record(logs=False)
        return replace(self, options=options, record=record, shows_log=False, memory=Memory())

    def request(self, model: Model, original: Model | None = None) -> Request:
        """`model` may stand for a larger `original`."""
        shrink = 1.0 if original is None else _work(original) / max(_work(model), 1)
        remaining, is_only_run = self.clock.remaining, not self.repair
        return Request(
            model, self.options, remaining, self.threads, shrink, self.shows_log, is_only_run
        )

    def verdict_of_bounds(self, lp: LinearProgram, folded: Model) -> Solution | None:
        """Infeasible, if two bounds cross. That needs no solver."""
        if not (reason := crossed_bounds(lp, self.tolerance)):
            return None
        verdict, shape = Solution("infeasible", message=reason), linear_part(folded).A.shape
        return self.record.add("crlp", shape, verdict, "two bounds cross", time.perf_counter())


def _work(model: Model) -> int:
    return model.size if isinstance(model, ConvexProgram) else model.A.nnz
