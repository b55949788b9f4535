"""Measures at the scale at which a person sees a curve: a chart of a thousand columns, and a single brush."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats
from .._model.course import Course
from .._model.layers import CORE_CHUNK, Layer
from .locality import CorePath
from .matching import FoundFeatures, overlap, peaks

_NAMES = ("chart", "overlap", "spread", "peaks")
_COLUMNS, _LEAST_WIDTH = 1000, 32


class ChartMeasures:
    """The measures in `_NAMES`, each computed when it is first asked for. Without a curve they are NaN."""

    def __init__(self, course: Course | None = None, layers: Sequence[Layer] = ()) -> None:
        """`layers` must be a copy, as the caller may change its data before a measure is read."""
        self._pending = None if course is None else (course, layers)
        self.features: FoundFeatures | None = None
        """If this is set, the features that are found are kept in it, for the evaluation of another curve."""
        self._known: dict[str, float] = {}

    def __getitem__(self, name: str) -> float:
        pending = self._pending
        if pending is not None and name not in self._known:
            found = FoundFeatures() if self.features is None else self.features
            measures: dict[str, Callable[..., float]] = {
                "chart": _chart,
                "overlap": partial(overlap, found=found),
                "spread": _spread,
                "peaks": partial(peaks, found=found, column_width=_width),
            }
            self._known[name] = measures[name](*pending)
            if len(self._known) == len(_NAMES):
                self._pending = self.features = None
        return self._known.get(name, math.nan)

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the numbers, and not the data."""
        return {"_pending": None, "_known": {name: self[name] for name in _NAMES}}


def _width(length: int) -> int:
    """The positions in one column of a chart."""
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
