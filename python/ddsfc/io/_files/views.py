"""Arrays that stay on disk and are converted as they are sliced."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..._base.boxes import BoxView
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


def as_channels(arrays: Sequence[Sliceable]) -> BoxView:
    """Arrays of one shape, side by side along a new last axis."""
    return BoxView.of(list(arrays)).moved(0, -1)


def whole(data: Sliceable) -> NDArray[Any]:
    return np.asarray(data[(slice(None),) * len(data.shape)])


def float_for(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The smallest floating-point type that holds `dtype`'s values, and at least float32."""
    return np.result_type(dtype.newbyteorder("="), np.float32)


def native(array: NDArray[Any]) -> NDArray[Any]:
    """The array in this machine's byte order. A mapped file stays as it is, since swapping would load it."""
    return array if isinstance(array, np.memmap) else array.astype(array.dtype.newbyteorder("="), copy=False)
