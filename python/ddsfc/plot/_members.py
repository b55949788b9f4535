"""An ensemble or a time series, laid along a curve for drawing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from numpy.typing import NDArray

from .._ensemble.members import as_members
from .._model.course import AnyCurve, course_of
from .._model.data import Grid
from .._model.given import take_lazily
from .._model.layers import Layers
from ._style import literal


class Along(NamedTuple):
    signals: Layers
    """One layer for each member."""
    names: list[str] | None
    """The members' names, escaped for matplotlib."""
    grid: Grid | None

    @property
    def times(self) -> NDArray[Any] | None:
        return None if self.grid is None else self.grid.times


def along(members: object, curve: AnyCurve | None, names: Sequence[str] | None = None) -> Along:
    """The members along `curve`. Without one, they must be 1D."""
    course = None if curve is None else course_of(curve)
    given = take_lazily(members, members=True, like=course.geometry if course else None)
    if given.channel_axis is not None:
        raise ValueError("the members have channels; choose one, or take their magnitude")
    view = as_members(given.values, 1)
    shape = view.shape[1:]
    if course is None and len(shape) > 1:
        raise ValueError(f"members of shape {shape} need a curve, such as ddsfc.ensemble_curve(members)")
    if course is not None and shape != course.shape:
        raise ValueError(f"the members have shape {shape}, and the curve needs {course.shape}")
    if names is None and given.grid is not None:
        names = given.grid.members
    if names is not None and len(names) != len(view):
        raise ValueError(f"there are {len(names)} names for {len(view)} members")
    signals = Layers.of(view.read("members")) if course is None else course.stacked_layers(view)
    return Along(signals, None if names is None else list(map(literal, names)), given.grid)
