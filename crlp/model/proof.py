"""The vectors that prove a verdict on a RationalProgram."""

from dataclasses import dataclass

import numpy as np

from crlp.model.linear import LinearProgram
from crlp.model.rationals import Rationals
from crlp.model.solution import Solution

# The fields of ExactSolution that each verdict needs.
NEEDED = {
    "optimal": ("x", "row_duals"),
    "infeasible": ("dual_ray",),
    "unbounded": ("x", "primal_ray"),
}


@dataclass(frozen=True)
class Proof:
    """Nothing here is checked yet. The duals are those of the minimisation."""

    status: str
    x: Rationals | None = None
    row_duals: Rationals | None = None
    primal_ray: Rationals | None = None
    dual_ray: Rationals | None = None

    @staticmethod
    def of(lp: LinearProgram, solution: Solution) -> "Proof":
        """What the exact values of `solution` claim about `lp`."""
        vectors = {}
        for name in NEEDED[solution.status]:
            size = lp.num_cols if name in ("x", "primal_ray") else lp.num_rows
            vectors[name] = exact_vector(getattr(solution.exact, name), size, name)
        if lp.maximize and "row_duals" in vectors:
            vectors["row_duals"] = -vectors["row_duals"]
        return Proof(solution.status, **vectors)


def exact_vector(values: object, size: int, name: str) -> Rationals:
    array = np.asarray(values, dtype=object)
    if array.shape != (size,):
        raise ValueError(f"exact.{name} has shape {array.shape}, but the model needs ({size},)")
    try:
        return Rationals.of(array)
    except AttributeError:
        raise ValueError(f"exact.{name} must hold integers or Fractions") from None
