"""States cones in CVXPY, and reads their duals. Vector cones of one length are stated as one."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from crlp.arrays import Floats, Places
from crlp.cones import Cone, Cones, Exponential, Power, SecondOrder, Semidefinite
from crlp.cones.cone import Layout
from crlp.runtime import require


@dataclass(frozen=True)
class Group:
    rows: Places  # in the order of the dual values
    constraint: Any


def constraints(cones: Cones, x: Any) -> list[Group]:
    groups = []
    for part in cones.parts:
        for numbers, own_rows in part.layout.by_size:
            rows = np.arange(len(cones.b))[part.rows][own_rows]
            values = cones.A[rows.ravel()] @ x + cones.b[rows.ravel()]
            if rows.shape[1] == 1:
                groups.append(Group(rows, values >= 0))
            else:
                groups += _STATEMENTS[part.kind](values, rows, part.layout.chosen(numbers))
    return groups


def _second_order(values: Any, rows: Places, layout: Layout) -> list[Group]:
    cp = require("cvxpy")
    by_cone = cp.reshape(values, rows.shape[::-1], order="F")
    return [Group(rows, cp.SOC(by_cone[0], by_cone[1:], axis=0))]


def _semidefinite(values: Any, rows: Places, layout: Layout) -> list[Group]:
    cp, (count, size) = require("cvxpy"), rows.shape
    shape = (math.isqrt(size),) * 2
    blocks = (cp.reshape(values[k * size : (k + 1) * size], shape, order="F") for k in range(count))
    return [Group(own, block >> 0) for own, block in zip(rows, blocks, strict=True)]


def _exponential(values: Any, rows: Places, layout: Layout) -> list[Group]:
    return [Group(rows, require("cvxpy").ExpCone(values[0::3], values[1::3], values[2::3]))]


def _power(values: Any, rows: Places, layout: Layout) -> list[Group]:
    """CVXPY gives these duals with a line for each role."""
    cone = require("cvxpy").PowCone3D(values[0::3], values[1::3], values[2::3], layout.exponents)
    return [Group(rows.T, cone)]


_STATEMENTS: dict[type[Cone], Callable[[Any, Places, Layout], list[Group]]] = {
    SecondOrder: _second_order,
    Semidefinite: _semidefinite,
    Exponential: _exponential,
    Power: _power,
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
