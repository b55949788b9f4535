"""Checks that turn a caller's arguments into what the core takes. The core checks their values."""

from __future__ import annotations

import numbers
import operator
import os
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .. import _core
from .arrays import real_array, real_values

Progress = Callable[[float], object]


def integer(value: Any, name: str) -> int:
    if isinstance(value, bool | np.bool_) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, got {value!r}")
    return operator.index(value)


def integers(values: Any, name: str) -> list[int]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a sequence of integers, one for each axis, got {values!r}")
    result = [integer(value, f"each entry of {name}") for value in values]
    if not result or max(map(abs, result)) >= 2**63:
        raise ValueError(f"{name} needs one integer within the grid for each axis, got {values!r}")
    return result


def whole_numbers(given: ArrayLike, name: str) -> NDArray[np.int64]:
    """An array of indices or counts. Floating-point ones, as a text file gives them, must be whole."""
    array = real_values(given, name)
    if array.dtype.kind != "f" and max(int(array.max(initial=0)), -int(array.min(initial=0))) <= 2**40:
        return array.astype(np.int64, copy=False)
    wrong = array[~(np.abs(array.astype(np.float64)) <= 2**40) | (array != np.floor(array))]
    if wrong.size:
        raise ValueError(f"{name} must be whole numbers within 2**40, got {wrong[0]}")
    return array.astype(np.int64, copy=False)


def thread_count(threads: int | None) -> int:
    """The core's form of `threads`: 0 for every processor that this process may use."""
    if threads is None:
        return 0
    if integer(threads, "threads") < 1:
        raise ValueError(f"threads must be at least 1, got {threads}")
    return min(int(threads), 2**16)


def check_progress(progress: Progress | None) -> None:
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be a function that takes the share done, got {progress!r}")


def part_of(progress: Progress, index: int, count: int) -> Progress:
    """The progress of one of `count` equal steps."""
    return lambda share: progress((index + share) / count)


def parts_of(progress: Progress | None, *weights: float) -> list[Progress]:
    """The progress of consecutive steps, whose times are about in these proportions."""
    ends = np.cumsum([0, *weights]) / sum(weights)

    def step(start: float, end: float) -> Progress:
        return lambda share: progress and progress(float(start + share * (end - start)))

    return list(map(step, ends, ends[1:]))


def channels_last(data: ArrayLike, channel_axis: int | None) -> NDArray[Any]:
    """A view of a real 2D or 3D grid with a last axis for its channels. A masked array stays one."""
    if isinstance(data, str | os.PathLike):
        raise TypeError(f"data must be an array, got the path {data!r}; read it with ddsfc.read(path).data")
    array = real_array(data, "data")
    if array.size == 0:
        raise ValueError(f"data is empty: its shape is {array.shape}")
    if channel_axis is None:
        if array.ndim not in (2, 3):
            hint = "; if one axis holds channels, name it with channel_axis" if array.ndim == 4 else ""
            raise ValueError(f"data must be 2D or 3D, got {array.ndim}D shape {array.shape}{hint}")
        return array[..., np.newaxis]
    if not -array.ndim <= integer(channel_axis, "channel_axis") < array.ndim:
        raise ValueError(f"channel_axis {channel_axis} is not an axis of shape {array.shape}")
    if array.ndim not in (3, 4):
        raise ValueError(
            f"data must be 2D or 3D apart from its channels, got shape {array.shape} "
            f"with channel_axis {channel_axis}"
        )
    return np.moveaxis(array, channel_axis, -1)


def kept_cells(values: NDArray[Any], mask: ArrayLike | None) -> NDArray[np.bool_] | None:
    """The cells of a channels-last grid that `mask` keeps and no channel of a masked array hides."""
    kept = None
    if mask is not None:
        given = np.asarray(np.ma.filled(mask, 0))
        if given.dtype.kind not in "biuf":
            raise TypeError(f"mask must be boolean, True where a cell is kept; got dtype {given.dtype}")
        if given.shape != values.shape[:-1]:
            raise ValueError(f"the mask's shape {given.shape} is not the grid's shape {values.shape[:-1]}")
        if given.dtype.kind == "f" and np.isnan(given).any():
            raise ValueError("the mask holds NaN, which neither keeps nor drops a cell")
        kept = given.astype(bool, copy=False)
    if np.ma.is_masked(values):
        shown = ~np.ma.getmaskarray(values).any(axis=-1)
        kept = shown if kept is None else kept & shown
    return None if kept is None else in_c_order(kept)


def in_c_order(grid: NDArray[Any]) -> NDArray[Any]:
    """`np.ascontiguousarray` for up to three axes, several times faster from Fortran order."""
    if grid.flags.c_contiguous or not is_read_in_place(grid):
        return np.ascontiguousarray(grid)
    return _core.in_c_order(core_values(grid)).view(grid.dtype)


def core_dtype(dtype: np.dtype[Any]) -> DTypeLike:
    """The nearest dtype that the core reads."""
    if dtype.kind == "b":
        return np.uint8
    size = min(max(dtype.itemsize, 4), 8) if dtype.kind == "f" else dtype.itemsize
    return np.dtype(f"{dtype.kind}{size}")


def core_values(values: NDArray[Any]) -> NDArray[Any]:
    """`values` itself where the core can read it in place, else a copy that it can read."""
    array = np.asarray(values)
    if array.dtype.kind == "b":
        return array.view(np.uint8)
    if is_read_in_place(array):
        return array
    return array.astype(core_dtype(array.dtype), order="C")


def is_read_in_place(values: NDArray[Any]) -> bool:
    whole_steps = all(stride % values.itemsize == 0 for stride in values.strides)
    known = values.dtype.kind == "b" or values.dtype == core_dtype(values.dtype)
    return bool(known and values.flags.aligned and whole_steps)
