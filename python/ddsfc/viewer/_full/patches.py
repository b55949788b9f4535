"""Boxes of the full grid, for a 2D view that is zoomed in."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import Floats
from ..._base.memory import require_memory
from .curve import FullCurve, Values
from .thinning import read_box

Box = tuple[slice, ...]

_TILES_KEPT = 6  # Finding the positions of a tile's cells takes its whole order.


class Patches:
    def __init__(self, curve: FullCurve) -> None:
        self._curve = curve
        self._tile = functools.lru_cache(_TILES_KEPT)(self._read_tile)

    def read(self, box: Box, layers: Sequence[int]) -> Floats:
        """In rows: the cells' positions, which are -1 off the curve, and then their values in each layer."""
        curve = self._curve
        values = Values(curve, lambda layer: read_box(curve.arrays[layer], box))
        positions = self._from_tiles(box) if curve.course.is_large else self._rank[box]
        return np.array([positions.ravel(), *map(values.values, layers)], np.float64)

    @functools.cached_property
    def _rank(self) -> NDArray[Any]:
        items = self._curve.course.items
        require_memory(2 * items.order.itemsize * math.prod(items.shape), "each cell's position")
        return items.rank

    def _read_tile(self, tile: tuple[int, ...]) -> NDArray[Any]:
        return np.asarray(self._curve.course.curve.rank.blocks[tile].compute())

    def _from_tiles(self, box: Box) -> NDArray[np.int64]:
        positions = np.empty([part.stop - part.start for part in box], np.int64)
        for parts in itertools.product(*map(_overlaps, box, self._curve.course.curve.rank.chunks)):
            tile, in_tile, in_box = zip(*parts, strict=True)
            positions[in_box] = self._tile(tile)[in_tile]
        return positions


def _overlaps(part: slice, sides: Sequence[int]) -> list[tuple[int, slice, slice]]:
    """Along one axis, each tile that a box reaches into, and their common cells as either counts them."""
    found = []
    for tile, (low, high) in enumerate(itertools.pairwise(itertools.accumulate(sides, initial=0))):
        start, stop = max(low, part.start), min(high, part.stop)
        if start < stop:
            found.append((tile, slice(start - low, stop - low), slice(start - part.start, stop - part.start)))
    return found
