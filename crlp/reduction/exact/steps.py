"""One step of exact folding, and the way back from it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from crlp.arrays import Ints
from crlp.model.proof import Proof
from crlp.model.rational import RationalProgram
from crlp.model.rationals import Rationals
from crlp.partition import Partition
from crlp.partition.classes import Source, first_members
from crlp.partition.exact import bound_colours, exact_partition, value_colours


@dataclass(frozen=True)
class Map:
    """Entry i of a lifted vector is `factors[i]` times entry `places[i]`; 0 if that place is -1."""

    places: Ints
    factors: Rationals | None = None  # None stands for ones

    def __call__(self, values: Rationals) -> Rationals:
        copied = values.joined(Rationals.zeros(1))[self.places]
        return copied if self.factors is None else copied * self.factors


@dataclass(frozen=True)
class Step:
    """The way back from a model to the one that it was made of."""

    duals: Map
    directions: Map
    shift: Rationals | None = None  # a point lifts as a direction does, plus this

    def lift(self, proof: Proof) -> Proof:
        carriers: dict[str, Callable[[Rationals], Any]] = {
            "x": self._point,
            "primal_ray": self.directions,
            "row_duals": self.duals,
            "dual_ray": self.duals,
        }
        lifted = {
            name: carry(values)
            for name, carry in carriers.items()
            if (values := getattr(proof, name)) is not None
        }
        return replace(proof, **lifted)

    def _point(self, z: Rationals) -> Rationals:
        return self.directions(z) if self.shift is None else self.directions(z) + self.shift


@dataclass(frozen=True)
class Chain:
    """`model` is equivalent to the one that the first of the `steps` was made of."""

    model: RationalProgram
    steps: tuple[Step, ...] = ()

    @property
    def shape(self) -> tuple[int, int]:
        return self.model.A.shape

    def then(self, later: "Chain") -> "Chain":
        return Chain(later.model, self.steps + later.steps)

    def lift(self, proof: Proof) -> Proof:
        for step in reversed(self.steps):
            proof = step.lift(proof)
        return proof


@dataclass(frozen=True)
class Folder:
    source: Source
    tick: Callable[[], None]  # is called now and then, and may raise an error to end the work

    def partition(self, model: RationalProgram) -> Partition:
        rows = bound_colours(model.rows)
        cols = bound_colours(model.cols, value_colours(model.c))
        return exact_partition(model.A, rows, cols, self.source, self.tick)


def fold(model: RationalProgram, partition: Partition) -> Chain:
    """The Reduction Lemma 7.1. Each class is read off its first member."""
    if partition.shape == model.A.shape:
        return Chain(model)
    rows, cols = first_members(partition.rows), first_members(partition.cols)
    row_sizes, col_sizes = np.bincount(partition.rows), np.bincount(partition.cols)
    is_first = np.zeros(len(partition.rows), dtype=bool)
    is_first[rows] = True
    first_rows = model.A.part(is_first, np.ones(len(partition.cols), dtype=bool))
    folded = RationalProgram(
        model.c[cols] * Rationals(col_sizes.astype(object)),
        first_rows.class_sums(partition.cols, len(cols)),
        model.rows[rows],
        model.cols[cols],
        model.offset,
    )
    sizes, size_of_class = np.unique(row_sizes, return_inverse=True)
    shares = Rationals.of(Fraction(1, size) for size in sizes.tolist())
    duals = Map(partition.rows, shares[size_of_class[partition.rows]])
    return Chain(folded, (Step(duals, Map(partition.cols)),))
