"""Finding the grid, the channels and the members among the axes of the data that a curve is given."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import integer
from .._base.boxes import BoxView, real_view
from .._base.errors import listing
from .data import Grid
from .geometry import Geometry
from .given import columns, take


def field_of(a: object, shape: tuple[int, ...], like: Geometry | None) -> NDArray[Any]:
    """The argument of `linearize` as an array.

    If it is an object with channels, they move before the grid.
    """
    channel_axis = None
    if len(shape) > 1 and not isinstance(a, list | tuple):
        given = take(a, like=like)
        a, channel_axis = given.values, given.channel_axis
    array = a if isinstance(a, np.ma.MaskedArray) else np.asarray(columns(a))
    is_ready = channel_axis is None or array.shape[-len(shape) :] == shape
    return array if is_ready else grid_last(array, shape, channel_axis).read()


def channel_axis_of(given: tuple[int, ...], shape: tuple[int, ...], channel_axis: int | None) -> int | None:
    """The channel axis of an array of shape `given` on a grid of `shape`.

    Unless `channel_axis` names it, one axis after the grid holds channels, as in a colour image.
    """
    ndim = len(shape)
    # A square table on a graph has a row for each node, as `graph_curve` takes it.
    grid_is_last = given[-ndim:] == shape and not (ndim == 1 and given == 2 * shape)
    return (
        -1 if channel_axis is None and not grid_is_last and given[-ndim - 1 : -1] == shape else channel_axis
    )


def grid_last(data: object, shape: tuple[int, ...], channel_axis: int | None) -> BoxView:
    """A view of `data` whose last axes are the grid, with the channels just before them."""
    array, ndim = real_view(data, "data"), len(shape)
    given = array.shape
    channel_axis = channel_axis_of(given, shape, channel_axis)
    if channel_axis is not None and not -array.ndim <= integer(channel_axis, "channel_axis") < array.ndim:
        raise ValueError(f"channel_axis={channel_axis} is not an axis of data of shape {given}")
    if channel_axis is not None and array.ndim > ndim:
        array = array.moved(channel_axis, -ndim - 1)
    if array.shape[-ndim:] != shape or array.size == 0 or (channel_axis is not None and array.ndim == ndim):
        channels = "" if channel_axis is None else f" with channel_axis={channel_axis}"
        where = f"{shape[0]} nodes" if ndim == 1 else f"grid {shape}"
        raise ValueError(f"data of shape {given}{channels} does not lie on the curve's {where}")
    return array


def layer_names(grid: Grid | None, members: int, channels: int) -> list[str]:
    """A distinct name for each channel of each member: their numbers, unless `grid` names them."""
    names = [str(member) for member in range(members)]
    if grid is not None and len(set(grid.members or ())) == members:
        names = list(grid.members or ())
    elif members == 1:
        return [str(channel) for channel in range(channels)]
    return names if channels == 1 else [f"{name}_{channel}" for name in names for channel in range(channels)]


def component_names(name: str | None, count: int) -> list[str]:
    """Names for the channels of a field, which may list them itself, as "u,v,w" does."""
    listed = (name or "").split(",")
    if name and len(listed) == count:
        return listed
    return [f"{name or 'channel'} {index}" for index in range(count)]


def layer_index(names: list[str], wanted: object, argument: str = "follow") -> int:
    """The index of the layer that `wanted` names or numbers."""
    if isinstance(wanted, str) and wanted in names:
        return names.index(wanted)
    if isinstance(wanted, int | np.integer) and -len(names) <= wanted < len(names):
        return int(wanted) % len(names)
    raise ValueError(f"{argument}={wanted!r} is neither the name nor the index of one of {listing(names)}")
