"""Opening a stored curve of any kind. This layer lies above `tiled`, whose stores are one kind."""

from __future__ import annotations

from ._base.atomic import StrPath
from ._model.curve import Curve
from ._model.load import load_file
from ._model.tree_curve import TreeCurve
from .tiled import TiledCurve, is_store, open_store


def load(path: StrPath) -> Curve | TreeCurve | TiledCurve:
    """Open a stored curve. A damaged file, or one from a newer release, raises `ReadError`.

    A tiled curve, in a folder, at a URL or in a Zarr store, is opened without reading its order.
    """
    return open_store(path) if is_store(path) else load_file(path)
