"""The cells of VTK's meshes as blocks of one shape, checked before VTK follows any number in them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from vtkmodules import vtkCommonDataModel as model

from ..meshes.topology import Block, Numbers, Shape, grouped, require_nodes
from .library import failing_on_errors, to_numpy

_VERTICES = (model.VTK_VERTEX, model.VTK_POLY_VERTEX)
_POLYDATA = {
    "Verts": model.VTK_POLY_VERTEX,
    "Lines": model.VTK_POLY_LINE,
    "Polys": model.VTK_POLYGON,
    "Strips": model.VTK_TRIANGLE_STRIP,
}


def blocks_of(dataset: Any) -> list[Block]:
    """The cells, grouped by shape. Cells without points and vertices without values are left out."""
    blocks, start = [], 0
    for cells, kinds in _cell_arrays(dataset):
        if np.isin(kinds, _VERTICES).all() and not dataset.GetCellData().GetNumberOfArrays():
            continue  # They would tell nothing, and some programs number their particles from 1 there.
        offsets, nodes = _lists(cells, dataset.GetNumberOfPoints())
        if np.ndim(kinds) and len(kinds) != len(offsets) - 1:
            raise ValueError(f"damaged: it has {len(kinds)} CELL_TYPES for {len(offsets) - 1} CELLS")
        for numbers, rows in grouped(offsets, nodes, kinds):
            kind = int(kinds[numbers[0]] if np.ndim(kinds) else kinds)
            if kind == model.VTK_POLYHEDRON:
                blocks += _polyhedra(dataset, numbers)
            elif kind != model.VTK_EMPTY_CELL:
                blocks.append(Block(_shape(dataset, kind, rows.shape[1], numbers[0]), start + numbers, rows))
        start += len(offsets) - 1
    return blocks


def _cell_arrays(dataset: Any) -> Iterator[tuple[Any, Any]]:
    """Each list of cells with their types, in the order of the cells' numbers."""
    if dataset.IsA("vtkPolyData"):
        yield from ((getattr(dataset, f"Get{name}")(), kind) for name, kind in _POLYDATA.items())
    elif dataset.IsA("vtkUnstructuredGrid") and dataset.GetNumberOfCells():
        try:
            kinds = dataset.GetCellTypes()
        except TypeError:  # Before VTK 9.6, it takes an argument and does something else.
            kinds = dataset.GetCellTypesArray()
        yield dataset.GetCells(), to_numpy(kinds)


def _lists(cells: Any, count: int) -> tuple[Numbers, Numbers]:
    """The offsets and the content of a list of lists of numbers below `count`."""
    if cells is None or not cells.GetNumberOfCells():
        return np.zeros(1, np.int64), np.zeros(0, np.int64)
    offsets = to_numpy(cells.GetOffsetsArray()).astype(np.int64)
    nodes = to_numpy(cells.GetConnectivityArray()).astype(np.int64)
    if offsets[0] != 0 or offsets[-1] > len(nodes) or (np.diff(offsets) < 0).any():
        raise ValueError(f"damaged: the offsets of its CELLS do not rise from 0 to {len(nodes)}")
    require_nodes(nodes[: offsets[-1]], count, "its CELLS")
    return offsets, nodes


def _polyhedra(dataset: Any, numbers: Numbers) -> list[Block]:
    """The polyhedra with these numbers. Each has a shape of its own, so there is a row for each face."""
    offsets, nodes = _lists(dataset.GetPolyhedronFaces(), dataset.GetNumberOfPoints())
    starts, faces = _lists(dataset.GetPolyhedronFaceLocations(), len(offsets) - 1)
    if len(starts) <= numbers[-1] + 1:
        raise ValueError("damaged: it has polyhedra without faces")
    blocks = []
    for cells, rows in grouped(starts, faces, among=numbers):
        owners = np.repeat(cells, rows.shape[1])
        sizes = np.diff(offsets)[rows.ravel()]
        for size in np.unique(sizes[sizes > 0]).tolist():
            corners = nodes[offsets[rows.ravel()[sizes == size], None] + np.arange(size)]
            blocks.append(Block(Shape.solid([range(size)]), owners[sizes == size], corners))
    return blocks


def _shape(dataset: Any, kind: int, size: int, example: int) -> Shape:
    if kind in _VERTICES:
        return Shape(0, [], [])
    if kind in (model.VTK_POLY_LINE, model.VTK_CONVEX_POINT_SET):
        return Shape.line(size)
    if kind == model.VTK_POLYGON:
        return Shape.polygon(size)
    if kind == model.VTK_TRIANGLE_STRIP:
        links = [(i, i + step) for step in (1, 2) for i in range(size - step)]
        return Shape(2, links, [(i, i + 1, i + 2) for i in range(size - 2)])
    cell = model.vtkGenericCell()
    with suppress(OSError), failing_on_errors():
        cell.SetCellType(kind)
    if cell.GetCellType() != kind:
        raise ValueError(f"its CELL_TYPES has the type {kind}, which VTK does not know")
    least = cell.GetNumberOfPoints()
    if size < least or not (size == least or _has_an_order(dataset, kind, size, example)):
        raise ValueError(f"damaged: one of its CELLS has {size} points, which does not fit its type {kind}")
    with failing_on_errors():
        dataset.GetCell(int(example), cell)
        for place in range(size):
            cell.GetPointIds().SetId(place, place)
        return _as_vtk_knows_it(cell, size)


def _has_an_order(dataset: Any, kind: int, size: int, example: int) -> bool:
    """Whether a cell whose type leaves its size open can have this many points."""
    if kind < model.VTK_LAGRANGE_CURVE:
        return bool(kind == model.VTK_QUADRATIC_POLYGON and size > 5 and size % 2 == 0)
    degrees = dataset.GetCellData().GetHigherOrderDegrees()
    sides = [[int(degree) + 1 for degree in degrees.GetTuple(example)]] if degrees else []
    family = (kind - model.VTK_LAGRANGE_CURVE) % 7  # Bezier cells follow Lagrange's in the same order.
    orders = sides + [[side] * 3 for side in range(2, math.isqrt(2 * size) + 2)]
    return family == 0 or any(size in _point_counts(*order).get(family, ()) for order in orders)


def _point_counts(a: int, b: int, c: int) -> dict[int, list[int]]:
    """The numbers of points that a higher-order cell can have with `a`, `b` and `c` points along its sides.

    The families are 1: triangle, 2: quadrilateral, 3: tetrahedron, 4: hexahedron and 5: wedge. A curve (0)
    can have any number, and a pyramid (6) none.
    """
    triangle = a * (a + 1) // 2
    return {
        1: [triangle, 7],
        2: [a * b],
        3: [triangle * (a + 2) // 3, 15],
        4: [a * b * c],
        5: [triangle * c, 21],
    }


def _as_vtk_knows_it(cell: Any, size: int) -> Shape:
    """The shape of a cell whose points are numbered from 0."""
    ndim = cell.GetCellDimension()
    edges = [_ids(cell)] if ndim == 1 else [_ids(cell.GetEdge(i)) for i in range(cell.GetNumberOfEdges())]
    paths = [[start, *between, end] for start, end, *between in edges]
    links = [(path[i], path[i + 1]) for path in paths for i in range(len(path) - 1)]
    for inner in sorted(set(range(size)) - {node for path in paths for node in path}):
        # A node within a face or a solid joins those that are nearest to it.
        places = np.reshape(cell.GetParametricCoords(), (-1, 3))
        distances = np.linalg.norm(places - places[inner], axis=1)
        distances[inner] = np.inf
        links += [(inner, int(other)) for other in np.flatnonzero(distances < 1.01 * distances.min())]
    if ndim == 1:
        return Shape(1, links, [edges[0][:2]])
    if ndim == 2:
        return Shape(2, links, [_corners(cell)])
    return Shape(3, links, [_corners(cell.GetFace(i)) for i in range(cell.GetNumberOfFaces())])


def _ids(cell: Any) -> list[int]:
    return [cell.GetPointId(place) for place in range(cell.GetNumberOfPoints())]


def _corners(flat: Any) -> list[int]:
    """The corners of a 2D cell in order around it. They are its first points, but a pixel's go row by row."""
    order = (0, 1, 3, 2) if flat.GetCellType() == model.VTK_PIXEL else range(flat.GetNumberOfEdges())
    return [flat.GetPointId(place) for place in order]
