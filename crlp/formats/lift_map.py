"""The folded model as other solvers get it, and the map that leads back from their answer.

Version 2 of the map adds integrality. That of a linear program is still written as version 1.
"""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from crlp.arrays import Floats
from crlp.formats.atomic_write import replacing
from crlp.formats.errors import FormatError
from crlp.formats.model_file import kind_for, write
from crlp.formats.names import is_two_sided
from crlp.formats.solutions.listing import Listing
from crlp.formats.text import FilePath
from crlp.model import CLAIMS, HUGE_BOUND, LIMITS, LinearProgram, Solution, labels
from crlp.reduction.maps import Axis, Reduction
from crlp.reduction.shrinking import with_whole_bounds

_VECTORS = ("c", "row_lower", "row_upper", "col_lower", "col_upper")


def model_arrays(lp: LinearProgram) -> dict[str, Any]:
    """All the numbers of a model, by name."""
    matrix = {"indptr": lp.A.indptr, "indices": lp.A.indices, "data": lp.A.data}
    scalars = {"maximize": np.bool_(lp.maximize), "offset": np.float64(lp.offset)}
    integers = {} if lp.integrality is None else {"integrality": lp.integrality}
    return {**{name: getattr(lp, name) for name in _VECTORS}, **matrix, **scalars, **integers}


def model_from(arrays: Any) -> LinearProgram:
    shape = len(arrays["row_lower"]), len(arrays["c"])
    lp = LinearProgram(
        A=sparse.csr_array((arrays["data"], arrays["indices"], arrays["indptr"]), shape=shape),
        maximize=bool(arrays["maximize"]),
        offset=float(arrays["offset"]),
        integrality=arrays.get("integrality"),
        **{name: arrays[name] for name in _VECTORS},
    )
    # The tag of the names depends on huge bounds as they were stored.
    return lp.derive(**{name: arrays[name].astype(np.float64) for name in _VECTORS})


def fingerprint(*models: LinearProgram) -> str:
    """SHA-256 of the models' numbers. Stored maps depend on it, so it must never change."""
    digest = hashlib.sha256()
    for lp in models:
        digest.update(f"{lp.num_rows} {lp.num_cols} {lp.A.nnz}\n".encode())
        for array in model_arrays(lp).values():
            digest.update((np.asarray(array, dtype="<f8") + 0.0).tobytes())
    return digest.hexdigest()


@dataclass(frozen=True)
class LiftMap:
    """A reduction whose model was written in the format `kind`, "mps" or "lp"."""

    reduction: Reduction
    kind: str

    @property
    def negated(self) -> bool:
        """GLPK refuses OBJSENSE and Clp ignores it, so an MPS file always minimises."""
        return self.kind == "mps" and self.reduction.lp.maximize

    def exported(self) -> LinearProgram:
        """The model in the file. Its names carry a tag, which tells its solutions from others'."""
        lp = self.reduction.lp
        tag = fingerprint(self.reduction.original, lp)[:8]
        sign = -1.0 if self.negated else 1.0
        lp = with_whole_bounds(lp, 1e-9)  # GLPK refuses an integer with a fractional bound
        return lp.derive(
            c=sign * lp.c + 0.0,
            # A file would tell -0 from 0, and split such an equality in two.
            **{name: getattr(lp, name) + 0.0 for name in _VECTORS[1:]},
            offset=sign * lp.offset + 0.0 if self.kind == "mps" else 0.0,
            maximize=lp.maximize and not self.negated,
            row_names=tuple(f"r{i}_{tag}" for i in range(lp.num_rows)),
            col_names=tuple(f"x{j}_{tag}" for j in range(lp.num_cols)),
            name=f"folded_{tag}",
        )

    def lift(self, listing: Listing) -> Solution:
        """What `listing` says about the original model, not yet checked."""
        lp = self.exported()
        solution = Solution(listing.status, message=listing.message)
        if listing.values is not None:
            x = _gather(listing.values, *self._columns(lp), lp.num_cols)
            if listing.status in CLAIMS:
                _check_objective(lp, x, listing.objective)
            solution = replace(solution, x=x)
            if listing.duals is not None or np.isinf([lp.row_lower, lp.row_upper]).all():
                y = _gather(listing.duals or {}, *self._rows(lp, listing), lp.num_rows)
                solution = replace(solution, row_duals=-y if self.negated else y)
        if listing.status not in (*CLAIMS, *LIMITS):
            message = f"{listing.message} (the other solver's word; it is not checked)"
            solution = Solution(listing.status, message=message.strip())
        return self.reduction.lift(solution)

    def _columns(self, lp: LinearProgram) -> tuple[list[str], dict[str, int]]:
        """The file's columns in order, and the place of each name; -1 is for those to ignore."""
        rows, cols = labels(lp)
        # Gurobi turns a two-sided row into an equality with a column of its own.
        others = ["crlp_constant", *(prefix + row for prefix in ("MPS_Rg", "Rg") for row in rows)]
        order = list(cols) if cols or self.kind == "mps" else others[:1]
        return order, dict.fromkeys(others, -1) | {name: j for j, name in enumerate(cols)}

    def _rows(self, lp: LinearProgram, listing: Listing) -> tuple[list[str], dict[str, int]]:
        """The same for rows. Solvers see none without bounds, and a two-sided one twice in LP."""
        order, places = [], dict.fromkeys(("obj", "Obj", "crlp_no_rows"), -1)
        split = is_two_sided(lp) & (self.kind == "lp")
        bounded = np.isfinite(lp.row_lower) | np.isfinite(lp.row_upper)
        for i, name in enumerate(labels(lp)[0]):
            in_file = [name + "lo", name + "up"] if split[i] else [name] * int(bounded[i])
            order += in_file
            places |= dict.fromkeys([name, *in_file], i)
        # In glpsol's styles HiGHS lists the objective too, where the file has it or else last.
        spare = ["obj"] * min(len(listing.duals or ()) - len(order), 2 if not order else 1)
        return spare + order if self.kind == "mps" else order + spare, places


def _gather(
    values: dict[str, float] | list[float], order: list[str], places: dict[str, int], size: int
) -> Floats:
    """A vector from values by name, where solvers leave out zeros, or in the file's order."""
    if isinstance(values, list):
        if len(values) != len(order):
            raise FormatError(
                f"the solution is of another model: {len(values)} values for {len(order)}"
            )
        values = dict(zip(order, values, strict=True))
    vector = np.zeros(size + 1)
    for name, value in values.items():
        if name not in places:
            raise FormatError(f"the solution is of another model: this one has no {name!r}")
        vector[places[name]] += value
    return vector[:size]


def _check_objective(lp: LinearProgram, x: Floats, stated: float | None) -> None:
    """For a solution without names, this is what tells it from another model's."""
    if stated is not None:
        # Solvers add, drop or subtract the constant, and some print few digits.
        error = min(abs(lp.c @ x + sign * lp.offset - stated) for sign in (1, 0, -1))
        if error > 1e-4 * max(1.0, abs(lp.offset), float(np.abs(lp.c) @ np.abs(x))):
            raise FormatError(
                f"the solution is of another model, or cut off: it states the objective "
                f"{stated:.10g}, but its values give {lp.c @ x + lp.offset:.10g}"
            )


def export(reduction: Reduction, model_path: FilePath, map_path: FilePath) -> LiftMap:
    """Write the folded model and its map, both or neither."""
    lift_map = LiftMap(reduction, kind_for(model_path))
    header = {
        "format": "crlp lift map",
        "version": 1 if reduction.lp.integrality is None else 2,
        "model": fingerprint(reduction.original),
        "kind": lift_map.kind,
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
                **model_arrays(reduction.lp),
            )
        write(lift_map.exported(), model_path)
    return lift_map


@contextmanager
def _opened(path: FilePath) -> Iterator[tuple[dict[str, Any], Any]]:
    try:
        with Path(path).open("rb") as file, np.lib.npyio.NpzFile(file) as arrays:
            header = json.loads(str(arrays["header"]))
            version = 2 if "integrality" in arrays else 1
            if header["format"] != "crlp lift map" or header["version"] != version:
                raise FormatError(
                    f"{path}: this release reads lift maps of version 1, and of version 2 with "
                    f"integers, but not this {header['format']} of version {header['version']}"
                )
            yield header, arrays
    except FormatError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError) as error:
        raise FormatError(f"{path}: this is no lift map, or a damaged one ({error})") from None


def keeps_integers(path: FilePath) -> bool:
    with _opened(path) as (header, _):
        return header["version"] == 2


def read_map(path: FilePath, original: LinearProgram) -> LiftMap:
    """Open the map of `original` or of its relaxation; a map of any other model is refused."""
    with _opened(path) as (header, arrays):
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
        return LiftMap(Reduction(original, lp, rows, cols, shift), header["kind"])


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
