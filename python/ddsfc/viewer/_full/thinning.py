"""Chooses the cells that a page shows of a grid that is too large for it, without losing small features.

Each bin of cells is shown by its first cell, unless another stands out. This module reads the grid box by
box, and the core chooses; see cpp/src/display/thinning.hpp.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._base.arguments import Progress, parts_of
from ..._base.arrays import stretches
from ..._base.boxes import Box, BoxView
from ..._model.course import Course
from ..._model.curve import Curve, Indices, index_dtype
from .._pack import as_browser_values, magnitude
from .._spaces import GridSpace
from .curve import Reduction

_VALUES_AT_ONCE = 1 << 24
_POSITIONS_AT_ONCE = 1 << 18


def thinned(
    arrays: Sequence[BoxView], space: GridSpace, progress: Progress
) -> tuple[list[NDArray[Any]], Indices | None]:
    """Each layer's values at the cells shown, and those cells as flat indices into the full grid.

    All have the shape of the bins. If every cell is shown, the indices are None. The arrays are read a box at
    a time, so they may lie on disk. Vectors count by their magnitude.
    """
    if space.shape == space.full_shape:
        return [_scalars(array.read("data"), space.ndim) for array in arrays], None
    thinner, layers = _core.Thinner(space.full_shape, space.strides), []
    *summarizing, choosing = parts_of(progress, *[1] * len(arrays), len(arrays))
    for array, own in zip(arrays, summarizing, strict=True):
        summary = _summary(array, space, own)
        thinner.add_layer(summary)
        layers.append(summary[0].copy())
    stands_out = thinner.choosers().reshape(space.shape) >= 0
    for bins, box in _boxes(space, len(arrays), choosing):
        if stands_out[bins].any():
            read = [_read_box(array, box) for array in arrays]
            moved, chosen = thinner.choose([part.start for part in box], read)
            for layer, values in zip(layers, read, strict=True):
                layer.put(moved, values.take(chosen))
    return layers, thinner.cells().astype(index_dtype(math.prod(space.full_shape))).reshape(space.shape)


def shown_along(
    course: Course, space: GridSpace, cells: Indices, progress: Progress
) -> tuple[Curve, Reduction]:
    """The bins in the order in which the whole curve visits their `cells`, and where it visits those."""
    bins, positions = [], []
    for stretch, _ in stretches(course.length, chunk=_POSITIONS_AT_ONCE):
        progress(stretch.start / course.length)
        visited = course.cells.stretch(stretch)
        own = space.bins_of(visited)
        shown = np.flatnonzero(cells.take(own) == visited)
        bins.append(own[shown])
        positions.append((stretch.start + shown).astype(index_dtype(course.length)))
    if not any(map(len, bins)):
        raise ValueError(f"no cell of the curve is left in a grid reduced to {space.shape}; raise max_cells")
    reduction = Reduction(np.concatenate(positions), space.to_page(space.offsets_of(cells)).ravel())
    return Curve(np.concatenate(bins), space.shape, course.curve.method), reduction


def _summary(array: BoxView, space: GridSpace, progress: Progress) -> NDArray[Any]:
    """The first, the least and the greatest value of each bin, with the shape (3, *bins)."""
    summary: NDArray[Any] = np.zeros((3, *space.shape), np.bool_)
    for bins, cells in _boxes(space, 1, progress):
        box = _read_box(array, cells)  # A box of integers comes as floats if it has a masked cell.
        summary = summary.astype(np.result_type(box.dtype, summary.dtype), copy=False)
        summary[(slice(None), *bins)] = _core.summarize_bins(box, space.strides)
    return summary


def _boxes(space: GridSpace, layers: int, progress: Progress) -> Iterator[tuple[Box, Box]]:
    """Boxes of whole bins that cover the grid, each as slices of the bins and as slices of the cells.

    They are small enough to hold that many layers of one at once.
    """
    reach = round((_VALUES_AT_ONCE / layers) ** (1 / space.ndim))
    counts = [max(1, reach // stride) for stride in space.strides]
    corners = list(itertools.product(*(range(0, *each) for each in zip(space.shape, counts, strict=True))))
    for done, corner in enumerate(corners):
        progress(done / len(corners))
        bins = tuple(slice(start, start + count) for start, count in zip(corner, counts, strict=True))
        yield bins, tuple(slice(b.start * s, b.stop * s) for b, s in zip(bins, space.strides, strict=True))


def _scalars(values: NDArray[Any], ndim: int) -> NDArray[Any]:
    """The values of a grid, or their magnitude if they have a first axis of components."""
    return magnitude(values, 0) if values.ndim > ndim else values


def _read_box(array: BoxView, cells: Box) -> NDArray[Any]:
    """One value for each cell of a box, with NaN for masked and infinite ones."""
    box = _scalars(array[(..., *cells)], len(cells))
    return as_browser_values(box).reshape(box.shape)
