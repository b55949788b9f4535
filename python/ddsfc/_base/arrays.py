"""Arrays of real numbers: checking them, converting them, and going through a long one in stretches."""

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


def real_array(values: Any, name: str) -> NDArray[Any]:
    """`values` as a NumPy array, masked if it was, or a TypeError unless it holds real numbers.

    Another library's array is loaded, or refused with a MemoryError if it is too large for that.
    """
    first, count = (values[0], len(values)) if isinstance(values, list | tuple) and values else (values, 1)
    if not isinstance(first, np.ndarray) and isinstance(dtype := getattr(first, "dtype", None), np.dtype):
        require_room(count * math.prod(getattr(first, "shape", ())) * dtype.itemsize, name)
    array = values if isinstance(values, np.ma.MaskedArray) else np.asarray(values)
    require_real(array.dtype, values, name)
    return array


def require_real(dtype: np.dtype[Any], values: object, name: str) -> None:
    """Raise a TypeError that describes `values` unless `dtype` is boolean, integer or floating point."""
    if dtype.kind not in "biuf":
        hint = "; pass its magnitude or real part" if dtype.kind == "c" else ""
        raise TypeError(f"{name} must hold real numbers, got {type(values).__name__} of dtype {dtype}{hint}")


def require_room(size: int, name: str) -> None:
    """Raise MemoryError unless an array of `size` bytes can be loaded."""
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


def is_known(values: NDArray[Any]) -> NDArray[np.bool_]:
    """Where the values are finite and not masked."""
    known: NDArray[np.bool_] = np.isfinite(np.ma.getdata(values))
    return known & ~np.ma.getmaskarray(values) if np.ma.isMaskedArray(values) else known


def stacked(arrays: list[NDArray[Any]]) -> NDArray[Any]:
    """`numpy.stack`, which here keeps masks, and does not copy a single array."""
    if len(arrays) == 1:
        return arrays[0][np.newaxis]
    return np.ma.stack(arrays) if any(map(np.ma.isMaskedArray, arrays)) else np.stack(arrays)


def stretches(length: int, overlap: int = 0, chunk: int | None = None) -> Iterator[tuple[slice, int]]:
    """Slices of about `chunk` values that cover `length` values, each with its size without the overlap.

    Each slice reaches `overlap` values into the next, for measures that compare values some way apart.
    """
    size = max((chunk or _CHUNK) - overlap, 3 * overlap)
    for begin in range(0, length, size):
        yield slice(begin, min(begin + size + overlap, length)), min(size, length - begin)


def is_instance(data: object, module: str, name: str) -> bool:
    """Whether `data` is of another library's class, without importing that library."""
    return isinstance(data, getattr(sys.modules.get(module), name, ()))
