"""The first pass: what the plan needs to know of each tile."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

_SAMPLE = 2**20  # Enough values for a deviation that only sets a scale.
_BATCH = 2**16  # Values that stay in the processor's cache.


@dataclass(frozen=True)
class Range:
    """The extremes of a channel's finite values. They are exact, so that 64-bit integers stay apart."""

    low: Fraction
    high: Fraction

    @property
    def span(self) -> Fraction:
        return self.high - self.low

    def scaled(self, values: NDArray[Any]) -> NDArray[np.float64]:
        """`values`, moved and stretched so that this range becomes [0, 1]."""
        result: NDArray[np.float64]
        if values.dtype.kind in "iu" and values.itemsize == 8:
            result = (values - values.dtype.type(int(self.low))).view(np.uint64).astype(np.float64)
            shrink = 1.0
        else:
            result = values.astype(np.float64)
            shrink = 0.25 if self.span > 1e300 else 2.0**200 if 0 < self.span < 1e-300 else 1.0
            if shrink != 1:
                result *= shrink
            result -= float(self.low) * shrink
        result *= 1 / float(self.span * Fraction(shrink) or 1)
        return result

    def placed_in(self, whole: Range) -> tuple[float, float]:
        """The offset and factor that turn this range's scaled values into those of `whole`."""
        span = whole.span or 1
        return float((self.low - whole.low) / span), float(self.span / span)


@dataclass(frozen=True)
class Moments:
    """One channel's finite values. The mean and variance are of the scaled values."""

    count: int
    range: Range
    mean: float
    variance: float


@dataclass(frozen=True)
class Summary:
    digest: bytes
    channels: list[Moments]


def digest_of(values: NDArray[Any]) -> bytes:
    import xxhash

    return xxhash.xxh3_128_digest(values.reshape(-1).view(np.uint8).data)


def summarize(values: NDArray[Any]) -> Summary:
    """The summary of a contiguous tile whose first axis holds the channels."""
    return Summary(digest_of(values), [_moments(channel.reshape(-1)) for channel in values])


def combine(parts: Sequence[Moments]) -> Moments:
    """The moments of all the parts' values together."""
    known = [part for part in parts if part.count]
    if not known:
        return parts[0]
    whole = Range(min(part.range.low for part in known), max(part.range.high for part in known))
    count = sum(part.count for part in known)
    rows = []
    for part in known:
        offset, factor = part.range.placed_in(whole)
        rows.append((part.count / count, offset + factor * part.mean, factor**2 * part.variance))
    mean = math.fsum(share * centre for share, centre, _ in rows)
    variance = math.fsum(share * (spread + (centre - mean) ** 2) for share, centre, spread in rows)
    return Moments(count, whole, mean, variance)


def _moments(values: NDArray[Any]) -> Moments:
    low, high = values.min().item(), values.max().item()
    if not (math.isfinite(low) and math.isfinite(high)):
        values = values[np.isfinite(values)]
        low, high = (values.min().item(), values.max().item()) if values.size else (0, 0)
    extremes = Range(Fraction(low), Fraction(high))
    if low == high:
        return Moments(values.size, extremes, 0.0, 0.0)
    total = squares = 0.0
    sample = values[:: values.size // _SAMPLE | 1]  # An odd step does not keep to the same columns.
    for start in range(0, sample.size, _BATCH):
        batch = extremes.scaled(sample[start : start + _BATCH])
        total += float(batch.sum())
        squares += float(np.square(batch, out=batch).sum())  # BLAS would round by its thread count.
    mean = total / sample.size
    least = 0.5 / values.size  # What the two extremes add, which a sample may miss.
    return Moments(values.size, extremes, mean, max(squares / sample.size - mean**2, least))
