"""Finds a basis that proves a verdict. HiGHS does the pivoting for as long as it gets anywhere."""

from collections.abc import Callable

import numpy as np

from crlp.model.proof import Proof
from crlp.model.rational import RationalProgram
from crlp.model.rationals import Rationals
from crlp.solving.job import Job
from crlp.solving.routes.exact import tableau
from crlp.solving.routes.exact.basis import Basis, Form
from crlp.solving.routes.exact.guesses import Guess, Guesser
from crlp.solving.routes.exact.simplex import Simplex

# These limit only HiGHS's share. The exact simplex method comes last, and always ends.
_MOST_ROUNDS, _TRIES, _PIVOTS_BETWEEN = 8, 8, 10


def search(model: RationalProgram, job: Job) -> tuple[Proof, int]:
    """A proof, and the number of pivots that it took."""
    form = Form(model, job.clock.tick)
    if form.bounds.crossed().any():
        return Proof("infeasible", dual_ray=Rationals.zeros(form.num_rows)), 0
    guesser = Guesser(form, job)
    guess = guesser.first()
    basis = Basis(form, form.slack_basis() if guess.statuses is None else guess.statuses)
    if proof := _proof_at(basis, guess):
        return proof, guesser.iterations

    has_tableau = tableau.LEAST_ENTRIES <= form.num_rows * form.num_cols <= tableau.MOST_ENTRIES
    corrections = [guesser.by_correction] + [guesser.by_tableau] * (_TRIES * has_tableau)
    simplex = Simplex(guesser.magnifier.units)
    for number, correct in enumerate(corrections, 1):
        outcome = _corrected(basis, correct)
        if isinstance(outcome, Basis) and correct == guesser.by_tableau:
            # A few exact pivots often lead to a tableau that HiGHS can handle.
            outcome = simplex.run(outcome, most_pivots=_PIVOTS_BETWEEN * number)
        if isinstance(outcome, Proof):
            return outcome, guesser.iterations + simplex.pivots
        basis = outcome
    outcome = simplex.run(basis)
    assert isinstance(outcome, Proof)
    return outcome, guesser.iterations + simplex.pivots


def _corrected(basis: Basis, correct: Callable[[Basis], Guess]) -> Proof | Basis:
    """A proof; or the last basis, once the corrections give no new one."""
    seen: set[bytes] = set()
    while basis.statuses.tobytes() not in seen and len(seen) < _MOST_ROUNDS:
        seen.add(basis.statuses.tobytes())
        guess = correct(basis)
        if guess.statuses is not None:
            basis = Basis(basis.form, guess.statuses)
            if proof := _proof_at(basis, guess):
                return proof
    return basis


def _proof_at(basis: Basis, guess: Guess) -> Proof | None:
    """A dual ray of HiGHS belongs to one basic variable, and a primal ray to one that is not."""
    optimum = basis.optimum()
    if optimum or guess.ray is None:
        return optimum
    sizes = np.abs(guess.ray)
    if guess.verdict == "infeasible":
        variable = int((sizes * (basis.violations != 0)).argmax())
        return basis.infeasibility(basis.form.unit(variable, basis.violations[variable]))
    variable = int(np.where(basis.is_basic, -1.0, sizes).argmax())
    step = basis.form.unit(variable, 1 if guess.ray[variable] > 0 else -1)
    return basis.unboundedness(basis.completed(step))
