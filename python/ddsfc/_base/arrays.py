"""Real arrays: the one check for them, and reading a long one in chunks of float64."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .memory import require_memory

Floats = NDArray[np.float64]

_CHUNK = 1 << 15  # A few arrays of this length stay in the processor's cache.


def real_array(values: object, name: str) -> NDArray[Any]:
    """`values` as an array, masked if it was, or TypeError unless it holds real numbers."""
    require_room_for(values, name)
    array = values if isinstance(values, np.ma.MaskedArray) else np.asarray(values)
    if array.dtype.kind not in "biuf":
        hint = "; pass its magnitude or real part" if array.dtype.kind == "c" else ""
        raise TypeError(
            f"{name} must hold real numbers, got {type(values).__name__} of dtype {array.dtype}{hint}"
        )
    return array


def require_room_for(values: Any, name: str) -> None:
    """Raise MemoryError if this is another library's array, or a list of such, and too large to load."""
    first, count = (values[0], len(values)) if isinstance(values, list | tuple) and values else (values, 1)
    if not isinstance(first, np.ndarray) and isinstance(dtype := getattr(first, "dtype", None), np.dtype):
        size = count * math.prod(getattr(first, "shape", ())) * dtype.itemsize
        require_memory(size, f"loading {name}", "ddsfc.tiled works on arrays beyond memory")


def real_values(values: object, name: str) -> NDArray[Any]:
    """`real_array`, as a plain array with NaN for masked values."""
    array = real_array(values, name)
    return np.asarray(np.ma.filled(array.astype(np.float64), np.nan) if np.ma.is_masked(array) else array)


def as_floats(values: ArrayLike) -> Floats:
    """A float64 copy with NaN for masked and infinite values."""
    array = np.array(values, dtype=np.float64)
    if isinstance(values, np.ma.MaskedArray):
        array[np.ma.getmaskarray(values)] = np.nan
    array[np.isinf(array)] = np.nan
    return array


def stretches(length: int, overlap: int = 0, chunk: int | None = None) -> Iterator[tuple[slice, int]]:
    """Slices that cover `length` values and reach `overlap` into the next, each with the count it owns."""
    size = max((chunk or _CHUNK) - overlap, 3 * overlap)
    for begin in range(0, length, size):
        yield slice(begin, min(begin + size + overlap, length)), min(size, length - begin)


def is_instance(data: object, module: str, name: str) -> bool:
    """Whether `data` is of another library's class, without importing that library."""
    return isinstance(data, getattr(sys.modules.get(module), name, ()))
