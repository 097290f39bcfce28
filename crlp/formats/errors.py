"""What can be wrong with a file."""

from collections.abc import Iterator
from contextlib import contextmanager


class FormatError(ValueError):
    """A file cannot be read as what it should be, or cannot hold a model.

    Examples:
        >>> import crlp
        >>> try:
        ...     crlp.write(crlp.LinearProgram([1]), "model.txt")
        ... except crlp.formats.FormatError:
        ...     print("no such format")
        no such format
    """


class FormatWarning(UserWarning):
    """A file was read or written, but not exactly as it stands.

    Examples:
        >>> import crlp, warnings
        >>> with warnings.catch_warnings(action="error", category=crlp.formats.FormatWarning):
        ...     crlp.write(crlp.LinearProgram([1]), "model.lp")  # would raise at any loss
    """


@contextmanager
def naming(file: str) -> Iterator[None]:
    """The system's errors in writing, as for a full disk, do not say which file it was."""
    try:
        yield
    except OSError as error:
        if error.errno is None or error.filename is not None:
            raise
        raise OSError(error.errno, error.strerror, file) from None
