"""The package's own exception."""


class ReadError(OSError, ValueError):
    """A file cannot be read. The message names the file and the cause."""

    __module__ = "ddsfc"
