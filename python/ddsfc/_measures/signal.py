"""A signal along a curve and its summary, read in chunks, so that no measure needs a copy of the whole."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arguments import core_values
from .._base.arrays import as_floats, stretches

CORE_CHUNK = 1 << 21
"""The places that the core gets at once: enough for its threads, and little beside a curve on disk."""


class Signal(Protocol):
    """A 1D array, or something that computes stretches of one on request."""

    def __len__(self) -> int: ...

    def __getitem__(self, stretch: slice, /) -> NDArray[Any]: ...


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

    @property
    def factor(self) -> float:
        """A power of two that does the same, and changes no digit."""
        return math.ldexp(1.0, -max(math.frexp(self.scale)[1], -1000))


def core_stretch(signal: Signal, stretch: slice) -> NDArray[Any]:
    """Contiguous, of a type that the core reads, and with NaN for masked values."""
    values = signal[stretch]
    is_plain = not np.ma.is_masked(values) and values.itemsize <= 8
    return np.ascontiguousarray(core_values(values) if is_plain else as_floats(values))


def summarize(signal: Signal) -> Summary:
    count, low, high, total = 0, np.inf, -np.inf, 0.0
    shrink = 2.0 ** -len(signal).bit_length()  # No sum overflows.
    for stretch, _ in stretches(len(signal), chunk=CORE_CHUNK):
        more, least, greatest, part = _core.summarize(core_stretch(signal, stretch), shrink)
        count, low, high, total = count + more, min(low, least), max(high, greatest), total + part
    return Summary(count, low, high, total / count / shrink if count else np.nan)


def is_known(values: NDArray[Any]) -> NDArray[np.bool_]:
    known: NDArray[np.bool_] = np.isfinite(np.ma.getdata(values))
    return known & ~np.ma.getmaskarray(values) if np.ma.isMaskedArray(values) else known
