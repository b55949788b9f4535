"""Another library's array that is too large simply to load, such as Zarr's or Dask's, read box by box."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from .arrays import real_array

Box = tuple[slice, ...]

MOST_LOADED = 2**24
"""The values that are read at once. An array with no more is simply loaded."""


@runtime_checkable
class OnDisk(Protocol):
    """The layers of a tiled curve that do not fit in memory."""

    shape: tuple[int, int]

    def map(self, compute: Callable[[NDArray[Any]], NDArray[Any]]) -> Any:
        """The rows that `compute` makes of each stretch of these, likewise on disk."""


def count_values(data: object) -> int:
    """In an array, or in a list of them. What has no shape counts as one."""
    parts = data if isinstance(data, list | tuple) else [data]
    return sum(math.prod(getattr(part, "shape", ())) for part in parts)


def is_unread(data: object) -> bool:
    """Whether an array, or a list of them, is large and not all in memory."""
    parts = data if isinstance(data, list | tuple) else [data]
    return any(map(is_stored, parts)) and count_values(data) > MOST_LOADED


def is_stored(data: object) -> bool:
    """Whether it is another library's array, of any size."""
    is_array = all(hasattr(data, name) for name in ("shape", "dtype", "__getitem__"))
    return is_array and not isinstance(data, np.ndarray | np.generic) and not hasattr(data, "iloc")


def checked(data: object, name: str) -> Any:
    """`real_array`, but what is stored elsewhere stays there."""
    if not is_stored(data):
        return real_array(data, name)
    real_array(first_value(data), name)
    return data


def first_value(array: Any) -> NDArray[Any]:
    """It shows what an array yields, which for a scaled file is not the type that it declares."""
    value: NDArray[Any] = np.asanyarray(array[(slice(0, 1),) * len(array.shape)])
    return value


def boxes(array: Any, first_axis: int = 0, share: int = 1) -> Iterator[Box]:
    """Boxes that cover the axes from `first_axis` on, such that `share` of them can be read at once.

    They are made of whole chunks, unless one is too large for that.
    """
    shape, most = tuple(array.shape[first_axis:]), max(MOST_LOADED // share, 1)
    sides = [min(side, chunk) for side, chunk in zip(shape, _chunk_of(array)[first_axis:], strict=True)]
    for axis in range(len(shape)):
        sides[axis] = min(sides[axis], max(most // math.prod(sides[axis + 1 :]), 1))
    for axis in reversed(range(len(shape))):
        sides[axis] = min(shape[axis], sides[axis] * (most // math.prod(sides)))
    cuts = (
        [slice(start, min(start + side, length)) for start in range(0, length, side)]
        for side, length in zip(sides, shape, strict=True)
    )
    return itertools.product(*cuts)


def _chunk_of(array: Any) -> Sequence[int]:
    """Dask lists every chunk's side, and Zarr and HDF5 give one."""
    chunks = getattr(array, "chunks", None) or [1] * len(array.shape)
    return [max(side) if isinstance(side, tuple) else side for side in chunks]
