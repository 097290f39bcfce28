"""Writes models as LP, MPS and SDPA files. The first two writers are in the kernel."""

import warnings

import numpy as np
from scipy import sparse

from crlp.arrays import raw_csr
from crlp.formats import names, packing, rounding, sdpa_writer
from crlp.formats.atomic_write import replacing
from crlp.formats.errors import FormatError, FormatWarning
from crlp.formats.suffixes import kind_for
from crlp.formats.text import FilePath
from crlp.kernel import native
from crlp.model import HUGE_BOUND, ConvexProgram, Model, as_convex, linear_part
from crlp.model.stated import LARGEST_DOUBLE
from crlp.runtime import thread_count


def write(lp: Model, path: FilePath) -> None:
    """Write a model to a file, whole or not at all. `read` gives each number back bit for bit.

    Args:
        lp: a `LinearProgram` or a `ConvexProgram`.
        path: the file. Its ending chooses the format: .mps, .qps, .lp, or .dat-s for SDPA's. A
            further .gz, .bz2 or .xz compresses it.

    Raises:
        FormatError: the ending is unknown, or the format cannot hold the model. Only SDPA's
            holds semidefinite blocks, but no Q and no integers. None holds any other cone.
        OSError: the file cannot be written.

    Warns:
        FormatWarning: a name that other readers would refuse is replaced, or an integer or Fraction
            is rounded.

    Examples:
        >>> import crlp
        >>> crlp.write(crlp.instances.build("sts27"), "triples.mps.gz")
        >>> crlp.read("triples.mps.gz").A.shape
        (117, 27)
    """
    kind = kind_for(path)
    notes = _write_sdpa(as_convex(lp), path) if kind == "sdpa" else _write_lp_or_mps(lp, path, kind)
    for note in notes:
        warnings.warn(f"{path}: {note}", FormatWarning, stacklevel=2)


def _write_sdpa(model: ConvexProgram, path: FilePath) -> list[str]:
    sdpa_writer.check_writable(model)
    losses = rounding.lost_in_writing(model.lp)
    with replacing(path) as draft, packing.create(draft) as file:
        if losses or model.lp.rounding_note:
            file.write(rounding.header("sdpa"))
        for piece in sdpa_writer.pieces(model):
            file.write(piece.encode())
    return sdpa_writer.notes(model.lp) + losses


def _write_lp_or_mps(model: Model, path: FilePath, kind: str) -> list[str]:
    lp, triangle = linear_part(model), _upper_triangle(model, kind)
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
    return notes + losses


def _upper_triangle(model: Model, kind: str) -> sparse.csr_array:
    """Of Q, which is all that these formats hold of a convex program."""
    if isinstance(model, ConvexProgram) and model.cones:
        advice = "; a .dat-s file holds semidefinite ones" if model.cones.block_orders.size else ""
        raise FormatError(f"an {kind.upper()} file cannot hold {model.cones.summary()}{advice}")
    if not isinstance(model, ConvexProgram) or model.Q is None:
        return sparse.csr_array((0, model.num_cols))
    if kind == "lp" and np.abs(model.Q.data).max() > LARGEST_DOUBLE / 2:
        raise FormatError("an LP file holds twice each entry of Q, which is too large here")
    return raw_csr(sparse.triu(model.Q, format="csr"))
