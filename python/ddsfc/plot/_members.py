"""An ensemble or a time series, laid along a curve for drawing."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._ensemble.members import as_members
from .._model.course import AnyCurve, course_of
from .._model.given import as_points, take_lazily
from .._model.layers import Layer, Layers, Places
from .._moving.curve import MovingCurve, steps_under
from .._moving.steps import steps_of
from ._style import labelled, literal, value_label

_MOST_HELD_VALUES = 1 << 27  # A longer series along a moving curve is read again at every zoom.


class Along(NamedTuple):
    signals: Layers
    """One layer for each member."""
    names: list[str] | None
    """The members' names, escaped for matplotlib."""
    value_label: str
    times: NDArray[Any] | None = None
    """The members' times, if they are time steps."""
    time_label: str = "time"


def along(members: object, curve: AnyCurve | MovingCurve | None, names: Sequence[str] | None = None) -> Along:
    """The members along `curve`. Without one, they must be 1D."""
    if isinstance(curve, MovingCurve):
        found = _along_moving(members, curve)
    elif (points := as_points(members)) is not None and curve is not None:
        series, course = steps_of(points), course_of(curve)
        signals = course.layers(next(iter(points.attributes.values())).reshape(*series.shape, -1), -1)
        found = Along(signals, None, literal(series.name), *_times(series.times, series.time_unit))
    else:
        found = _along_fixed(members, curve)
    names = found.names if names is None else list(map(literal, names))
    if names is not None and len(names) != len(found.signals):
        raise ValueError(f"there are {len(names)} names for {len(found.signals)} members")
    return found._replace(names=names)


def _along_fixed(members: object, curve: AnyCurve | None) -> Along:
    course = None if curve is None else course_of(curve)
    given = take_lazily(members, members=True, like=course.geometry if course else None)
    if given.channel_axis is not None:
        raise ValueError("the members have channels; choose one, or take their magnitude")
    view, grid = as_members(given.values, 1), given.grid
    shape = view.shape[1:]
    if course is None and len(shape) > 1:
        raise ValueError(f"members of shape {shape} need a curve, such as ddsfc.ensemble_curve(members)")
    if course is not None and shape != course.shape:
        raise ValueError(f"the members have shape {shape}, and the curve needs {course.shape}")
    signals = Layers.of(view.read("members")) if course is None else course.stacked_layers(view)
    names = None if grid is None or grid.members is None else list(map(literal, grid.members))
    if grid is None or grid.times is None:
        return Along(signals, names, value_label(grid))
    name = grid.axis_names[0]
    label = labelled(name if name in grid.coordinates else "time step", grid.units.get(name))
    return Along(signals, names, value_label(grid), grid.times, label)


def _along_moving(members: object, curve: MovingCurve) -> Along:
    series, length = steps_under(curve, members), len(curve[0])

    @lru_cache(max(_MOST_HELD_VALUES // length, 1))
    def row(step: int) -> NDArray[Any]:
        return curve[step].linearize(series.read(step))

    def read(step: int, places: Places) -> NDArray[Any]:
        return row(step)[places]

    signals = Layers([Layer(partial(read, step), length) for step in range(len(curve))])
    label = labelled(series.name or "value", series.unit)
    return Along(signals, None, label, *_times(curve.times, curve.time_unit))


def _times(times: NDArray[Any], unit: str | None) -> tuple[NDArray[Any], str]:
    """The times with their axis's label, which says so if they only count the steps."""
    is_count = unit is None and np.array_equal(times, np.arange(len(times)))
    return times, labelled("time step" if is_count else "time", unit)
