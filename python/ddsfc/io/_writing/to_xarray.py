"""Results as xarray's arrays, with the coordinates of the data that they came from."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from ..._base.arrays import is_instance
from ..._model.data import Grid, axes_of, maps_of, spatial_axes
from ..._model.given import take_lazily
from .._formats.format import Library
from .._objects import only_variable
from .labelled import coordinate_attributes

xarray = Library("xarray")


def to_xarray(array: Any, like: Any, *, name: str | None = None) -> Any:
    """Give labels, ranks or restored values the dimensions and coordinates of their data. It needs xarray.

    Args:
        array: A NumPy or Dask array, which is not copied. It has the shape of `like`, or lacks some of its
            axes, such as time or channels. If that leaves a choice, it has the later ones.
        like: An xarray `DataArray`, a `Dataset` of one variable, or a `Grid`.
        name: The result's name.

    Returns:
        An `xarray.DataArray`, with those of the coordinates that lie along its dimensions.

    Example:
        >>> import ddsfc
        >>> grid = ddsfc.Grid(ddsfc.datasets.disks(32))
        >>> ddsfc.to_xarray(ddsfc.features(grid).labels, like=grid, name="feature").dims
        ('y', 'x')
    """
    like = only_variable(like)
    if not is_instance(like, "xarray", "DataArray"):
        if (grid := take_lazily(like).grid) is None:
            raise TypeError(f"like must be a DataArray or a Grid, not {type(like).__name__}")
        like = _from_grid(grid)
    shape = np.shape(array)
    for dims in reversed(list(itertools.combinations(like.dims, len(shape)))):
        if tuple(like.sizes[dim] for dim in dims) == shape:
            coords = {key: one for key, one in like.coords.items() if set(one.dims) <= set(dims)}
            return xarray.DataArray(array, coords, dims).rename(name)
    raise ValueError(f"the array's shape {shape} is not that of any dimensions of {dict(like.sizes)}")


def _from_grid(grid: Grid) -> Any:
    """A DataArray of zeros with the grid's coordinates."""
    names = grid.axis_names
    plane = [names[axis] for axis in spatial_axes(grid)[-2:]]
    along = [([one.name], one) for one in axes_of(grid)] + [(plane, one) for one in maps_of(grid)]
    coords = {
        one.name: (dims, one.values, {key: text for key, text in coordinate_attributes(one).items() if text})
        for dims, one in along
        if one.values is not None
    }
    return xarray.DataArray(np.broadcast_to(0, grid.data.shape), coords, names)
