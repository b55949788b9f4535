"""Measures at the scale at which a person sees a curve: a chart of a thousand columns, and a single brush."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from .. import _core
from .._model.course import Course
from .._model.layers import Layer
from .locality import core_course
from .matching import FoundFeatures, by_features

_NAMES = ("chart", "overlap", "spread", "peaks")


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
            measures: dict[str, Callable[..., float]] = {
                "chart": _chart,
                "overlap": partial(by_features, _core.measure_overlap, found=self.features),
                "spread": _spread,
                "peaks": partial(by_features, _core.measure_peaks, found=self.features),
            }
            self._known[name] = measures[name](*pending)
            if len(self._known) == len(_NAMES):
                self._pending = self.features = None
        return self._known.get(name, math.nan)

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the numbers, and not the data."""
        return {"_pending": None, "_known": {name: self[name] for name in _NAMES}}


def _chart(_course: Course, layers: Sequence[Layer]) -> float:
    return _core.measure_chart([(layer.stream, layer.summary) for layer in layers])


def _spread(course: Course, _layers: Sequence[Layer]) -> float:
    corner, unit = course.frame()
    return _core.measure_spread(core_course(course, corner), unit)
