"""Reads models from LP, MPS and SDPA files. The first two grammars are in the kernel."""

import warnings
from functools import partial
from typing import Any, overload

import numpy as np
from scipy import sparse

from crlp.formats import names, rounding, sdpa_reader
from crlp.formats.errors import FormatError, FormatWarning
from crlp.formats.packing import MAX_BYTES
from crlp.formats.suffixes import stem
from crlp.formats.text import FilePath, Opener, Progress, display_name, scan
from crlp.kernel import native
from crlp.model import ConvexProgram, LinearProgram, Model, labels, linear_part, model_of
from crlp.runtime import thread_count


@overload
def read(path: FilePath, *, max_bytes: int = ..., integers: bool = ...) -> LinearProgram: ...
@overload
def read(path: FilePath, *, max_bytes: int = ..., integers: bool = ..., convex: bool) -> Model: ...
def read(
    path: FilePath, *, max_bytes: int = MAX_BYTES, integers: bool = False, convex: bool = False
) -> Model:
    """Read a model from an LP, MPS or SDPA file.

    The format, the compression (gzip, bzip2 or xz) and the encoding are recognised from the
    content. A part of the file that changes the model is read or refused, and never skipped.

    Args:
        path: the file, or "-" for standard input.
        max_bytes: the most bytes to unpack. Default 2³⁰, which is 1 GiB.
        integers: keep the integer variables. Default False, which relaxes them with a warning.
        convex: accept a quadratic objective or semidefinite blocks. Default False, which refuses
            them.

    Returns:
        A `LinearProgram`, or with `convex` a `ConvexProgram` if the file needs one.

    Raises:
        FormatError: the file is damaged, too long, or holds what crlp does not take. This is a
            ValueError, and names the line and the cause.
        OSError: the file cannot be opened.

    Warns:
        FormatWarning: integrality is dropped, or a reading is doubtful.

    Examples:
        >>> import crlp
        >>> from pathlib import Path
        >>> _ = Path("two.lp").write_text("Maximize\\n x + y\\nSubject To\\n x + y <= 4\\nEnd\\n")
        >>> crlp.read("two.lp")
        <LinearProgram 'two': maximise over 2 columns, 1 rows, 2 nonzeros>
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
    content = scan(path, partial(_content, max_bytes=max_bytes), max_bytes, progress)
    try:
        if isinstance(content, dict):
            model, notes = _from_lp_or_mps(content, path, integers, convex)
        else:
            model, notes = _from_sdpa(content, path, integers, convex)
    except ValueError as error:
        raise FormatError(f"{display_name(path)}: {error}") from None
    for note in notes:
        warnings.warn(f"{display_name(path)}: {note}", FormatWarning, stacklevel=3)
    return model


def _content(start: Opener, max_bytes: int) -> dict[str, Any] | sdpa_reader.Content:
    try:
        return native.read(start, thread_count())
    except FormatError:  # of the encoding or the packing
        raise
    except ValueError:
        if not sdpa_reader.recognises(start):
            raise
    return sdpa_reader.read(start, max_bytes)


def _from_sdpa(
    content: sdpa_reader.Content, path: FilePath, integers: bool, convex: bool
) -> tuple[Model, list[str]]:
    model, notes = content.model, content.notes
    if content.has_integers and integers:
        raise ValueError("crlp takes no integer variables from an SDPA file")
    if content.has_integers:
        notes = [*notes, "integrality is dropped; this is the relaxation"]
    lp = linear_part(model).derive(name="" if path == "-" else stem(path))
    lp = _as_read_from(path, lp, content.rounding)
    if not isinstance(model, ConvexProgram):
        return lp, notes
    if not convex:
        raise ValueError("the model is semidefinite; in Python, read it with convex=True")
    return model.with_lp(lp), notes


def _as_read_from(path: FilePath, lp: LinearProgram, rounded: str) -> LinearProgram:
    file, note = display_name(path), rounded or lp.rounding_note
    return lp.derive(file=file, rounding_note=note and f"{file}: {note}")


def _from_lp_or_mps(
    parts: dict[str, Any], path: FilePath, integers: bool, convex: bool
) -> tuple[Model, list[str]]:
    notes = [text + f" (and {more:,} more like it)" * bool(more) for text, more in parts["notes"]]
    if (count := np.count_nonzero(parts["integrality"])) and not integers:
        advice = "LP relaxation. Keep it with --integer, or integers=True in Python"
        if len(parts["quadratic"][2]):
            advice = "relaxation, since crlp takes none together with a quadratic objective"
        notes.append(
            f"integrality is dropped from {count:,} integer variables; this is the {advice}"
        )
    if not (count and integers):
        parts["integrality"] = None
    model = _model(parts, "" if path == "-" else stem(path))
    model = _as_read_from(path, model, rounding.difference_from_file(parts))
    for j in np.flatnonzero((model.col_lower == 0) & (model.col_upper < 0))[:1]:
        notes.append(
            f"{labels(model)[1][j]} has a negative upper bound and the default lower bound 0, "
            "so the model is infeasible; state its lower bound if that is not meant"
        )
    return _with_quadratic_terms(model, parts, convex), notes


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
