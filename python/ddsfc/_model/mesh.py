"""What a mesh adds to the Points that lie on it, for drawing it, measuring it and writing it again."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import NDArray

from .geometry import Axis

Fields = Mapping[str, NDArray[Any]]


class Surface(NamedTuple):
    """A surface mesh, or the boundary of a volume mesh."""

    vertices: NDArray[Any]  # The positions of the Points themselves, where the values lie on vertices.
    triangles: NDArray[Any]
    owners: NDArray[Any] | None  # Where the values lie on cells: each triangle's row of the Points.


class Sizes(NamedTuple):
    """How much of a mesh each of its Points stands for.

    A cell has its own size, and a vertex an equal share of each of its cells. Only the cells with the most
    dimensions count, so a triangle on the boundary of a volume mesh has the size 0. Curved cells are measured
    by their corners.
    """

    values: NDArray[Any]  # One number for each point, in the file's unit of length to the power `ndim`.
    ndim: int  # 1 for lengths, 2 for areas and 3 for volumes.
    on_sphere: (
        bool  # They were measured on the unit sphere, in radians or steradians, as the file has angles.
    )


class Original(NamedTuple):
    """The file that a mesh came from."""

    write: Callable[[Path, Fields], None]  # Copies it to a path, with more fields for the file's own rows.
    endings: tuple[str, ...]  # The endings that this path may have.
    files: tuple[Path, ...]  # The files of the values and of the mesh, which must not be overwritten.
    names: frozenset[str]  # The names that the file uses already.


@dataclass(frozen=True, eq=False)
class Mesh:
    """The part of a mesh that its Points do not hold. The surface and the sizes are computed at each call."""

    surface: Callable[[], Surface | None]  # It returns None where the mesh has only lines.
    original: Original | None = None
    # The label of each time step, or member. An attribute with a column for each is a series.
    steps: tuple[str, ...] | None = None
    # The steps' times as `values`, with their `unit` and `calendar`. Steps without stated times count from 0.
    # It is None where there are no steps, or they are an ensemble's members.
    times: Axis | None = None
    sizes: Callable[[], Sizes] | None = None  # None for solids that are placed by longitude and latitude.
    # The positions are unit vectors made from longitudes and latitudes: x points to 0°E, and z to the north.
    on_sphere: bool = False
    checksum: int = 0  # Of the cells' vertex numbers. It stays the same while a mesh only moves.
    units: Mapping[str, str] = field(default_factory=dict)  # Of those fields for which the file gives one.


def with_steps(mesh: Mesh, steps: Axis) -> Mesh:
    """The mesh with a step, or a member, for each of the axis's values."""
    assert steps.values is not None
    digits = 7 if steps.values.dtype == "float32" else 12
    labels = tuple(f"{value:.{digits}g}" for value in steps.values.tolist())
    return replace(mesh, steps=labels, times=steps if steps.is_time else None)
