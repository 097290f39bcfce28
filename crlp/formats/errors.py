"""What can be wrong with a file."""


class FormatError(ValueError):
    """A file cannot be read as what it should be."""


class FormatWarning(UserWarning):
    """A file was read or written, but not exactly as it stands."""
