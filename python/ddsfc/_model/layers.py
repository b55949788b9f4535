"""Seeing data with channels or members as a stack of layers, each shaped like a curve's grid."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arguments import integer
from .._base.arrays import real_array


def grid_last(data: ArrayLike, shape: tuple[int, ...], channel_axis: int | None) -> NDArray[Any]:
    """A view of `data` whose last axes are the grid, with the channels just before them.

    Without `channel_axis`, one axis after the grid is taken for channels, as in a colour image.
    """
    array, ndim = real_array(data, "data"), len(shape)
    given = array.shape
    if channel_axis is None and given[-ndim:] != shape and given[-ndim - 1 : -1] == shape:
        channel_axis = -1
    if channel_axis is not None and not -array.ndim <= integer(channel_axis, "channel_axis") < array.ndim:
        raise ValueError(f"channel_axis={channel_axis} is not an axis of data of shape {given}")
    if channel_axis is not None and array.ndim > ndim:
        array = np.moveaxis(array, channel_axis, -ndim - 1)
    if array.shape[-ndim:] != shape or array.size == 0 or (channel_axis is not None and array.ndim == ndim):
        channels = "" if channel_axis is None else f" with channel_axis={channel_axis}"
        raise ValueError(f"data of shape {given}{channels} does not lie on the curve's grid {shape}")
    return array
