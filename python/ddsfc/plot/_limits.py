"""The limits of a chart or a colour bar, with what lies beyond them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._measures.limits import axis_limits
from .._measures.signal import summarize

_SPARED = 0.002
_LEAST_KEPT = 0.1  # Of the range. Less means that those last values are the picture's only feature.


class Limits(NamedTuple):
    least: float
    low: float
    high: float
    greatest: float

    @property
    def cuts(self) -> bool:
        return (self.low, self.high) != (self.least, self.greatest)

    @property
    def extend(self) -> Literal["neither", "min", "max", "both"]:
        """The ends of a colour bar beyond which values lie."""
        if self.least < self.low:
            return "both" if self.greatest > self.high else "min"
        return "max" if self.greatest > self.high else "neither"


def limits_of(signals: Iterable[NDArray[Any]]) -> Limits | None:
    """Over all the signals, or None if none has a value."""
    found = []
    for signal in signals:
        if (whole := summarize(signal)).count:
            found.append((whole.low, *axis_limits(signal), whole.high))
    if not found:
        return None
    least, low = np.min(found, axis=0)[:2].tolist()
    high, greatest = np.max(found, axis=0)[2:].tolist()
    return Limits(least, low, high, greatest) if low < high else Limits(least, least, greatest, greatest)


def colour_limits(picture: Floats, centred: bool) -> Limits:
    """Colours are harder to tell apart than heights, so a picture's very last values are given up too."""
    least, low, high, greatest = limits_of([picture.ravel()]) or (0, 0, 1, 1)
    ordinary = picture[(picture >= low) & (picture <= high)]
    if len(ordinary):
        inner = np.quantile(ordinary, [_SPARED, 1 - _SPARED], method="nearest").tolist()
        low, high = inner if inner[1] - inner[0] > _LEAST_KEPT * (high - low) else (low, high)
    reach = max(-low, high) or 1.0
    return Limits(least, -reach, reach, greatest) if centred else Limits(least, low, high, greatest)
