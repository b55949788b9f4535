"""Any `steps` argument as a series that is read one time step at a time, with its times and its space."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import real_array
from .._base.boxes import BoxView, real_view
from .._base.errors import listing
from .._measures.fields import FeatureInput, placed_on_graph, placed_on_grid
from .._model.data import Points, axes_of
from .._model.geometry import Axis, Geometry
from .._model.given import Given, as_points, columns, take_lazily


@dataclass(frozen=True)
class Steps:
    """The time steps of one field on one grid or graph. `len` counts them, and only `read` loads values."""

    view: Callable[[int], BoxView]
    """The values of a step, unread."""
    space: FeatureInput
    """What the steps share: `grid`, `spacing`, `periodic` and `mask`, or `edges` and `positions`. Its
    `searched` field is zeros of a step's shape, which take no memory."""
    times: NDArray[np.float64]
    """The rising times of the steps, of shape (len(self),). Without known times they count from 0."""
    time_unit: str | None
    name: str | None
    unit: str | None
    """The field's name and its unit, where the data has them."""

    def __len__(self) -> int:
        return len(self.times)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of one step: (y, x), (z, y, x), or (n,) on a graph."""
        return self.space.searched.shape

    def read(self, step: int) -> NDArray[Any]:
        """The values of one step, as a masked array if the source gives one. No other step is read."""
        return self.view(step).read(f"step {step}")

    def fields(self, step: int) -> FeatureInput:
        """One step in its space, as the functions of `_measures.features` take it."""
        values = self.read(step)
        return replace(self.space, searched=values, measured={self.name or "value": BoxView.of(values)})


def steps_of(
    steps: Any,
    *,
    times: ArrayLike | None = None,
    mask: Any = None,
    spacing: Any = None,
    periodic: Any = None,
    edges: Any = None,
    positions: Any = None,
    threads: int = 0,
    like: Geometry | None = None,
) -> Steps:
    """The series that the arguments of `ddsfc.tracks` or `ddsfc.moving_curve` describe.

    `steps` is an array of any library with time on axis 0, a Grid with members, Points whose one attribute
    has a column for each step, the paths of files, or a sequence with an array or a Grid for each step. A
    sequence is indexed only when a step is needed, so it may read a file for each index. Grids are aligned to
    `like`, if it is given.
    """
    if isinstance(steps[0] if isinstance(steps, list | tuple) and steps else steps, str | os.PathLike):
        from ..io import checked, open_series

        steps = open_series(steps, checked())
    points = as_points(steps)
    is_graph = points is not None or edges is not None or positions is not None
    if points is not None:
        series = _of_points(points)
    elif isinstance(steps, Sequence):
        series = _of_sequence(steps, like)
    else:
        series = _of_array(steps, is_graph, like)

    first, grid = series.first, series.first.grid
    _check_step(first, series.count, is_graph)
    space = FeatureInput(first.values.zeros(), {}, mask)
    if is_graph:
        space = placed_on_graph(space, points, spacing, periodic, edges, positions, threads)
    else:
        space = placed_on_grid(space, first, spacing, periodic)
    if times is not None:
        axis = Axis(values=_checked_times(times, series.count), unit=_unit_of(times))
    elif series.times is not None and series.times.is_time and series.times.values is not None:
        axis = replace(series.times, values=_checked_times(series.times.values, series.count))
    else:
        axis = Axis(values=np.arange(series.count))
    name = next(iter(points.attributes)) if points else grid.name if grid else None
    return Steps(
        series.view, space, np.asarray(axis.values, float), axis.unit, name, grid.unit if grid else None
    )


@dataclass(frozen=True)
class _Series:
    """What one kind of input says of its steps, before anything is checked."""

    count: int
    view: Callable[[int], BoxView]
    first: Given[BoxView]
    times: Axis | None


def _of_array(steps: Any, is_graph: bool, like: Geometry | None = None) -> _Series:
    given = (
        Given(BoxView.of(columns(steps)), None) if is_graph else take_lazily(steps, members=True, like=like)
    )
    values = real_view(given.values, "steps")
    if not values.shape or not len(values):
        raise ValueError(f"steps must hold at least one step along axis 0, got shape {values.shape}")
    times = axes_of(given.grid)[0] if given.grid else None
    return _Series(len(values), values.part, replace(given, values=values.part(0)), times)


def _of_points(points: Points) -> _Series:
    if len(points.attributes) != 1:
        names = listing(points.attributes) or "none"
        raise ValueError(f"the steps must be of one attribute; choose it with field when reading: {names}")
    ((name, attribute),) = points.attributes.items()
    values = real_array(attribute, f"the attribute {name!r}")
    series = _of_array(values.reshape(len(values), -1).T, is_graph=True)
    if points.mesh is not None and series.count != len(points.mesh.steps or [0]):
        raise ValueError(f"the attribute {name!r} has shape {values.shape}, and not a column for each step")
    return replace(series, times=points.mesh.times if points.mesh else None)


def _of_sequence(steps: Sequence[Any], like: Geometry | None) -> _Series:
    if not steps:
        raise ValueError("steps must hold at least one step, and it is empty")
    first = take_lazily(steps[0], members=False, like=like)

    def given(step: int) -> Given[BoxView]:
        one = take_lazily(steps[step], members=False, like=like or first.geometry, name=f"step {step}")
        if one.values.shape != first.values.shape:
            raise ValueError(
                f"step {step} has shape {one.values.shape}, and step 0 has shape {first.values.shape}"
            )
        return one

    def moment(one: Given[BoxView]) -> Axis:
        return one.geometry.along.get("m", Axis()) if one.geometry else Axis()

    # The grids of a series of files have one time each, which count if they all rise in one unit.
    times = moment(first)
    if times.is_time:
        moments = [moment(given(step)) for step in range(len(steps))]
        values = [m.values[0] if m.unit == times.unit and m.values is not None else np.nan for m in moments]
        times = replace(times, values=np.array(values) if (np.diff(values) > 0).all() else None)
    first = replace(first, values=real_view(first.values, "steps"))
    return _Series(len(steps), lambda step: real_view(given(step).values, f"step {step}"), first, times)


def _check_step(first: Given[BoxView], count: int, is_graph: bool) -> None:
    if first.channel_axis is not None:
        raise ValueError("the steps have channels; choose one, or take their magnitude")
    if first.values.ndim not in ((1,) if is_graph else (2, 3)) or first.values.size == 0:
        expected = "(steps, nodes)" if is_graph else "(steps, y, x) or (steps, z, y, x)"
        raise ValueError(f"steps must have shape {expected}, got {(count, *first.values.shape)}")


def _unit_of(times: ArrayLike) -> str | None:
    """The unit that `_checked_times` gives to NumPy's dates and durations."""
    given = np.asarray(times)
    return {"M": f"seconds since {given[0]}", "m": "seconds"}.get(given.dtype.kind)


def _checked_times(times: ArrayLike, count: int) -> NDArray[np.float64]:
    """Finite, rising numbers, one for each step. NumPy's dates become seconds since the first."""
    given = np.asarray(times)
    if given.shape != (count,):
        raise ValueError(f"times must have one entry for each of the {count} steps, got shape {given.shape}")
    if given.dtype.kind in "Mm":
        given = (given - given[0] if given.dtype.kind == "M" else given) / np.timedelta64(1, "s")
    numbers = real_array(given, "times").astype(float)
    is_bad = ~np.isfinite(numbers) | np.r_[False, numbers[1:] <= numbers[:-1]]
    if is_bad.any():
        step = int(is_bad.argmax())
        raise ValueError(f"times must be finite and rise, but step {step} has the time {numbers[step]:g}")
    return numbers
