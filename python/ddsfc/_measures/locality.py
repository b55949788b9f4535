"""Where a curve runs, in the form in which the core reads it for measures and centroids."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.arrays import Floats
from .._model.course import Course
from .._model.layers import core_stream


def core_path(course: Course, origin: Floats | float = 0.0) -> _core._Path:
    """A curve's places as the core reads them: the cells of a grid, or else coordinates from `origin`."""
    if course.on_grid:
        return course.cells.stream, course.shape, course.domain.periodic
    return core_stream(lambda part: np.ascontiguousarray(course.locate(part) - origin), course.length), (), ()


def core_course(course: Course, corner: Floats, jumps: int | None = None) -> _core._Course:
    """A curve as the core measures it. `corner` is that of `course.frame()`."""
    return core_path(course, corner), course.ndim, course.item == "node", jumps
