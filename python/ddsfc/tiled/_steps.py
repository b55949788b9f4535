"""A tile's path between building and splicing: the cell at every so many places, and then all its steps.

Where the grid has a mask, a bit for each place follows, which says whether its cell is kept.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ._tiling import Tiling, sides_of, strides_of

Bytes = NDArray[np.uint8]

_ANCHOR_SPACING = 2**16


def encoded_size(cells: int) -> int:
    return _anchor_bytes(cells) + cells // 2


def encode(tiling: Tiling, tile: int, path: NDArray[Any]) -> Bytes:
    """As many bytes as the largest tile needs."""
    steps = _core.encode_steps(path, _moves(sides_of(tiling.box(tile)), tiling.axes))
    anchors = path[::_ANCHOR_SPACING].astype("<i4").view(np.uint8)
    padding = np.zeros(encoded_size(tiling.most_cells) - len(anchors) - len(steps), np.uint8)
    return np.concatenate([anchors, steps, padding])


def decode(tiling: Tiling, tile: int, encoded: Bytes, first: int, out: NDArray[Any]) -> None:
    """Fill `out` with the path's cells from place `first` on, as flat indices of the grid."""
    anchor_bytes = _anchor_bytes(math.prod(sides_of(tiling.box(tile))))
    anchor, skipped = divmod(first, _ANCHOR_SPACING)
    start = tiling.to_grid(tile, int(encoded[:anchor_bytes].view("<i4")[anchor]))
    steps = encoded[anchor_bytes + anchor * _ANCHOR_SPACING // 2 :]
    _core.decode_steps(steps, _moves(tiling.shape, tiling.axes), start, skipped, out)


def mask_size(cells: int) -> int:
    return -(-cells // 8)


def with_mask(tiling: Tiling, encoded: Bytes, path: NDArray[Any], kept: NDArray[np.bool_] | None) -> Bytes:
    flags = np.zeros(tiling.most_cells, bool)
    flags[: len(path)] = True if kept is None else kept.reshape(-1)[path]
    return np.concatenate([encoded, np.packbits(flags)])


def mask_of(tiling: Tiling, encoded: Bytes) -> NDArray[np.bool_]:
    return np.unpackbits(encoded[encoded_size(tiling.most_cells) :]).view(bool)


def decode_kept(tiling: Tiling, tile: int, encoded: Bytes, first: int, out: NDArray[Any]) -> None:
    """`decode`, where only the kept cells count as places."""
    kept = mask_of(tiling, encoded)[: math.prod(sides_of(tiling.box(tile)))]
    for place in range(0, len(kept), _ANCHOR_SPACING):
        flags = kept[place : place + _ANCHOR_SPACING]
        count = np.count_nonzero(flags)
        if first < count and len(out):
            cells = np.empty(len(flags), out.dtype)
            decode(tiling, tile, encoded, place, cells)
            wanted = cells[flags][first : first + len(out)]
            out[: len(wanted)] = wanted
            out = out[len(wanted) :]
        first = max(first - int(count), 0)


def _anchor_bytes(cells: int) -> int:
    return 4 * -(-cells // _ANCHOR_SPACING)


def _moves(shape: Sequence[int], axes: Sequence[int]) -> list[int]:
    """The strides as the core's steps take them: three, fastest first."""
    strides = [strides_of(shape)[axis] for axis in reversed(axes)] or [1]
    return strides + strides[-1:] * (3 - len(strides))
