"""The limits of a chart or a colour bar, with what lies beyond them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from .._base.arrays import Floats
from .._measures.limits import axis_limits
from .._model.layers import Layer

_SPARED = 0.002  # The share of a picture's values that may lie beyond each end of its colours.
_LEAST_KEPT = 0.1  # If less of the range would remain, those last values are the picture's only feature.


class Limits(NamedTuple):
    """An axis runs from `low` to `high`, and the values from `least` to `greatest`."""

    least: float
    low: float
    high: float
    greatest: float

    @property
    def clips(self) -> bool:
        return (self.low, self.high) != (self.least, self.greatest)

    @property
    def extend(self) -> Literal["neither", "min", "max", "both"]:
        """The ends of a colour bar beyond which values lie."""
        if self.least < self.low:
            return "both" if self.greatest > self.high else "min"
        return "max" if self.greatest > self.high else "neither"


def limits_of(signals: Iterable[Layer]) -> Limits | None:
    """The limits of an axis that shows all these layers, or None if none has a value."""
    found = []
    for signal in signals:
        least, greatest = signal.extent
        if least <= greatest:
            found.append((least, *axis_limits(signal.representative()), greatest))
    if not found:
        return None
    least, low = np.min(found, axis=0)[:2].tolist()
    high, greatest = np.max(found, axis=0)[2:].tolist()
    return Limits(least, low, high, greatest) if low < high else Limits(least, least, greatest, greatest)


def colour_limits(picture: Floats, centred: bool) -> Limits:
    """The limits of a colour bar.

    Colours are harder to tell apart than heights, so it clips a little more.
    """
    least, low, high, greatest = limits_of([Layer.of(picture.ravel())]) or (0, 0, 1, 1)
    ordinary = picture[(picture >= low) & (picture <= high)]
    if len(ordinary):
        inner = np.quantile(ordinary, [_SPARED, 1 - _SPARED], method="nearest").tolist()
        low, high = inner if inner[1] - inner[0] > _LEAST_KEPT * (high - low) else (low, high)
    reach = max(-low, high) or 1.0
    return Limits(least, -reach, reach, greatest) if centred else Limits(least, low, high, greatest)
