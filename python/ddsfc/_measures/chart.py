"""Measures at the scale at which a person sees a curve: a chart of a thousand columns, and a single brush."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import as_floats
from .._model.course import Course
from .._model.curve import core_view
from .signal import Summary

Layers = Sequence[tuple[NDArray[Any], Summary]]

_NAMES = ("chart", "overlap", "spread")
_COLUMNS, _LEAST_WIDTH = 1000, 32
_VALUES_AT_ONCE = 1 << 15
# A feature is one of the largest connected parts above a level, which is a share of the way between two
# quantiles. Those keep a few stray cells from setting the range.
_QUANTILES = (0.001, 0.9999)
_LEVELS = (0.2, 0.35, 0.5, 0.65, 0.8)
_FEATURES_A_LEVEL = 5
_LEAST_SHARE, _LEAST_SIZE = 1 / 2000, 16
_MOST_LAYERS_SEARCHED = 8


class ChartMeasures:
    """Each of the measures by name, computed when it is first asked for. Without a curve they are NaN."""

    def __init__(self, course: Course | None = None, layers: Layers = ()) -> None:
        """`layers` are values along the curve that nobody else can change."""
        self._pending = None if course is None else (course, layers)
        self._known = dict.fromkeys(_NAMES, math.nan) if course is None else {}

    def __getitem__(self, name: str) -> float:
        pending = self._pending
        if pending is not None and name not in self._known:
            self._known[name] = {"chart": _chart, "overlap": _overlap, "spread": _spread}[name](*pending)
            if len(self._known) == len(_NAMES):
                self._pending = None
        return self._known[name]

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the three numbers, and not the data."""
        return {"_pending": None, "_known": {name: self[name] for name in _NAMES}}


def _width(length: int) -> int:
    return max(length // _COLUMNS, _LEAST_WIDTH)


def _whole_columns(length: int) -> Iterator[slice]:
    """Stretches of a few columns each. The last places, which fill no column, are left out."""
    width = _width(length)
    end, step = length - length % width, width * max(_VALUES_AT_ONCE // width, 1)
    return (slice(begin, min(begin + step, end)) for begin in range(0, end, step))


def _chart(course: Course, layers: Layers) -> float:
    length = len(course.items)
    layers = [(signal, summary) for signal, summary in layers if summary.count]
    if length < _LEAST_WIDTH or not layers:
        return math.nan
    scale = max(summary.scale for _, summary in layers)
    between = within = 0.0
    for signal, summary in layers:
        counts, means = [], []
        for stretch in _whole_columns(length):
            columns = (as_floats(signal[stretch]) / scale - summary.low / scale).reshape(-1, _width(length))
            known = ~np.isnan(columns)
            counts.append(known.sum(axis=1))
            means.append(np.where(known, columns, 0).sum(axis=1) / np.maximum(counts[-1], 1))
            within += np.where(known, np.square(columns - means[-1][:, None]), 0).sum()
        count, mean = np.concatenate(counts), np.concatenate(means)
        between += (count * np.square(mean - (count * mean).sum() / max(count.sum(), 1))).sum()
    return float(between / (between + within)) if between + within else 1.0


def _overlap(course: Course, layers: Layers) -> float:
    view = core_view(course.items)
    if view is None:
        return math.nan
    overlaps = []
    for signal, summary in layers[:: -(-len(layers) // _MOST_LAYERS_SEARCHED)]:
        if summary.low >= summary.high:
            continue
        values = np.ma.getdata(signal)
        values = values.view(np.uint8) if values.dtype == bool else values
        known = np.isfinite(values) & ~np.ma.getmask(signal)
        # Signed integers would overflow between the two values on either side of a quantile.
        ranked = values[known].astype(np.float64 if values.dtype.kind == "i" else values.dtype, copy=False)
        low, high = np.quantile(ranked, _QUANTILES, overwrite_input=True)
        least = math.ceil(max(summary.count * _LEAST_SHARE, _LEAST_SIZE))
        for level in _LEVELS:
            inside = known & (values > low + level * (high - low))
            overlaps += _core.best_overlaps(view, inside, _FEATURES_A_LEVEL, least)
    return float(np.mean(overlaps)) if overlaps else math.nan


def _spread(course: Course, _layers: Layers) -> float:
    length, (_, step) = len(course.items), course.frame()
    if length < _LEAST_WIDTH or step == 0:
        return math.nan
    width = _width(length)
    columns = (course.locate(stretch).reshape(course.ndim, -1, width) for stretch in _whole_columns(length))
    radii = np.concatenate([np.sqrt(some.var(axis=2).sum(axis=0)) for some in columns])
    return float(radii.mean() / (step * width ** (1 / course.ndim)))
