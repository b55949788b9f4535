"""Arrays that stay on disk and are converted as they are sliced."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .source import Sliceable


class Converted:
    """`data` with `convert` applied to each part that is read."""

    def __init__(
        self, data: Sliceable, dtype: DTypeLike, convert: Callable[[NDArray[Any]], NDArray[Any]]
    ) -> None:
        self.shape, self.dtype = data.shape, np.dtype(dtype)
        self.chunks = getattr(data, "chunks", None)
        self._data, self._convert = data, convert

    def __getitem__(self, key: Any) -> NDArray[Any]:
        return self._convert(np.asarray(self._data[key]))


class Channels:
    """Arrays of one shape, side by side along a new last axis."""

    def __init__(self, arrays: Sequence[Sliceable]) -> None:
        self.shape = (*arrays[0].shape, len(arrays))
        self.dtype = np.result_type(*(array.dtype.newbyteorder("=") for array in arrays))
        self._arrays = arrays

    def __getitem__(self, key: tuple[Any, ...]) -> NDArray[Any]:
        *place, channel = key
        if isinstance(channel, slice):
            return np.stack([array[tuple(place)] for array in self._arrays[channel]], -1, dtype=self.dtype)
        return np.asarray(self._arrays[channel][tuple(place)], self.dtype)


class Transposed:
    """`data` with its axes in reverse order."""

    def __init__(self, data: Sliceable) -> None:
        self.shape, self.dtype, self._data = data.shape[::-1], data.dtype, data

    def __getitem__(self, key: tuple[Any, ...]) -> NDArray[Any]:
        return np.asarray(self._data[key[::-1]]).T


def whole(data: Sliceable) -> NDArray[Any]:
    return np.asarray(data[(slice(None),) * len(data.shape)])


def float_for(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The smallest floating-point type that holds `dtype`'s values, and at least float32."""
    return np.result_type(dtype.newbyteorder("="), np.float32)


def native(array: NDArray[Any]) -> NDArray[Any]:
    """The array in this machine's byte order. A mapped file stays as it is, since swapping would load it."""
    return array if isinstance(array, np.memmap) else array.astype(array.dtype.newbyteorder("="), copy=False)
