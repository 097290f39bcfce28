"""A model as named arrays, which is how lift maps store it and tell it from others."""

import hashlib
from typing import Any

import numpy as np
from scipy import sparse

from crlp.arrays import canonical_csr
from crlp.cones import KINDS, Cones, SecondOrder, Semidefinite
from crlp.cones.cone import Layout
from crlp.model import ConvexProgram, LinearProgram, Model, linear_part

VECTORS = ("c", "row_lower", "row_upper", "col_lower", "col_upper")
_OF_A_MATRIX = ("indptr", "indices", "data")
# No model file holds the other kinds, so no lift map does.
_STORED_KINDS = [KINDS.index(SecondOrder), KINDS.index(Semidefinite)]


def matrix_arrays(M: sparse.csr_array, prefix: str = "") -> dict[str, Any]:
    return {prefix + name: getattr(M, name) for name in _OF_A_MATRIX}


def matrix_from(arrays: Any, prefix: str, cols: int) -> sparse.csr_array:
    indptr, indices, data = (arrays[prefix + name] for name in _OF_A_MATRIX)
    return canonical_csr(sparse.csr_array((data, indices, indptr), shape=(len(indptr) - 1, cols)))


def model_arrays(model: Model) -> dict[str, Any]:
    """All the numbers of a model, by name."""
    lp = linear_part(model)
    arrays = {name: getattr(lp, name) for name in VECTORS} | matrix_arrays(lp.A)
    arrays |= {"maximize": np.bool_(lp.maximize), "offset": np.float64(lp.offset)}
    if lp.integrality is not None:
        arrays["integrality"] = lp.integrality
    if isinstance(model, ConvexProgram):
        cones = model.cones
        arrays |= matrix_arrays(model.hessian, "Q_") | matrix_arrays(cones.A, "cone_")
        arrays |= {"cone_b": cones.b, "cone_sizes": cones.layout.sizes, "cone_kinds": cones.kinds}
    return arrays


def model_from(arrays: Any) -> Model:
    cols = len(arrays["c"])
    lp = LinearProgram(
        A=matrix_from(arrays, "", cols),
        maximize=bool(arrays["maximize"]),
        offset=float(arrays["offset"]),
        integrality=arrays.get("integrality"),
        **{name: arrays[name] for name in VECTORS},
    )
    # The tag of the names depends on huge bounds as they were stored.
    lp = lp.derive(**{name: arrays[name].astype(np.float64) for name in VECTORS})
    if "cone_b" not in arrays:
        return lp
    A, layout = matrix_from(arrays, "cone_", cols), Layout(arrays["cone_sizes"].astype(np.int64))
    kinds = arrays["cone_kinds"].reshape(len(layout.sizes))
    if A.shape[0] != layout.num_rows or not np.isin(kinds, _STORED_KINDS).all():
        raise ValueError("the cones do not fit their rows")
    cones = Cones.checked(A, arrays["cone_b"].reshape(layout.num_rows), layout, kinds)
    return ConvexProgram.adopt(lp, matrix_from(arrays, "Q_", cols), cones)


def fingerprint(*models: Model) -> str:
    """SHA-256 of the models' numbers. Stored maps depend on it, so it must never change."""
    digest = hashlib.sha256()
    for model in models:
        digest.update(f"{model.num_rows} {model.num_cols} {linear_part(model).A.nnz}\n".encode())
        for array in model_arrays(model).values():
            digest.update((np.asarray(array, dtype="<f8") + 0.0).tobytes())
    return digest.hexdigest()
