"""What a curve knows of the space through which it runs, and how its file holds that."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .files.archive import Entries, entry
from .files.geometry import geometry_entries, geometry_in
from .geometry import Geometry
from .mesh import Mesh


@dataclass(frozen=True, eq=False)
class Domain:
    """A grid has the first three fields, and a graph the others. Arrays are copied, and read-only."""

    periodic: tuple[int, ...] = ()
    """The axes that wrap, counted from 0."""
    spacing: tuple[float, ...] = ()
    """The cell size along each axis, if it was given."""
    geometry: Geometry | None = None
    """Where the cells lie, so that other data can be aligned to them."""
    positions: NDArray[Any] | None = None
    """A row for each node."""
    edges: NDArray[Any] | None = None
    """(m, 2) node numbers."""
    mesh: Mesh | None = None
    """The mesh that the nodes came from, which knows their sizes. A curve's file does not hold it."""

    def __post_init__(self) -> None:
        for name, dtype in (("positions", np.float64), ("edges", np.int64)):
            if getattr(self, name) is not None:
                array = np.array(getattr(self, name), dtype, order="C")
                array.flags.writeable = False
                object.__setattr__(self, name, array)

    def __getstate__(self) -> dict[str, Any]:
        """A pickle lacks the mesh too, which may refer to an open file."""
        return vars(self) | {"mesh": None}

    def entries(self) -> dict[str, ArrayLike]:
        """Only what is set, so that a plain grid's file has no more than it needs."""
        found: dict[str, ArrayLike] = geometry_entries(self.geometry)
        if self.periodic:
            found["periodic"] = np.array(self.periodic, np.int64)
        if self.spacing:
            found["spacing"] = np.array(self.spacing, np.float64)
        if self.positions is not None:
            found["positions"] = self.positions
        if self.edges is not None:
            found["edges"] = self.edges.astype(np.int32) if self.edges.max(initial=0) < 2**31 else self.edges
        return found


def grid_domain(entries: Entries, ndim: int) -> Domain:
    """The domain in a grid file's entries, or ValueError saying what is wrong with them."""
    periodic = entry(entries, "periodic", "iu", 1).tolist() if "periodic" in entries else []
    spacing = entry(entries, "spacing", "f", 1).tolist() if "spacing" in entries else []
    if not all(0 <= axis < ndim for axis in periodic):
        raise ValueError(f"its periodic axes are {periodic}")
    if len(spacing) not in (0, ndim) or not all(0 < size < np.inf for size in spacing):
        raise ValueError(f"its spacing is {spacing}")
    return Domain(tuple(periodic), tuple(spacing), geometry_in(entries))


def graph_domain(entries: Entries, nodes: int) -> Domain:
    """The same for a graph's file."""
    edges = entry(entries, "edges", "iu", 2)
    positions = entry(entries, "positions", "f", 2) if "positions" in entries else None
    if edges.shape[1] != 2 or int(edges.min(initial=0)) < 0 or int(edges.max(initial=0)) >= nodes:
        raise ValueError(f"its edges are not pairs of its {nodes} nodes")
    if positions is not None and not (
        len(positions) == nodes and positions.size and np.isfinite(positions).all()
    ):
        raise ValueError(f"its positions are not a finite row for each of its {nodes} nodes")
    return Domain(positions=positions, edges=edges)
