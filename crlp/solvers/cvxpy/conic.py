"""States cones in CVXPY, and reads their duals. Second-order cones of a size are stated as one."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from crlp.arrays import Floats, Places
from crlp.cones import Cone, Cones, SecondOrder, Semidefinite
from crlp.runtime import require


@dataclass(frozen=True)
class Group:
    rows: Places  # one line for each cone
    constraint: Any


def constraints(cones: Cones, x: Any) -> list[Group]:
    groups = []
    for part in cones.parts:
        for _, own_rows in part.layout.by_size:
            rows = np.arange(len(cones.b))[part.rows][own_rows]
            values = cones.A[rows.ravel()] @ x + cones.b[rows.ravel()]
            if rows.shape[1] == 1:
                groups.append(Group(rows, values >= 0))
            else:
                groups += _STATEMENTS[part.kind](values, rows)
    return groups


def _second_order(values: Any, rows: Places) -> list[Group]:
    cp = require("cvxpy")
    by_cone = cp.reshape(values, rows.shape[::-1], order="F")
    return [Group(rows, cp.SOC(by_cone[0], by_cone[1:], axis=0))]


def _semidefinite(values: Any, rows: Places) -> list[Group]:
    cp, (count, size) = require("cvxpy"), rows.shape
    shape = (math.isqrt(size),) * 2
    blocks = (cp.reshape(values[k * size : (k + 1) * size], shape, order="F") for k in range(count))
    return [Group(own, block >> 0) for own, block in zip(rows, blocks, strict=True)]


_STATEMENTS: dict[type[Cone], Callable[[Any, Places], list[Group]]] = {
    SecondOrder: _second_order,
    Semidefinite: _semidefinite,
}


def duals(cones: Cones, groups: list[Group], values: Mapping[int, Any]) -> Floats | None:
    """None if the solver gives none."""
    flat = np.zeros(len(cones.b))
    for group in groups:
        dual = values.get(group.constraint.id)
        if dual is None or np.size(dual) != group.rows.size:
            return None
        flat[group.rows.ravel()] = np.ravel(dual)
    return flat
