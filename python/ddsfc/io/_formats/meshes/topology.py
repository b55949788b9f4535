"""From the cells of any mesh to its edges, its cells' neighbours and its surface."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._base.memory import require_memory
from ...._model.data import Points
from ...._model.mesh import Mesh, Original, Surface

Numbers = NDArray[np.int64]
Places = Sequence[Sequence[int]]  # Lists of places in a cell's own row of nodes.

_BYTES_PER_NODE_OF_A_CELL = 100  # The peak, reached while the faces of hexahedra are matched.
_MOST_NEIGHBOURS_AT_A_SIDE = 16  # All pairs of the thousand lines that meet at a hub would be too many.
_NONE = np.iinfo(np.int64).max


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
    vertices: NDArray[Any] | None = None,
    original: Original | None = None,
    steps: tuple[str, ...] | None = None,
) -> Points:
    """The points with their mesh's edges. They are its vertices or, with `vertices`, its cells' centres.

    With an empty array for the vertices, the mesh has no surface to draw.
    """
    if not any(block.shape.ndim for block in blocks):
        return points
    require_memory(_BYTES_PER_NODE_OF_A_CELL * sum(block.nodes.size for block in blocks), "joining its cells")
    on_cells = vertices is not None
    if on_cells:
        dimensions = {block.shape.ndim for block in blocks}
        pairs = [pair for ndim in dimensions for pair in _neighbours(blocks, ndim)]
    else:
        pairs = [b.nodes[:, np.array(b.shape.links)].reshape(-1, 2) for b in blocks if b.shape.links]
    surface = partial(_surface, blocks, points.positions if vertices is None else vertices, on_cells)
    return replace(points, edges=_distinct(pairs, len(points.positions)), mesh=Mesh(surface, original, steps))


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


def _neighbours(blocks: Sequence[Block], ndim: int) -> Iterator[Numbers]:
    """Pairs of cells that share a face (for `ndim` 3), an edge (2) or a corner (1)."""
    parts = [part for block in blocks for part in _parts(block, _sides(block.shape, ndim))]
    if not parts:
        return
    keys = _keys([corners for _, corners in parts], ndim)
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
        keys = _keys([corners for _, corners in faces + flat], 3)
        _, inverse, counts = np.unique(keys, return_inverse=True, return_counts=True)
        alone = np.split((counts[inverse] == 1) & (keys >= 0), np.cumsum([len(cells) for cells, _ in faces]))
        flat += [(cells[bare], corners[bare]) for (cells, corners), bare in zip(faces, alone, strict=False)]
    fans = [(cells, rows[:, [0, i, i + 1]]) for cells, rows in flat for i in range(1, rows.shape[1] - 1)]
    if not fans or not len(vertices):
        return None
    owners, triangles = (np.concatenate(column) for column in zip(*fans, strict=True))
    return Surface(vertices, triangles, owners if on_cells else None)
