"""Brings the many forms of gridded input to one: named layers of one shape."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._base.arguments import channels_last, integer
from .._base.arrays import is_instance
from .._base.boxes import BoxView, real_view
from .._model.channels import component_names
from .._model.course import Course
from .._model.data import Grid, spatial_shape
from .._model.given import columns, take_lazily
from .._model.places import placed_grid
from ._scene import Role, moments_of, time_labels


@dataclass(frozen=True)
class Fields:
    """The layers of an image, a volume or an ensemble, with their names."""

    names: list[str]
    layers: list[BoxView]
    """Each has the grid's shape. In an ensemble of vectors, each has a first axis of components too."""
    role: Role
    value_name: str
    has_vectors: bool = False
    source: Grid = field(default_factory=lambda: Grid(np.zeros((1, 1))))
    """A Grid without values, which has the input's geometry and unit."""
    spacing: tuple[float, ...] | None = None
    """The cell sizes that a computed curve should honour."""
    times: tuple[str, ...] = ()
    """Short labels of the time steps, if the layers are such."""
    moments: tuple[float, ...] = ()
    """The times of those steps as numbers, where they are known."""
    needs_tiles: bool = False
    """Whether the layers are too large to load, so that a computed curve must be a tiled one."""

    @property
    def shape(self) -> tuple[int, ...]:
        return self.layers[0].shape[self.has_vectors :]


def grid_fields(
    data: object,
    members: bool | Sequence[str] | None,
    times: bool | Sequence[Any] | None,
    channel_axis: int | None,
    spacing: Sequence[float] | None,
    course: Course | None,
    stays_on_disk: Callable[[list[BoxView]], bool],
) -> Fields:
    """The layers in the arguments of `ddsfc.view`, aligned to the grid of its curve if one was given.

    They are kept where the curve is: in memory, unless the curve is a tiled one too long for that.
    """
    if members is None and times is not None and times is not False:
        members = getattr(data, "members", None) or True
    is_loaded = course is None or course.connected_items is not None

    def needs_tiles(fields: Fields) -> bool:
        return course is None and not fields.has_vectors and stays_on_disk(fields.layers)

    if isinstance(data, Mapping) and not is_instance(data, "xarray", "Dataset"):
        fields, grid, sizes = _attributes(data, bool(members), channel_axis), None, None
        if not (is_tiled := needs_tiles(fields)) and is_loaded:
            fields = replace(fields, layers=list(map(_loaded, fields.layers, map(repr, data))))
    else:
        like = course.geometry if course else None
        declared = None if members is None else members is not False
        if isinstance(data, Grid):  # The arguments may declare its axes anew.
            given = take_lazily(data, like=like)
        else:
            given = take_lazily(data, channel_axis, members=declared, like=like)
        values, grid, sizes = real_view(given.values, "data"), given.grid, given.spacing
        if grid is not None:
            members = grid.members or members if members is None or members is True else members
            channel_axis = grid.channel_axis if channel_axis is None else channel_axis
        if members is None:
            is_list = grid is None and isinstance(data, list | tuple) and values.ndim > 2
            members = is_list or values.ndim - (channel_axis is not None) > (course.ndim if course else 3)
        name = grid.name if grid else None

        def split(view: BoxView) -> Fields:
            if members is False:
                return _channels(view, channel_axis, name)
            return _members(view, members, channel_axis, name)

        if not (is_tiled := needs_tiles(fields := split(values))) and is_loaded:
            fields = split(_loaded(values, "data"))
    source = _source(grid, fields.shape, spacing)
    honoured = source.spacing if spacing is not None or sizes else None
    return _with_times(replace(fields, source=source, spacing=honoured, needs_tiles=is_tiled), times, grid)


def _loaded(view: BoxView, name: str) -> BoxView:
    """The data in memory. Arrays that are there already are not copied, even if they come in a list."""
    view.require_room(name)
    parts = [BoxView.of(part.read(name)) for part in view.unstacked(view.ndim - 1)]
    return parts[0] if parts[0].ndim == view.ndim else BoxView.stack(parts)


def _source(grid: Grid | None, shape: tuple[int, ...], spacing: Sequence[float] | None) -> Grid:
    """A Grid that holds no values, and lies where the data does."""
    if grid is None or spatial_shape(grid) != shape:
        return placed_grid(shape, None, spacing)
    if spacing is not None and (placed := placed_grid(shape, None, spacing)).spacing != grid.spacing:
        return replace(placed, sources=grid.sources)
    return replace(grid, data=np.broadcast_to(np.uint8(0), grid.data.shape))


def _with_times(fields: Fields, times: bool | Sequence[Any] | None, grid: Grid | None) -> Fields:
    """The members as time steps, if the caller or the file says that they are."""
    known = grid.times if grid else None
    if times is False or (times is None and known is None) or fields.role != "members":
        return fields
    if not isinstance(times, bool | None):
        if np.shape(times) != (len(fields.names),):
            raise ValueError(f"times must be True, False or {len(fields.names)} times, got {times!r}")
        labels, moments = time_labels(times, None), moments_of(times)
    elif grid and known is not None:
        labels, moments = time_labels(known, grid.units.get(grid.axis_names[0])), moments_of(known)
    else:
        labels, moments = tuple(fields.names), ()
    numbered = fields.names == [str(index) for index in range(len(labels))]
    names = [f"t = {label}" for label in labels] if numbered else fields.names
    return replace(fields, role="steps", times=labels, moments=moments, names=names)


def _attributes(data: Mapping[Any, Any], members: bool, channel_axis: int | None) -> Fields:
    """The layers of a mapping from names to arrays."""
    names = [str(name) for name in data]
    layers = [real_view(columns(values), repr(name)) for name, values in data.items()]
    if not layers:
        raise ValueError("data is an empty mapping")
    if channel_axis is not None:
        raise ValueError(f"channel_axis={channel_axis} does not apply to a mapping of arrays")
    for name, layer in zip(names, layers, strict=True):
        if _checked(layer, None).shape != layers[0].shape:
            raise ValueError(f"{name!r} has shape {layer.shape}, and {names[0]!r} has {layers[0].shape}")
    value_name = names[0] if len(names) == 1 else "value"
    return Fields(names, layers, "members" if members else "attributes", value_name)


def _channels(values: BoxView, channel_axis: int | None, name: str | None) -> Fields:
    """The layers of one grid. Three or four channels of bytes are colours, unless `name` lists others."""
    values = _checked(values, channel_axis)
    layers = [values] if channel_axis is None else [values.part(index) for index in range(len(values))]
    if len(layers) in (3, 4) and values.dtype == np.uint8 and "," not in (name or ""):
        return Fields(["red", "green", "blue", "alpha"][: len(layers)], layers, "colors", name or "value")
    names = [name or "value"] if len(layers) == 1 else component_names(name, len(layers))
    return Fields(names, layers, "channels", name or "value")


def _members(
    values: BoxView, members: bool | Sequence[str], channel_axis: int | None, name: str | None
) -> Fields:
    """The layers of an ensemble, whose members lie along axis 0."""
    if isinstance(members, str) or not isinstance(members, bool | Sequence | np.ndarray):
        raise TypeError(f"members must be True, False or the members' names, got {members!r}")
    if values.ndim < 2 or values.size == 0:
        raise ValueError(f"members must be arrays of cells along axis 0, not of shape {values.shape}")
    names = [str(label) for label in (range(len(values)) if isinstance(members, bool) else members)]
    if len(names) != len(values):
        raise ValueError(f"members has {len(names)} names, and the data has {len(values)} members")
    if channel_axis is not None and integer(channel_axis, "channel_axis") == 0:
        raise ValueError("channel_axis cannot be 0: that axis holds the members")
    inner_axis = channel_axis and channel_axis - (channel_axis > 0)
    layers = [_checked(values.part(index), inner_axis) for index in range(len(values))]
    if channel_axis is None:
        return Fields(names, layers, "members", name or "value")
    return Fields(names, layers, "members", f"magnitude of {name or 'the channels'}", has_vectors=True)


def _checked(grid: BoxView, channel_axis: int | None) -> BoxView:
    """The grid with its channels first, if it has any. Raises ValueError unless it is 2D or 3D."""
    channels_last(grid.zeros(), channel_axis)
    return grid if channel_axis is None else grid.moved(channel_axis, 0)
