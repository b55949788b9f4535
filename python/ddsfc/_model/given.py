"""The array behind what callers give: a Grid, Points, a list of members, or another library's object."""

from __future__ import annotations

import importlib
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import integer
from .._base.arrays import is_instance
from .._base.boxes import BoxView
from .._base.errors import listing
from .._base.warn import warn_caller
from .align import aligned_with_values
from .data import Grid, Points
from .geometry import Geometry
from .world import cell_sizes

Values = TypeVar("Values", covariant=True)

_PLAIN = (np.ndarray, BoxView, list, tuple, int, float)  # These say nothing of their axes.


@dataclass(frozen=True)
class Given(Generic[Values]):
    """A caller's data, with what is known of its axes."""

    values: Values
    channel_axis: int | None
    spacing: tuple[float, ...] | None = None
    """The cell sizes that a curve of this data should honour."""
    geometry: Geometry | None = None
    grid: Grid | None = None
    """The names, units and coordinates, unless the data was a bare array. Its own `data` may be zeros."""


def take(
    data: Any, channel_axis: int | None = None, *, members: bool | None = None, like: Geometry | None = None
) -> Given[Any]:
    """The values behind `data` in memory, aligned to `like`. What is no grid of any library stays as it is.

    `members` says whether the data must, or must not, be an ensemble.
    """
    given = _described(data, channel_axis, members, like, None)
    if given is None or given.grid is None:
        return Given(_bare(data), channel_axis)
    values = given.values.read(f"the {type(data).__name__}")
    return Given(values, given.channel_axis, given.spacing, given.geometry, replace(given.grid, data=values))


def take_lazily(
    data: Any,
    channel_axis: int | None = None,
    *,
    members: bool | None = None,
    like: Geometry | None = None,
    name: str | None = None,
) -> Given[BoxView]:
    """`take`, but an array on disk stays there. `name` is what notes on its alignment call it."""
    return _described(data, channel_axis, members, like, name) or Given(BoxView.of(_bare(data)), channel_axis)


def beside(cells: Any, like: Geometry | None, name: str) -> Any:
    """A mask or labels in memory, aligned to `like`. A bare array, or None, stays as it is."""
    found = _adapted(cells, False, None)
    return columns(cells) if found is None else _aligned(*found, cells, like, name)[1].read(name)


def beside_lazily(cells: Any, like: Geometry | None, name: str) -> BoxView:
    """`beside`, but an array on disk stays there."""
    found = _adapted(cells, False, None)
    return BoxView.of(columns(cells)) if found is None else _aligned(*found, cells, like, name)[1]


def as_points(data: object) -> Points | None:
    """`data` as Points, if it is Points, a VTK mesh or a data frame with columns of positions; else None."""
    is_candidate = is_frame(data) or (hasattr(data, "GetPoints") and not hasattr(data, "GetExtent"))
    points = _adapter().adapt(data, None, None) if is_candidate else data
    return points if isinstance(points, Points) else None


def particles(positions: Any, values: Any) -> tuple[Any, Any]:
    """The two arrays for `Tree.from_points`. If `positions` is a whole table, `values` may name a column."""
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


def series_of(points: Points, values: NDArray[Any]) -> tuple[str, ...]:
    """The names of a mesh's time steps or members, if `values` has a column for each; else an empty tuple."""
    steps = (points.mesh and points.mesh.steps) or ()
    return steps if values.shape[1:] == (len(steps),) else ()


def columns(data: Any) -> Any:
    """A pandas frame or series of nullable or mixed number types as floats with NaN.

    Other data stays as is.
    """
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


def _adapter() -> Any:
    """Other libraries' objects mean what their files mean, so `ddsfc.io` converts them.

    This is the one call from the model up to that package, which is loaded only when such an object comes.
    """
    return importlib.import_module("ddsfc.io._objects")


def _bare(data: Any) -> Any:
    return list(map(columns, data)) if isinstance(data, list | tuple) else columns(data)


def _is_array(data: object) -> bool:
    """Whether `data` is another library's array, whose owner addresses it by its indices, as xarray's is."""
    is_like = hasattr(data, "__array__") and hasattr(data, "ndim") and not hasattr(data, "affine")
    return is_like and not isinstance(data, _PLAIN) and not is_instance(data, "ddsfc.io", "LazyArray")


def _described(
    data: Any, channel_axis: int | None, members: bool | None, like: Geometry | None, name: str | None
) -> Given[BoxView] | None:
    """The values and the Grid of data that says something of its axes; None for a bare array."""
    if isinstance(data, list | tuple) and channel_axis == 0:  # A list of channels, as u and v are.
        given = _described_members(data, None, like)
        return given and replace(given, channel_axis=0, grid=given.grid and _with_channels(given.grid, 0))
    if isinstance(data, list | tuple) and members is not False:
        return _described_members(data, channel_axis, like)
    if members is None and _is_array(data):
        # As with a plain array, only an axis that the grid has no room for holds members.
        spare = data.ndim - (channel_axis is not None) > (len(like.axes) if like else 3)
        members = None if spare else False
    if (found := _adapted(data, members, channel_axis)) is None:
        return None
    grid = _with_members(_with_channels(found[0], channel_axis), members)
    grid, values = _aligned(grid, found[1], data, like, name or f"the {type(data).__name__}")
    # Another library's array gives the same curve as its bare values do.
    return Given(
        values, grid.channel_axis, None if _is_array(data) else cell_sizes(grid), grid.geometry, grid
    )


def _adapted(data: Any, members: bool | None, channel_axis: int | None) -> tuple[Grid, BoxView] | None:
    """The Grid that describes an object, and the object's values. None for what describes no grid."""
    if data is None or isinstance(data, (*_PLAIN, Points)) or is_frame(data):
        return None
    if channel_axis is not None and (isinstance(data, Grid) or _is_array(data)):
        shape = (data.data if isinstance(data, Grid) else data).shape
        if not -len(shape) <= integer(channel_axis, "channel_axis") < len(shape):
            raise ValueError(f"channel_axis {channel_axis} is not an axis of shape {shape}")
    if isinstance(data, Grid):
        return data, BoxView.of(data.data)
    grid = _adapter().adapt(data, members, channel_axis)
    if isinstance(grid, Points):
        raise TypeError(f"this {type(data).__name__} holds particles or a mesh, where a grid is needed")
    return None if grid is None else (grid, _adapter().values_of(data, grid))


def _aligned(
    grid: Grid, values: BoxView, data: object, like: Geometry | None, name: str
) -> tuple[Grid, BoxView]:
    turned = aligned_with_values(grid, values, like, name)
    if turned[1] is not values and _is_array(data):  # The array's owner may count on its indices.
        warn_caller(turned[0].notes[len(grid.notes)])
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


def _described_members(
    items: list[Any] | tuple[Any, ...], channel_axis: int | None, like: Geometry | None
) -> Given[BoxView] | None:
    """`_described` for a list of members, which are aligned to each other.

    `channel_axis` counts the list too.
    """
    inner = channel_axis if channel_axis is None or channel_axis < 0 else channel_axis - 1
    first, views = None, []
    adapted = [_adapted(item, False, inner) for item in items]
    if not any(adapted):
        return None
    for number, (item, found) in enumerate(zip(items, adapted, strict=True)):
        if found is None:
            views.append(BoxView.of(item))
            continue
        grid = _with_members(_with_channels(found[0], inner), False)
        grid, view = _aligned(
            grid, found[1], item, like or (first.geometry if first else None), f"member {number}"
        )
        first = first or grid
        views.append(view)
    assert first is not None
    values = BoxView.stack(views)
    axis = None if first.channel_axis is None else first.channel_axis % first.data.ndim + 1
    geometry = first.geometry and replace(
        first.geometry, along={role: one for role, one in first.geometry.along.items() if role != "m"}
    )
    names = tuple(map(str, range(len(values))))
    grid = replace(first, data=values.zeros(), channel_axis=axis, members=names, geometry=geometry)
    return Given(values, axis, None if _is_array(items[0]) else cell_sizes(grid), geometry, grid)
