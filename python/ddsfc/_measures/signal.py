"""A signal along a curve and its summary, read in chunks, so that no measure needs a copy of the whole."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import as_floats, stretches

_MOST_HELD = 1 << 20
_MARGIN = 0.004  # Of a sample, on either side of a rank in it: eight standard errors.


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


def is_known(values: NDArray[Any]) -> NDArray[np.bool_]:
    known: NDArray[np.bool_] = np.isfinite(np.ma.getdata(values))
    return known & ~np.ma.getmaskarray(values) if np.ma.isMaskedArray(values) else known


def nth_least(signal: Signal, count: int, place: int) -> Any:
    """The value at `place` among the `count` known ones, if they were sorted. It keeps the signal's type.

    Unless the signal is in memory anyway, two values of a sample close in on it until few are left between.
    """
    most = count if isinstance(signal, np.ndarray) else _MOST_HELD
    low = high = None

    def between() -> Iterator[NDArray[Any]]:
        for stretch, _ in stretches(len(signal)):
            values = signal[stretch]
            kept, values = is_known(values), np.ma.getdata(values)
            kept = kept if low is None else kept & (values > low)
            yield values[kept if high is None else kept & (values < high)]

    while count > most:
        sample = np.sort(np.concatenate([values[:: count // most + 1 | 1].copy() for values in between()]))
        shares = np.clip(place / count + np.array([-_MARGIN, _MARGIN]), 0, 1)
        pivots = sample[(shares * (len(sample) - 1)).astype(int)]
        tests = [(compare, pivot) for pivot in pivots for compare in (np.less, np.less_equal)]
        ends = np.sum([[np.count_nonzero(f(values, at)) for f, at in tests] for values in between()], axis=0)
        ends = np.maximum.accumulate(ends)  # The pivots may be equal.
        # The pivots part the values in five: below, at, between, at and above them.
        part, bounds = int(np.searchsorted(ends, place, "right")), [0, *ends.tolist(), count]
        if part % 2:
            return pivots[part // 2]
        low, high = [low, *pivots, high][part // 2 : part // 2 + 2]
        count, place = bounds[part + 1] - bounds[part], place - bounds[part]
    ranked = np.concatenate(list(between()))
    ranked.partition(place)
    return ranked[place]
