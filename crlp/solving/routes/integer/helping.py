"""Searches that help: of the shrunk model, for points with its sums, and under another seed."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import Floats, dot, raw_csr
from crlp.checking.integers import fractionality
from crlp.model import LinearProgram, Solution
from crlp.reduction.shrinking import Shrinking
from crlp.solvers import auxiliary
from crlp.solving.job import Job
from crlp.solving.limits import MAX_LIFT_NODES, MAX_SHRUNK_NODES
from crlp.solving.routes.integer.incumbent import Contact, Incumbent


class Helper:
    """Gives the incumbent whatever it finds. The searches keep to the time limit of `job`."""

    def __init__(self, shrinking: Shrinking, incumbent: Incumbent, job: Job) -> None:
        self._shrinking, self._incumbent, self._job = shrinking, incumbent, job.quietly()

    def shrink_and_lift(self) -> None:
        """Solve the shrunk model for its bound, and look for points that have its sums."""
        shrunk, incumbent = self._shrinking.lp, self._incumbent
        assert shrunk.integrality is not None
        contact = Contact(incumbent, "shrunk", gives_points=False, gives_bounds=True)
        found = self._search(shrunk, contact, most_nodes=MAX_SHRUNK_NODES)
        if found.status == "infeasible":
            incumbent.raise_bound(np.inf)
        elif found.bound is not None:
            incumbent.raise_bound(found.bound)
        if found.x is None:
            return

        first = _with_whole_sums(shrunk, found.x)
        for sums in self._equally_good(first):
            if not self._lift_falls_short(sums, shrunk.integrality):
                return
        # Last, hold only the sums that have a cost.
        has_cost = shrunk.integrality & (shrunk.c != 0)
        has_no_cost = shrunk.integrality & (shrunk.c == 0)
        if has_cost.any() and has_no_cost.any():
            self._lift_falls_short(first, has_cost)

    def search_under_another_seed(self) -> None:
        """Symmetric models are often won by luck in finding a point, so take a second chance."""
        incumbent = self._incumbent
        contact = Contact(incumbent, "other seed", gives_points=True, gives_bounds=True)
        found = self._search(incumbent.lp, contact, other_seed=True)
        if found.status != "optimal" or found.x is None or found.bound is None:
            return
        if incumbent.offer(found.x, contact.name):
            incumbent.raise_bound(found.bound)

    def _lift_falls_short(self, sums: Floats, held: NDArray[np.bool_]) -> bool:
        """Look for a point with the `held` ones of these sums.

        Returns whether they are proved to miss their value, which alone gives hope for other sums.
        """
        incumbent = self._incumbent
        contact = Contact(incumbent, "lift", gives_points=True, gives_bounds=False)
        even = self._shrinking.spread(sums)
        if fractionality(incumbent.lp, even) == 0 and incumbent.offer(even, contact.name):
            return False
        found = self._search(
            self._shrinking.with_sums(sums, held), contact, most_nodes=MAX_LIFT_NODES
        )
        if found.x is not None:
            incumbent.offer(found.x, contact.name)
        return found.status in ("infeasible", "optimal") and not incumbent.is_gap_closed()

    def _equally_good(self, first: Floats) -> Iterator[Floats]:
        """`first`, and then another point of the shrunk model that is as good, if one is found."""
        yield first
        shrunk = self._shrinking.lp
        model = _no_worse_than(shrunk, first).derive(c=_costs_towards_the_middle(shrunk, first))
        found = self._search(model, None, most_nodes=MAX_LIFT_NODES, gap=0.2)
        if found.x is None:
            return
        other = _with_whole_sums(shrunk, found.x)
        if (other != first)[shrunk.integrality].any():
            yield other

    def _search(self, lp: LinearProgram, contact: Contact | None, **effort: Any) -> Solution:
        if self._incumbent.is_gap_closed():
            return Solution("unknown")
        return auxiliary.search(auxiliary.as_helper(self._job.request(lp), **effort), contact)


def _with_whole_sums(shrunk: LinearProgram, x: Floats) -> Floats:
    assert shrunk.integrality is not None
    return np.where(shrunk.integrality, np.rint(x), x)


def _no_worse_than(lp: LinearProgram, x: Floats) -> LinearProgram:
    """`lp` with its objective as a further row."""
    value = dot(lp.c, x)
    return lp.derive(
        A=raw_csr(sparse.vstack([lp.A, sparse.csr_array(lp.c[None])], format="csr")),
        row_lower=np.append(lp.row_lower, -np.inf),
        row_upper=np.append(lp.row_upper, value + 1e-9 * abs(value)),
        offset=0.0,
    )


def _costs_towards_the_middle(lp: LinearProgram, x: Floats) -> Floats:
    """Random costs that push each sum from its nearer bound, where its class has no freedom.

    Where the other bound is infinite they push the other way, so that there is an optimum.
    """
    assert lp.integrality is not None
    has_lower, has_upper = np.isfinite(lp.col_lower), np.isfinite(lp.col_upper)
    is_low = x - lp.col_lower <= lp.col_upper - x
    goes_up = has_upper & (is_low | ~has_lower)
    goes_down = has_lower & ~goes_up
    signs = np.select([goes_up, goes_down], [-1.0, 1.0], 0.0)
    return signs * lp.integrality * np.random.default_rng(0).random(lp.num_cols)
