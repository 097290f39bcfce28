"""Solves the shrunk integer program, and looks for points of the original that have its sums."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, raw_csr
from crlp.checking.integers import fractionality
from crlp.model import LinearProgram, Solution
from crlp.reduction.shrinking import Shrinking
from crlp.solvers.highs.mip import Watch
from crlp.solving.routes.integer.incumbent import Incumbent

# Runs HiGHS on a model, with further options.
Search = Callable[[LinearProgram, dict[str, Any], Watch], Solution]

# The limits count nodes and not seconds, so that a run on one thread can be reproduced. A shrunk
# model or a lift that needs real branching is about as hard as the original.
_SHRUNK_NODES, _LIFT_NODES, _MOST_OPTIMA = 3000, 30, 2


def shrink_and_lift(shrinking: Shrinking, incumbent: Incumbent, search: Search) -> None:
    """Put on `incumbent` whatever bound and points the shrunk model leads to."""
    lp = shrinking.lp
    assert lp.integrality is not None
    folded = search(
        lp, {"mip_max_nodes": _SHRUNK_NODES}, incumbent.watch(points=False, bounds=True)
    )
    if folded.status == "infeasible":
        incumbent.raise_bound(np.inf)
    elif folded.bound is not None:
        incumbent.raise_bound(folded.bound)
    if folded.x is None:
        return

    def lift(sums: Floats, held: Any) -> str:
        even = shrinking.spread(sums)
        if incumbent.over.is_set() or (
            not fractionality(incumbent.lp, even) and incumbent.offer(even)
        ):
            return "done"
        model, watch = shrinking.with_sums(sums, held), incumbent.watch(points=True, bounds=False)
        found = search(model, {"mip_max_nodes": _LIFT_NODES}, watch)
        if found.x is not None:
            incumbent.offer(found.x)
        return found.status

    for sums in _optima(lp, folded.x, incumbent, search):
        # Only a proof that these sums miss their value gives hope for others.
        if lift(sums, lp.integrality) not in ("infeasible", "optimal") or incumbent.over.is_set():
            return
    costly = lp.integrality & (lp.c != 0)
    if costly.any() and (lp.integrality & ~costly).any():
        lift(np.where(lp.integrality, np.rint(folded.x), folded.x), costly)


def _optima(
    lp: LinearProgram, first: Floats, incumbent: Incumbent, search: Search
) -> Iterator[Floats]:
    """`first`, then other points that are as good, found by random objectives."""
    assert lp.integrality is not None
    value = float(lp.c @ first)
    as_good = lp.derive(
        A=raw_csr(sparse.vstack([lp.A, sparse.csr_array(lp.c[None])], format="csr")),
        row_lower=np.append(lp.row_lower, -np.inf),
        row_upper=np.append(lp.row_upper, value + 1e-9 * abs(value)),
        offset=0.0,
    )
    seen, x, rng = set(), first, np.random.default_rng(0)
    while (key := np.rint(x[lp.integrality]).astype(int).tobytes()) not in seen:
        seen.add(key)
        yield np.where(lp.integrality, np.rint(x), x)
        if len(seen) == _MOST_OPTIMA:
            return
        # Push each sum away from the bound that it is nearest to, where a class has no freedom.
        away = np.where(x - lp.col_lower <= lp.col_upper - x, -1.0, 1.0)
        away[np.isinf(np.where(away < 0, lp.col_upper, lp.col_lower))] *= -1
        away[np.isinf(lp.col_lower) & np.isinf(lp.col_upper)] = 0
        model = as_good.derive(c=away * lp.integrality * rng.random(lp.num_cols))
        options = {"mip_max_nodes": _LIFT_NODES, "mip_rel_gap": 0.2}
        if (other := search(model, options, incumbent.watch(points=False, bounds=False)).x) is None:
            return
        x = other
