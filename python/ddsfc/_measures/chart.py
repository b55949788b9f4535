"""Measures at the scale at which a person sees a curve: a chart of a thousand columns, and a single brush."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from .. import _core
from .._model.course import Course
from .._model.layers import Layer
from .locality import core_path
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


def _chart(course: Course, layers: Sequence[Layer]) -> float:
    """The share of the layers' variance that the means of the chart's columns keep."""
    signals = [(layer.stream, layer.summary) for layer in layers if layer.summary.count]
    if course.length < _LEAST_WIDTH or not signals:
        return math.nan
    return _core.variance_kept(signals, _width(course.length))


def _spread(course: Course, _layers: Sequence[Layer]) -> float:
    """The mean radius in space of a column's items, over the side of a cube of as many."""
    width, (corner, step) = _width(course.length), course.frame()
    if course.length < _LEAST_WIDTH or step == 0:
        return math.nan
    return _core.mean_column_radius(core_path(course, corner), width) / (
        step * math.pow(width, 1 / course.ndim)
    )
