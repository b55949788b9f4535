"""Chooses the cells that a page shows of a grid that is too large for it, without losing small features.

Each bin of cells is shown by its first cell, which keeps means and volumes unbiased. Only where a bin holds a
value far beyond the first cells around it does the cell with that value stand for the bin instead. Of several
layers, the one in which the bin stands out most chooses the cell for all.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import stretches
from ..._base.boxes import Box, BoxView
from ..._model.course import Course
from ..._model.curve import Curve, Indices, index_dtype
from .._pack import as_browser_values, magnitude
from .._spaces import GridSpace
from .curve import Reduction

_VALUES_AT_ONCE = 1 << 24
_POSITIONS_AT_ONCE = 1 << 18
_SAMPLES = 1 << 16
# To stand for its bin, a cell must lie beyond the first cells around it by both of these margins.
_NOISE = 2  # Times the usual range within a bin, which is more than noise and slopes reach.
_FAINT = 0.02  # As a share of the whole range, which is a few pixels of a chart.


def thinned(arrays: Sequence[BoxView], space: GridSpace) -> tuple[list[NDArray[Any]], Indices | None]:
    """Each layer's values at the cells shown, and those cells as flat indices into the full grid.

    All have the shape of the bins. If every cell is shown, the indices are None. The arrays are read a box at
    a time, so they may lie on disk. Vectors count by their magnitude.
    """
    if space.shape == space.full_shape:
        return [_scalars(array.read("data"), space.ndim) for array in arrays], None
    layers, goals = [], []
    best, chooser = np.ones(space.shape, np.float32), np.full(space.shape, -1, np.int32)
    for index, array in enumerate(arrays):
        first, extreme, standing = _survey(array, space)
        chooser[standing > best] = index
        np.maximum(best, standing, out=best)
        layers.append(first)
        goals.append(extreme)

    cells = _first_cells(space)
    for bins, box in _boxes(space, len(arrays)):
        moved = np.nonzero(chooser[bins] >= 0)
        if len(moved[0]) == 0:
            continue
        read, choosers = [_read_box(array, box) for array in arrays], chooser[bins][moved]
        found = np.array(moved)
        for index in np.unique(choosers):
            own = found[:, choosers == index]
            goal = goals[index][bins][tuple(own)]
            found[:, choosers == index] = _cells_with(read[index], goal, own, space.strides)
        for layer, values in zip(layers, read, strict=True):
            layer[bins][moved] = values[tuple(found)]
        corner = [[part.start] for part in box]
        cells[bins][moved] = np.ravel_multi_index(tuple(found + corner), space.full_shape)
    return layers, cells


def shown_along(course: Course, space: GridSpace, cells: Indices) -> tuple[Curve, Reduction]:
    """The bins in the order in which the whole curve visits their `cells`, and where it visits those."""
    bins, positions = [], []
    for stretch, _ in stretches(course.length, chunk=_POSITIONS_AT_ONCE):
        visited = course.cells.stretch(stretch)
        own = space.bins_of(visited)
        shown = np.flatnonzero(cells.take(own) == visited)
        bins.append(own[shown])
        positions.append((stretch.start + shown).astype(index_dtype(course.length)))
    if not any(map(len, bins)):
        raise ValueError(f"no cell of the curve is left in a grid reduced to {space.shape}; raise max_cells")
    reduction = Reduction(np.concatenate(positions), space.to_page(space.offsets_of(cells)).ravel())
    return Curve(np.concatenate(bins), space.shape, course.curve.method), reduction


def _survey(array: BoxView, space: GridSpace) -> tuple[NDArray[Any], NDArray[Any], NDArray[np.float32]]:
    """Each bin's first value, its extreme value, and how far that stands out, where over 1 is far enough."""
    first, low, high = (np.zeros(space.shape, np.bool_) for _ in range(3))
    for bins, cells in _boxes(space, 1):
        box = _read_box(array, cells)
        if (dtype := np.result_type(box.dtype, first.dtype)) != first.dtype:
            first, low, high = (each.astype(dtype) for each in (first, low, high))
        first[bins] = space.sample(box)
        low[bins], high[bins] = (_of_bins(best, box, space.strides) for best in (np.fmin, np.fmax))

    above, below = _excess(high, _around(np.fmax, first)), _excess(_around(np.fmin, first), low)
    some = slice(None, None, first.size // _SAMPLES | 1)
    usual = np.quantile(_excess(high.ravel()[some], low.ravel()[some]), 0.5, method="lower")
    whole = _excess(np.fmax.reduce(high, axis=None), np.fmin.reduce(low, axis=None))
    standing = np.maximum(above, below) / _NOISE / (max(float(usual), _FAINT / _NOISE * float(whole)) or 1)
    return first, np.where(above >= below, high, low), standing.astype(np.float32, copy=False)


def _first_cells(space: GridSpace) -> Indices:
    """The first cell of each bin, as a flat index into the full grid."""
    dtype = index_dtype(math.prod(space.full_shape))
    cells = np.zeros((), dtype)
    for side, stride in zip(space.full_shape, space.strides, strict=True):
        cells = cells[..., None] * side + np.arange(0, side, stride, dtype=dtype)
    return cells


def _boxes(space: GridSpace, layers: int) -> Iterator[tuple[Box, Box]]:
    """Boxes of whole bins that cover the grid, each as slices of the bins and as slices of the cells.

    They are small enough to hold that many layers of one at once.
    """
    reach = round((_VALUES_AT_ONCE / layers) ** (1 / space.ndim))
    counts = [max(1, reach // stride) for stride in space.strides]
    for corner in itertools.product(*(range(0, *each) for each in zip(space.shape, counts, strict=True))):
        bins = tuple(slice(start, start + count) for start, count in zip(corner, counts, strict=True))
        yield bins, tuple(slice(b.start * s, b.stop * s) for b, s in zip(bins, space.strides, strict=True))


def _scalars(values: NDArray[Any], ndim: int) -> NDArray[Any]:
    """The values of a grid, or their magnitude if they have a first axis of components."""
    return magnitude(values, 0) if values.ndim > ndim else values


def _read_box(array: BoxView, cells: Box) -> NDArray[Any]:
    """One value for each cell of a box, with NaN for masked and infinite ones."""
    box = _scalars(array[(..., *cells)], len(cells))
    return as_browser_values(box).reshape(box.shape)


def _of_bins(best: np.ufunc, box: NDArray[Any], strides: tuple[int, ...]) -> NDArray[Any]:
    """The least or the greatest value in each bin of a box. This is many times faster than `reduceat`."""
    for axis, stride in enumerate(strides):
        rows = np.moveaxis(box, axis, 0)
        reduced = rows[::stride].copy(order="K")
        for offset in range(1, stride):
            others = rows[offset::stride]
            best(reduced[: len(others)], others, out=reduced[: len(others)])
        box = np.moveaxis(reduced, 0, axis)
    return box


def _around(best: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
    """For each bin, the least or the greatest of the first cells at its corners."""
    values = values.copy()
    for axis in range(values.ndim):
        rows = np.moveaxis(values, axis, 0)
        rows[:-1] = best(rows[:-1], rows[1:])
    return values


def _excess(high: Any, low: Any) -> NDArray[Any]:
    """Half of `high - low`, which cannot overflow, or 0 where either is missing."""
    dtype = np.result_type(high.dtype, np.float32)
    halves: NDArray[Any] = np.nan_to_num(np.divide(high, 2, dtype=dtype) - np.divide(low, 2, dtype=dtype))
    return halves


def _cells_with(
    values: NDArray[Any], goal: NDArray[Any], bins: NDArray[np.intp], strides: tuple[int, ...]
) -> NDArray[np.intp]:
    """In each of some bins, a cell that has the bin's `goal` as its value. Both are columns of indices."""
    offsets = np.indices(strides).reshape(len(strides), 1, math.prod(strides))
    corners = bins * np.array(strides)[:, None]
    inside = np.minimum(corners[..., None] + offsets, np.array(values.shape)[:, None, None] - 1)
    found: NDArray[np.intp] = inside[
        :, np.arange(len(goal)), (values[tuple(inside)] == goal[:, None]).argmax(axis=1)
    ]
    return found
