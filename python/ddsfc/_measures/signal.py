"""A signal along a curve and its summary, read in chunks, so that no measure needs a copy of the whole."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import as_floats, stretches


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


def summarize(signal: Signal) -> Summary:
    count, low, high, total = 0, np.inf, -np.inf, 0.0
    for stretch, _ in stretches(len(signal)):
        values = as_floats(signal[stretch])
        values = values[~np.isnan(values)]
        count += len(values)
        low, high = values.min(initial=low), values.max(initial=high)
        total += (values / len(signal)).sum()
    return Summary(count, float(low), float(high), float(total * (len(signal) / count)) if count else np.nan)
