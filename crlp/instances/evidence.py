"""How sure it is that our build of a row of the appendix is Margot's model."""

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, classify, row_of_entries
from crlp.instances.catalogue import STAND_INS
from crlp.instances.public_copies import PUBLIC_COPIES
from crlp.model import LinearProgram, minimising
from crlp.partition import orbits

ISOMORPHIC = "isomorphic to the original"
REBUILT = "rebuilt from the definition"
INFERRED = "inferred"
FITTED = "fitted"

# A detail of each was inferred from the published sizes, or from the one `cov` file that is public.
_INFERRED = {
    *("cod105r", "cod83r", "cod93r", "jgt18", "jgt30"),
    *("cov1053", "cov1054", "cov1054sb", "cov1076", "cov1174", "cov954"),
    *("oa66234", "oa67233", "oa68233", "oa76234", "oa77233"),
}


def evidence_for(name: str) -> str:
    """What is known of a row without its file. The tests compare those that have public copies."""
    if name in PUBLIC_COPIES:
        return ISOMORPHIC
    if name in STAND_INS:
        return FITTED
    return INFERRED if name in _INFERRED else REBUILT


def difference(first: LinearProgram, second: LinearProgram) -> str | None:
    """What tells two linear programs apart, or None if they are isomorphic.

    They are isomorphic if, as minimisations in inequality form, one is the other with its rows and
    columns in another order. So a row may be negated, and a bound may be written as a row.

    >>> from crlp.instances import build
    >>> difference(build("ca36243"), build("pa36243"))
    'costs'
    """
    pair = [minimising(lp).to_inequality_form() for lp in (first, second)]
    ours, theirs = (_invariants(lp) for lp in pair)
    for what in ours:
        if not _are_equal(ours[what], theirs[what]):
            return what
    return None if _are_isomorphic(*pair) else "pattern of nonzeros"


def _invariants(lp: LinearProgram) -> dict[str, Floats]:
    """Lists of numbers that keep their members when rows and columns change places."""
    is_bound = np.diff(lp.A.indptr) == 1
    return {
        "number of variables": np.array([lp.num_cols], dtype=float),
        "costs": lp.c,
        "constant of the objective": np.array([lp.offset]),
        "bounds": lp.row_upper[is_bound],
        "number of constraints": np.array([lp.num_rows], dtype=float),
        "right-hand sides": lp.row_upper[~is_bound],
        "coefficients": lp.A.data[~is_bound[row_of_entries(lp.A)]],
    }


def _are_equal(first: Floats, second: Floats) -> bool:
    return _is_balanced(classify(np.concatenate([first, second])), len(first))


def _is_balanced(classes: np.ndarray, first_count: int) -> bool:
    """Whether each class has as many members among the first so many as among the rest."""
    return np.array_equal(np.sort(classes[:first_count]), np.sort(classes[first_count:]))


def _are_isomorphic(first: LinearProgram, second: LinearProgram) -> bool:
    """They are exactly if each orbit of their disjoint union has equally many members in each."""
    union = orbits(
        sparse.block_diag([first.A, second.A], format="csr"),
        classify(np.concatenate([first.row_upper, second.row_upper])),
        classify(np.concatenate([first.c, second.c])),
        engine="bliss",
    )
    return _is_balanced(union.rows, first.num_rows) and _is_balanced(union.cols, first.num_cols)
