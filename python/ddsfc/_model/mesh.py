"""What a mesh's file holds beyond the positions and edges of `Points`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Mesh:
    """The surface that shows a mesh."""

    vertices: NDArray[Any]  # (v, 2) or (v, 3).
    faces: NDArray[Any]  # (f, 3): the vertices of each triangle.
    owners: NDArray[Any] | None = (
        None  # Each triangle's particle where those are cells, and not the vertices.
    )
