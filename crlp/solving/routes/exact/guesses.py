"""Asks HiGHS for bases. What it says of them is a guess, and is never trusted."""

from dataclasses import dataclass, replace

import numpy as np

from crlp.arrays import Floats
from crlp.model import LinearProgram
from crlp.model.basis import BASIC, LOWER, Statuses
from crlp.model.scaling import is_ordinary
from crlp.solvers.auxiliary import pivot
from crlp.solving.job import Job
from crlp.solving.routes.exact.basis import Basis, Form
from crlp.solving.routes.exact.refinement import Magnifier
from crlp.solving.routes.exact.tableau import tableau_of

# Rounding can make HiGHS cycle, so it gets only so many pivots for each variable.
_PIVOTS_FROM_NOTHING, _PIVOTS_FROM_A_BASIS = 50, 3


@dataclass
class Stopped(Exception):
    """HiGHS has met one of the user's limits."""

    status: str
    message: str


@dataclass(frozen=True)
class Guess:
    verdict: str
    statuses: Statuses | None
    ray: Floats | None = None  # how much each variable takes part in HiGHS's ray


class Guesser:
    def __init__(self, form: Form, job: Job) -> None:
        self._form, self._job = form, job
        self.magnifier = Magnifier(form)
        self.iterations = 0

    def first(self) -> Guess:
        lp = self._form.model.rounded()
        if not is_ordinary(lp):
            lp = self.magnifier.balanced()
        guess = self._ask(lp, is_first=True)
        # Presolve leaves no basis unless it ends in an optimum.
        return self._ask(lp) if guess.statuses is None else guess

    def by_correction(self, basis: Basis) -> Guess:
        return self._corrected(basis, self.magnifier)

    def by_tableau(self, basis: Basis) -> Guess:
        tableau = tableau_of(basis)
        form, start = Form(tableau.model, self._form.tick), basis.statuses[tableau.variables]
        magnifier = Magnifier(form)
        guess = self._ask(magnifier.balanced(), start)
        if guess.statuses is None or np.array_equal(guess.statuses, start):
            guess = self._corrected(Basis(form, start), magnifier)
        back = np.argsort(tableau.variables)
        statuses = None if guess.statuses is None else guess.statuses[back]
        return Guess(guess.verdict, statuses, None if guess.ray is None else guess.ray[back])

    def _corrected(self, basis: Basis, magnifier: Magnifier) -> Guess:
        form = basis.form
        start = np.append(basis.statuses, np.full(form.num_rows, LOWER))
        guess = self._ask(magnifier.correction(basis), start)
        if guess.statuses is None:
            return guess
        # A row of the correction is basic in place of the column that stands for its activity.
        statuses, of_rows = np.split(guess.statuses, [form.size])
        statuses[form.num_cols :][of_rows == BASIC] = BASIC
        return Guess(guess.verdict, statuses, None if guess.ray is None else guess.ray[: form.size])

    def _ask(
        self, lp: LinearProgram, start: Statuses | None = None, is_first: bool = False
    ) -> Guess:
        """All but the first guess are by simplex, without presolve."""
        self._job.clock.tick()
        pivots = self._form.size * (_PIVOTS_FROM_NOTHING if start is None else _PIVOTS_FROM_A_BASIS)
        request = replace(self._job.request(lp), threads=1)
        found = pivot(request, start, 200 + pivots, by_simplex=not is_first, presolve=is_first)
        answer = found.answer
        self.iterations += answer.iterations
        if found.is_stopped:
            raise Stopped(answer.status, answer.message)
        ray = None
        if answer.dual_ray is not None:
            ray = np.append(lp.A.T @ answer.dual_ray, answer.dual_ray)
        elif answer.primal_ray is not None:
            ray = np.append(answer.primal_ray, lp.A @ answer.primal_ray)
        return Guess(answer.status, found.statuses, ray)
