"""From the cells of any mesh to its edges, its cells' neighbours, their sizes and its surface."""

from __future__ import annotations

import itertools
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .... import _core
from ...._base.memory import require_memory
from ...._model.data import Points
from ...._model.geometry import Axis
from ...._model.mesh import Mesh, Original, Sizes, Surface, with_steps
from ..._files.source import Source

Numbers = NDArray[np.int64]
Places = Sequence[Sequence[int]]  # Lists of places in a cell's own row of nodes.
Parts = Sequence[
    tuple[Numbers, Numbers]
]  # For sides of each size: their cells, and a row of corners for each.

_BYTES_PER_NODE_OF_A_CELL = 100  # The peak, reached while the faces of hexahedra are matched.
_MOST_NEIGHBOURS_AT_A_SIDE = 16  # All pairs of the thousand lines that meet at a hub would be too many.
_NONE = np.iinfo(np.int64).max
_NO_SIDES = np.empty(0, np.int64), np.empty((0, 2), np.int64)


class Shape(NamedTuple):
    ndim: int
    links: Places  # The pairs of nodes that follow each other on an edge.
    outlines: Places  # The corners of a solid's faces, of a flat cell itself, or of a line's segments.

    @classmethod
    def polygon(cls, size: int) -> Shape:
        return cls(2, _around(range(size)), [range(size)])

    @classmethod
    def solid(cls, faces: Places) -> Shape:
        return cls(3, sorted({tuple(sorted(side)) for face in faces for side in _around(face)}), faces)

    @classmethod
    def line(cls, size: int) -> Shape:
        segments = list(itertools.pairwise(range(size)))
        return cls(1, segments, segments)


class Block(NamedTuple):
    """The cells of one shape."""

    shape: Shape
    cells: Numbers  # The cells' numbers in the mesh.
    nodes: Numbers  # A row of node numbers for each cell.


def grouped(
    offsets: Numbers, nodes: Numbers, kinds: Any = 0, among: Numbers | None = None
) -> Iterator[tuple[Numbers, Numbers]]:
    """The numbers and rows of the cells of each size and kind. `offsets` has their bounds in `nodes`."""
    sizes = np.diff(offsets)
    keys = sizes << 8 | kinds
    chosen = np.arange(len(keys)) if among is None else among
    order = chosen[np.argsort(keys[chosen], kind="stable")]
    for cells in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        if len(cells) and sizes[cells[0]]:
            yield cells, nodes[offsets[cells, None] + np.arange(sizes[cells[0]])]


def polygons(sizes: NDArray[Any], nodes: NDArray[Any]) -> list[Block]:
    groups = grouped(np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)]), nodes.astype(np.int64))
    return [Block(Shape.polygon(rows.shape[1]), cells, rows) for cells, rows in groups]


def centres_of(blocks: Sequence[Block], vertices: NDArray[Any], count: int) -> NDArray[Any]:
    """The mean of each cell's nodes."""
    centres = np.full((count, vertices.shape[1]), np.nan)
    for block in blocks:
        centres[block.cells] = vertices[block.nodes].mean(axis=1, dtype=float)
    return centres


def require_nodes(nodes: NDArray[Any], count: int, what: str = "its cells") -> None:
    if nodes.size and not 0 <= nodes.min() <= nodes.max() < count:
        wrong = nodes.min() if nodes.min() < 0 else nodes.max()
        raise ValueError(f"damaged: {what} name point {wrong}, counted from 0, and there are {count} points")


def on_mesh(
    points: Points,
    blocks: Sequence[Block],
    vertices: NDArray[Any],
    source: Source,
    original: Original | None,
    *,
    drawn: NDArray[Any] | None = None,
    steps: Axis | None = None,
    on_sphere: bool = False,
) -> Points:
    """The points with their mesh's edges. They are its vertices or, with `drawn`, its cells' centres.

    `vertices` are the mesh's own coordinates, in which it is joined and measured, and `on_sphere` says that
    they are unit vectors. `drawn` are the vertices in the coordinates of the points' positions, which an
    option may have chosen. If that array is empty, the mesh has no surface to draw.
    """
    if not any(block.shape.ndim and len(block.cells) for block in blocks):
        return points
    require_memory(_BYTES_PER_NODE_OF_A_CELL * sum(block.nodes.size for block in blocks), "joining its cells")
    count, on_cells = len(points.positions), drawn is not None
    welded, pairs, contacts = _joined(blocks, vertices, on_cells, source)
    stated = _distinct(pairs, count)
    edges = _distinct([stated, *contacts], count) if any(map(len, contacts)) else stated
    if added := len(edges) - len(stated):
        source.notes.append(f"Joined {added:,} more pairs of cells that meet at hanging nodes.")
    is_solid = any(block.shape.ndim == 3 for block in blocks)
    mesh = Mesh(
        partial(
            _surface, welded if on_cells else blocks, points.positions if drawn is None else drawn, on_cells
        ),
        original,
        sizes=None
        if on_sphere and is_solid
        else partial(_sizes, blocks, vertices, count, on_cells, on_sphere),
        on_sphere=on_sphere and not source.options.positions,
        checksum=zlib.crc32(np.array([zlib.crc32(np.ascontiguousarray(b.nodes).data) for b in blocks]).data),
    )
    return replace(points, edges=edges, mesh=with_steps(mesh, steps) if steps else mesh)


def _joined(
    blocks: Sequence[Block], vertices: NDArray[Any], on_cells: bool, source: Source
) -> tuple[Sequence[Block], list[Numbers], list[Numbers]]:
    """The cells with one vertex at each place, and two lists of pairs of neighbouring cells or vertices.

    The first pairs share a side or an edge. The others are where sides lie on each other without matching.
    """
    links = np.concatenate(
        [b.nodes[:, np.array(b.shape.links, int).reshape(-1, 2)].reshape(-1, 2) for b in blocks]
    )
    first, components, tolerance = _core.weld(vertices, links)
    copies = np.flatnonzero(first != np.arange(len(first)))
    if len(copies):
        source.notes.append(f"Joined the mesh at {len(copies):,} vertices that lie where others do.")
        blocks = [block._replace(nodes=first[block.nodes]) for block in blocks]
    pairs = [] if on_cells else [links, np.column_stack([copies, first[copies]])]
    del links
    if not (on_cells or components.any()):  # A hanging node is joined through its own cells' edges.
        return blocks, pairs, []
    touching = []
    dimensions = {block.shape.ndim for block in blocks if len(block.cells)}
    for ndim in dimensions if on_cells else [max(dimensions)]:
        sides = [part for block in blocks for part in _parts(block, _sides(block.shape, ndim))]
        if not sides:
            continue
        keys = _keys([corners for _, corners in sides], ndim)
        pairs += _neighbours(sides, keys) if on_cells else []
        if ndim > 1:
            contacts = _core.find_contacts(vertices, tolerance, *_facets(_unshared(sides, keys))).reshape(
                -1, 4
            )
            cells, corners = contacts[:, :2], contacts[:, 2:]
            touching.append(cells if on_cells else corners[np.not_equal(*components[corners].T)])
    return blocks, pairs, touching


def _facets(parts: Parts) -> tuple[Numbers, Numbers, Numbers]:
    """The sides as the core takes them: the bounds of each among the corners, all corners, and the cells."""
    sizes = np.concatenate([[0], *(np.full(len(cells), corners.shape[1]) for cells, corners in parts)])
    all_corners = np.concatenate([corners.ravel() for _, corners in parts])
    return np.cumsum(sizes), all_corners, np.concatenate([cells for cells, _ in parts])


def _sizes(
    blocks: Sequence[Block], vertices: NDArray[Any], count: int, on_cells: bool, on_sphere: bool
) -> Sizes:
    """The size of each of `count` cells or, unless `on_cells`, the share of them that each vertex has."""
    ndim = max(block.shape.ndim for block in blocks if len(block.cells))
    blocks = [block for block in blocks if block.shape.ndim == ndim]
    offsets, corners, cells = _facets(
        [part for b in blocks for part in _parts(b, b.shape.outlines)] or [_NO_SIDES]
    )
    owners = np.concatenate([np.repeat(block.cells, block.nodes.shape[1]) for block in blocks])
    cell_count = count if on_cells else int(owners.max()) + 1
    sizes = _core.cell_sizes(vertices, offsets, corners, cells, cell_count, ndim, on_sphere)
    if not on_cells:
        nodes = np.concatenate([block.nodes.ravel() for block in blocks])
        sizes = np.bincount(nodes, sizes[owners] / np.bincount(owners)[owners], count)
    return Sizes(sizes, ndim, on_sphere)


def _distinct(pairs: Sequence[Numbers], count: int) -> Numbers:
    """Each pair of different rows once, the lower first."""
    keys = [(np.minimum(*p.T) * count + np.maximum(*p.T))[p[:, 0] != p[:, 1]] for p in pairs]
    ordered = np.sort(np.concatenate([np.empty(0, np.int64), *keys]))
    return np.column_stack(np.divmod(ordered[np.diff(ordered, prepend=-1) != 0], count))


def _around(corners: Sequence[int]) -> Places:
    return list(itertools.pairwise([*corners, corners[0]]))


def _sides(shape: Shape, ndim: int) -> Places:
    """Where a cell can meet one of `ndim` dimensions. A triangle on a solid's face meets it whole."""
    if shape.ndim == ndim - 1 or shape.ndim == ndim == 3:
        return shape.outlines
    if shape.ndim != ndim:
        return []
    if ndim == 2:
        return [side for outline in shape.outlines for side in _around(outline)]
    return [[corner] for corner in sorted({corner for segment in shape.outlines for corner in segment})]


def _parts(block: Block, places: Places) -> Iterator[tuple[Numbers, Numbers]]:
    """The cell and the nodes of each of these parts of each cell, for one size of part at a time."""
    for size in sorted({len(part) for part in places}):
        alike = np.array([part for part in places if len(part) == size])
        yield np.repeat(block.cells, len(alike)), block.nodes[:, alike].reshape(-1, size)


def _lowest(corners: Numbers, count: int) -> Numbers:
    """The lowest distinct corners of each side, which tell it from all others. A collapsed side has fewer."""
    ordered = np.sort(corners, axis=1)
    repeated = ordered[:, 1:] == ordered[:, :-1]
    if repeated.any():
        ordered[:, 1:][repeated] = _NONE
        ordered.sort(axis=1)
    return ordered[:, :count] if corners.shape[1] >= count else np.full((len(corners), count), _NONE)


def _keys(sides: Sequence[Numbers], ndim: int) -> Numbers:
    """A number for each side that is the same for the same corners, or -1 where it has collapsed."""
    lowest = np.concatenate([_lowest(corners, ndim) for corners in sides])
    collapsed = lowest[:, -1] == _NONE
    lowest[collapsed] = 0
    base, keys = int(lowest.max(initial=0)) + 1, lowest[:, 0]
    for column in lowest.T[1:]:
        if (int(keys.max(initial=0)) + 1) * base > _NONE:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * base + column
    return np.where(collapsed, -1, keys)


def _unshared(sides: Parts, keys: Numbers) -> Parts:
    """The sides whose key occurs only once. More keys may follow those of `sides`."""
    _, inverse, counts = np.unique(keys, return_inverse=True, return_counts=True)
    alone = np.split((counts[inverse] == 1) & (keys >= 0), np.cumsum([len(cells) for cells, _ in sides]))
    return [(cells[bare], corners[bare]) for (cells, corners), bare in zip(sides, alone, strict=False)]


def _neighbours(parts: Parts, keys: Numbers) -> Iterator[Numbers]:
    """Pairs of cells that have a side with the same key."""
    order = np.argsort(keys, kind="stable")[np.count_nonzero(keys < 0) :]
    keys, cells = keys[order], np.concatenate([cells for cells, _ in parts])[order]
    for apart in range(1, _MOST_NEIGHBOURS_AT_A_SIDE + 1):
        same = keys[apart:] == keys[:-apart]
        if not same.any():
            break
        yield np.column_stack([cells[:-apart][same], cells[apart:][same]])


def _surface(blocks: Sequence[Block], vertices: NDArray[Any], on_cells: bool) -> Surface | None:
    """The triangles to draw: those of the 2D cells, and of the solids' faces that nothing covers."""
    flat = [part for b in blocks if b.shape.ndim == 2 for part in _parts(b, b.shape.outlines)]
    faces = [part for b in blocks if b.shape.ndim == 3 for part in _parts(b, b.shape.outlines)]
    if faces:
        flat += _unshared(faces, _keys([corners for _, corners in faces + flat], 3))
    fans = [(cells, rows[:, [0, i, i + 1]]) for cells, rows in flat for i in range(1, rows.shape[1] - 1)]
    if not fans or not len(vertices):
        return None
    owners, triangles = (np.concatenate(column) for column in zip(*fans, strict=True))
    return Surface(vertices, triangles, owners if on_cells else None)
