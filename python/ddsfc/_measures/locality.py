"""The measures of where a curve runs, which need no data."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats
from .._model.course import Course
from .._model.layers import core_stretches
from .autocorrelation import Form, normalized

_DISTANCE_LAGS = 8


class Locality(NamedTuple):
    radial: Floats
    """The autocorrelation of the distances from the origin, at the lags from 0."""
    distance: float
    jumps: int


class CorePath:
    """A curve's places as the core takes them: cells with their grid's shape, or else coordinates."""

    def __init__(self, course: Course) -> None:
        self._course, self.corner = course, course.frame()[0]
        self.shape = course.shape if course.on_grid else ()

    def __getitem__(self, stretch: slice) -> NDArray[Any]:
        course = self._course
        return np.ascontiguousarray(
            course.cells.stretch(stretch) if self.shape else course.locate(stretch) - self.corner
        )

    def radii(self, stretch: slice) -> Floats:
        """The distance of each item in a stretch from the low corner of the space."""
        radii: Floats = np.linalg.norm(self._course.locate(stretch) - self.corner, axis=0)
        return radii


def measure_locality(course: Course, max_lag: int, form: Form) -> Locality:
    """The measures of `Evaluation` that depend on the curve alone. `max_lag` must be below its length."""
    length, known_jumps = course.length, course.count_jumps()
    if course.ndim == 0:
        return Locality(np.full(max_lag + 1, np.nan), np.nan, known_jumps or 0)
    if max_lag == 0:
        return Locality(np.ones(1), 0.0, 0)
    path, lags = CorePath(course), np.linspace(1, max_lag, _DISTANCE_LAGS).astype(int)
    head, tail = path.radii(slice(0, max_lag)), path.radii(slice(length - max_lag, length))[::-1]
    # The sums are taken around the first radius and then shifted to the mean, which saves a pass to find it.
    centre = float(head[0]) if form == "standard" else 0.0
    products, totals, lows, highs, distances, jumps = zip(
        *(
            _core.sum_path(path[stretch], path.shape, course.domain.periodic, owned, lags.tolist(), centre)
            for stretch, owned in core_stretches(length, max_lag)
        ),
        strict=True,
    )
    sums = np.sum(products, axis=0)
    if form == "standard":
        shift = sum(totals) / length
        unpaired = np.append(0, np.cumsum(head + tail - 2 * centre))
        sums += shift * (unpaired - shift * (length + np.arange(max_lag + 1)))
    is_flat = min(lows) == max(highs) and (form == "standard" or head[0] == 0)
    return Locality(
        np.ones(max_lag + 1) if is_flat else normalized(sums, form),
        float(np.mean(np.sum(distances, axis=0) / (length - lags))),
        sum(jumps) if known_jumps is None else known_jumps,
    )
