"""Measures at the scale at which a person sees a curve: a chart of a thousand columns, and a single brush."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats, as_floats
from .._model.course import Course
from .._model.curve import core_view
from .signal import Summary, is_known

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


def _column_moments(read: Callable[[slice], Floats], length: int) -> tuple[Floats, Floats, Floats]:
    """For each row that `read` gives and each column: its known values' count, mean and sum of squared
    differences from that. The last places, which fill no column, are left out."""
    width = _width(length)
    end, step = length - length % width, width * max(_VALUES_AT_ONCE // width, 1)
    found = []
    for begin in range(0, end, step):
        stop, parts = min(begin + step, end), []
        for first in range(begin, stop, _VALUES_AT_ONCE):  # Only a wide column has several parts.
            rows = read(slice(first, min(first + _VALUES_AT_ONCE, stop)))
            columns = rows.reshape(len(rows), (stop - begin) // width, -1)
            known = ~np.isnan(columns)
            parts.append(_pooled(known, np.where(known, columns, 0)))
        found.append(_pooled(*np.stack(parts, axis=-1)))
    count, mean, squares = np.concatenate(found, axis=-1)
    return count, mean, squares


def _pooled(counts: NDArray[Any], means: Floats, squares: Floats | None = None) -> Floats:
    """Those three of some parts together. The parts lie along the last axis."""
    count = counts.sum(axis=-1)
    mean = (counts * means).sum(axis=-1) / np.maximum(count, 1)
    between = (counts * np.square(means - mean[..., None])).sum(axis=-1)
    return np.stack([count, mean, between if squares is None else between + squares.sum(axis=-1)])


def _chart(course: Course, layers: Layers) -> float:
    layers = [(signal, summary) for signal, summary in layers if summary.count]
    if course.length < _LEAST_WIDTH or not layers:
        return math.nan
    scale = max(summary.scale for _, summary in layers)
    between = within = 0.0
    for signal, summary in layers:

        def read(stretch: slice, signal: NDArray[Any] = signal, low: float = summary.low) -> Floats:
            return as_floats(signal[stretch])[None] / scale - low / scale

        count, mean, squares = _column_moments(read, course.length)
        between, within = between + _pooled(count, mean)[2].sum(), within + squares.sum()
    return float(between / (between + within)) if between + within else 1.0


def _overlap(course: Course, layers: Layers) -> float:
    items, places, _ = course.sample
    view = core_view(items) if len(items) else None
    if view is None:
        return math.nan
    overlaps = []
    for signal, summary in layers[:: -(-len(layers) // _MOST_LAYERS_SEARCHED)]:
        if summary.low >= summary.high:
            continue
        sampled = signal[places]
        known, values = is_known(sampled), np.ma.getdata(sampled)
        if not known.any():
            continue
        values = values.view(np.uint8) if values.dtype == bool else values
        # Signed integers would overflow between the two values on either side of a quantile.
        ranked = values[known].astype(np.float64 if values.dtype.kind == "i" else values.dtype, copy=False)
        low, high = np.quantile(ranked, _QUANTILES, overwrite_input=True)
        least = math.ceil(max(len(ranked) * _LEAST_SHARE, _LEAST_SIZE))
        for level in _LEVELS:
            inside = known & (values > low + level * (high - low))
            overlaps += _core.best_overlaps(view, inside, _FEATURES_A_LEVEL, least)
    return float(np.mean(overlaps)) if overlaps else math.nan


def _spread(course: Course, _layers: Layers) -> float:
    length, (_, step) = course.length, course.frame()
    if length < _LEAST_WIDTH or step == 0:
        return math.nan
    width = _width(length)
    radii = np.sqrt(_column_moments(course.locate, length)[2].sum(axis=0) / width)
    return float(radii.mean() / (step * width ** (1 / course.ndim)))
