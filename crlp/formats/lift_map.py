"""Stores a reduction, so that another solver's answer can be lifted later.

Version 2 of the map adds integrality, and version 3 a quadratic objective and cones. A map is
written in the lowest version that holds it.
"""

import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from crlp.formats.atomic_write import replacing
from crlp.formats.errors import FormatError
from crlp.formats.exported import LiftMap
from crlp.formats.exported_sdpa import SdpaLiftMap
from crlp.formats.model_arrays import (
    fingerprint,
    matrix_arrays,
    matrix_from,
    model_arrays,
    model_from,
)
from crlp.formats.suffixes import kind_for
from crlp.formats.text import FilePath
from crlp.formats.writing import write
from crlp.model import HUGE_BOUND, ConvexProgram, LinearProgram, Model
from crlp.reduction.maps import Axis, ConeMap, Reduction


def _version_for(arrays: Any) -> int:
    if "cone_b" in arrays:
        return 3
    return 2 if "integrality" in arrays else 1


def _lift_map(reduction: Reduction[Any], kind: str) -> LiftMap | SdpaLiftMap:
    return SdpaLiftMap(reduction) if kind == "sdpa" else LiftMap(reduction, kind)


def export(
    reduction: Reduction[Any], model_path: FilePath, map_path: FilePath
) -> LiftMap | SdpaLiftMap:
    """Write the folded model and its map, both or neither."""
    lift_map = _lift_map(reduction, kind_for(model_path))
    arrays = model_arrays(reduction.lp)
    if (cone_map := reduction.cone_map) is not None:
        arrays |= {"cone_rows": cone_map.axis.classes, "cone_weights": cone_map.axis.weights}
        arrays |= matrix_arrays(cone_map.totals, "totals_")
    header = {
        "format": "crlp lift map",
        "version": _version_for(arrays),
        "model": fingerprint(reduction.original),
        "kind": kind_for(model_path),
    }
    with replacing(map_path) as draft:
        with draft.open("wb") as file:
            np.savez_compressed(
                file,
                header=json.dumps(header),
                rows=reduction.rows,
                cols=reduction.cols,
                row_weights=reduction.row_axis.weights,
                col_weights=reduction.col_axis.weights,
                shift=reduction.shift,
                **arrays,
            )
        write(lift_map.exported(), model_path)
    return lift_map


@contextmanager
def _opened(path: FilePath) -> Iterator[tuple[dict[str, Any], Any]]:
    try:
        with Path(path).open("rb") as file, np.lib.npyio.NpzFile(file) as arrays:
            header = json.loads(str(arrays["header"]))
            if header["format"] != "crlp lift map" or header["version"] != _version_for(arrays):
                raise FormatError(
                    f"{path}: this release reads lift maps of version 1, of version 2 with "
                    f"integers and of version 3 with convex parts, but not this {header['format']} "
                    f"of version {header['version']}"
                )
            yield header, arrays
    except FormatError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError) as error:
        raise FormatError(f"{path}: this is no lift map, or a damaged one ({error})") from None


def keeps_integers(path: FilePath) -> bool:
    with _opened(path) as (header, _):
        return header["version"] == 2


def read_map(path: FilePath, original: Model) -> LiftMap | SdpaLiftMap:
    """Open the map of `original` or of its relaxation; a map of any other model is refused."""
    with _opened(path) as (header, arrays):
        if isinstance(original, LinearProgram):
            if header["version"] == 1:
                original = original.derive(integrality=None)
            if header["model"] != fingerprint(original):
                original = _as_first_released(original, arrays)
        if header["model"] != fingerprint(original):
            raise FormatError(f"{path}: this is the map of another model")
        lp = model_from(arrays)
        rows = _axis(arrays["rows"], arrays["row_weights"], original.num_rows, lp.num_rows)
        cols = _axis(arrays["cols"], arrays["col_weights"], original.num_cols, lp.num_cols)
        shift = arrays["shift"].reshape(original.num_cols)
        cone_map = _cone_map(arrays, original, lp) if "cone_rows" in arrays else None
        return _lift_map(Reduction(original, lp, rows, cols, shift, cone_map), header["kind"])


def _cone_map(arrays: Any, original: Model, folded: Model) -> ConeMap:
    if not (isinstance(original, ConvexProgram) and isinstance(folded, ConvexProgram)):
        raise ValueError("it has cones, and the model has none")
    totals = matrix_from(arrays, "totals_", folded.num_rows + len(folded.cones.b))
    members, count = len(original.cones.b), totals.shape[0]
    return ConeMap(_axis(arrays["cone_rows"], arrays["cone_weights"], members, count), totals)


def _as_first_released(lp: LinearProgram, arrays: Any) -> LinearProgram:
    """Release 0.1.0 dropped coefficients of 1e-12 or less on reading, and kept a huge bound of a
    two-sided LP row finite. Its maps bear the fingerprint of that model."""
    A = lp.A.copy()
    A.data[np.abs(A.data) <= 1e-12] = 0
    A.eliminate_zeros()
    changes = {"A": A}
    for name in ("row_lower", "row_upper") if len(arrays["rows"]) == lp.num_rows else ():
        own, stored = (
            getattr(lp, name),
            np.append(arrays[name], 0.0).take(arrays["rows"], mode="wrap"),
        )
        changes[name] = np.where(np.isinf(own) & (stored * np.sign(own) >= HUGE_BOUND), stored, own)
    return lp.derive(**changes)


def _axis(classes: Any, weights: Any, members: int, count: int) -> Axis:
    if ((classes < -1) | (classes >= count)).any():
        raise ValueError("a class is out of range")
    return Axis(classes.reshape(members).astype(np.int32), weights.reshape(members))
