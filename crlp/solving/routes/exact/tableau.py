"""A model in the coordinates of one of its bases.

Doubles cannot solve with a basis whose condition number is beyond 1e16, as happens in Delsarte's
bound from a length of about 100. In these coordinates that basis is the identity, and its
neighbours are mostly well conditioned too. The price is a dense matrix.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from crlp.model.rational import RationalProgram
from crlp.model.rationals import Places, RationalMatrix, Rationals
from crlp.solving.routes.exact.basis import Basis

# Below the first, exact pivots are cheaper than a tableau. Above the second, it is too large.
LEAST_ENTRIES, MOST_ENTRIES = 500, 250_000


@dataclass(frozen=True)
class Tableau:
    """The columns of `model` are the variables outside the basis, and its rows are those in it."""

    model: RationalProgram
    variables: Places  # for each column and then each row, which variable it is


def tableau_of(basis: Basis) -> Tableau:
    form = basis.form
    inside, outside = np.flatnonzero(basis.is_basic), np.flatnonzero(~basis.is_basic)
    columns = (basis.completed(form.unit(variable, 1))[inside] for variable in outside.tolist())
    entries = Rationals.zeros(0).joined(*columns)
    places = np.flatnonzero(entries.nonzero())
    cols, rows = np.divmod(places, max(form.num_rows, 1))
    A = RationalMatrix(form.model.A.shape, rows, cols, entries[places])
    bounds = form.bounds.seen_from(basis.values)
    model = RationalProgram(
        basis.reduced_costs[outside], A, bounds[inside], bounds[outside], Fraction(0)
    )
    return Tableau(model, np.append(outside, inside))
