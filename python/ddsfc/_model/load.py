"""Opening a curve file of any kind."""

from __future__ import annotations

from .._base.atomic import StrPath
from .._base.errors import ReadError
from .archive import entry, read_archive
from .curve import Curve
from .tree_curve import TreeCurve


def load_file(path: StrPath) -> Curve | TreeCurve:
    entries = read_archive(path)
    try:
        kind = str(entry(entries, "kind", "U", 0))
        if kind == "grid":
            return Curve._from_entries(entries)
        if kind == "tree":
            return TreeCurve._from_entries(entries)
        raise ValueError(f"its kind is {kind!r}")
    except ValueError as error:
        raise ReadError(f"{path}: the curve file is damaged: {error}") from error
