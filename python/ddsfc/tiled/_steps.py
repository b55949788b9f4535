"""A tile's path between building and splicing: the cell at every so many places, and then all its steps."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ._layout import Layout, sides_of, strides_of

Bytes = NDArray[np.uint8]

_ANCHOR_SPACING = 2**16


def encoded_size(cells: int) -> int:
    return _anchor_bytes(cells) + cells // 2


def encode(layout: Layout, tile: int, path: NDArray[Any]) -> Bytes:
    """As many bytes as the largest tile needs."""
    steps = _core.encode_steps(path, _moves(sides_of(layout.box(tile)), layout.axes))
    anchors = path[::_ANCHOR_SPACING].astype("<i4").view(np.uint8)
    padding = np.zeros(encoded_size(layout.most_cells) - len(anchors) - len(steps), np.uint8)
    return np.concatenate([anchors, steps, padding])


def decode(layout: Layout, tile: int, encoded: Bytes, first: int, out: NDArray[Any]) -> None:
    """Fill `out` with the path's cells from place `first` on, as flat indices of the grid."""
    anchor_bytes = _anchor_bytes(math.prod(sides_of(layout.box(tile))))
    anchor, skipped = divmod(first, _ANCHOR_SPACING)
    start = layout.to_grid(tile, int(encoded[:anchor_bytes].view("<i4")[anchor]))
    steps = encoded[anchor_bytes + anchor * _ANCHOR_SPACING // 2 :]
    _core.decode_steps(steps, _moves(layout.shape, layout.axes), start, skipped, out)


def _anchor_bytes(cells: int) -> int:
    return 4 * -(-cells // _ANCHOR_SPACING)


def _moves(shape: Sequence[int], axes: Sequence[int]) -> list[int]:
    """The strides as the core's steps take them: three, fastest first."""
    strides = [strides_of(shape)[axis] for axis in reversed(axes)] or [1]
    return strides + strides[-1:] * (3 - len(strides))
