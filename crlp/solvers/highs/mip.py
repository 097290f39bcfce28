"""The adapter for HiGHS's branch and bound."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from crlp.arrays import Floats
from crlp.model import LIMITS, LinearProgram, Solution
from crlp.solvers.highs import calls

_Kind = highspy.cb.HighsCallbackType


@dataclass(frozen=True)
class Watch:
    """How a search that runs beside others keeps in touch. All are called in its own thread."""

    started: Callable[[highspy.Highs], None]
    is_over: Callable[[], bool]
    point: Callable[[Floats], object] = lambda x: None  # each one better than the last
    bound: Callable[[float], None] = lambda bound: None
    hint: Callable[[float], Floats | None] = lambda value: None  # a point better than `value`


def search(lp: LinearProgram, options: Mapping[str, Any], watch: Watch | None = None) -> Solution:
    """HiGHS's word on a minimisation with integer variables, with its best point and bound."""
    highs = calls.start(options)
    if not calls.load(highs, lp):
        return Solution("error", message="HiGHS refused the model")
    if watch:
        _connect(highs, watch)
    solution, info = calls.run(highs, with_rays=False), highs.getInfo()
    counted = solution.status in ("optimal", *LIMITS, "unknown")
    bound = info.mip_dual_bound if counted and info.valid and info.mip_node_count >= 0 else np.inf
    return replace(
        solution,
        row_duals=None,
        col_duals=None,
        bound=bound if np.isfinite(bound) else None,
        nodes=max(info.mip_node_count, 0),
    )


def _connect(highs: highspy.Highs, watch: Watch) -> None:
    def heard(kind: Any, message: str, told: Any, asked: Any, data: None) -> None:
        if kind == int(_Kind.kCallbackMipImprovingSolution):
            watch.point(np.array(told.mip_solution))
        elif kind == int(_Kind.kCallbackMipUserSolution):
            if (x := watch.hint(told.mip_primal_bound)) is not None:
                asked.setSolution(x)
        else:
            if np.isfinite(told.mip_dual_bound):
                watch.bound(told.mip_dual_bound)
            asked.user_interrupt = watch.is_over()

    highs.setCallback(heard, None)
    for name in ("MipImprovingSolution", "MipUserSolution", "MipInterrupt"):
        highs.startCallback(getattr(_Kind, f"kCallback{name}"))
    watch.started(highs)
