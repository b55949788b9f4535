"""A grid's world coordinates and its cells' volumes, in the form that the page reads out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._model.data import Grid, Points, geometry_of, maps_of, spatial_shape
from .._model.sizes import grid_sizes, mesh_factor
from .._model.units import compass, is_degrees, metres
from .._model.world import (
    OPPOSITE,
    cell_sizes,
    cell_volume,
    is_placed,
    nearest_axes,
    sides,
    world_axes,
    world_positions,
)
from ._pack import Json

_MEASURES = {1: ("length", ""), 2: ("area", "²"), 3: ("volume", "³")}


@dataclass(frozen=True)
class CellVolumes:
    """The cells' volumes, areas or lengths."""

    name: str
    """The name of the table's column."""
    heading: str
    """The same in the page, where it has the unit if that is known."""
    each: float = 1.0
    factors: Sequence[Floats] = ()
    """Arrays that broadcast to the cells. A cell's size is `each` times their product."""

    def weights(self, cells: NDArray[Any], shape: tuple[int, ...]) -> Floats:
        """The product of the factors for some flat cells, or 0 where it is unknown."""
        index = np.unravel_index(cells, shape)
        products: Floats = np.prod([np.broadcast_to(one, shape)[index] for one in self.factors], axis=0)
        return np.nan_to_num(products)


def coordinate(name: str, unit: str | None, origin: float, steps: Floats, **more: Any) -> Json:
    """A `Coordinate` of js/core/types.js."""
    return {
        "name": name,
        "unit": "°" if is_degrees(unit) else unit or "",
        "signs": list(compass(unit)) or None,
        "sides": None,
        "origin": float(origin),
        "steps": np.pad(steps, (0, 3 - len(steps))).tolist(),
        "values": None,
    } | more


def grid_coordinates(grid: Grid, shown: list[tuple[int, NDArray[Any], int]]) -> list[Json] | None:
    """The world coordinates along the page's x, y and z, or None if the grid has none.

    For each of these axes, `shown` has its array axis, the indices shown along it, and their direction.
    """
    if not is_placed(grid):
        return None
    first = np.zeros(len(shown))
    for axis, indices, _ in shown:
        first[axis] = indices[0]
    # An axis of one cell still has a direction.
    lines = [
        _line(grid, first, axis, indices if len(indices) > 1 else np.array([0, direction]))
        for axis, indices, direction in shown
    ]
    steps = np.array([(line[-1] - line[0]) / (len(line) - 1) for line in lines])
    names, letters, found = world_axes(grid), sides(grid), []
    for (axis, _, direction), line in zip(shown, lines, strict=True):
        world = _world_axes_along(grid)[axis]
        more: Json = {"values": None if _is_even(line[:, world]) else line[:, world].tolist()}
        if letters and grid.space:
            more["signs"] = [OPPOSITE[grid.space[world]], grid.space[world]]
            more["sides"] = [OPPOSITE[letters[axis]], letters[axis]][::direction]
        found.append(coordinate(*names[world], line[0, world], steps[:, world], **more))
    return found


def cell_volumes(grid: Grid) -> CellVolumes | None:
    """The cells' volumes or areas, or None where the axes' units do not multiply to such a measure."""
    ndim, spacing, uneven = len(spatial_shape(grid)), cell_sizes(grid), grid_sizes(grid)
    kind, power = _MEASURES[ndim]
    units = [world_axes(grid)[world][1] for world in _world_axes_along(grid)] if is_placed(grid) else [None]
    if uneven and uneven.globe:
        upright = [unit for axis, unit in enumerate(units) if axis in uneven.steps and not metres(unit)]
        name = f"volume (km² {upright[0] or 'levels'})" if upright else f"{kind} (km{power})"
        # Programs know a curvilinear grid's column by its bare name.
        return CellVolumes(kind if maps_of(grid) and spacing else name, name, factors=uneven.factors)
    if spacing is None or any(map(is_degrees, units)):
        return None
    name = f"{kind} ({units[0]}{power})" if units[0] else kind
    if uneven:
        return CellVolumes(name, name, factors=uneven.factors)
    return CellVolumes(name, name, cell_volume(grid) if is_placed(grid) else math.prod(spacing))


def mesh_volumes(points: Points) -> CellVolumes | None:
    """The share of a mesh that each of its cells or nodes stands for, or None for particles."""
    if points.mesh is None or points.mesh.sizes is None:
        return None
    sizes = points.mesh.sizes()
    kind, power = _MEASURES[sizes.ndim]
    name = f"{kind} (km{power})" if sizes.on_sphere else kind
    return CellVolumes(name, name, factors=[mesh_factor(sizes, len(points.positions))])


def _line(grid: Grid, through: Floats, axis: int, indices: NDArray[Any]) -> Floats:
    """The world positions of a row of cells. Longitude runs on past 180°."""
    cells = np.tile(through, (len(indices), 1))
    cells[:, axis] = indices
    positions = np.nan_to_num(np.array(world_positions(grid, cells), np.float64))
    for world, (_, unit) in enumerate(world_axes(grid)):
        if compass(unit) == "WE":
            positions[:, world] = np.unwrap(positions[:, world], period=360)
    return positions


def _world_axes_along(grid: Grid) -> tuple[int, ...]:
    """For each array axis, the world axis that it follows most nearly."""
    return nearest_axes(geometry_of(grid).array_steps, np.eye(3)[: len(world_axes(grid))])


def _is_even(values: Floats) -> bool:
    steps = np.diff(values)
    return bool(np.ptp(steps) <= 1e-3 * np.abs(steps).max())
