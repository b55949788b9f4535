"""What `ddsfc.read` returns."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .geometry import Axis, Geometry, from_spacing
from .mesh import Mesh


@dataclass(frozen=True, eq=False, repr=False)
class Grid:
    """An image, a volume, or an ensemble of either.

    Attributes:
        data: The values: `([members,] [z,] y, x [, channels])`. Read-only where it maps a large file.
        spacing: The cell size along each spatial axis, in array order; 1 where it is not given.
        channel_axis: The axis of `data` that holds channels, or None.
        name: The field's name, where the file has one.
        members: The members' names where axis 0 of `data` holds members, else None.
        notes: One sentence for each choice that the file left to the reader.
        geometry: Where the cells lie, as a reader found it. It can be passed to a Grid of the same cells.
        sources: The paths from which it was read, which `write_grid` does not replace.
        unit: The field's unit, where the file gives one.

    Example:
        >>> import ddsfc, numpy as np
        >>> ddsfc.Grid(np.zeros((4, 6)), spacing=(0.5, 0.25), name="depth")
        <ddsfc.Grid 'depth': float64 (4, 6), spacing (0.5, 0.25)>
    """

    __module__ = "ddsfc"

    data: NDArray[Any]
    spacing: tuple[float, ...] = ()
    channel_axis: int | None = None
    name: str | None = None
    members: tuple[str, ...] | None = None
    notes: tuple[str, ...] = ()
    geometry: Geometry | None = None
    sources: tuple[Path, ...] = ()
    unit: str | None = None

    def __post_init__(self) -> None:
        if len(self.spacing) == 0:
            object.__setattr__(self, "spacing", (1.0,) * len(spatial_shape(self)))

    @property
    def space(self) -> str | None:
        """For a patient, where the world's x, y and z point: "RAS", "LAS" or "LPS", as in the file."""
        return geometry_of(self).space

    @property
    def origin(self) -> tuple[float, ...]:
        """The world coordinates (x, y, z) of the first cell's centre."""
        geometry = geometry_of(self)
        return tuple((geometry.origin * geometry.signs + 0.0).tolist())

    @property
    def directions(self) -> NDArray[np.float64]:
        """A unit vector in world coordinates (x, y, z) for each spatial axis in array order: (2 or 3, 3)."""
        geometry = geometry_of(self)
        steps = geometry.array_steps * geometry.signs
        return np.asarray(steps / np.linalg.norm(steps, axis=1, keepdims=True) + 0.0)

    @property
    def axis_names(self) -> tuple[str, ...]:
        """A name for each axis of `data`: the file's, or "member", "time", "z", "y", "x" or "channel"."""
        return tuple(str(axis.name) for axis in axes_of(self))

    @property
    def coordinates(self) -> dict[str, NDArray[Any]]:
        """The coordinate of each place on an axis, by the axis's name, for the axes that have them.

        A curvilinear grid also has its longitude and latitude here, as 2D arrays.
        """
        return {str(a.name): a.values for a in (*axes_of(self), *maps_of(self)) if a.values is not None}

    @property
    def units(self) -> dict[str, str]:
        """The unit of an axis's coordinates and spacing, by the axis's name, for the axes that have one."""
        return {str(axis.name): axis.unit for axis in (*axes_of(self), *maps_of(self)) if axis.unit}

    @property
    def times(self) -> NDArray[Any] | None:
        """The members' times where they are time steps, or their numbers if the file gives no times."""
        if self.members is None or not (first := axes_of(self)[0]).is_time:
            return None
        return np.arange(len(self.data)) if first.values is None else first.values

    if not TYPE_CHECKING:  # A type checker would take the method to mean that a Grid is an array.

        def __array__(self, *_args, **_options):
            channels = "" if self.channel_axis is None else ", with `channel_axis=grid.channel_axis`"
            raise TypeError(f"a ddsfc.Grid is not an array: pass `grid.data`{channels}")

    def __repr__(self) -> str:
        parts = [f"{self.data.dtype} {self.data.shape}", f"spacing {self.spacing}"]
        if self.members is not None:
            parts.append(f"{len(self.members)} members")
        if self.channel_axis is not None:
            parts.append(f"{self.data.shape[self.channel_axis]} channels")
        return f"<ddsfc.Grid{f' {self.name!r}' if self.name else ''}: {', '.join(parts)}>"


@dataclass(frozen=True, eq=False, repr=False)
class Points:
    """Particles, or the nodes or cells of a mesh.

    Attributes:
        positions: One row of `(x, y[, z])` for each particle.
        attributes: Arrays of shape `(n,)` or `(n, k)` by name. With `field=`, only that one.
        notes: One sentence for each choice that the file left to the reader.
        edges: Pairs of particles that a mesh joins, `(m, 2)`, or None where the file has no mesh.
        mesh: The rest of a mesh, for drawing it and writing it again.
        sources: The paths from which they were read.
        kept: Where the reader left out rows, such as those without a position, a boolean for each row of the
            file: `np.flatnonzero(kept)` are the particles' row numbers. Otherwise None.

    Example:
        >>> import ddsfc, numpy as np
        >>> ddsfc.Points(np.eye(3), {"mass": np.ones(3)})
        <ddsfc.Points: 3 in 3D, attributes ['mass']>
    """

    __module__ = "ddsfc"

    positions: NDArray[Any]
    attributes: dict[str, NDArray[Any]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    edges: NDArray[Any] | None = None
    mesh: Mesh | None = None
    sources: tuple[Path, ...] = ()
    kept: NDArray[np.bool_] | None = None

    if not TYPE_CHECKING:

        def __array__(self, *_args, **_options):
            raise TypeError(
                "ddsfc.Points is not an array: pass `points.positions` or one of `points.attributes`, "
                "as in ddsfc.tree_curve(ddsfc.Tree.from_points(points.positions, values))"
            )

    def __repr__(self) -> str:
        count, ndim = self.positions.shape
        edges = "" if self.edges is None else f" with {len(self.edges)} edges"
        return f"<ddsfc.Points: {count} in {ndim}D{edges}, attributes {list(self.attributes)}>"


def in_file_rows(points: Points, values: NDArray[Any], fill: float | None = None) -> NDArray[Any]:
    """Values of shape `(n, ...)` for the points, as values for all rows of the file that they came from.

    The rows that the reader left out get `fill`. By default that is False, -1 or NaN, by the type of the
    values, and unsigned integers are widened to hold the -1.
    """
    if points.kept is None:
        return values
    if fill is None:
        fill = {"b": False, "f": np.nan}.get(values.dtype.kind, -1)
    dtype = np.int64 if values.dtype.kind == "u" and fill < 0 else values.dtype
    rows = np.full((len(points.kept), *values.shape[1:]), fill, dtype)
    rows[points.kept] = values
    return rows


def spatial_shape(grid: Grid) -> tuple[int, ...]:
    """The shape of `grid.data` without members and channels."""
    return tuple(grid.data.shape[axis] for axis in spatial_axes(grid))


def spatial_axes(grid: Grid) -> list[int]:
    """The axes of `grid.data` that hold neither members nor channels."""
    axes = list(range(grid.data.ndim))
    if grid.channel_axis is not None:
        del axes[grid.channel_axis]
    return axes if grid.members is None else axes[1:]


def geometry_of(grid: Grid) -> Geometry:
    """Where the cells lie: as the file says, but at the grid's own spacing."""
    if grid.geometry is None or len(grid.geometry.axes) != len(grid.spacing):
        return from_spacing(grid.spacing)
    return grid.geometry.respaced(grid.spacing)


def axes_of(grid: Grid) -> list[Axis]:
    """Each axis of `grid.data`, with a name, and with the unit and coordinates that its geometry implies."""
    geometry, space = geometry_of(grid), spatial_axes(grid)
    found = []
    for number, side in enumerate(grid.data.shape):
        role = "m" if number == 0 and grid.members is not None else "c"
        axis = geometry.along.get(geometry.axes[space.index(number)] if number in space else role, Axis())
        if axis.values is not None and len(axis.values) != side:  # The grid was made from a part of another.
            axis = replace(axis, values=None)
        if number in space:
            axis = _spatial(axis, geometry, space.index(number), side)
        name = "channel" if role == "c" else "time" if axis.is_time else "member"
        found.append(replace(axis, name=axis.name or name))
    return found


def maps_of(grid: Grid) -> list[Axis]:
    """A curvilinear grid's coordinates, each shaped like the last two spatial axes."""
    geometry = geometry_of(grid)
    shapes = {spatial_shape(grid)[-2:]} if geometry.axes.endswith("yx") else set()
    return [one for one in geometry.maps if one.values is not None and one.values.shape in shapes]


def _spatial(axis: Axis, geometry: Geometry, place: int, side: int) -> Axis:
    letter = "zyx"[place - len(geometry.axes)]
    world, step = "xyz".index(letter), geometry.array_steps[place] * geometry.signs
    values = axis.values
    # An oblique axis has no coordinate of its own, and one that runs along another letter would mislead.
    is_straight = abs(step[world]) > (1 - 1e-9) * np.linalg.norm(step)
    if values is None and is_straight and geometry.axes[place] in geometry.placed:
        values = (geometry.origin * geometry.signs)[world] + step[world] * np.arange(side)
    return replace(axis, name=axis.name or letter, unit=axis.unit or geometry.unit, values=values)
