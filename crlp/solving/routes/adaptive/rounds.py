"""The rounds of adaptive folding: average, solve, and split the classes that fail."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import Floats, Ints, classify, dot
from crlp.kernel import native
from crlp.model import HUGE_BOUND, LinearProgram, Solution
from crlp.partition.classes import first_members
from crlp.solving.job import Job
from crlp.solving.judging import best_polished

# Smaller residuals split nothing. This decides only what is tried; the check decides what is true.
_SMALL = 1e-8
# Work is counted, not timed, so that a run can be reproduced. The unit is a nonzero in one round.
FIXED_WORK, _SOLVER_WORK = 20_000, 60


@dataclass(frozen=True)
class Round:
    """The partition of one round, and the best that is known after it, for the minimisation."""

    rows: Ints
    cols: Ints
    shape: tuple[int, int]
    x: Floats | None = None  # feasible, with the objective `value`
    y: Floats | None = None  # row duals that give `bound`
    ray: Floats | None = None  # a dual ray, if no column contradicts it
    value: float = np.inf
    bound: float = -np.inf


class Rounds:
    """Refines the partition of the minimisation `lp`, whose row i stands for `weights[i]` rows."""

    def __init__(self, lp: LinearProgram, weights: Floats, job: Job) -> None:
        self._lp, self._weights, self._job = lp, weights, job
        self._rows = classify(lp.row_lower, lp.row_upper)
        self._cols = classify(lp.col_lower, lp.col_upper)
        self._small_cost = _SMALL * np.abs(lp.c).max(initial=0.0)
        self.best = Round(self._rows, self._cols, (0, 0))
        self.can_go_on = True
        self._final: tuple[LinearProgram, Solution] | None = None

    def within(self, work: float) -> Iterator[Round]:
        """Further rounds, for as long as `work` lasts."""
        lp = self._lp
        while self.can_go_on and self._job.clock.remaining() > 0:
            work -= FIXED_WORK + lp.size
            if work < 0:
                return
            rows, cols = self._rows, self._cols
            coarse = _averaged(lp, rows, cols, self._weights)
            self.can_go_on = coarse.A.shape != lp.A.shape
            work -= _SOLVER_WORK * coarse.size
            if work < 0 or not self.can_go_on:
                return
            answer = self._job.solver.first_answer(self._job.request(coarse))
            self.best = replace(self.best, rows=rows, cols=cols, shape=coarse.A.shape)
            self._learn(answer, coarse)
            if not self.can_go_on and answer.status == "optimal":
                self._final = coarse, answer
            yield self.best

    def polish_final_answer(self) -> bool:
        """Where an optimum splits nothing and yet is refused, the solver's tolerance may be to
        blame. Returns whether `best` now has a polished one in its place."""
        if self._final is None or not self._job.repair:
            return False
        coarse, answer = self._final
        self._final = None
        polished = best_polished(coarse, answer, self._job.tolerance)
        if polished is None:
            return False
        self.best = Round(self._rows, self._cols, coarse.A.shape)
        self._learn(polished, coarse)
        return True

    def _learn(self, answer: Solution, coarse: LinearProgram) -> None:
        lp, rows, cols = self._lp, self._rows, self._cols
        shares = self._weights / np.bincount(rows, self._weights)[rows]
        if answer.status == "optimal" and answer.x is not None and answer.row_duals is not None:
            x = np.clip(answer.x, coarse.col_lower, coarse.col_upper)[cols]
            y = native.allowed(lp.row_lower, lp.row_upper, shares * answer.row_duals[rows])
            self._learn_from_optimum(x, y)
        elif answer.status == "infeasible" and answer.dual_ray is not None:
            y = shares * answer.dual_ray[rows]
            self._cols = _split(cols, None, _ray_signs(lp.A.T, y))
            if self._cols is cols:
                self.best = replace(self.best, ray=y)
        elif answer.status == "unbounded" and answer.primal_ray is not None:
            self._rows = _split(rows, None, _ray_signs(lp.A, answer.primal_ray[cols]))
        self.can_go_on = self._rows is not rows or self._cols is not cols

    def _learn_from_optimum(self, x: Floats, y: Floats) -> None:
        lp = self._lp
        activity, d = lp.A @ x, lp.c - lp.A.T @ y
        d[np.abs(d) <= self._small_cost] = 0.0
        below = _signs(activity - lp.row_lower, lp.row_lower)
        above = _signs(lp.row_upper - activity, lp.row_upper)
        violated = (below < 0) | (above < 0)
        self.best = _improved(self.best, lp, None if violated.any() else x, y, d)
        unsettled = ((d > 0) & (x > lp.col_lower)) | ((d < 0) & (x < lp.col_upper))
        self._rows = _split(self._rows, violated, 3 * below + above + 4)
        self._cols = _split(self._cols, unsettled, np.sign(d).astype(np.int8) + 1)


def _averaged(lp: LinearProgram, rows: Ints, cols: Ints, weights: Floats) -> LinearProgram:
    first_rows, first_cols = first_members(rows), first_members(cols)
    tied = sparse.csr_array(
        (lp.A.data, cols[lp.A.indices], lp.A.indptr), (lp.num_rows, len(first_cols))
    )
    sums = sparse.csc_array(
        (weights, rows, np.arange(lp.num_rows + 1)), (len(first_rows), lp.num_rows)
    )
    A = sums.tocsr() @ tied
    # Dividing last keeps the sums of whole numbers exact.
    A.data /= np.repeat(np.bincount(rows, weights), np.diff(A.indptr))
    A.data[np.abs(A.data) < 1e-11] = 0.0  # what cancels but for rounding
    A.eliminate_zeros()
    A.sort_indices()
    A.indices, A.indptr = A.indices.astype(np.int32), A.indptr.astype(np.int32)
    return lp.derive(
        c=np.bincount(cols, lp.c),
        A=A,
        **{name: getattr(lp, name)[first_rows] for name in ("row_lower", "row_upper")},
        **{name: getattr(lp, name)[first_cols] for name in ("col_lower", "col_upper")},
        row_names=None,
        col_names=None,
    )


def _signs(slacks: Floats, bounds: Floats) -> NDArray[np.int8]:
    small = _SMALL * np.minimum(np.maximum(np.abs(bounds), 1.0), HUGE_BOUND)
    return (slacks > small).astype(np.int8) - (slacks < -small)


def _ray_signs(A: sparse.sparray, ray: Floats) -> NDArray[np.int8]:
    return _signs(A @ ray / (np.abs(ray).max(initial=0.0) or 1.0), np.zeros(1)) + 1


def _split(classes: Ints, failing: NDArray[np.bool_] | None, kinds: NDArray[np.int8]) -> Ints:
    """Split each class that has a failing member by `kinds`, from 0 to 8; or else `classes`."""
    count = int(classes.max(initial=-1)) + 1
    if failing is not None:
        kinds = kinds * (np.bincount(classes[failing], minlength=count) > 0)[classes]
    finer = classify((9 * classes.astype(np.int64) + kinds).astype(np.float64))
    return finer if finer.max(initial=-1) >= count else classes


def _improved(best: Round, lp: LinearProgram, x: Floats | None, y: Floats, d: Floats) -> Round:
    if x is not None and (value := dot(lp.c, x) + lp.offset) < best.value:
        best = replace(best, x=x, value=value)
    _, of_rows, _ = native.slackness(y, lp.row_lower, -lp.row_upper)
    _, of_cols, stray = native.slackness(d, lp.col_lower, -lp.col_upper)
    if not len(stray) and (bound := lp.offset - of_rows - of_cols) > best.bound:
        best = replace(best, y=y, bound=bound)
    return best
