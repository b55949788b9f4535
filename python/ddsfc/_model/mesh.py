"""What a mesh adds to the Points that lie on it, for drawing it and for writing it again."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import NDArray

Fields = Mapping[str, NDArray[Any]]


class Surface(NamedTuple):
    """A surface mesh, or the boundary of a volume mesh."""

    vertices: NDArray[Any]  # The positions of the Points themselves, where the values lie on vertices.
    triangles: NDArray[Any]
    owners: NDArray[Any] | None  # Where the values lie on cells: each triangle's row of the Points.


class Original(NamedTuple):
    """The file that a mesh came from."""

    write: Callable[[Path, Fields], None]  # Writes it to another path, with more fields.
    endings: tuple[str, ...]  # That this path may have.
    files: tuple[Path, ...]
    names: frozenset[str]  # Of the fields that it has.


@dataclass(frozen=True, eq=False)
class Mesh:
    surface: Callable[[], Surface | None]  # None where the mesh has only lines.
    original: Original | None = None
    steps: tuple[str, ...] | None = None  # Of time. An attribute with a column for each is a series.
