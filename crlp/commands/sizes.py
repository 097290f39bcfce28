"""The sizes of a model before and after folding."""

from collections import Counter
from typing import Any

from crlp.commands.terminal import print_lines
from crlp.cones import Cone, Cones, SecondOrder, Semidefinite
from crlp.model import ConvexProgram, Model, as_convex, linear_part
from crlp.reduction import Reduction

_CONE_LABELS: dict[type[Cone], str] = {SecondOrder: "cones", Semidefinite: "blocks"}
_ORDERS_SHOWN = 6


def sizes(reduction: Reduction[Any]) -> dict[str, tuple[int, int]]:
    """Each size before and after folding."""
    original, folded = reduction.original, reduction.lp
    found = {
        "columns": (original.num_cols, folded.num_cols),
        "rows": (original.num_rows, folded.num_rows),
        "nonzeros": (nonzeros(original), nonzeros(folded)),
    }
    if isinstance(original, ConvexProgram) and original.Q is not None:
        found["quadratic"] = original.hessian.nnz, folded.hessian.nnz
    return found


def nonzeros(model: Model) -> int:
    """Of all constraints."""
    of_cones = model.cones.A.nnz if isinstance(model, ConvexProgram) else 0
    return linear_part(model).A.nnz + of_cones


def print_sizes(reduction: Reduction[Any]) -> None:
    print_lines({name: f"{old:,} -> {new:,}" for name, (old, new) in sizes(reduction).items()})
    for name, (before, after) in cone_orders(reduction).items():
        print_lines({name: f"{_listed(before)} -> {_listed(after)}"})


def cone_orders(reduction: Reduction[Any]) -> dict[str, tuple[dict[int, int], dict[int, int]]]:
    """For each kind that the model has, how many there are of each order, before and after."""
    original, folded = as_convex(reduction.original).cones, as_convex(reduction.lp).cones
    return {
        _CONE_LABELS[part.kind]: (_by_order(original, part.kind), _by_order(folded, part.kind))
        for part in original.parts
    }


def _by_order(cones: Cones, kind: type[Cone]) -> dict[int, int]:
    found = [kind.orders(part.layout).tolist() for part in cones.parts if part.kind is kind]
    return dict(sorted(Counter(*found).items(), reverse=True))


def _listed(counts: dict[int, int]) -> str:
    shown = [f"{count:,} of order {order:,}" for order, count in counts.items()]
    rest = sum(list(counts.values())[_ORDERS_SHOWN:])
    return ", ".join(shown[:_ORDERS_SHOWN] + [f"{rest:,} smaller"] * (rest > 0)) or "none"
