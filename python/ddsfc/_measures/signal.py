"""Reading a long signal in chunks of float64, so that no measure needs a copy of the whole."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

_CHUNK = 1 << 15  # A few arrays of this length stay in the processor's cache.


class Signal(Protocol):
    """A 1D array, or something that computes stretches of one on request."""

    def __len__(self) -> int: ...

    def __getitem__(self, stretch: slice, /) -> NDArray[Any]: ...


def real_array(values: ArrayLike, name: str) -> NDArray[Any]:
    """`values` as an array, masked if it was, or TypeError unless it holds real numbers."""
    array = values if isinstance(values, np.ma.MaskedArray) else np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, got dtype {array.dtype}")
    return array


def as_floats(values: ArrayLike) -> Floats:
    """A float64 copy with NaN for masked and infinite values."""
    array = np.array(values, dtype=np.float64)
    if isinstance(values, np.ma.MaskedArray):
        array[np.ma.getmaskarray(values)] = np.nan
    array[np.isinf(array)] = np.nan
    return array


def stretches(length: int, overlap: int = 0) -> Iterator[tuple[slice, int]]:
    """Slices that cover `length` values and reach `overlap` into the next, each with the count it owns."""
    size = max(_CHUNK - overlap, 3 * overlap)
    for begin in range(0, length, size):
        yield slice(begin, min(begin + size + overlap, length)), min(size, length - begin)


@dataclass(frozen=True)
class Summary:
    """Of a signal's finite values. With none, `low` is above `high`."""

    count: int
    low: float
    high: float
    mean: float

    @property
    def scale(self) -> float:
        """Dividing by this keeps squares and differences from overflowing or vanishing."""
        return max(abs(self.low), abs(self.high)) or 1.0


def summarize(signal: Signal) -> Summary:
    count, low, high, total = 0, np.inf, -np.inf, 0.0
    for stretch, _ in stretches(len(signal)):
        values = as_floats(signal[stretch])
        values = values[~np.isnan(values)]
        count += len(values)
        low, high = values.min(initial=low), values.max(initial=high)
        total += (values / len(signal)).sum()
    return Summary(count, float(low), float(high), float(total * (len(signal) / count)) if count else np.nan)
