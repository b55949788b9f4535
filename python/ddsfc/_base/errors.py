"""The package's own exception, and the wording that messages share."""

from collections.abc import Iterable


class ReadError(OSError, ValueError):
    """A file cannot be read. The message names the file and the cause.

    Example:
        >>> import ddsfc
        >>> try:
        ...     ddsfc.load("missing.npz")
        ... except ddsfc.ReadError as error:
        ...     print(error)
        missing.npz: No such file or directory
    """

    __module__ = "ddsfc"


def listing(names: Iterable[str], most: int = 60) -> str:
    shown = list(names)
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if len(shown) > most else "")
