"""Cells that differ in size, and the volumes, centroids and means that follow from their sizes.

`grid_sizes` and `mesh_sizes` return None where all cells are alike, and such tables need no weights.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats, as_floats, stretches
from .data import Grid, geometry_of, maps_of, spatial_shape
from .geometry import Axis
from .layers import Layers
from .mesh import Mesh, Sizes
from .places import Table, position_columns
from .units import compass, is_degrees, metres
from .world import cell_volume

EARTH_RADIUS_KM = 6371.0
_EVEN = 1e-3  # Steps that differ by less than this share are taken as rounding errors of one step.
_LONGEST_STEP = 3  # A step on a curvilinear grid that is so many times the next one leads to a fill value.
_VALUES_AT_ONCE = 1 << 20
_Z_COLUMNS = ("z", "peak_z", "z_min", "z_max", "velocity_z")
_LEAST_WEIGHT = 1e-300  # A part whose cells all have no size still gets a centroid and a mean.


class LabelledCells(NamedTuple):
    """`length` cells that belong to `count` parts, such as segments or features."""

    count: int  # type: ignore[assignment]
    length: int
    read: Callable[[slice], tuple[NDArray[Any], NDArray[Any]]]
    """For a stretch of those cells: their flat indices, and their parts, counted from 0, or -1 for none."""


class WeightedStatistics(NamedTuple):
    """Weighted statistics of the finite values, each of shape (layer, part). Without any value, NaN."""

    weight: Floats
    mean: Floats
    std: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class CellSizes:
    """The size and the place of each cell of a grid or a mesh. All arrays broadcast to `shape`."""

    shape: tuple[int, ...]
    factors: list[Floats]
    """Their product is each cell's volume, area or length. The list is empty if these are unknown."""
    globe: tuple[Floats, Floats] | None = None
    """The longitudes and latitudes in degrees, if the cells lie on the globe."""
    grid: Grid | None = None
    steps: dict[int, Floats] = field(default_factory=dict)
    """For each array axis of a grid that is not on the globe, the steps between its cells' centres."""
    positions: NDArray[Any] | None = None
    """A row for each cell of a mesh that is not on the globe."""

    def statistics(self, parts: LabelledCells, layers: Layers) -> WeightedStatistics:
        """The statistics of layers that have a value for each of the parts' cells, in their order."""
        return self._statistics(parts, len(layers), lambda stretch, _: as_floats(layers.stretch(stretch)))

    def columns(self, parts: LabelledCells, periodic: tuple[int, ...] | list[int] = ()) -> Table:
        """The columns `volume`, `x`, `y` and `z`. On the globe, x is the longitude and y the latitude."""
        if self.positions is not None:
            found = self._of(parts, *self.positions.T)
            table = position_columns(None, found.mean.T)
        else:
            indices = np.zeros((parts.count, len(self.shape)))
            for axis in self.steps:
                found, indices[:, axis] = self._middles(parts, axis, axis in periodic)
            table = {} if self.grid is None else position_columns(self.grid, indices)
        if self.globe is not None:
            found = self._of(parts, *unit_vectors(*self.globe))
            longitude, latitude = degrees_of(found.mean.T).T
            table |= {"x": self._as_given(longitude), "y": latitude}
        return ({"volume": np.nan_to_num(found.weight[0])} if self.factors else {}) | table

    def map_columns(self, parts: LabelledCells, peaks: NDArray[Any]) -> Table:
        """The longitudes and latitudes of the cells `peaks`, and of the parts' bounding boxes.

        The result is empty unless the cells lie on the globe without following its meridians and parallels.
        """
        if self.globe is None or self.globe[0].shape != self.globe[1].shape:
            return {}
        longitude, latitude = self.globe
        found = self._of(parts, latitude, longitude % 360, (longitude + 180) % 360 - 180)
        narrower = 1 + np.argmin((found.high - found.low)[1:], axis=0), np.arange(parts.count)
        x, y = (self._at(degrees, np.unravel_index(peaks, self.shape)) for degrees in self.globe)
        west, east = self._as_given(found.low[narrower]), self._as_given(found.high[narrower])
        box = {"x_min": west, "x_max": east, "y_min": found.low[0], "y_max": found.high[0]}
        return {"peak_x": x, "peak_y": y} | box

    def map_velocities(self, centroids: Floats, velocities: Floats) -> Table:
        """Velocities in a curvilinear grid's indices, or in a mesh's positions, as degrees east and north.

        The result is empty where that of `map_columns` is.
        """
        if self.globe is None or self.globe[0].shape != self.globe[1].shape:
            return {}
        if self.grid is not None:
            vectors = np.stack(unit_vectors(*self.globe), axis=-1)
            row, column = (
                np.clip(np.rint(centroids[:, -2:]), 0, np.subtract(self.shape[-2:], 2)).astype(int).T
            )
            centroids = vectors[row, column]
            down, right = vectors[row + 1, column] - centroids, vectors[row, column + 1] - centroids
            velocities = velocities[:, -2, None] * down + velocities[:, -1, None] * right
        (x, y, z), (dx, dy, dz) = centroids.T, velocities.T
        squares = np.where(x * x + y * y > 0, x * x + y * y, np.nan)  # At a pole there is no east.
        north = (dz * squares - z * (x * dx + y * dy)) / (np.sqrt(squares) * (squares + z * z))
        return {"velocity_x": np.degrees((x * dy - y * dx) / squares), "velocity_y": np.degrees(north)}

    def revised(self, table: Table) -> Table:
        """A table with `volume` after `size`, and without the z of a mesh of unit vectors."""
        names = [name for name in table if name != "volume"]
        if "volume" in table:
            names.insert(names.index("size") + 1, "volume")
        is_map = self.grid is None and self.globe is not None
        return {name: table[name] for name in names if not (is_map and name in _Z_COLUMNS)}

    def _middles(
        self, parts: LabelledCells, axis: int, is_periodic: bool
    ) -> tuple[WeightedStatistics, Floats]:
        """The statistics of the distance along one axis, and the fractional index of each part's mean."""
        steps, side = self.steps[axis], self.shape[axis]
        along, indices = np.append(0, np.cumsum(steps))[:side], np.arange(side)
        gap = (steps[0] + steps[-1]) / 2  # Across the seam of a periodic axis.
        turned = along + (along[-1] + gap) * (indices < side // 2)
        lines = [_on_axis(line, axis, len(self.shape)) for line in (along, turned)[: 1 + is_periodic]]
        found = self._of(parts, *lines)
        # A part that straddles the seam is narrower when the seam is turned to the far side.
        straddles = found.std[-1] < found.std[0] * (1 - 1e-9)
        across = (found.mean[-1] + gap / 2) % (along[-1] + gap) - gap / 2
        return found, np.interp(np.where(straddles, across, found.mean[0]), along, indices)

    def _as_given(self, longitudes: Floats) -> Floats:
        """Longitudes from 0 to 360 if the data has any beyond 180, and else from -180 to 180."""
        west = 0 if self.globe and np.nanmax(self.globe[0]) > 180 else -180
        return (longitudes.round(10) - west) % 360 + west

    def _at(self, array: Floats, index: Any) -> Floats:
        values: Floats = np.broadcast_to(array, self.shape)[index]
        return values

    def _of(self, parts: LabelledCells, *arrays: Floats) -> WeightedStatistics:
        return self._statistics(parts, len(arrays), lambda _, at: np.stack([self._at(a, at) for a in arrays]))

    def _statistics(
        self, parts: LabelledCells, layers: int, read: Callable[[slice, Any], Floats]
    ) -> WeightedStatistics:
        sums = np.zeros((layers, parts.count, 5))  # The five numbers of measures/weighted.hpp.
        for stretch, size in stretches(parts.length, chunk=max(_VALUES_AT_ONCE // layers, 4096)):
            cells, labels = parts.read(stretch)
            index = np.unravel_index(cells, self.shape)
            weights = functools.reduce(
                np.multiply, (self._at(one, index) for one in self.factors), np.ones(size)
            )
            _core.add_weighted(sums, read(stretch, index), labels, np.fmax(weights, _LEAST_WEIGHT))
        weight, mean, squares, low, high = np.moveaxis(np.where(sums[..., :1] > 0, sums, np.nan), -1, 0)
        return WeightedStatistics(weight, mean, np.sqrt(squares / weight), low, high)


def grid_sizes(grid: Grid) -> CellSizes | None:
    """The sizes of a grid's cells, or None if all are `cell_volume(grid)`.

    A cell reaches halfway to its neighbours. On the globe its area is in km², and a vertical axis multiplies
    that by kilometres if it is a length, and else by its own unit.
    """
    geometry, shape = geometry_of(grid), spatial_shape(grid)
    ndim, axes = len(shape), [geometry.along.get(letter, Axis()) for letter in geometry.axes]
    lines = [axis.unwrapped() for axis in axes]
    stated = {n: line for n, line in enumerate(lines) if line is not None and len(line) == shape[n] > 1}
    steps = {
        n: abs(np.diff(stated[n])) if n in stated else np.full(max(shape[n] - 1, 1), grid.spacing[n])
        for n in range(ndim)
    }
    uneven = [n for n in stated if np.ptp(steps[n]) > _EVEN * steps[n].max()]
    maps = {_compass(one): as_floats(np.asarray(one.values)) for one in maps_of(grid)}
    directions = {_compass(axes[n]): n for n in stated}
    # The axes of a map projection are lengths, and so measure its cells themselves.
    if {"WE", "SN"} <= set(maps) and not (ndim - 1 in stated and metres(axes[-1].unit)):
        globe, around = (maps["WE"], maps["SN"]), (ndim - 2, ndim - 1)
        factors = [EARTH_RADIUS_KM**2 * _curvilinear_areas(*globe)]
    elif {"WE", "SN"} <= set(directions):
        around = x, y = directions["WE"], directions["SN"]
        edges = np.sin(np.radians(np.clip(_edges(stated[y]), -90, 90)))
        globe = _on_axis(as_floats(np.asarray(axes[x].values)), x, ndim), _on_axis(stated[y], y, ndim)
        widths = EARTH_RADIUS_KM**2 * np.radians(abs(np.gradient(stated[x])))
        factors = [_on_axis(widths, x, ndim), _on_axis(abs(np.diff(edges)), y, ndim)]
    elif uneven:
        even = cell_volume(grid) / np.prod([grid.spacing[n] for n in uneven])
        factors = [_on_axis(abs(np.gradient(stated[n])), n, ndim) for n in uneven]
        return CellSizes(shape, [np.array(even), *factors], None, grid, steps)
    else:
        return None
    steps = {n: line for n, line in steps.items() if n not in around}
    for n in steps:
        thickness = abs(np.gradient(stated[n])) if n in stated else np.array(grid.spacing[n])
        factors.append(_on_axis(thickness * (metres(axes[n].unit) or 1e3) / 1e3, n, ndim))
    return CellSizes(shape, factors, globe, grid, steps)


def mesh_sizes(mesh: Mesh | None, positions: NDArray[Any] | None) -> CellSizes | None:
    """The sizes of a mesh's cells or nodes, in kilometres if it is on the globe. None for particles."""
    if mesh is None or positions is None or not (mesh.sizes or mesh.on_sphere):
        return None
    shape = (len(positions),)
    factors = [mesh_factor(mesh.sizes(), len(positions))] if mesh.sizes else []
    if not mesh.on_sphere:
        return CellSizes(shape, factors, positions=positions)
    longitude, latitude = degrees_of(positions).T
    return CellSizes(shape, factors, (longitude, latitude))


def mesh_factor(sizes: Sizes, count: int) -> Floats:
    """The size of each of a mesh's `count` cells or nodes, in kilometres if it is on the globe."""
    if sizes.values.shape != (count,):
        raise ValueError(
            f"the mesh has {len(sizes.values):,} cells or nodes, and there are {count:,} positions"
        )
    factor: Floats = sizes.values * EARTH_RADIUS_KM ** (sizes.ndim * sizes.on_sphere)
    return factor


def unit_vectors(longitude: Floats, latitude: Floats) -> tuple[Floats, Floats, Floats]:
    """The x, y and z of places on the unit sphere, where x points to 0°E and z to the north."""
    east, north = np.radians(longitude), np.radians(latitude)
    return np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)


def degrees_of(vectors: NDArray[Any]) -> Floats:
    """The (longitude, latitude) in degrees of each (x, y, z) along the last axis, whatever its norm."""
    x, y, z = np.moveaxis(np.asarray(vectors, float), -1, 0)
    return np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1))


def _compass(axis: Axis) -> str:
    """The letters "WE" for a longitude and "SN" for a latitude, by the axis's unit or else by its name."""
    name = (axis.name or "").lower().removeprefix("nav_")
    named = {"lon": "WE", "longitude": "WE", "lat": "SN", "latitude": "SN"}.get(name, "")
    return compass(axis.unit) or (named if axis.unit is None or is_degrees(axis.unit) else "")


def _on_axis(line: Floats, axis: int, ndim: int) -> Floats:
    return line.reshape([-1 if other == axis else 1 for other in range(ndim)])


def _edges(centres: Floats) -> Floats:
    """The borders of cells that reach halfway to their neighbours, and as far beyond the ends."""
    padded = np.pad(centres, 1, "reflect", reflect_type="odd")
    return (padded[:-1] + padded[1:]) / 2


def _curvilinear_areas(longitude: Floats, latitude: Floats) -> Floats:
    """Each cell's area on the unit sphere: that of the parallelogram of its steps along the two axes."""
    centres, sides = (
        np.stack(unit_vectors(longitude, np.where(abs(latitude) <= 90, latitude, np.nan)), axis=-1),
        [],
    )
    for axis in (0, 1):
        steps = np.diff(centres, axis=axis, prepend=np.nan, append=np.nan)
        both = np.stack([np.delete(steps, end, axis) for end in (0, -1)])
        lengths = np.linalg.norm(both, axis=-1, keepdims=True)
        usable = lengths <= _LONGEST_STEP * np.fmin(*np.where(lengths > 0, lengths, np.inf))
        sides.append(np.where(usable, both, 0).sum(axis=0) / np.maximum(usable.sum(axis=0), 1))
    areas: Floats = np.linalg.norm(np.cross(*sides), axis=-1)
    return areas
