"""Opening a stored curve of any kind. This layer lies above `tiled`, whose stores are one kind."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from ._base.atomic import StrPath
from ._base.errors import ReadError
from ._model.curve import Curve, stored_curve
from ._model.files.archive import entry, read_archive
from ._model.tree_curve import TreeCurve, stored_tree_curve

if TYPE_CHECKING:
    from ._moving.curve import MovingCurve
    from .tiled import TiledCurve


def load(path: StrPath) -> Curve | TreeCurve | TiledCurve | MovingCurve:
    """Open a stored curve of any kind.

    Args:
        path: The file that a curve's `save` wrote; or the folder, URL or Zarr store of a tiled curve, which
            is opened without reading its order.

    Returns:
        The `Curve`, `TreeCurve`, `TiledCurve` or `MovingCurve` that was stored. A moving curve keeps its file
        open, and reads a step's order when it is asked for.

    Raises:
        ReadError: The file is missing, damaged, or from a newer release.

    Example:
        >>> import ddsfc
        >>> ddsfc.curve(ddsfc.datasets.disks(32)).save("curve.npz")
        >>> ddsfc.load("curve.npz")
        <ddsfc.Curve regions: 1024 cells of (32, 32)>
    """
    if not (isinstance(path, str | os.PathLike) and Path(path).is_file()):
        from .tiled import is_store, open_store

        if is_store(path):
            return open_store(path)
    entries = read_archive(path)
    try:
        kind = str(entry(entries, "kind", "U", 0))
        if kind in ("grid", "graph", "compact"):
            return stored_curve(entries, kind)
        if kind == "tree":
            return stored_tree_curve(entries)
        if kind == "moving":
            from ._moving.curve import stored_moving_curve

            return stored_moving_curve(path, entries)
        raise ValueError(f"its kind is {kind!r}")
    except ValueError as error:
        raise ReadError(f"{path}: the curve file is damaged: {error}") from error
