"""Thinning a grid that is too large for a page, without losing its small features.

Each block of cells is shown by its first cell, which keeps means and volumes unbiased. Only where a block
holds a value far beyond what the first cells around it show does that cell stand for it instead.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import real_array

MOST_SEARCHED = 1 << 33  # Cells. Reading more would take minutes.
_CELLS_AT_ONCE = 1 << 24
_SAMPLES = 1 << 16
_NOISE = 2  # Times the usual range within a block: more than noise and slopes reach.
_FAINT = 0.02  # Of the whole range: a few pixels of a chart.

Cells = tuple[NDArray[np.intp], ...]
Box = tuple[tuple[slice, ...], tuple[slice, ...]]


class Thinned(NamedTuple):
    values: NDArray[Any]
    blocks: Cells
    """Those that are shown by another cell than their first."""
    cells: Cells
    """These other cells, in the whole grid."""


def thinned(array: Any, strides: tuple[int, ...]) -> Thinned:
    """`array` is read box by box, so it may lie on disk."""
    shape = [-(-side // stride) for side, stride in zip(array.shape, strides, strict=True)]
    first, low, high = (np.zeros(shape, np.bool_) for _ in range(3))
    for blocks, cells in _boxes(shape, strides):
        box = _read(array, cells)
        if (dtype := np.result_type(box.dtype, first.dtype)) != first.dtype:
            first, low, high = (each.astype(dtype) for each in (first, low, high))
        first[blocks] = box[tuple(slice(None, None, stride) for stride in strides)]
        low[blocks], high[blocks] = (_of_blocks(best, box, strides) for best in (np.fmin, np.fmax))

    above, below = _excess(high, _around(np.fmax, first)), _excess(_around(np.fmin, first), low)
    some = slice(None, None, first.size // _SAMPLES | 1)
    usual = np.median(_excess(high.ravel()[some], low.ravel()[some]))
    whole = _excess(np.fmax.reduce(high, axis=None), np.fmin.reduce(low, axis=None))
    missed = np.maximum(above, below) > max(_NOISE * usual, _FAINT * whole)
    wanted = np.where(above >= below, high, low)
    found = [
        _found(array, strides, box, missed, wanted) for box in _boxes(shape, strides) if missed[box[0]].any()
    ]
    places = np.concatenate([np.empty((len(shape), 0), np.intp), *found], axis=1)
    first[missed] = wanted[missed]
    return Thinned(first, tuple(places // np.array(strides)[:, None]), tuple(places))


def _boxes(shape: list[int], strides: tuple[int, ...]) -> Iterator[Box]:
    """Each as slices of the blocks, and of their cells."""
    sides = [max(1, round(_CELLS_AT_ONCE ** (1 / len(shape))) // stride) for stride in strides]
    for corner in itertools.product(*map(range, [0] * len(shape), shape, sides)):
        blocks = tuple(slice(start, start + side) for start, side in zip(corner, sides, strict=True))
        yield blocks, tuple(slice(b.start * s, b.stop * s) for b, s in zip(blocks, strides, strict=True))


def _read(array: Any, cells: tuple[slice, ...]) -> NDArray[Any]:
    """With NaN for masked and infinite values."""
    part = array[cells]
    box = real_array(part.compute() if hasattr(part, "compute") else part, "data")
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


def _found(
    array: Any, strides: tuple[int, ...], box: Box, missed: NDArray[np.bool_], wanted: NDArray[Any]
) -> NDArray[np.intp]:
    """For each missed block of a box, a cell that has the wanted value, as a column of coordinates."""
    blocks, cells = box
    values, goal = _read(array, cells), wanted[blocks][missed[blocks]]
    offsets = np.indices(strides).reshape(len(strides), 1, math.prod(strides))
    corners = np.array(np.nonzero(missed[blocks])) * np.array(strides)[:, None]
    inside = np.minimum(corners[..., None] + offsets, np.array(values.shape)[:, None, None] - 1)
    chosen = inside[:, np.arange(len(goal)), (values[tuple(inside)] == goal[:, None]).argmax(axis=1)]
    places: NDArray[np.intp] = chosen + np.array([[part.start] for part in cells])
    return places
