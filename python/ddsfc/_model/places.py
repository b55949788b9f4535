"""Where parts of a grid or a graph lie and how large they are, as the columns of a table."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.errors import listing
from .._base.methods import axis_numbers
from .data import Grid, geometry_of, spatial_axes, spatial_shape
from .geometry import Geometry
from .world import cell_volume, nearest_axes, world_positions

Table = dict[str, NDArray[Any]]


def placed_grid(
    shape: tuple[int, ...],
    given: Grid | None,
    spacing: ArrayLike | None,
    geometry: Geometry | None = None,
    default_spacing: Sequence[float] = (),
) -> Grid:
    """A Grid of zeros with the size and place of the cells.

    The first that is known holds: `spacing`, what the data's own Grid says, `geometry`, and
    `default_spacing`.
    """
    geometry = (given and given.geometry) or geometry
    if spacing is None and given is not None and (given.geometry or set(given.spacing) != {1}):
        spacing = given.spacing
    if spacing is None:
        spacing = geometry.spacing if geometry else default_spacing or 1.0
    sizes = np.asarray(spacing, float)
    if sizes.shape not in ((), (len(shape),)) or not all(0 < size < math.inf for size in sizes.flat):
        raise ValueError(f"spacing must be {len(shape)} positive numbers, got {spacing!r}")
    zeros = np.broadcast_to(np.uint8(0), shape)
    return Grid(zeros, tuple(np.broadcast_to(sizes, len(shape)).tolist()), geometry=geometry)


def periodic_axes(periodic: Any, grid: Grid | None, ndim: int) -> list[int]:
    """The numbers of the axes that wrap. Each is given by its number, its letter, or its name in `grid`."""
    if periodic is None:
        return []
    letters = list("zyx"[-ndim:])
    names = letters if grid is None else [grid.axis_names[axis] for axis in spatial_axes(grid)]

    def number(axis: Any) -> Any:
        if not isinstance(axis, str):
            return axis
        if axis not in (*names, *letters):
            raise ValueError(
                f"periodic axis {axis!r} is neither a number nor one of the axes {listing(names)}"
            )
        return (names if axis in names else letters).index(axis)

    is_several = isinstance(periodic, Iterable) and not isinstance(periodic, str)
    return axis_numbers(list(map(number, periodic)) if is_several else number(periodic), ndim)


def position_columns(grid: Grid | None, points: NDArray[Any], prefix: str = "") -> Table:
    """The columns x, y and z of some points: rows of indices into `grid`, or without one of coordinates."""
    coordinates = points if grid is None else world_positions(grid, points)
    axes = "xyz" if coordinates.shape[1] <= 3 else [f"x{axis}" for axis in range(coordinates.shape[1])]
    return {prefix + axis: np.array(column) for axis, column in zip(axes, coordinates.T, strict=False)}


def size_columns(grid: Grid | None, sizes: NDArray[Any]) -> Table:
    """The column `size`, and on a grid the `volume` of so many cells, which in 2D is an area."""
    return {"size": sizes} | ({} if grid is None else {"volume": sizes * cell_volume(grid)})


def box_columns(grid: Grid | None, low: NDArray[Any], high: NDArray[Any]) -> Table:
    """The columns x_min, x_max and so on, from the least and the greatest indices or coordinates.

    A box whose `high` lies past the end of a periodic axis crosses the seam. Its minimum then exceeds its
    maximum, as a map's box from 350 to 10 degrees does.
    """
    shape = math.inf if grid is None else np.array(spatial_shape(grid))
    crosses = high >= shape
    high = np.where(crosses, high - shape, high) if grid else high
    picks = itertools.product((False, True), repeat=low.shape[1]) if grid else (False, True)
    corners = [position_columns(grid, np.where(pick, high, low)) for pick in picks]
    ends = {axis: np.sort([corner[axis] for corner in corners], axis=0)[[0, -1]] for axis in corners[0]}
    if grid is not None:
        for axis, world in enumerate(nearest_axes(geometry_of(grid).array_steps, np.eye(3)[: len(ends)])):
            own = ends["xyz"[world]]
            own[:, crosses[:, axis]] = own[::-1, crosses[:, axis]]
    return {
        f"{axis}_{end}": both[side] for axis, both in ends.items() for side, end in enumerate(("min", "max"))
    }
