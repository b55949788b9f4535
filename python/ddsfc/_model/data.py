"""What `ddsfc.read` returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from .geometry import Geometry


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

    def __post_init__(self) -> None:
        if len(self.spacing) == 0:
            object.__setattr__(self, "spacing", (1.0,) * len(spatial_shape(self)))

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
    """Particles.

    Attributes:
        positions: One row of `(x, y[, z])` for each particle.
        attributes: Arrays of shape `(n,)` or `(n, k)` by name. With `field=`, only that one.
        notes: One sentence for each choice that the file left to the reader.
    """

    __module__ = "ddsfc"

    positions: NDArray[Any]
    attributes: dict[str, NDArray[Any]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    if not TYPE_CHECKING:

        def __array__(self, *_args, **_options):
            raise TypeError(
                "ddsfc.Points is not an array: pass `points.positions` or one of `points.attributes`, "
                "as in ddsfc.tree_curve(ddsfc.Tree.from_points(points.positions, values))"
            )

    def __repr__(self) -> str:
        count, ndim = self.positions.shape
        return f"<ddsfc.Points: {count} in {ndim}D, attributes {list(self.attributes)}>"


def spatial_shape(grid: Grid) -> tuple[int, ...]:
    """The shape of `grid.data` without members and channels."""
    shape = list(grid.data.shape)
    if grid.channel_axis is not None:
        del shape[grid.channel_axis]
    return tuple(shape if grid.members is None else shape[1:])
