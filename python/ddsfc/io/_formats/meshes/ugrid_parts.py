"""The nodes, edges, faces and volumes of the meshes that a UGRID file describes."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._files.binary import require_room
from ..._files.views import native, whole
from ..arrays import netcdf
from .topology import Block, Shape, centres_of, grouped, require_nodes

_CELLS = ("volume", "face", "edge")
_LONGITUDE, _LATITUDE = r"longitude|degrees?_?e(ast)?", r"latitude|degrees?_?n(orth)?"
_AXES = (
    rf"{_LONGITUDE}|projection_x_coordinate|(.*_)?(x|lon)",
    rf"{_LATITUDE}|projection_y_coordinate|(.*_)?(y|lat)",
)
_ANGLES = rf"{_LONGITUDE}|{_LATITUDE}|(.*_)?(lon|lat)"
_SOLIDS = {  # By their number of nodes: the tetrahedron, pyramid, wedge and hexahedron.
    4: "012 013 123 023",
    5: "0123 014 124 234 304",
    6: "012 345 0143 1254 2035",
    8: "0123 4567 0154 1265 2376 3047",
}
_MOST_CORNERS = 32
_DEFAULT_FILLS = np.int64(2**32 - 1)  # NetCDF's are negative, or at least this.


def topologies(root: Any) -> list[Any]:
    return [v for v in root.variables.values() if str(v.__dict__.get("cf_role")) == "mesh_topology"]


def parts_of(root: Any) -> list[Part]:
    """Of each mesh, its nodes and the kinds of cell that the file stores."""
    return [
        Part(root, mesh, location)
        for mesh in topologies(root)
        for location in ("node", *_CELLS)
        if _named(root, mesh, "node_coordinates" if location == "node" else f"{location}_node_connectivity")
    ]


def _named(root: Any, mesh: Any, key: str) -> list[Any]:
    return [
        root.variables[name] for name in str(mesh.__dict__.get(key, "")).split() if name in root.variables
    ]


def _is(variable: Any, pattern: str) -> bool:
    words = (variable.__dict__.get("standard_name"), variable.__dict__.get("units"), variable.name)
    return any(re.fullmatch(pattern, str(word).lower()) for word in words)


@dataclass(frozen=True, eq=False)
class Part:
    """The nodes of a mesh, or its cells of one kind."""

    root: Any
    mesh: Any  # The variable whose attributes name all others.
    location: str

    @property
    def marks(self) -> dict[str, str]:
        """The attributes of a field that lies here."""
        return {"mesh": self.mesh.name, "location": self.location}

    @property
    def dimension(self) -> str:
        if self.location == "node":
            return str(self.coordinates()[0].dimensions[0])
        table = self._table(self.location)
        return str(table.dimensions[self._is_transposed(self.location)])

    @property
    def count(self) -> int:
        return len(self.root.dimensions[self.dimension])

    @property
    def is_spherical(self) -> bool:
        pairs = zip(self.coordinates("node"), (_LONGITUDE, _LATITUDE), strict=False)
        return [_is(variable, pattern) for variable, pattern in pairs] == [True, True]

    def listed(self, location: str | None = None) -> list[Any]:
        """All variables that the mesh lists as the coordinates of this part, or of another `location`."""
        return _named(self.root, self.mesh, f"{location or self.location}_coordinates")

    def coordinates(self, location: str | None = None) -> list[Any]:
        """The variables of x, y and perhaps z. A network lists its branches and offsets among them.

        Where longitudes and latitudes are listed beside projected coordinates, the projected ones are taken.
        """
        found = self.listed(location)
        projected = [v for v in found if not _is(v, _ANGLES)]
        if len(found) - len(projected) == 2 and all(any(_is(v, axis) for v in projected) for axis in _AXES):
            found = projected
        plane = [v for pattern in _AXES for v in found if _is(v, pattern)]
        if len(plane) != 2:
            return found[:3]
        return plane + [v for v in found if v not in plane][: len(found) == 3]

    def places(self, location: str, flat: bool = False) -> NDArray[Any]:
        """The coordinates that the file gives. Unless `flat`, longitudes and latitudes go on a sphere."""
        variables = self.coordinates(location)
        if len(variables) < 2:
            raise ValueError(f"its mesh {self.mesh.name!r} has no x and y for its {location}s")
        require_room((len(variables), *variables[0].shape), np.float64)
        columns = [native(whole(netcdf.unpacked(variable))) for variable in variables]
        if flat or not self.is_spherical:
            return np.column_stack(columns)
        in_radians = str(variables[0].__dict__.get("units")).startswith("rad")
        lon, lat = np.array(columns[:2], float) * (1 if in_radians else np.pi / 180)
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    def centres(self, blocks: list[Block], vertices: NDArray[Any]) -> NDArray[Any]:
        """The cells' centres, as the file gives them in the nodes' system, or else amid their corners."""
        own, of_nodes = (
            [_is(v, _ANGLES) for v in self.coordinates(part)] for part in (self.location, "node")
        )
        if own == of_nodes:
            return self.places(self.location)
        centres = centres_of(blocks, vertices, self.count)
        return centres / np.linalg.norm(centres, axis=1, keepdims=True) if self.is_spherical else centres

    def blocks(self, node_count: int) -> list[Block]:
        """The cells here or, for the nodes, those of the most dimensions."""
        stored = (kind for kind in _CELLS if _named(self.root, self.mesh, f"{kind}_node_connectivity"))
        kind = next(stored, None) if self.location == "node" else self.location
        if kind is None:
            return []
        table = self._table(kind)
        require_room(table.shape, np.float64, copies=4)
        numbers = whole(table).T if self._is_transposed(kind) else whole(table)
        fills = [table.__dict__.get(key, -1) for key in ("_FillValue", "missing_value")]
        used = ~np.isin(numbers, fills) & (numbers >= 0) & (numbers < _DEFAULT_FILLS)
        first = int(table.__dict__.get("start_index", numbers[used].max(initial=0) == node_count))
        used &= numbers >= first
        nodes, sizes = numbers[used].astype(np.int64) - first, used.sum(axis=1)
        require_nodes(nodes, node_count, f"the {kind}s of {table.name!r}")
        if not sizes.all():
            raise ValueError(f"damaged: {kind} {sizes.argmin()} of {table.name!r} has no nodes")
        groups = grouped(np.concatenate([[0], np.cumsum(sizes)]), nodes)
        return [Block(_shape(kind, rows.shape[1]), cells, rows) for cells, rows in groups]

    def _table(self, kind: str) -> Any:
        table = _named(self.root, self.mesh, f"{kind}_node_connectivity")[0]
        if table.ndim != 2:
            raise ValueError(f"its {kind}s {table.name!r} have the shape {table.shape}, not two axes")
        return table

    def _is_transposed(self, kind: str) -> bool:
        """Whether the cells run along the second axis. Models in Fortran do not always say so."""
        table, stated = self._table(kind), self.mesh.__dict__.get(f"{kind}_dimension")
        if stated in table.dimensions:
            return bool(stated != table.dimensions[0])
        return bool(1 < table.shape[0] <= _MOST_CORNERS < table.shape[1])


def _shape(kind: str, size: int) -> Shape:
    if kind != "volume":
        return Shape.polygon(size) if kind == "face" else Shape.line(size)
    if size not in _SOLIDS:
        raise ValueError(f"it has a volume of {size} nodes, which is none of UGRID's shapes")
    return Shape.solid([list(map(int, face)) for face in _SOLIDS[size].split()])
