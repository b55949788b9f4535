"""A signal along a curve and its summary, read in chunks, so that no measure needs a copy of the whole."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arguments import core_values
from .._base.arrays import Floats, as_floats, stretches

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
    count, low, high, mean = summarize_between(signal, np.array([0, len(signal)]))[:, 0].tolist()
    return Summary(int(count), low, high, mean)


def summarize_between(signal: Signal, edges: NDArray[Any]) -> Floats:
    """A row for each field of Summary, and a column for each stretch between two of the rising `edges`."""
    found = np.tile([[0], [np.inf], [-np.inf], [0]], len(edges) - 1)
    start, length = int(edges[0]), int(edges[-1] - edges[0])
    shrink = 2.0 ** -length.bit_length()  # Exact, and no sum overflows.
    for stretch, owned in stretches(length, chunk=CORE_CHUNK):
        begin, end = start + stretch.start, start + stretch.stop
        first, last = np.searchsorted(edges, [begin, end - 1], "right")
        inner = np.clip(edges[first - 1 : last + 1] - begin, 0, owned).astype(np.int64)
        parts = _core.summarize(core_stretch(signal, slice(begin, end)), inner, shrink).T
        folds = (np.add, np.minimum, np.maximum, np.add)
        for fold, row, part in zip(folds, found[:, first - 1 : last], parts, strict=True):
            fold(row, part, out=row)
    count, low, high, total = found
    with np.errstate(invalid="ignore", over="ignore"):
        total[:] = np.clip(total / count / shrink, low, high)
    return found


def is_known(values: NDArray[Any]) -> NDArray[np.bool_]:
    known: NDArray[np.bool_] = np.isfinite(np.ma.getdata(values))
    return known & ~np.ma.getmaskarray(values) if np.ma.isMaskedArray(values) else known
