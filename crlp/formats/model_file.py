"""Reads and writes models in the LP and MPS formats. The grammars are in the kernel."""

import re
import warnings
from functools import partial
from pathlib import Path
from typing import Any, overload

import numpy as np
from scipy import sparse

from crlp.arrays import raw_csr
from crlp.formats import names, packing, rounding
from crlp.formats.atomic_write import replacing
from crlp.formats.errors import FormatError, FormatWarning
from crlp.formats.packing import MAX_BYTES
from crlp.formats.text import FilePath, Progress, display_name, scan
from crlp.kernel import native
from crlp.model import (
    HUGE_BOUND,
    ConvexProgram,
    LinearProgram,
    Model,
    labels,
    linear_part,
    model_of,
)
from crlp.model.stated import LARGEST_DOUBLE
from crlp.runtime import thread_count

_SUFFIX = re.compile(r"(?i)\.(lp|mps|qps)(\.(gz|bz2|xz))?$")


@overload
def read(path: FilePath, *, max_bytes: int = ..., integers: bool = ...) -> LinearProgram: ...
@overload
def read(path: FilePath, *, max_bytes: int = ..., integers: bool = ..., convex: bool) -> Model: ...
def read(
    path: FilePath, *, max_bytes: int = MAX_BYTES, integers: bool = False, convex: bool = False
) -> Model:
    """Read an LP or MPS file, or standard input for "-".

    The format, compression (gzip, bzip2, xz) and encoding are recognised from the content.
    Integrality is kept only with `integers`. Dropping it, and any doubtful reading, is a
    FormatWarning. With `convex`, a file with a quadratic objective gives a ConvexProgram. A file
    that is damaged, of any other kind, or above `max_bytes` unpacked raises FormatError.
    """
    return read_model(path, max_bytes, integers=integers, convex=convex)


def read_model(
    path: FilePath,
    max_bytes: int,
    progress: Progress | None = None,
    integers: bool = False,
    convex: bool = False,
) -> Model:
    """`read`, for a caller that shows its progress."""
    parts = scan(path, partial(native.read, threads=thread_count()), max_bytes, progress)
    notes = [text + f" (and {more:,} more like it)" * bool(more) for text, more in parts["notes"]]
    if (count := np.count_nonzero(parts["integrality"])) and not integers:
        notes.append(
            f"integrality is dropped from {count:,} integer variables; this is the LP relaxation. "
            "Keep it with --integer, or integers=True in Python"
        )
    if not (count and integers):
        parts["integrality"] = None
    model = _model(parts, "" if path == "-" else stem(path))
    if rounded := rounding.difference_from_file(parts):
        model = model.derive(rounding_note=f"{display_name(path)}: {rounded}")
    for j in np.flatnonzero((model.col_lower == 0) & (model.col_upper < 0))[:1]:
        notes.append(
            f"{labels(model)[1][j]} has a negative upper bound and the default lower bound 0, "
            "so the model is infeasible; state its lower bound if that is not meant"
        )
    try:
        result = _with_quadratic_terms(model, parts, convex)
    except ValueError as error:
        raise FormatError(f"{display_name(path)}: {error}") from None
    for note in notes:
        warnings.warn(f"{display_name(path)}: {note}", FormatWarning, stacklevel=3)
    return result


def _with_quadratic_terms(lp: LinearProgram, parts: dict[str, Any], convex: bool) -> Model:
    rows, cols, values = parts["quadratic"]
    if not len(values):
        return lp
    if not convex:
        raise ValueError(
            f"line {parts['quadratic_line']}: the objective is quadratic; "
            "in Python, read it with convex=True"
        )
    is_mirrored = rows != cols
    places = np.append(rows, cols[is_mirrored]), np.append(cols, rows[is_mirrored])
    entries = np.append(values, values[is_mirrored])
    return model_of(lp, sparse.coo_array((entries, places), shape=(lp.num_cols, lp.num_cols)))


def _model(parts: dict[str, Any], name: str) -> LinearProgram:
    A = sparse.csr_array(parts["matrix"], shape=(len(parts["row_lower"]), len(parts["c"])))
    A.has_canonical_format = True
    stated = rounding.stated_sums({**parts, "A": A})
    _move_constants(parts)
    spelt = names.unescaped if parts["escaped_names"] else tuple
    numbers = ("c", "row_lower", "row_upper", "col_lower", "col_upper", "maximize", "offset")
    return LinearProgram.adopt(
        A=A,
        name=name,
        stated=stated,
        integrality=parts["integrality"],
        **{key: parts[key] for key in numbers},
        **{key: spelt(parts[key]) or None for key in ("row_names", "col_names")},
    )


def _move_constants(parts: dict[str, Any]) -> None:
    """Constants on the left of a row go to its bounds as decimals: 0.3 - 0.1 - 0.2 is 0."""
    rows, values = parts["moved"]
    if not len(rows):
        return
    from decimal import Context, Decimal

    exact, totals = Context(prec=700), dict.fromkeys(rows.tolist(), Decimal())
    for row, value in zip(rows.tolist(), values.tolist(), strict=True):
        totals[row] = exact.add(totals[row], Decimal(repr(value)))
    for bounds in (parts["row_lower"], parts["row_upper"]):
        for row, total in totals.items():
            bounds[row] = float(exact.subtract(Decimal(repr(bounds.item(row))), total))


def stem(path: FilePath) -> str:
    """The file's name without the suffixes of its format and compression."""
    return re.sub(r"(?i)(\.(lp|mps|qps))?(\.(gz|bz2|xz))?$", "", Path(path).name)


def kind_for(path: FilePath) -> str:
    """The format that a name asks for, "lp" or "mps"."""
    found = _SUFFIX.search(Path(path).name.lower())
    if not found:
        raise FormatError(
            f"{path}: the name must end in .mps or .lp, then perhaps .gz, .bz2 or .xz"
        )
    return "lp" if found[1] == "lp" else "mps"


def write(lp: Model, path: FilePath) -> None:
    """Write `lp`, whole or not at all, to a .mps or .lp file, perhaps with .gz, .bz2 or .xz.

    `read` gives every number back bit for bit. Names that the format cannot hold are replaced,
    with a FormatWarning.
    """
    kind = kind_for(path)
    triangle = _upper_triangle(lp, kind)
    lp = linear_part(lp)
    if kind == "mps" and (lp.row_lower > lp.row_upper).any():
        raise FormatError("the MPS format cannot hold a row whose lower bound is above its upper")
    lower, upper = np.append(lp.row_lower, lp.col_lower), np.append(lp.row_upper, lp.col_upper)
    if (lower >= HUGE_BOUND).any() or (upper <= -HUGE_BOUND).any():
        raise FormatError("a file cannot hold a lower bound from 1e20, or an upper one from -1e20")
    lp, spare, notes = names.writable(lp, kind)
    losses = rounding.lost_in_writing(lp)
    with replacing(path) as draft, packing.create(draft) as file:
        if losses or lp.rounding_note:
            file.write(rounding.header(kind))
        title = names.title(lp.name)
        native.write(file.write, kind, lp, triangle, lp.integrality, title, spare, thread_count())
    for note in notes + losses:
        warnings.warn(f"{path}: {note}", FormatWarning, stacklevel=2)


def _upper_triangle(model: Model, kind: str) -> sparse.csr_array:
    """Of Q, which is all that these formats hold of a convex program."""
    if isinstance(model, ConvexProgram) and model.cones:
        raise FormatError(f"an {kind.upper()} file cannot hold {model.cones.summary()}")
    if not isinstance(model, ConvexProgram) or model.Q is None:
        return sparse.csr_array((0, model.num_cols))
    if kind == "lp" and np.abs(model.Q.data).max() > LARGEST_DOUBLE / 2:
        raise FormatError("an LP file holds twice each entry of Q, which is too large here")
    return raw_csr(sparse.triu(model.Q, format="csr"))
