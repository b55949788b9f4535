"""An ensemble or a time series, laid along a curve for drawing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import is_instance
from .._ensemble.members import Members, as_members
from .._model.course import AnyCurve, Course, course_of
from .._model.data import Grid
from .._model.given import take, take_unread
from ._style import literal

_HAS_CHANNELS = "the members have channels; choose one, or take their magnitude"


class Along(NamedTuple):
    signals: Members
    """One row for each, which may lie on disk."""
    names: list[str] | None
    """As matplotlib must get them."""
    grid: Grid | None

    @property
    def times(self) -> NDArray[Any] | None:
        return None if self.grid is None else self.grid.times


def along(members: Any, curve: AnyCurve | None, names: Sequence[str] | None = None) -> Along:
    course = None if curve is None else course_of(curve)
    signals, grid = (
        _on_disk(members, course) if course and course.streams(members) else _in_memory(members, course)
    )
    if names is None and grid is not None:
        names = grid.members
    if names is not None and len(names) != len(signals):
        raise ValueError(f"there are {len(names)} names for {len(signals)} members")
    return Along(signals, None if names is None else list(map(literal, names)), grid)


def _in_memory(members: Any, course: Course | None) -> tuple[Members, Grid | None]:
    given = take(members, members=True, like=course.geometry if course else None)
    if given.channel_axis is not None:
        raise ValueError(_HAS_CHANNELS)
    checked = as_members(given.values, 1)
    _check_shape(checked[0].shape, course)
    signals = [np.ravel(member) if course is None else course.items.linearize(member) for member in checked]
    return signals, given.grid


def _on_disk(members: Any, course: Course) -> tuple[Members, Grid | None]:
    grid = None
    if is_instance(members, "xarray", "DataArray"):  # It names the members, and says if they are time steps.
        members, *_, grid = take_unread(members, members=True, like=course.geometry)
    given = course.take(members)
    if given.channel_axis is not None:
        raise ValueError(_HAS_CHANNELS)
    _check_shape(tuple(given.values.shape[1:]), course)
    return course.layers(given.values), grid or given.grid


def _check_shape(shape: tuple[int, ...], course: Course | None) -> None:
    if course is None and len(shape) > 1:
        raise ValueError(f"members of shape {shape} need a curve, such as ddsfc.ensemble_curve(members)")
    if course is not None and shape != course.shape:
        raise ValueError(f"the members have shape {shape}, and the curve needs {course.shape}")
