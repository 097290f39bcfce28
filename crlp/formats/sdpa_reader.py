"""Reads SDPA's sparse format: minimise c x, where F₁ x₁ + ... + Fₘ xₘ - F₀ is semidefinite.

After any comments come m, the number of blocks, their orders, and c. A negative order marks a
diagonal block. Each further line has a matrix, a block, a row, a column and a value.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy import sparse

from crlp.arrays import INDEX_LIMIT, Floats, Places, canonical_csr
from crlp.cones import KINDS, Cones, Semidefinite
from crlp.cones.cone import Layout
from crlp.cones.semidefinite import BYTES_FOR_ENTRY
from crlp.formats.rounding import difference_from_text
from crlp.formats.text import Opener, while_it_fits, whole_text
from crlp.model import LinearProgram, Model, model_of
from crlp.runtime import check_memory, fits_in_memory
from crlp.wording import counted

# crlp writes what the format cannot say in this comment.
OWN_COMMENT = "* crlp reads this as {sense} with the constant {offset!r}"
_OWN_COMMENT = re.compile(r"(?m)^\* crlp reads this as (min|max)imisation with the constant (\S+)")

_COMMENT = re.compile(r'["*][^\n]*')
_FACTOR = re.compile(r"\*([-+.]?\d|[ \t]*[-+.\deE]*\d[ \t]*$)")
_SEPARATORS = str.maketrans(",(){}", "     ")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?", re.ASCII)
_CONTINUATION = re.compile(r"[/^]\d*|[eEdD][-+]?\d+")  # of a number, as in `1 / 3`
_SHARE_FOR_EMPTY_ROWS = 1 / 8  # of the memory
_ADVICE = "; if a number has a decimal comma, write a point"


@dataclass(frozen=True)
class Content:
    model: Model
    notes: list[str]
    has_integers: bool  # by the comment of SCIP-SDP
    rounding: str  # why the doubles of a linear program may not mean what the file says


def recognises(start: Opener) -> bool:
    """Whether the first line that is no comment starts with a whole number."""
    text = b""
    for piece in while_it_fits(start()):
        text = re.sub(rb'(?:\s+|["*].*\n)*+', b"", text + piece, count=1)
        if len(text) > 40 and text[:1] not in b'"*':
            break
        text = text[:1] if text[:1] in b'"*' else text
    return re.match(rb"[({ \t]*\+?\d+(\.0*)?([\s,)}=\"*]|$)", text) is not None


def read(start: Opener, max_bytes: int) -> Content:
    text = whole_text(start)
    if _has_section(text, "RANK"):
        raise ValueError("the model has constraints on a rank, which crlp does not take")
    _refuse_products(text)
    own, has_integers = _OWN_COMMENT.search(text), _has_section(text, "INTEGER")
    without_comments = _COMMENT.sub("", text).translate(_SEPARATORS)
    lines = _Lines(without_comments)
    count = lines.count("the number of variables")
    orders = np.array(lines.numbers(lines.count("the number of blocks"), "block order"))
    blocks = _Blocks.of(orders, lines.number, max_bytes)
    c = np.array(lines.numbers(count, "cost"))
    entries = _Entries(lines)
    A, constants = _assembled(entries, blocks, count)

    notes = []
    if count and entries.matrices.max(initial=0) < count:
        notes.append(f"the last matrix, number {count}, has no entries; the file may be cut off")
    maximize = own is not None and own[1] == "max"
    offset = _value(own[2], 0) if own else 0.0
    linear_rows = blocks.linear_rows
    lp = LinearProgram(
        0.0 - c if maximize else c, A[:linear_rows], constants[:linear_rows], np.inf, -np.inf,
        maximize=maximize, offset=offset,
    )  # fmt: skip
    kinds = np.full(len(blocks.layout.sizes), KINDS.index(Semidefinite), dtype=np.int8)
    cones = Cones(A[linear_rows:], 0.0 - constants[linear_rows:], blocks.layout, kinds)
    rounding = "" if cones else difference_from_text(text, without_comments)
    return Content(model_of(lp, None, cones), notes, has_integers, rounding)


def _refuse_products(text: str) -> None:
    """In `2*3`, or in Fortran's `3*0.5` for three costs, the second number would be a comment."""
    for comment in _COMMENT.finditer(text):
        start = comment.start()
        if _FACTOR.match(comment[0]) and _line_before(text, start)[-1:].isdigit():
            line = text.count("\n", 0, start) + 1
            raise ValueError(f"line {line}: * starts a comment, so it cannot multiply a number")


def _line_before(text: str, place: int) -> str:
    return text[text.rfind("\n", 0, place) + 1 : place].strip()


def _has_section(text: str, heading: str) -> bool:
    """SCIP-SDP's sections are comments, whose headings it matches by their start. In any other
    spelling a heading must stand alone, or above a line such as `*3`, to be told from prose."""
    for found in re.finditer(rf"(?i)\*([ \t]*{heading}[S1*]*)([^\n]*)(\s*\*[ \t]*\d)?", text):
        starts_line = not _line_before(text, found.start())
        is_alone = not found[1][0].isspace() and not found[2].strip()
        if starts_line and (found[1].startswith(heading) or is_alone or found[3]):
            return True
    return False


def _value(word: str, line: int) -> float:
    place = f"line {line}: " if line else ""
    if not _NUMBER.fullmatch(word):
        raise ValueError(f"{place}a value is not a number ({word[:40]})")
    value = float(word.lower().replace("d", "e"))
    if not np.isfinite(value):
        raise ValueError(f"{place}the number {word[:40]} is too large")
    return value


class _Lines:
    """The head of the file, line by line. Words may follow its numbers, as in `3 = mDIM`."""

    def __init__(self, text: str) -> None:
        self._text, self._position = text, 0
        self.number = 0  # of the last line that was read

    def _words(self, what: str) -> list[str]:
        while self._position < len(self._text):
            end = self._text.find("\n", self._position) % (len(self._text) + 1)
            words = self._text[self._position : end].partition("=")[0].split()
            self._position, self.number = end + 1, self.number + 1
            if words:
                return words
        raise ValueError(f"the file ends before {what}, so it is probably cut off")

    def count(self, what: str) -> int:
        word = self._words(what)[0]
        value = _value(word, self.number)
        if value != int(value) or not 0 <= value <= INDEX_LIMIT:
            raise ValueError(f"line {self.number}: {word[:40]} cannot be {what}")
        return int(value)

    def numbers(self, count: int, what: str) -> list[float]:
        found: list[float] = []
        while len(found) < count:
            words, missing = self._words(f"all {what}s"), count - len(found)
            found += [_value(word, self.number) for word in words[:missing]]
            if len(words) > missing and _NUMBER.fullmatch(words[missing]):
                raise ValueError(
                    f"line {self.number}: the file announces {counted(count, what)}, "
                    f"but has more{_ADVICE}"
                )
            if len(words) > missing and _CONTINUATION.fullmatch(words[missing]):
                _value(" ".join(words[missing - 1 :]), self.number)  # which refuses it
        return found

    def rest(self) -> list[str]:
        return self._text[self._position :].split("\n")


@dataclass(frozen=True)
class _Blocks:
    """Diagonal blocks, and those of order 1, become the linear rows. The others follow as cones."""

    orders: Places
    is_diagonal: np.ndarray
    firsts: Places  # the first row of each
    linear_rows: int
    layout: Layout

    @staticmethod
    def of(stated: Floats, line: int, max_bytes: int) -> "_Blocks":
        for order in stated[(stated == 0) | (stated != np.rint(stated))]:
            raise ValueError(f"line {line}: {order:g} cannot be the order of a block")
        is_diagonal = stated <= 1
        with np.errstate(over="ignore"):
            sizes = np.where(is_diagonal, np.abs(stated), stated**2)
            _check_room(float(sizes.sum()), line, max_bytes)
        sizes = sizes.astype(np.int64)
        sequence = np.argsort(~is_diagonal, kind="stable")
        firsts = np.empty(len(sizes), dtype=np.int64)
        firsts[sequence] = Layout(sizes[sequence]).firsts
        orders, linear_rows = np.abs(stated).astype(np.int64), int(sizes[is_diagonal].sum())
        return _Blocks(orders, is_diagonal, firsts, linear_rows, Layout(sizes[~is_diagonal]))


def _check_room(entries: float, line: int, max_bytes: int) -> None:
    what = f"line {line}: the blocks are too large: their {entries:.3g} entries"
    try:
        check_memory(BYTES_FOR_ENTRY * entries, what)
    except MemoryError as error:
        raise ValueError(str(error)) from None
    if entries > INDEX_LIMIT:
        raise ValueError(f"{what} are beyond the limit of {INDEX_LIMIT:,}")
    if 8 * entries > max_bytes:
        raise ValueError(
            f"{what} are above the limit of {max_bytes:,} bytes, at 8 bytes each; "
            "raise it with --max-size, or max_bytes= in Python"
        )


class _Entries:
    """The lines after the head, by their five columns."""

    def __init__(self, lines: _Lines) -> None:
        self._first_line, self._lines = lines.number + 1, lines.rest()
        table = self._quickly()
        if table is None:
            table = np.array([_entry(*each) for each in self._numbered()]).reshape(-1, 5)
        indices = table[:, :4]
        is_index = (indices == np.rint(indices)) & (indices >= 0) & (indices <= INDEX_LIMIT)
        self.refuse(~is_index.all(axis=1), "the first four numbers must be whole and not negative")
        self.matrices, self.blocks, rows, cols = indices.astype(np.int64).T
        self.rows, self.cols, self.values = (
            np.minimum(rows, cols),
            np.maximum(rows, cols),
            table[:, 4],
        )

    def _quickly(self) -> Floats | None:
        """None if anything is unusual."""
        if not any(map(str.strip, self._lines)):
            return None
        try:
            table = np.loadtxt(self._lines, ndmin=2, comments=None)
        except ValueError:
            return None
        return table if table.shape[1] == 5 and np.isfinite(table).all() else None

    def _numbered(self) -> Iterator[tuple[int, list[str]]]:
        for number, line in enumerate(self._lines, self._first_line):
            if words := line.split():
                yield number, words

    def refuse(self, is_wrong: np.ndarray, reason: str) -> None:
        if is_wrong.any():
            number, words = next(islice(self._numbered(), int(np.argmax(is_wrong)), None))
            raise ValueError(f"line {number}: {reason} ({' '.join(words)[:80]})")


def _entry(line: int, words: list[str]) -> list[float]:
    if len(words) != 5:
        advice = _ADVICE if len(words) == 6 else "; is the file cut off, or in the dense format?"
        if re.search("[#%;]", "".join(words)):
            advice = '; comments start with * or ", and spaces or commas stand between numbers'
        raise ValueError(
            f"line {line}: expected a matrix, a block, a row, a column and a value, "
            f"not '{' '.join(words)[:80]}'{advice}"
        )
    return [_value(word, line) for word in words]


def _check_use(blocks: _Blocks, block_of_entries: Places) -> None:
    """A few bytes can declare a block that costs seconds and gigabytes, and leave it empty."""
    most_used = 2 * np.bincount(block_of_entries, minlength=len(blocks.orders))
    powers, used = np.where(blocks.is_diagonal, 1, 2), np.minimum(blocks.orders, most_used)
    empty = blocks.orders**powers - used**powers
    if not fits_in_memory(BYTES_FOR_ENTRY * float(empty.sum()) / _SHARE_FOR_EMPTY_ROWS):
        k = int(np.argmax(empty))
        raise ValueError(
            f"the blocks are too large for what they hold: block {k + 1:,} has the order "
            f"{blocks.orders[k]:,}, but entries in at most {used[k]:,} rows; is the file cut off?"
        )


def _assembled(entries: _Entries, blocks: _Blocks, count: int) -> tuple[sparse.csr_array, Floats]:
    """The coefficients of all rows, and their entries of F₀."""
    block_count = len(blocks.orders)
    entries.refuse(entries.matrices > count, f"the file has only {counted(count, 'variable')}")
    is_unknown = (entries.blocks < 1) | (entries.blocks > block_count)
    entries.refuse(is_unknown, f"the blocks are numbered from 1 to {block_count:,}")
    block, i, j = entries.blocks - 1, entries.rows - 1, entries.cols - 1
    _check_use(blocks, block)
    orders, is_diagonal, is_nonzero = (
        blocks.orders[block],
        blocks.is_diagonal[block],
        entries.values != 0,
    )
    entries.refuse((i < 0) | (j >= orders), "the entry is outside its block, which counts from 1")
    entries.refuse(
        is_diagonal & (i != j) & is_nonzero, "the block is diagonal, and this entry is not"
    )

    strides = np.where(is_diagonal, 0, orders)
    rows, mirrors = blocks.firsts[block] + strides * i + j, blocks.firsts[block] + strides * j + i
    is_repeated = is_nonzero.copy()
    keys = np.where(is_nonzero, rows * (count + 1) + entries.matrices, -1)
    is_repeated[np.unique(keys, return_index=True)[1]] = False
    entries.refuse(is_repeated, "the entry is a duplicate; only one triangle of a block is listed")

    is_mirrored = is_nonzero & (i != j)
    rows = np.append(rows[is_nonzero], mirrors[is_mirrored])
    matrices, values = (
        np.append(each[is_nonzero], each[is_mirrored])
        for each in (entries.matrices, entries.values)
    )
    is_constant, row_count = matrices == 0, blocks.linear_rows + blocks.layout.num_rows
    constants = np.zeros(row_count)
    constants[rows[is_constant]] = values[is_constant]
    places = rows[~is_constant], matrices[~is_constant] - 1
    A = sparse.csr_array((values[~is_constant], places), shape=(row_count, count))
    return canonical_csr(A), constants
