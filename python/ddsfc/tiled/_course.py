"""The `Course` of a tiled curve, through which measures, plots and the viewer read it a stretch at a time.

A curve or data that is small enough is simply loaded, and every result is then that of a curve in memory.
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Progress
from .._base.arrays import stretches
from .._base.boxes import Box, BoxView, fits
from .._base.memory import require_memory
from .._model.course import Course, Sample, course_of
from .._model.curve import Curve, Indices, index_dtype
from .._model.domain import Domain
from .._model.layers import Layer, Layers
from ._curve import TiledCurve
from ._spill import chunked_layer, spill
from ._tiling import sides_of

_MOST_GATHERED = 2**25  # The values in one task, unless a single member's tile has more.
_TILES_KEPT = 6  # Finding the positions of a tile's cells takes its whole order, so the last few are kept.


class _TiledCourse(Course):
    curve: TiledCurve

    @property
    def summary(self) -> str:
        return f"{super().summary} in tiles of {self.curve.tile}"

    @property
    def length(self) -> int:
        return len(self.curve)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.curve.shape

    @property
    def domain(self) -> Domain:
        return self.curve._domain

    @cached_property
    def items(self) -> Curve:
        order = self.curve.order
        require_memory(
            2 * int(order.nbytes), f"the order of {len(order):,} cells", "work on slices of its arrays"
        )
        return Curve(np.asarray(order), self.shape, self.curve.method, self.domain)

    @property
    def connected_items(self) -> Curve | None:
        return self.items if fits(math.prod(self.shape)) else None

    @cached_property
    def cells(self) -> Layer:
        stored = self.curve._order
        bounds = [*range(0, self.length, stored.chunk), self.length]
        return chunked_layer(lambda number: stored.read(*bounds[number : number + 2]), bounds)

    @cached_property
    def ranks(self) -> BoxView:
        return BoxView.of(_Ranks(self.curve))

    @cached_property
    def sample(self) -> Sample:
        if (items := self.connected_items) is not None:
            return Sample(items, None, 1)
        step = 2
        while not fits(2 * math.prod(shape := [-(-side // step) for side in self.shape])):
            step += 1
        places, cells = [], []
        for stretch, _ in stretches(self.length):
            rest, own = self.cells.stretch(stretch), np.arange(stretch.start, stretch.stop)
            coords: list[NDArray[Any]] = []
            for side in reversed(self.shape):  # Filtering axis by axis leaves few cells for the next one.
                higher = rest // side
                at = rest - higher * side
                kept = np.flatnonzero(at // step * step == at)
                rest, own, coords = higher[kept], own[kept], [c[kept] for c in (at // step, *coords)]
            places.append(own.astype(index_dtype(self.length)))
            cells.append(np.ravel_multi_index(coords, shape).astype(np.int32))
        domain = replace(self.domain, geometry=None)
        return Sample(
            Curve(np.concatenate(cells), shape, self.curve.method, domain), np.concatenate(places), step
        )

    def stacked_layers(self, view: BoxView) -> Layers:
        return self.layers_in_place(view)

    def layers_in_place(self, view: BoxView, progress: Progress | None = None) -> Layers:
        if fits(view.size):
            return super().stacked_layers(view)
        groups = (group for array in view.unstacked(self.ndim) for group in self._groups(array))
        count, curve = view.size // math.prod(self.shape), self.curve
        return spill(map(curve._by_tile, groups), count, curve._tiles, curve._offsets, progress)

    def _groups(self, array: BoxView) -> list[BoxView]:
        """An array whose grid comes last, in groups of so few members that a task can hold their tiles."""
        if not (leading := array.shape[: -self.ndim]):
            return [array]
        size = max(_MOST_GATHERED // (math.prod(leading[1:]) * self.curve._tiling.most_cells), 1)
        return [array.part(slice(first, first + size)) for first in range(0, len(array), size)]

    def labels_between(self, bounds: Indices, labels: NDArray[Any]) -> Any:
        meta = np.empty((0,) * self.ndim, labels.dtype)
        return self.curve.rank.map_blocks(_labels, bounds=bounds, labels=labels, meta=meta)


class _Ranks:
    """The position of each cell on a tiled curve, as an array that takes boxes, for a `BoxView`."""

    def __init__(self, curve: TiledCurve) -> None:
        self.shape, self.dtype, self._sides = curve.shape, curve._order.dtype, curve._tiling.chunks
        self._tile = functools.lru_cache(_TILES_KEPT)(lambda tile: curve.rank.blocks[tile].compute())

    def __getitem__(self, box: Box) -> NDArray[Any]:
        ranks = np.empty(sides_of(box), self.dtype)
        for overlaps in itertools.product(*map(_overlaps, box, self._sides)):
            tile, in_tile, in_box = zip(*overlaps, strict=True)
            ranks[in_box] = self._tile(tile)[in_tile]
        return ranks[tuple(slice(None, None, part.step) for part in box)]


def _overlaps(part: slice, sides: Sequence[int]) -> list[tuple[int, slice, slice]]:
    """Along one axis, the number of each tile that a box meets, and the overlap in the tile and the box."""
    found = []
    for tile, (low, high) in enumerate(itertools.pairwise(itertools.accumulate(sides, initial=0))):
        start, stop = max(low, part.start), min(high, part.stop)
        if start < stop:
            found.append((tile, slice(start - low, stop - low), slice(start - part.start, stop - part.start)))
    return found


def _labels(rank: NDArray[Any], bounds: Indices, labels: NDArray[Any]) -> NDArray[Any]:
    """The label of the stretch between two `bounds` in which each rank lies. Outside a mask, both are -1."""
    found, by_bound = np.empty(rank.shape, labels.dtype), np.insert(labels, 0, -1)
    for own, places in zip(found, rank, strict=True):  # Slice by slice, as the search gives 64-bit numbers.
        own[...] = by_bound[np.searchsorted(bounds, places, "right")]
    return found


course_of.register(TiledCurve, _TiledCourse)
