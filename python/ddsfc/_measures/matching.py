"""The measures that search the data for features. The core's evaluation/matching.hpp explains them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from .. import _core
from .._model.course import Course
from .._model.curve import core_view
from .._model.layers import Layer, core_stream

_MOST_KEPT_BYTES = 1 << 28


class FoundFeatures(_core.FoundFeatures):
    """What has been found in one data set, which the evaluations of several curves through it can share."""

    def __init__(self) -> None:
        super().__init__(_MOST_KEPT_BYTES)


def by_features(
    measure: Callable[[_core.CurveView, _core._Layers, _core.FoundFeatures], float],
    course: Course,
    layers: Sequence[Layer],
    found: FoundFeatures | None,
) -> float:
    """The core's `measure` along the curve's sample; NaN unless it is known which items touch."""
    sample = course.sample
    if (view := core_view(sample.items) if len(sample.items) else None) is None:
        return math.nan

    def sampled(layer: Layer) -> _core._Stream:
        return core_stream(lambda part: Layer.of(sample.of(layer)).core_stretch(part), len(sample.items))

    streams = [(sampled(layer), layer.summary) for layer in layers]
    return measure(view, streams, found or _core.FoundFeatures(0))
