"""Thinning a grid that is too large for a page, without losing its small features.

Each block of cells is shown by its first cell, which keeps means and volumes unbiased. Only where a block
holds a value far beyond what the first cells around it show does that cell stand for it instead. Of several
layers, the one in which the block stands out most chooses the cell for all.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import real_array
from ..._model.curve import Indices, index_dtype
from .._scene import magnitude
from .._spaces import GridSpace

_VALUES_AT_ONCE = 1 << 24
_SAMPLES = 1 << 16
_NOISE = 2  # Times the usual range within a block: more than noise and slopes reach.
_FAINT = 0.02  # Of the whole range: a few pixels of a chart.


class Thinned(NamedTuple):
    """Each array has the shape of the blocks."""

    layers: list[NDArray[Any]]
    cells: Indices
    """The cell that stands for each block, as a flat index into the full grid."""


class _Box(NamedTuple):
    blocks: tuple[slice, ...]
    cells: tuple[slice, ...]


def thinned(arrays: Sequence[Any], space: GridSpace) -> Thinned:
    """The arrays are read box by box, so they may lie on disk. Vectors count by their magnitude."""
    layers, goals = [], []
    best, chooser = np.ones(space.shape, np.float32), np.full(space.shape, -1, np.int32)
    for index, array in enumerate(arrays):
        first, extreme, standing = _survey(array, space)
        chooser[standing > best] = index
        np.maximum(best, standing, out=best)
        layers.append(first)
        goals.append(extreme)

    cells = _first_cells(space)
    for box in _boxes(space, len(arrays)):
        moved = np.nonzero(chooser[box.blocks] >= 0)
        if len(moved[0]) == 0:
            continue
        read, choosers = [read_box(array, box.cells) for array in arrays], chooser[box.blocks][moved]
        found = np.array(moved)
        for index in np.unique(choosers):
            own = found[:, choosers == index]
            goal = goals[index][box.blocks][tuple(own)]
            found[:, choosers == index] = _cells_with(read[index], goal, own, space.strides)
        for layer, values in zip(layers, read, strict=True):
            layer[box.blocks][moved] = values[tuple(found)]
        corner = [[part.start] for part in box.cells]
        cells[box.blocks][moved] = np.ravel_multi_index(tuple(found + corner), space.full_shape)
    return Thinned(layers, cells)


def _survey(array: Any, space: GridSpace) -> tuple[NDArray[Any], NDArray[Any], NDArray[np.float32]]:
    """Each block's first value, its extreme one, and how far that stands out: it counts above 1."""
    first, low, high = (np.zeros(space.shape, np.bool_) for _ in range(3))
    for blocks, cells in _boxes(space, 1):
        box = read_box(array, cells)
        if (dtype := np.result_type(box.dtype, first.dtype)) != first.dtype:
            first, low, high = (each.astype(dtype) for each in (first, low, high))
        first[blocks] = space.sample(box)
        low[blocks], high[blocks] = (_of_blocks(best, box, space.strides) for best in (np.fmin, np.fmax))

    above, below = _excess(high, _around(np.fmax, first)), _excess(_around(np.fmin, first), low)
    some = slice(None, None, first.size // _SAMPLES | 1)
    usual = np.quantile(_excess(high.ravel()[some], low.ravel()[some]), 0.5, method="lower")
    whole = _excess(np.fmax.reduce(high, axis=None), np.fmin.reduce(low, axis=None))
    standing = np.maximum(above, below) / _NOISE / (max(float(usual), _FAINT / _NOISE * float(whole)) or 1)
    return first, np.where(above >= below, high, low), standing.astype(np.float32, copy=False)


def _first_cells(space: GridSpace) -> Indices:
    dtype = index_dtype(math.prod(space.full_shape))
    cells = np.zeros((), dtype)
    for side, stride in zip(space.full_shape, space.strides, strict=True):
        cells = cells[..., None] * side + np.arange(0, side, stride, dtype=dtype)
    return cells


def _boxes(space: GridSpace, layers: int) -> list[_Box]:
    """Small enough for so many layers to be held at once."""
    reach, along_axes = round((_VALUES_AT_ONCE / layers) ** (1 / space.ndim)), []
    for side, stride in zip(space.full_shape, space.strides, strict=True):
        count = max(1, reach // stride)
        along_axes.append(
            [
                (
                    slice(start // stride, start // stride + count),
                    slice(start, min(start + count * stride, side)),
                )
                for start in range(0, side, count * stride)
            ]
        )
    return [_Box(*zip(*parts, strict=True)) for parts in itertools.product(*along_axes)]


def read_box(array: Any, cells: tuple[slice, ...]) -> NDArray[Any]:
    """With NaN for masked and infinite values."""
    channels = [slice(0, side) for side in array.shape[: -len(cells)]]
    part = array[(*channels, *cells)]
    box = real_array(part.compute() if hasattr(part, "compute") else part, "data")
    if channels:
        box = magnitude(box, 0)
    if not np.ma.is_masked(box) and not (box.dtype.kind == "f" and np.isinf(box).any()):
        return np.asarray(box)
    floats = np.ma.filled(box.astype(np.result_type(box.dtype, np.float32)), np.nan)
    return np.where(np.isinf(floats), np.nan, floats)


def _of_blocks(best: np.ufunc, box: NDArray[Any], strides: tuple[int, ...]) -> NDArray[Any]:
    """Many times faster than `reduceat`."""
    for axis, stride in enumerate(strides):
        rows = np.moveaxis(box, axis, 0)
        reduced = rows[::stride].copy(order="K")
        for offset in range(1, stride):
            others = rows[offset::stride]
            best(reduced[: len(others)], others, out=reduced[: len(others)])
        box = np.moveaxis(reduced, 0, axis)
    return box


def _around(best: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
    """The best of the first cells at each block's corners."""
    values = values.copy()
    for axis in range(values.ndim):
        rows = np.moveaxis(values, axis, 0)
        rows[:-1] = best(rows[:-1], rows[1:])
    return values


def _excess(high: Any, low: Any) -> NDArray[Any]:
    """Half of it, so that nothing overflows; and 0 where either is missing."""
    dtype = np.result_type(high.dtype, np.float32)
    halves: NDArray[Any] = np.nan_to_num(np.divide(high, 2, dtype=dtype) - np.divide(low, 2, dtype=dtype))
    return halves


def _cells_with(
    values: NDArray[Any], goal: NDArray[Any], blocks: NDArray[np.intp], strides: tuple[int, ...]
) -> NDArray[np.intp]:
    """In each of some blocks, a cell that has the goal's value. Both are columns of coordinates."""
    offsets = np.indices(strides).reshape(len(strides), 1, math.prod(strides))
    corners = blocks * np.array(strides)[:, None]
    inside = np.minimum(corners[..., None] + offsets, np.array(values.shape)[:, None, None] - 1)
    found: NDArray[np.intp] = inside[
        :, np.arange(len(goal)), (values[tuple(inside)] == goal[:, None]).argmax(axis=1)
    ]
    return found
