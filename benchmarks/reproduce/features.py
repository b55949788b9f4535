"""What the paper judges by eye: whether a feature is one peak, and whether one brush covers it."""

import math

import numpy as np

from real_data import Array

_COLUMNS = 256
_FOOT, _TOP = 0.1, 0.4
_FEATURE_QUANTILE = 0.95
_COVERED = 0.9


def count_peaks(signal: Array) -> int:
    """How often the outline of a chart 256 columns wide climbs from below 10% of the range to above 40%."""
    outline = np.array([column.max() for column in np.array_split(signal, _COLUMNS)])
    height = (outline - signal.min()) / np.ptp(signal)
    is_high = height[(height < _FOOT) | (height > _TOP)] > _TOP
    return int(np.count_nonzero(np.diff(is_high.astype(int), prepend=0) == 1))


def highest(values: Array) -> Array:
    """The top 5%: the feature whose brushes `ddsfc.evaluate` counts."""
    feature: Array = values > np.quantile(values, _FEATURE_QUANTILE)
    return feature


def one_brush(feature: Array) -> tuple[int, int]:
    """(start, stop) of the shortest stretch of a curve that holds nine tenths of the feature along it."""
    places = np.flatnonzero(feature)
    needed = math.ceil(_COVERED * len(places))
    firsts, lasts = places[: len(places) - needed + 1], places[needed - 1 :]
    best = np.argmin(lasts - firsts)
    return int(firsts[best]), int(lasts[best]) + 1


def one_brush_share(feature: Array) -> str:
    start, stop = one_brush(feature)
    return f"{(stop - start) / len(feature):.1%}"
