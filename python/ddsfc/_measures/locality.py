"""The measures of where a curve runs, which need no data. The core computes them from the curve's places."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.arrays import Floats
from .._model.course import Course
from .._model.layers import core_stream
from .autocorrelation import Form


def core_path(course: Course, origin: Floats | float = 0.0) -> _core._Path:
    """A curve's places as the core reads them: the cells of a grid, or else coordinates from `origin`."""
    if course.on_grid:
        return course.cells.stream, course.shape, course.domain.periodic
    return core_stream(lambda part: np.ascontiguousarray(course.locate(part) - origin), course.length), (), ()


def measure_locality(course: Course, max_lag: int, form: Form) -> tuple[Floats, float, int]:
    """The `radial_autocorrelation`, `distance` and `jumps` of an `Evaluation`.

    `max_lag` must be below the curve's length.
    """
    known_jumps = course.count_jumps()
    if course.ndim == 0:
        return np.full(max_lag + 1, np.nan), np.nan, known_jumps or 0
    radial, distance, jumps = _core.measure_locality(core_path(course, course.frame()[0]), max_lag, form)
    return radial, distance, jumps if known_jumps is None else known_jumps
