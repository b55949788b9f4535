"""Measures at the scale at which a person sees a curve: a chart of a thousand columns, and a single brush."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats, is_known, stretches
from .._model.course import Course
from .._model.curve import core_view
from .._model.layers import CORE_CHUNK, Layer
from .locality import CorePath

FeatureMarks = dict[int, NDArray[np.uint32]]
"""The result of `_mark_features` for each layer that has been searched, by the layer's index."""

_NAMES = ("chart", "overlap", "spread")
_COLUMNS, _LEAST_WIDTH = 1000, 32
# A feature is one of the largest connected parts above a level, which is a share of the way between two
# quantiles. Those keep a few stray cells from setting the range.
_QUANTILES = (0.001, 0.9999)
_LEVELS = (0.2, 0.35, 0.5, 0.65, 0.8)
_FEATURES_A_LEVEL = 5
_LEAST_SHARE, _LEAST_SIZE = 1 / 2000, 16
_MOST_LAYERS_SEARCHED = 8
_MOST_KEPT_BYTES = 1 << 28
_CACHED = 1 << 17


class ChartMeasures:
    """The measures "chart", "overlap" and "spread", each computed when first asked for.

    NaN without a curve.
    """

    def __init__(self, course: Course | None = None, layers: Sequence[Layer] = ()) -> None:
        """`layers` must be a copy, as the caller may change its data before a measure is read."""
        self._pending = None if course is None else (course, layers)
        self.features: FeatureMarks | None = None
        """If this is set, the features that are found are kept in it, for the evaluation of another curve."""
        self._known = dict.fromkeys(_NAMES, math.nan) if course is None else {}

    def __getitem__(self, name: str) -> float:
        pending = self._pending
        if pending is not None and name not in self._known:
            overlap = partial(_overlap, features={} if self.features is None else self.features)
            measures: dict[str, Callable[..., float]] = {
                "chart": _chart,
                "overlap": overlap,
                "spread": _spread,
            }
            self._known[name] = measures[name](*pending)
            if len(self._known) == len(_NAMES):
                self._pending = self.features = None
        return self._known[name]

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the three numbers, and not the data."""
        return {"_pending": None, "_known": {name: self[name] for name in _NAMES}}


def _width(length: int) -> int:
    return max(length // _COLUMNS, _LEAST_WIDTH)


def _column_moments(moments: Callable[[slice, int], Floats], length: int) -> tuple[Floats, Floats, Floats]:
    """The count, the mean and the sum of squared deviations in each column of a chart, as (row, column) each.

    `moments` gives them for a stretch in columns of some width. The last positions, which fill no column, are
    left out.
    """
    width = _width(length)
    end, step = length - length % width, width * max(CORE_CHUNK // width, 1)
    found = []
    for begin in range(0, end, step):
        stop, parts = min(begin + step, end), []
        for first in range(begin, stop, CORE_CHUNK):  # Only a very wide column has several parts.
            size, columns = min(CORE_CHUNK, stop - first), (stop - begin) // width
            parts.append(moments(slice(first, first + size), size // columns).reshape(columns, -1, 3).T)
        found.append(_pooled(*np.stack(parts, axis=-1)))
    count, mean, squares = np.concatenate(found, axis=-1)
    return count, mean, squares


def _pooled(counts: NDArray[Any], means: Floats, squares: Floats | None = None) -> Floats:
    """The count, mean and sum of squared deviations of the union of groups that lie along the last axis."""
    count = counts.sum(axis=-1)
    mean = (counts * means).sum(axis=-1) / np.maximum(count, 1)
    between = (counts * np.square(means - mean[..., None])).sum(axis=-1)
    return np.stack([count, mean, between if squares is None else between + squares.sum(axis=-1)])


def _chart(course: Course, layers: Sequence[Layer]) -> float:
    layers = [layer for layer in layers if layer.summary.count]
    if course.length < _LEAST_WIDTH or not layers:
        return math.nan
    factor = min(layer.summary.factor for layer in layers)
    between = within = 0.0
    for layer in layers:

        def moments(stretch: slice, width: int, layer: Layer = layer) -> Floats:
            return _core.signal_moments(
                layer.core_stretch(stretch), factor, layer.summary.low * factor, width
            )

        count, mean, squares = _column_moments(moments, course.length)
        between, within = between + _pooled(count, mean)[2].sum(), within + squares.sum()
    return float(between / (between + within)) if between + within else 1.0


def _overlap(course: Course, layers: Sequence[Layer], features: FeatureMarks) -> float:
    sample = course.sample
    view = core_view(sample.items) if len(sample.items) else None
    if view is None:
        return math.nan
    overlaps = []
    for number in range(0, len(layers), -(-len(layers) // _MOST_LAYERS_SEARCHED)):
        layer = layers[number]
        if layer.summary.low >= layer.summary.high:
            continue
        marks = features[number] if number in features else _mark_features(view, sample.of(layer))
        if marks.nbytes * (len(features) + 1) <= _MOST_KEPT_BYTES:
            features[number] = marks
        overlaps += _core.best_overlaps(view, marks)
    return float(np.mean(overlaps)) if overlaps else math.nan


def _mark_features(view: _core.CurveView, signal: NDArray[Any]) -> NDArray[np.uint32]:
    """For each item, a bit for each feature that it is part of."""
    known, values = is_known(signal), np.ma.getdata(signal)
    values = values.view(np.uint8) if values.dtype == bool else values
    heights, ranked = np.zeros(len(values), np.uint8), values.copy() if known.all() else values[known]
    if len(ranked):
        # Signed integers would overflow between the two values on either side of a quantile.
        ranked = ranked.astype(np.float64) if values.dtype.kind == "i" else ranked
        low, high = np.quantile(ranked, _QUANTILES, overwrite_input=True)
        for stretch, _ in stretches(len(values), chunk=_CACHED):
            for level in _LEVELS:
                heights[stretch] += values[stretch] > low + level * (high - low)
        heights *= known
    least = math.ceil(max(len(ranked) * _LEAST_SHARE, _LEAST_SIZE))
    return _core.mark_features(view, heights, _FEATURES_A_LEVEL, least)


def _spread(course: Course, _layers: Sequence[Layer]) -> float:
    length, (_, step) = course.length, course.frame()
    if length < _LEAST_WIDTH or step == 0:
        return math.nan
    width, path = _width(length), CorePath(course)
    squares = _column_moments(
        lambda stretch, size: _core.path_moments(path[stretch], path.shape, size), length
    )[2]
    radii = np.sqrt(squares.sum(axis=0) / width)
    return float(radii.mean() / (step * width ** (1 / course.ndim)))
