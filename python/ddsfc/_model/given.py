"""What callers give in place of an array: a Grid, Points, or another library's object.

Those objects mean what their files mean, so `ddsfc.io` converts them: it adds its adapter to `ADAPTERS`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._base.arguments import integer
from .._base.arrays import is_instance
from .._base.errors import listing
from .._base.unread import is_unread
from .._base.warn import warn_caller
from .align import aligned, plan_alignment
from .data import Grid, Points, spatial_axes, spatial_shape
from .geometry import Geometry
from .world import cell_sizes

# Each takes the object, whether it must or must not have members, and the caller's `channel_axis`.
ADAPTERS: list[Callable[[object, bool | None, int | None], Grid | Points | None]] = []
_PLAIN = (np.ndarray, list, tuple, int, float)


class Given(NamedTuple):
    values: Any  # An array, or whatever was given if it is no grid of any library.
    channel_axis: int | None
    spacing: tuple[float, ...] | None = None  # For a curve to honour.
    geometry: Geometry | None = None
    grid: Grid | None = None


def take(
    data: Any,
    channel_axis: int | None = None,
    *,
    members: bool | None = None,
    like: Geometry | None = None,
) -> Given:
    """The array behind `data`, aligned to `like`. `members`: it must, or must not, be an ensemble."""
    if isinstance(data, list | tuple) and channel_axis == 0:  # A list of channels, as u and v are.
        given = _take_members(data, None, like)
        return given._replace(channel_axis=0, grid=given.grid and _with_channels(given.grid, 0))
    if isinstance(data, list | tuple) and members is not False:
        return _take_members(data, channel_axis, like)
    if members is None and _is_array(data):
        # As with a plain array, only an axis that the grid has no room for holds members.
        spare = data.ndim - (channel_axis is not None) > (len(like.axes) if like else 3)
        members = None if spare else False
    grid = _adapted(data, members, channel_axis)
    if isinstance(grid, Points) and grid is not data:
        raise TypeError(f"this {type(data).__name__} holds particles or a mesh, where a grid is needed")
    if not isinstance(grid, Grid):
        return Given(columns(data), channel_axis)
    grid = _with_members(_with_channels(grid, channel_axis), members)
    grid = _aligned(grid, data, like, f"the {type(data).__name__}")
    # What is an array as it stands gives the curve that its values give.
    spacing = None if _is_array(data) else cell_sizes(grid)
    return Given(grid.data, grid.channel_axis, spacing, grid.geometry, grid)


def take_unread(data: Any, *, members: bool | None = None, like: Geometry | None = None) -> Given:
    """`take`, which leaves even a large DataArray, or a list of them, unread. The Grid then holds zeros."""
    parts = data if isinstance(data, list | tuple) else [data]
    if not (is_unread(data) and all(is_instance(part, "xarray", "DataArray") for part in parts)):
        return take(data, members=members, like=like)
    if parts is not data:
        return _unread_data_array(data, members, like)
    first = _unread_data_array(data[0], False, like)
    others = [_unread_data_array(part, False, like or first.geometry) for part in data[1:]]
    return Given([given.values for given in (first, *others)], None)


def _unread_data_array(data: Any, members: bool | None, like: Geometry | None) -> Given:
    zeros = data.copy(deep=False, data=np.broadcast_to(np.zeros((), data.dtype), data.shape))
    given, own = (take(zeros, members=members, like=each) for each in (like, None))
    assert own.grid is not None
    turn, _ = plan_alignment(own.geometry, spatial_shape(own.grid), like, "the DataArray")
    names = [data.dims[axis] for axis in spatial_axes(own.grid)]
    flipped = data.variable.isel({names[axis]: slice(None, None, -1) for axis in turn.flipped})
    values = flipped.transpose(..., *(names[axis] for axis in turn.axes))
    return given._replace(values=values.data if values.chunks else values)


def beside(cells: Any, like: Geometry | None, name: str) -> Any:
    """A mask or labels as an array, aligned to `like`. A bare array, or None, stays as it is."""
    grid = _adapted(cells, False, None)
    return _aligned(grid, cells, like, name).data if isinstance(grid, Grid) else columns(cells)


def beside_unread(cells: Any, like: Geometry | None, name: str) -> Any:
    """`beside`, as an array. A large one that is stored elsewhere stays there."""
    if is_instance(cells, "xarray", "DataArray") and is_unread(cells):
        return _unread_data_array(cells, False, like).values
    array = beside(cells, like, name)
    return array if hasattr(array, "shape") and is_unread(array) else np.asarray(array)


def as_points(data: object) -> Points | None:
    """Points, the particles of a frame with columns of positions, or a mesh; None for anything else."""
    is_candidate = is_frame(data) or (hasattr(data, "GetPoints") and not hasattr(data, "GetExtent"))
    points = _by_adapter(data, None, None) if is_candidate else data
    return points if isinstance(points, Points) else None


def particles(positions: Any, values: Any) -> tuple[Any, Any]:
    """The arrays for `Tree.from_points`. Beside a whole table, `values` may be a column's name or None."""
    named = values is None or isinstance(values, str)
    # A frame of two or three columns is the positions themselves, in its own order.
    is_whole = named or not is_frame(positions) or len(positions.columns) > 3
    points = as_points(positions) if is_whole else None
    if points is None:
        if named:
            raise TypeError(
                "values must hold a number for each particle, unless the positions are Points, a mesh, "
                f"or a frame with columns such as x and y; got {values!r}"
            )
        return columns(positions), columns(values)
    if not named:
        return points.positions, columns(values)
    if values is None and len(points.attributes) < 2:
        return points.positions, next(iter(points.attributes.values()), np.zeros(len(points.positions)))
    if values not in points.attributes:
        raise ValueError(f"values must name one of {listing(points.attributes)}; got {values!r}")
    return points.positions, points.attributes[values]


def columns(data: Any) -> Any:
    """A pandas frame or series of nullable or mixed number types as floats, with NaN for the gaps."""
    if not (hasattr(data, "iloc") and hasattr(data, "to_numpy")):
        return data
    dtypes = list(data.dtypes) if is_frame(data) else [data.dtype]
    is_plain = (
        all(isinstance(dtype, np.dtype) for dtype in dtypes) and len({d.kind == "b" for d in dtypes}) < 2
    )
    if is_plain or any(dtype.kind not in "biuf" for dtype in dtypes):
        return data
    return data.to_numpy(dtype=float, na_value=np.nan)


def is_frame(data: object) -> bool:
    return hasattr(type(data), "iloc") and hasattr(type(data), "columns")


def _is_array(data: object) -> bool:
    """Whether it is another library's kind of array."""
    is_like = hasattr(data, "__array__") and hasattr(data, "ndim") and not hasattr(data, "affine")
    return is_like and not isinstance(data, np.ndarray)


def _adapted(data: Any, members: bool | None, channel_axis: int | None) -> Grid | Points | None:
    if channel_axis is not None and (isinstance(data, Grid) or _is_array(data)):
        shape = (data.data if isinstance(data, Grid) else data).shape
        if not -len(shape) <= integer(channel_axis, "channel_axis") < len(shape):
            raise ValueError(f"channel_axis {channel_axis} is not an axis of shape {shape}")
    if isinstance(data, Grid | Points):
        return data
    if data is None or isinstance(data, _PLAIN) or is_frame(data):
        return None
    return _by_adapter(data, members, channel_axis)


def _by_adapter(data: object, members: bool | None, channel_axis: int | None) -> Grid | Points | None:
    return next(filter(None, (adapt(data, members, channel_axis) for adapt in ADAPTERS)), None)


def _aligned(grid: Grid, data: object, like: Geometry | None, name: str) -> Grid:
    turned = aligned(grid, like, name)
    if turned.data is not grid.data and _is_array(data):  # Its owner may count on its indices.
        warn_caller(turned.notes[len(grid.notes)])
    return turned


def _with_channels(grid: Grid, channel_axis: int | None) -> Grid:
    ndim = grid.data.ndim
    if channel_axis is None or (
        grid.channel_axis is not None and (grid.channel_axis - channel_axis) % ndim == 0
    ):
        return grid
    members = None if channel_axis % ndim == 0 else grid.members
    if grid.channel_axis is not None:
        raise ValueError(f"channel_axis is {channel_axis}, and the grid's is {grid.channel_axis}")
    if members is not grid.members:
        return replace(grid, channel_axis=0, members=None)
    return Grid(grid.data, (), channel_axis, grid.name, members, unit=grid.unit)


def _with_members(grid: Grid, members: bool | None) -> Grid:
    if members is False and grid.members is not None:
        raise ValueError(
            f"the grid holds {len(grid.members)} members where one is needed; use ddsfc.ensemble_curve, "
            "or follow them all with channel_axis=0"
        )
    if members and grid.members is None:
        if grid.geometry is not None or len(grid.spacing) < 3:
            raise ValueError(
                f"the grid of shape {grid.data.shape} has no members; read it with ddsfc.read_ensemble, "
                "or give a list of grids"
            )
        return replace(grid, spacing=grid.spacing[1:], members=tuple(map(str, range(len(grid.data)))))
    return grid


def _take_members(
    items: list[Any] | tuple[Any, ...], channel_axis: int | None, like: Geometry | None
) -> Given:
    """A list of members. `channel_axis` counts the axis of the members too."""
    inner = channel_axis if channel_axis is None or channel_axis < 0 else channel_axis - 1
    grids = [_adapted(item, False, inner) for item in items]
    first = next((grid for grid in grids if isinstance(grid, Grid)), None)
    if first is None:
        return Given(list(map(columns, items)), channel_axis)
    first = aligned(_with_channels(first, inner), like, "the first member", warn=False)
    arrays = []
    for number, (item, grid) in enumerate(zip(items, grids, strict=True)):
        if isinstance(grid, Grid):
            single = _with_members(_with_channels(grid, inner), False)
            arrays.append(_aligned(single, item, like or first.geometry, f"member {number}").data)
        else:
            arrays.append(np.asanyarray(item))
        if arrays[-1].shape != arrays[0].shape:
            raise ValueError(
                f"member {number} has shape {arrays[-1].shape}, and member 0 has shape {arrays[0].shape}"
            )
    data = (np.ma.stack if any(map(np.ma.isMaskedArray, arrays)) else np.stack)(arrays)
    axis = None if first.channel_axis is None else first.channel_axis % first.data.ndim + 1
    geometry = first.geometry and replace(
        first.geometry, along={role: one for role, one in first.geometry.along.items() if role != "m"}
    )
    names = tuple(map(str, range(len(data))))
    grid = replace(first, data=data, channel_axis=axis, members=names, geometry=geometry)
    return Given(data, axis, None if _is_array(items[0]) else cell_sizes(grid), geometry, grid)
