"""A grid's world coordinates and its cells' volumes, in the form that the page reads out."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._model.data import Grid, geometry_of, spatial_shape
from .._model.units import compass, is_degrees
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

_EARTH_RADIUS_KM = 6371.0


@dataclass(frozen=True)
class CellVolumes:
    """A cell's volume or area is `factor` times its `uneven_widths`. `name` heads the table's column."""

    name: str
    factor: float
    uneven_widths: dict[int, Floats]
    """For each array axis along which the cells differ in size, the width of each slice."""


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
    shape, sizes = spatial_shape(grid), cell_sizes(grid)
    kind, power = ("area", "²") if len(shape) == 2 else ("volume", "³")
    if sizes is None:
        return None
    if not is_placed(grid):
        return CellVolumes(kind, math.prod(sizes), {})
    lines = [
        _line(grid, np.zeros(len(shape)), axis, np.arange(max(side, 2))) for axis, side in enumerate(shape)
    ]
    worlds = _world_axes_along(grid)
    units = [world_axes(grid)[world][1] for world in worlds]
    values = [line[:, world] for line, world in zip(lines, worlds, strict=True)]
    if sorted(compass(unit) for unit in units) == ["SN", "WE"]:
        spans = [_on_sphere(along, compass(unit) == "SN") for along, unit in zip(values, units, strict=True)]
        on_globe = {axis: span[: shape[axis]] for axis, span in enumerate(spans)}
        return CellVolumes("area (km²)", _EARTH_RADIUS_KM**2, on_globe)
    if any(map(is_degrees, units)):
        return None
    widths = {axis: np.abs(np.gradient(along)) for axis, along in enumerate(values) if not _is_even(along)}
    factor = cell_volume(grid) / math.prod(sizes[axis] for axis in widths)
    return CellVolumes(f"{kind} ({units[0]}{power})" if units[0] else kind, factor, widths)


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


def _on_sphere(degrees: Floats, is_latitude: bool) -> Floats:
    """The widths along one axis. A cell's two widths multiply to its area on the unit sphere."""
    half = np.abs(np.gradient(degrees)) / 2
    if not is_latitude:
        return np.radians(2 * half)
    low, high = (np.sin(np.radians(np.clip(edge, -90, 90))) for edge in (degrees - half, degrees + half))
    spans: Floats = high - low
    return spans


def _is_even(values: Floats) -> bool:
    steps = np.diff(values)
    return bool(np.ptp(steps) <= 1e-3 * np.abs(steps).max())
