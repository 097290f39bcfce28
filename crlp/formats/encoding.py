"""Turns text, as people save it, into UTF-8 with plain spaces and LF line ends."""

import codecs
from collections.abc import Generator, Iterator
from itertools import chain

from crlp.formats.errors import FormatError
from crlp.kernel import native

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_REPLACEMENTS = {
    "\x0b\x0c\xa0\u1680\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B))): " ",
    "\x1a\xad\u200b\u200e\u200f\u2060\ufeff": "",
    "\x85\u2028\u2029": "\n",
    "\u2212": "-",
}
ALTERED = "\0\r" + "".join(_REPLACEMENTS)  # as the inside of a character class


class NotUnicodeError(Exception):
    """The text has no byte-order mark and is no UTF-8. Start again with `legacy`."""


def cleaned(pieces: Iterator[bytes], legacy: bool) -> Generator[bytes, None, None]:
    """The clean text. With `legacy`, the bytes are taken as Windows-1252."""
    held, padded = b"", False
    for piece in _as_utf8(pieces, legacy):
        if padded or b"\0" in piece:  # zeros may only pad the end
            text, _, rest = (b"", b"", piece) if padded else piece.partition(b"\0")
            if rest.strip(b"\0"):
                raise FormatError("this is a binary file, not text")
            piece, padded = text, True
        if held or b"\r" in piece:
            piece = held + piece
            end = max(len(piece.rstrip(b"\r")), len(piece) - 8)  # an LF may yet follow these
            piece, held = native.unify_line_ends(piece[:end]), piece[end:]
        yield piece
    yield b"\n" * len(held)


def _stated_encoding(head: bytes) -> str | None:
    if head.startswith(b"PK\x03\x04"):
        raise FormatError("this is a zip archive or a spreadsheet; unpack it or save it as text")
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    for zeros, name in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) // 3:
            return name
    return None


def _as_utf8(pieces: Iterator[bytes], legacy: bool) -> Iterator[bytes]:
    first = next(pieces, b"")
    stated = _stated_encoding(first[:512])
    decoder = codecs.getincrementaldecoder(stated or "utf-8")()
    # Five bytes have no letter in this code page; keeping them keeps names distinct.
    table = "".join(bytes([k]).decode("cp1252", "ignore") or chr(k) for k in range(256 * legacy))
    try:
        for piece in chain([first], pieces):
            if stated in (None, "utf-8") and not decoder.getstate()[0] and _is_plain(piece):
                yield piece
                continue
            text = piece.decode("latin-1").translate(table) if legacy else decoder.decode(piece)
            for letters, replacement in _REPLACEMENTS.items():
                for letter in letters:  # which is far quicker than a pattern, if there are many
                    text = text.replace(letter, replacement)
            yield text.encode()
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        if stated:
            raise FormatError(f"the file is not valid {stated}: {error.reason}") from None
        raise NotUnicodeError from None


def _is_plain(piece: bytes) -> bool:
    return piece.isascii() and not (b"\x0b" in piece or b"\x0c" in piece or b"\x1a" in piece)
