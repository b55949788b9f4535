"""How well a curve shows the data's connected parts: `overlap` with one brush, and `peaks` in a chart.

Both take as features the connected parts beyond some levels. A level is a share of the way between two
quantiles, which keep a few stray cells from setting the range.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import is_known, stretches
from .._model.course import Course
from .._model.curve import core_view
from .._model.layers import Layer

_Found = TypeVar("_Found")

_QUANTILES = (0.001, 0.5, 0.9999)
_OVERLAP_LEVELS = np.array([0.2, 0.35, 0.5, 0.65, 0.8])
_FEATURES_A_LEVEL = 5
# A feature of `overlap` has at least this share and number of cells.
_LEAST_SHARE, _LEAST_SIZE = 1 / 2000, 16
# These levels are uneven, so that they do not fall on those of any method.
_PEAK_LEVELS = 0.1 + 0.8 * (np.arange(12) + np.random.default_rng(0).random(12)) / 12
_LEAST_COLUMNS = 2  # A feature of `peaks` has at least as many cells as so many columns.
_MOST_LAYERS_SEARCHED = 8
_MOST_KEPT_BYTES = 1 << 28
_CACHED = 1 << 17  # So many values stay in the processor's cache while they are compared with every level.


class FoundFeatures:
    """What has been found in one data set, which the evaluations of several curves through it can share."""

    def __init__(self) -> None:
        self._kept: dict[object, Any] = {}

    def get(self, key: object, find: Callable[[], _Found]) -> _Found:
        """The result of `find`, which is kept under `key` while there is room."""
        found: Any = self._kept[key] if key in self._kept else find()
        if found.nbytes + sum(each.nbytes for each in self._kept.values()) <= _MOST_KEPT_BYTES:
            self._kept[key] = found
        result: _Found = found
        return result


class _Field:
    """One layer along the curve's sample, with the neighbours of its items."""

    def __init__(
        self, view: _core.CurveView, values: NDArray[Any], number: int, found: FoundFeatures
    ) -> None:
        self.view, self.layer, self._number, self._found = view, Layer.of(values), number, found
        data = np.ma.getdata(values)
        self._values = data.view(np.uint8) if data.dtype == bool else data

    @cached_property
    def known(self) -> NDArray[np.bool_]:
        return is_known(self.layer.stretch(slice(None)))

    def once(self, name: object, find: Callable[[], _Found]) -> _Found:
        """The result of `find`, which does not depend on the curve."""
        return self._found.get((self._number, name), find)

    def levels(self, shares: NDArray[Any]) -> tuple[NDArray[Any], float]:
        """The values at these shares of the range, and the median."""
        low, median, high = self.once("quantiles", self._quantiles)
        return low + shares * (high - low), median

    def heights(self, levels: NDArray[Any], beyond: np.ufunc) -> NDArray[np.uint8]:
        """For each position, the number of levels that its value lies beyond; 0 if it is missing."""
        heights = np.zeros(len(self._values), np.uint8)
        for stretch, _ in stretches(len(heights), chunk=_CACHED):
            for level in levels:
                heights[stretch] += beyond(self._values[stretch], level)
        heights *= self.known
        return heights

    def _quantiles(self) -> NDArray[Any]:
        ranked = self._values.copy() if self.known.all() else self._values[self.known]
        # Signed integers would overflow between the two values on either side of a quantile.
        ranked = ranked.astype(np.float64) if ranked.dtype.kind == "i" else ranked
        return np.quantile(ranked, _QUANTILES, overwrite_input=True) if len(ranked) else np.zeros(3)


def overlap(course: Course, layers: Sequence[Layer], found: FoundFeatures) -> float:
    """The mean intersection over union of the largest features with their best single stretch."""
    overlaps = []
    for field in _fields(course, layers, found):

        def mark(field: _Field = field) -> NDArray[Any]:
            least = math.ceil(max(np.count_nonzero(field.known) * _LEAST_SHARE, _LEAST_SIZE))
            heights = field.heights(field.levels(_OVERLAP_LEVELS)[0], np.greater)
            return _core.mark_features(field.view, heights, _FEATURES_A_LEVEL, least)

        overlaps += _core.best_overlaps(field.view, field.once("marks", mark))
    return float(np.mean(overlaps)) if overlaps else math.nan


def peaks(
    course: Course, layers: Sequence[Layer], found: FoundFeatures, column_width: Callable[[int], int]
) -> float:
    """The mean, over the levels, of how well the chart's humps match the features: see humps.hpp in the core.

    Below the median everything is turned over, so that dips are matched with hollows.
    """
    qualities = []
    for field in _fields(course, layers, found):
        width = column_width(len(field.layer))
        if len(field.layer) < width:
            continue
        means = field.layer.columns(np.arange(0, len(field.layer) + 1, width)).mean
        levels, median = field.levels(_PEAK_LEVELS)
        for own, beyond in ((levels[levels >= median], np.greater), (levels[levels < median], np.less)):

            def find(field: _Field = field, own: Any = own, beyond: Any = beyond, width: int = width) -> Any:
                return _core.NestedFeatures(field.view, field.heights(own, beyond), _LEAST_COLUMNS * width)

            if len(own):
                features: _core.NestedFeatures = field.once(beyond, find)
                qualities += features.qualities(
                    field.view, beyond(means[:, None], own).sum(axis=1).tolist(), width
                )
    return float(np.mean(qualities)) if qualities else math.nan


def _fields(course: Course, layers: Sequence[Layer], found: FoundFeatures) -> Iterator[_Field]:
    """The layers to search for features: a few of those that vary, if it is known which items touch."""
    sample = course.sample
    if (view := core_view(sample.items) if len(sample.items) else None) is None:
        return
    for number in range(0, len(layers), -(-len(layers) // _MOST_LAYERS_SEARCHED)):
        if layers[number].summary.low < layers[number].summary.high:
            yield _Field(view, sample.of(layers[number]), number, found)
