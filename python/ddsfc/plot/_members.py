"""An ensemble or a time series, laid along a curve for drawing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._ensemble.members import as_members
from .._model.course import AnyCurve, course_of
from .._model.data import Grid
from .._model.given import take
from ._style import literal


class Along(NamedTuple):
    signals: list[NDArray[Any]]
    names: list[str] | None
    """As matplotlib must get them."""
    grid: Grid | None

    @property
    def times(self) -> NDArray[Any] | None:
        return None if self.grid is None else self.grid.times


def along(members: Any, curve: AnyCurve | None, names: Sequence[str] | None = None) -> Along:
    course = None if curve is None else course_of(curve)
    given = take(members, members=True, like=course.geometry if course else None)
    if given.channel_axis is not None:
        raise ValueError("the members have channels; choose one, or take their magnitude")
    checked = as_members(given.values, 1)
    shape = checked[0].shape
    if course is None and len(shape) > 1:
        raise ValueError(f"members of shape {shape} need a curve, such as ddsfc.ensemble_curve(members)")
    if course is not None and shape != course.items.shape:
        raise ValueError(f"the members have shape {shape}, and the curve needs {course.items.shape}")
    if names is None and given.grid is not None:
        names = given.grid.members
    if names is not None and len(names) != len(checked):
        raise ValueError(f"there are {len(names)} names for {len(checked)} members")
    signals = [np.ravel(member) if course is None else course.items.linearize(member) for member in checked]
    return Along(signals, None if names is None else list(map(literal, names)), given.grid)
