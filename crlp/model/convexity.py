"""Whether a sparse symmetric matrix is positive semidefinite, but for rounding."""

from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from crlp.arrays import rescaled

# Q passes if it is definite once each diagonal entry has grown by a share of itself, and by a share
# of the largest, which covers cancellation. The usual share covers a covariance of daily returns,
# rounded to twelve places. The other covers single precision, where a modelling layer vouches.
USUAL_SHARE, VOUCHED_SHARE, _SHARE_OF_LARGEST = 1e-7, 1e-5, 1e-14
_LARGEST_DENSE = 300  # the order up to which a dense factorisation is the quicker


def is_semidefinite(Q: sparse.csr_array, share: float = USUAL_SHARE) -> bool:
    if not Q.nnz:
        return True
    diagonal = Q.diagonal()
    growth = share * np.abs(diagonal) + _SHARE_OF_LARGEST * np.abs(diagonal).max()
    grown = diagonal + growth
    if not (grown > 0).all():
        return False
    # Gershgorin's discs decide diagonal matrices and Laplacians.
    others = abs(Q) @ np.ones(len(diagonal)) - np.abs(diagonal)
    is_dominant = others <= grown
    if is_dominant.all():
        return True
    doubtful = _joined_to(Q, ~is_dominant)
    scales = 1 / np.sqrt(grown[doubtful])
    part = Q[doubtful][:, doubtful] + sparse.diags_array(growth[doubtful])
    return _is_definite(rescaled(part.tocsr(), scales, scales))


def _joined_to(Q: sparse.csr_array, is_marked: np.ndarray) -> np.ndarray:
    """The variables of each connected part of Q that holds a marked one."""
    if Q.shape[0] <= _LARGEST_DENSE:
        return np.arange(Q.shape[0])
    from scipy.sparse.csgraph import connected_components

    parts = connected_components(Q, directed=False)[1]
    return np.flatnonzero(np.isin(parts, parts[is_marked]))


def _is_definite(M: sparse.csr_array) -> bool:
    """It is if elimination along the diagonal meets only positive pivots."""
    order = M.shape[0]
    try:
        if order <= _LARGEST_DENSE or 10 * M.nnz > order**2:
            np.linalg.cholesky(M.toarray())
            return True
        factors = _eliminated(M)
    except (np.linalg.LinAlgError, RuntimeError):  # a pivot that is not positive, or is zero
        return False
    kept_to_diagonal = np.array_equal(factors.perm_r, factors.perm_c)
    return kept_to_diagonal and bool((factors.U.diagonal() > 0).all())


def _eliminated(M: sparse.csr_array) -> Any:
    """SuperLU's factors, in the order of minimum degree but with the dense rows last.

    Minimum degree reads a row again for each of its entries, which is quadratic in a dense one.
    """
    from scipy.sparse.linalg import splu

    # Its work space is a dense panel of columns, which can take longer to fill than the factors.
    factorise = partial(splu, diag_pivot_thresh=0.0, panel_size=4, options={"SymmetricMode": True})
    lengths = np.diff(M.indptr)
    is_dense = lengths > max(np.sqrt(len(lengths)), 10 * lengths.mean())
    if not is_dense.any():
        return factorise(M.T, "MMD_AT_PLUS_A")
    others = np.flatnonzero(~is_dense)
    places = factorise(M[others][:, others].T, "MMD_AT_PLUS_A").perm_c
    order = np.append(others[np.argsort(places)], np.flatnonzero(is_dense))
    return factorise(M[order][:, order].T, "NATURAL")
