"""A grid's cells in the world: their coordinates, their sizes, and which way is up."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .data import Grid, axes_of, geometry_of, spatial_axes, spatial_shape
from .geometry import TO_LPS, Axis, Geometry
from .units import is_degrees, metres

OPPOSITE = dict(zip("RLAPSI", "LRPAIS", strict=True))  # Of a patient's side.
_SIDES = ("RL", "AP", "IS")  # Toward which the x, y and z of LPS fall and rise.


class Display(NamedTuple):
    """`np.flip(array, flipped).transpose(axes)` runs ([toward the viewer,] up, to the right)."""

    axes: tuple[int, ...]
    flipped: tuple[int, ...]


def is_placed(grid: Grid) -> bool:
    """Whether world coordinates say more than the cells' indices do."""
    geometry = geometry_of(grid)
    plain = np.array_equal(geometry.steps, np.eye(3)) and not geometry.origin.any()
    return not plain or any(unit for _, unit in world_axes(grid))


def world_axes(grid: Grid) -> list[tuple[str, str | None]]:
    """The name and unit of the world's x, y and, unless the grid lies in their plane, z."""
    geometry = geometry_of(grid)
    axes = {letter: geometry.along.get(letter, Axis()) for letter in "xyz"[: _world_ndim(geometry)]}
    return [(axis.name or letter, axis.unit or geometry.unit) for letter, axis in axes.items()]


def world_positions(grid: Grid, cells: ArrayLike) -> NDArray[np.float64]:
    """A row of `world_axes` for each row of indices in array order, which may lie between cells."""
    geometry, indices = geometry_of(grid), np.asarray(cells, float)
    positions = (geometry.origin + indices @ geometry.array_steps) * geometry.signs + 0.0
    for letter, side, column in zip(geometry.axes, spatial_shape(grid), indices.T, strict=True):
        axis = geometry.along.get(letter, Axis())
        if axis.values is not None and (even := axis.unwrapped()) is not None and len(even) == side:
            nearest = np.clip(np.rint(column), 0, side - 1).astype(int)
            between = np.interp(column, np.arange(side), even) - even[nearest]
            # By way of their digits, so that the float32 nearest to 0.1 is 0.1.
            positions[:, "xyz".index(letter)] = axis.values.astype(str).astype(float)[nearest] + between
    return np.asarray(positions[:, : _world_ndim(geometry)])


def cell_sizes(grid: Grid) -> tuple[float, ...] | None:
    """The spacing, unless its axes cannot be compared, as pressure and longitude cannot."""
    geometry, axes = geometry_of(grid), axes_of(grid)
    if geometry.spacing != (grid.geometry or geometry).spacing:  # The caller has given it.
        return tuple(grid.spacing)
    units = [axes[number].unit for number in spatial_axes(grid)]
    kinds = {"degrees" if is_degrees(unit) else metres(unit) or unit for unit in units}
    stated = {geometry.along[a].mean_step() is not None for a in geometry.axes if a in geometry.along}
    return tuple(grid.spacing) if len(kinds) == 1 and len(stated) < 2 else None


def cell_volume(grid: Grid) -> float:
    """A cell's volume, or in 2D its area, also where the axes are sheared."""
    steps = geometry_of(grid).array_steps
    return float(f"{np.sqrt(np.linalg.det(steps @ steps.T)):.12g}")


def sides(grid: Grid) -> tuple[str, ...] | None:
    """For a patient, the side toward which the index rises on each spatial axis: R, L, A, P, S or I."""
    geometry = geometry_of(grid)
    if geometry.space is None:
        return None
    steps = geometry.array_steps
    nearest = nearest_axes(steps, np.eye(3))
    return tuple(_SIDES[world][int(step[world] > 0)] for step, world in zip(steps, nearest, strict=True))


def display(grid: Grid) -> Display:
    """How to draw the grid: patients as RAS, maps with north up, and pictures with row 0 on top."""
    geometry, ndim = geometry_of(grid), len(grid.spacing)
    if not (geometry.space or geometry.y_up):
        return Display(tuple(range(ndim)), (0,) if ndim == 2 else ())
    steps = geometry.array_steps * (TO_LPS["RAS"] if geometry.space else 1)
    nearest = nearest_axes(steps, np.eye(3))
    down = [geometry.along.get(letter, Axis()).down for letter in geometry.axes]
    flipped = (axis for axis, world in enumerate(nearest) if (steps[axis, world] < 0) != down[axis])
    return Display(tuple(sorted(range(ndim), key=lambda axis: -nearest[axis])), tuple(flipped))


def nearest_axes(steps: NDArray[np.float64], others: NDArray[np.float64]) -> tuple[int, ...]:
    """For each row of `steps`, a row of `others` of its own, so that the pairs are most nearly parallel."""
    cosines = abs(steps @ others.T) / np.outer(np.linalg.norm(steps, axis=1), np.linalg.norm(others, axis=1))
    choices = itertools.permutations(range(len(others)), len(steps))
    return max(choices, key=lambda choice: float(cosines[range(len(steps)), choice].sum()))


def _world_ndim(geometry: Geometry) -> int:
    return 3 if geometry.space or geometry.origin[2] or geometry.array_steps[:, 2].any() else 2
