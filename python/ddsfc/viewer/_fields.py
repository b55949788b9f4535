"""The many forms of gridded input, brought to one: named layers of one shape."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import channels_last, integer
from .._base.arrays import real_array
from .._ensemble.members import as_members
from .._model.course import AnyCurve, course_of
from .._model.data import Grid, spatial_shape
from .._model.given import take
from ._full.stored import stored
from ._scene import Role, component_names


@dataclass(frozen=True)
class Fields:
    names: list[str]
    layers: list[NDArray[Any]]
    """Views of the input, or beside a large curve the unread input.

    The members of an ensemble of vectors have one more axis, the first."""
    role: Role
    value_name: str
    shape: tuple[int, ...]
    source: Grid = field(default_factory=lambda: Grid(np.zeros((1, 1))))
    """For its geometry and its unit."""
    spacing: tuple[float, ...] | None = None
    """For the curve to honour."""
    times: tuple[str, ...] = ()


def grid_fields(
    data: object,
    members: bool | Sequence[str] | None,
    times: bool | Sequence[Any] | None,
    channel_axis: int | None,
    spacing: Sequence[float] | None,
    curve: AnyCurve | None,
) -> Fields:
    if members is None and times is not None and times is not False:
        members = getattr(data, "members", None) or True
    declared = None if members is None else members is not False
    course = None if curve is None else course_of(curve)
    if course and course.is_large and (unread := stored(data, declared, course)):
        fields = grid_fields(unread.stand_in, members, times, channel_axis, spacing, curve)
        if fields.shape != course.shape:  # It will be refused.
            return fields
        channel_axis = (
            getattr(unread.stand_in, "channel_axis", None) if channel_axis is None else channel_axis
        )
        return replace(fields, layers=unread.layers(course.ndim, channel_axis or 0))
    like = None if course is None else course.geometry
    if isinstance(data, Grid):  # Its axes may be declared anew.
        given = take(data, like=like)
    else:
        given = take(data, channel_axis, members=declared, like=like)
    grid = given.grid
    name = None
    if grid is not None:
        members = grid.members or members if members is None or members is True else members
        channel_axis = grid.channel_axis if channel_axis is None else channel_axis
        name, data = grid.name, grid.data
    if isinstance(data, Mapping):
        fields = _attributes(data, bool(members), channel_axis)
    else:
        values = _arrays(data)
        if members is None:
            members = _has_members(values, channel_axis, None if curve is None else curve.shape)
        if members is False:
            fields = _channels(np.asanyarray(values), channel_axis, name)
        else:
            fields = _members(values, members, channel_axis, name)
    source = _source(grid, fields.shape, spacing)
    honoured = source.spacing if spacing is not None or given.spacing else None
    return _with_times(replace(fields, source=source, spacing=honoured), times, grid)


def _source(grid: Grid | None, shape: tuple[int, ...], spacing: Sequence[float] | None) -> Grid:
    """A Grid that holds no values, and lies where the data does."""
    nothing = np.broadcast_to(np.uint8(0), shape)
    if grid is None or spatial_shape(grid) != shape:
        return Grid(nothing, _checked_spacing(spacing, len(shape)))
    if spacing is not None and (sizes := _checked_spacing(spacing, len(shape))) != grid.spacing:
        return Grid(nothing, sizes, sources=grid.sources)
    return replace(grid, data=np.broadcast_to(np.uint8(0), grid.data.shape))


def _with_times(fields: Fields, times: bool | Sequence[Any] | None, grid: Grid | None) -> Fields:
    known = grid.times if grid else None
    if times is False or (times is None and known is None) or fields.role != "members":
        return fields
    if not isinstance(times, bool | None):
        if np.shape(times) != (len(fields.names),):
            raise ValueError(f"times must be True, False or {len(fields.names)} times, got {times!r}")
        labels = _time_labels(times, None)
    elif grid and known is not None:
        labels = _time_labels(known, grid.units.get(grid.axis_names[0]))
    else:
        labels = tuple(fields.names)
    numbered = fields.names == [str(index) for index in range(len(labels))]
    names = [f"t = {label}" for label in labels] if numbered else fields.names
    return replace(fields, role="steps", times=labels, names=names)


def _time_labels(times: Any, unit: str | None) -> tuple[str, ...]:
    """A unit such as "hours since 1900-01-01" is cut to its first word."""
    values = np.asarray(times)
    if values.dtype.kind == "M":
        return tuple(np.datetime_as_string(values, "auto").tolist())
    if values.dtype.kind not in "iuf":
        return tuple(map(str, values))
    return tuple(f"{time:.8g} {unit.split()[0]}" if unit else f"{time:.8g}" for time in values)


def _arrays(data: Any) -> NDArray[Any] | list[NDArray[Any]]:
    if isinstance(data, list | tuple) and data and all(np.ndim(item) >= 2 for item in data):
        return as_members(data, 1)
    return real_array(data, "data")


def _has_members(values: Any, channel_axis: int | None, curve_shape: tuple[int, ...] | None) -> bool:
    if isinstance(values, list):
        return True
    return bool(values.ndim - (channel_axis is not None) > (len(curve_shape) if curve_shape else 3))


def _attributes(data: Mapping[Any, Any], members: bool, channel_axis: int | None) -> Fields:
    names = [str(name) for name in data]
    layers = [real_array(values, repr(name)) for name, values in data.items()]
    if not layers:
        raise ValueError("data is an empty mapping")
    if channel_axis is not None:
        raise ValueError(f"channel_axis={channel_axis} does not apply to a mapping of arrays")
    for name, layer in zip(names, layers, strict=True):
        if channels_last(layer, None).shape[:-1] != layers[0].shape:
            raise ValueError(f"{name!r} has shape {layer.shape}, and {names[0]!r} has {layers[0].shape}")
    value_name = names[0] if len(names) == 1 else "value"
    return Fields(names, layers, "members" if members else "attributes", value_name, layers[0].shape)


def _channels(array: NDArray[Any], channel_axis: int | None, name: str | None) -> Fields:
    layers = list(np.moveaxis(channels_last(array, channel_axis), -1, 0))
    shape = layers[0].shape
    if len(layers) in (3, 4) and array.dtype == np.uint8 and "," not in (name or ""):
        colors = ["red", "green", "blue", "alpha"][: len(layers)]
        return Fields(colors, layers, "colors", name or "value", shape)
    names = [name or "value"] if len(layers) == 1 else component_names(name, len(layers))
    return Fields(names, layers, "channels", name or "value", shape)


def _members(
    values: Any, members: bool | Sequence[str], channel_axis: int | None, name: str | None
) -> Fields:
    layers = list(as_members(values, 1))
    if isinstance(members, str) or not isinstance(members, bool | Sequence | np.ndarray):
        raise TypeError(f"members must be True, False or the members' names, got {members!r}")
    names = [str(label) for label in (range(len(layers)) if isinstance(members, bool) else members)]
    if len(names) != len(layers):
        raise ValueError(f"members has {len(names)} names, and the data has {len(layers)} members")
    if channel_axis is None:
        return Fields(names, layers, "members", name or "value", channels_last(layers[0], None).shape[:-1])
    if integer(channel_axis, "channel_axis") == 0:
        raise ValueError("channel_axis cannot be 0: that axis holds the members")
    layers = [np.moveaxis(channels_last(layer, channel_axis - (channel_axis > 0)), -1, 0) for layer in layers]
    return Fields(names, layers, "members", f"magnitude of {name or 'the channels'}", layers[0].shape[1:])


def _checked_spacing(spacing: Sequence[float] | None, ndim: int) -> tuple[float, ...]:
    sizes = (1.0,) * ndim if spacing is None else tuple(float(size) for size in np.ravel(spacing))
    if len(sizes) != ndim or not all(0 < size < math.inf for size in sizes):
        raise ValueError(f"spacing must be {ndim} positive numbers, got {spacing!r}")
    return sizes
