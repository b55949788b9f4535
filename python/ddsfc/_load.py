"""Opening a stored curve of any kind. This layer lies above `tiled`, whose stores are one kind."""

from __future__ import annotations

from ._base.atomic import StrPath
from ._base.errors import ReadError
from ._model.archive import entry, read_archive
from ._model.curve import Curve, stored_curve
from ._model.tree_curve import TreeCurve, stored_tree_curve
from .tiled import TiledCurve, is_store, open_store


def load(path: StrPath) -> Curve | TreeCurve | TiledCurve:
    """Open a stored curve. A damaged file, or one from a newer release, raises `ReadError`.

    A tiled curve, in a folder, at a URL or in a Zarr store, is opened without reading its order.
    """
    if is_store(path):
        return open_store(path)
    entries = read_archive(path)
    try:
        kind = str(entry(entries, "kind", "U", 0))
        if kind in ("grid", "graph", "compact"):
            return stored_curve(entries, kind)
        if kind == "tree":
            return stored_tree_curve(entries)
        raise ValueError(f"its kind is {kind!r}")
    except ValueError as error:
        raise ReadError(f"{path}: the curve file is damaged: {error}") from error
