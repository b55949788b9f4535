"""Opening a stored curve of any kind."""

from __future__ import annotations

from ._base.atomic import StrPath
from ._base.errors import ReadError
from ._model.archive import entry, read_archive
from ._model.curve import Curve
from ._model.tree_curve import TreeCurve
from .tiled._curve import TiledCurve, is_store, open_store


def load(path: StrPath) -> Curve | TreeCurve | TiledCurve:
    """Open a stored curve. A damaged file, or one from a newer release, raises `ReadError`.

    A tiled curve, in a folder, at a URL or in a Zarr store, is opened without reading its order.
    """
    if is_store(path):
        return open_store(path)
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
