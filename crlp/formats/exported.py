"""The folded model as other solvers get it, and the way back from their answer."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crlp.arrays import Floats
from crlp.formats.errors import FormatError
from crlp.formats.model_arrays import VECTORS, fingerprint
from crlp.formats.names import is_two_sided
from crlp.formats.solutions.listing import Listing
from crlp.model import (
    CLAIMS,
    LIMITS,
    ConvexProgram,
    LinearProgram,
    Model,
    Solution,
    labels,
    linear_part,
)
from crlp.reduction.maps import Reduction
from crlp.reduction.shrinking import with_whole_bounds


@dataclass(frozen=True)
class LiftMap:
    """A reduction whose model was written in the format `kind`, "mps" or "lp"."""

    reduction: Reduction[Any]
    kind: str

    @property
    def negated(self) -> bool:
        """GLPK refuses OBJSENSE and Clp ignores it, so an MPS file always minimises."""
        return self.kind == "mps" and linear_part(self.reduction.lp).maximize

    def exported(self) -> Model:
        """The model in the file. Its names carry a tag, which tells its solutions from others'."""
        folded = self.reduction.lp
        tag = fingerprint(self.reduction.original, folded)[:8]
        sign = -1.0 if self.negated else 1.0
        lp = with_whole_bounds(linear_part(folded), 1e-9)  # GLPK refuses a fractional one
        lp = lp.derive(
            c=sign * lp.c + 0.0,
            # A file would tell -0 from 0, and split such an equality in two.
            **{name: getattr(lp, name) + 0.0 for name in VECTORS[1:]},
            offset=sign * lp.offset + 0.0 if self.kind == "mps" else 0.0,
            maximize=lp.maximize and not self.negated,
            row_names=tuple(f"r{i}_{tag}" for i in range(lp.num_rows)),
            col_names=tuple(f"x{j}_{tag}" for j in range(lp.num_cols)),
            name=f"folded_{tag}",
        )
        if isinstance(folded, ConvexProgram):
            return ConvexProgram.adopt(lp, sign * folded.hessian, folded.cones)
        return lp

    def lift(self, listing: Listing) -> Solution:
        """What `listing` says about the original model, not yet checked."""
        model = self.exported()
        lp = linear_part(model)
        solution = Solution(listing.status, message=listing.message)
        if listing.values is not None:
            x = gathered(listing.values, *self._columns(lp), lp.num_cols)
            if listing.status in CLAIMS:
                _check_objective(model, x, listing.objective)
            solution = replace(solution, x=x)
            if listing.duals is not None or np.isinf([lp.row_lower, lp.row_upper]).all():
                y = gathered(listing.duals or {}, *self._rows(lp, listing), lp.num_rows)
                solution = replace(solution, row_duals=-y if self.negated else y)
        if listing.status not in (*CLAIMS, *LIMITS):
            solution = unchecked_verdict(listing)
        return self.reduction.lift(solution)

    def _columns(self, lp: LinearProgram) -> tuple[list[str], dict[str, int]]:
        """The file's columns in order, and the place of each name; -1 is for those to ignore."""
        rows, cols = labels(lp)
        # Gurobi turns a two-sided row into an equality with a column of its own.
        others = ["crlp_constant", *(prefix + row for prefix in ("MPS_Rg", "Rg") for row in rows)]
        order = list(cols) if cols or self.kind == "mps" else others[:1]
        return order, dict.fromkeys(others, -1) | {name: j for j, name in enumerate(cols)}

    def _rows(self, lp: LinearProgram, listing: Listing) -> tuple[list[str], dict[str, int]]:
        """The same for rows. Solvers see none without bounds, and a two-sided one twice in LP."""
        order, places = [], dict.fromkeys(("obj", "Obj", "crlp_no_rows"), -1)
        split = is_two_sided(lp) & (self.kind == "lp")
        bounded = np.isfinite(lp.row_lower) | np.isfinite(lp.row_upper)
        for i, name in enumerate(labels(lp)[0]):
            in_file = [name + "lo", name + "up"] if split[i] else [name] * int(bounded[i])
            order += in_file
            places |= dict.fromkeys([name, *in_file], i)
        # In glpsol's styles HiGHS lists the objective too, where the file has it or else last.
        spare = ["obj"] * min(len(listing.duals or ()) - len(order), 2 if not order else 1)
        return spare + order if self.kind == "mps" else order + spare, places


def unchecked_verdict(listing: Listing) -> Solution:
    message = f"{listing.message} (the other solver reports this; it is not checked)"
    return Solution(listing.status, message=message.strip())


def gathered(
    values: dict[str, float] | list[float], order: list[str], places: dict[str, int], size: int
) -> Floats:
    """A vector from values by name, where solvers leave out zeros, or in the file's order."""
    if isinstance(values, list):
        if len(values) != len(order):
            raise FormatError(
                f"the solution is of another model: {len(values)} values for {len(order)}"
            )
        values = dict(zip(order, values, strict=True))
    vector = np.zeros(size + 1)
    for name, value in values.items():
        if name not in places:
            raise FormatError(f"the solution is of another model: this one has no {name!r}")
        vector[places[name]] += value
    return vector[:size]


def _check_objective(model: Model, x: Floats, stated: float | None) -> None:
    """For a solution without names, this is what tells it from another model's."""
    if stated is None:
        return
    lp = linear_part(model)
    quadratic = model.quadratic_value(x) if isinstance(model, ConvexProgram) else 0.0
    value, terms = lp.c @ x + quadratic, float(np.abs(lp.c) @ np.abs(x)) + abs(quadratic)
    # Solvers add, drop or subtract the constant, and some print few digits.
    error = min(abs(value + sign * lp.offset - stated) for sign in (1, 0, -1))
    if error > 1e-4 * max(1.0, abs(lp.offset), terms):
        raise FormatError(
            f"the solution is of another model, or cut off: it states the objective "
            f"{stated:.10g}, but its values give {value + lp.offset:.10g}"
        )
