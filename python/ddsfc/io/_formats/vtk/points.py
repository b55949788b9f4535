"""VTK's unstructured data sets, as particles or as a mesh."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules import vtkCommonCore

from ...._model.data import Points
from ...._model.mesh import Fields, Original
from ..._files.source import Source
from ..._selecting.particles import assemble, named_positions
from ..meshes.choose import apart_from, lies_on_cells
from ..meshes.topology import Block, on_mesh
from ..meshes.write import require_unchanged
from .cells import blocks_of
from .library import Arrays, arrays_of, endings_for, failing_on_errors, filters, support, to_numpy, write_file
from .marks import BOOKKEEPING, COPY, HIDDEN_CELL, HIDDEN_POINT, marked

Flags = NDArray[np.bool_]


def to_points(dataset: Any, source: Source, again: Callable[[], Any] | None, in_pieces: bool) -> Points:
    """The data set's points, or its cells' centres, with their fields and edges.

    `again` reads the data set once more, for writing it. `in_pieces` says that it was joined from pieces,
    which repeat the points, and maybe the cells, where they meet.
    """
    count, cell_count = dataset.GetNumberOfPoints(), dataset.GetNumberOfCells()
    if count == 0:
        raise ValueError("it holds no points")
    vertices, blocks = to_numpy(dataset.GetPoints().GetData()), blocks_of(dataset)
    on_points = _checked(dataset.GetPointData(), count, "points")
    on_cells = _checked(dataset.GetCellData(), cell_count, "cells")
    copies = COPY if in_pieces else 0
    hidden = marked(on_points, HIDDEN_POINT | copies, count)
    hidden_cells = marked(on_cells, HIDDEN_CELL | copies, cell_count)
    names = frozenset([*on_points, *on_cells])
    fields = {name: values for name, values in on_points.items() if name not in BOOKKEEPING}
    of_cells = {name: values for name, values in on_cells.items() if name not in BOOKKEEPING}
    if cell_count == count and sum(len(b.cells) for b in blocks if b.nodes.shape[1] == 1) == count:
        cells, nodes = np.concatenate([b.cells for b in blocks]), np.concatenate([b.nodes for b in blocks])
        owners = cells[np.argsort(nodes[:, 0])]  # Each point is a cell of its own.
        fields, of_cells = {name: values[owners] for name, values in of_cells.items()} | fields, {}
        hidden |= hidden_cells[owners]
    is_mesh = any(block.shape.ndim for block in blocks)
    # A piece's cells may use a hidden copy of a point that another piece shows.
    same = _first_at_each_place(vertices, hidden) if is_mesh and in_pieces else np.arange(count)
    blocks = _shown(blocks, hidden_cells, hidden[same])
    of_cells = apart_from(fields, of_cells)
    centred = lies_on_cells(fields, of_cells, source)
    if centred:
        places, fields, shown = _cell_centres(dataset), of_cells, np.zeros(cell_count, bool)
        for block in blocks:
            shown[block.cells] = True
        rows = np.cumsum(shown) - 1
        blocks = [block._replace(cells=rows[block.cells], nodes=same[block.nodes]) for block in blocks]
    else:
        places, shown = vertices, ~hidden
        if hidden.any():
            rows = np.cumsum(shown) - 1
            rows, vertices = np.where(shown, rows, rows[same]), vertices[shown]
            blocks = [block._replace(nodes=rows[block.nodes]) for block in blocks]
    if not shown.all():
        what = "cells" if centred else "points"
        source.notes.append(f"Left out {np.count_nonzero(~shown)} {what} that are hidden, empty or copies.")
    columns = {name: partial(values.compress, shown, axis=0) for name, values in fields.items()}
    if source.options.positions:
        points = assemble(columns, named_positions(source.options.positions, list(columns)), source)
        drawn = vertices[:0]
    else:
        axes = _axes(places[shown], source)
        points = assemble({**columns, "": places[shown][:, axes].copy}, [""], source)
        drawn = vertices[:, axes]
    files, endings = (source.path.absolute(),), endings_for(dataset)
    original = again and Original(partial(_write, again, source.path, centred), endings, files, names)
    points = replace(points, kept=None if shown.all() else shown)
    return on_mesh(points, blocks, vertices, source, original, drawn=drawn if centred else None)


def _checked(data: Any, count: int, what: str) -> Arrays:
    arrays = arrays_of(data)
    for name, values in arrays.items():
        if len(values) != count:
            raise ValueError(f"its array {name!r} has {len(values)} values for {count} {what}")
    return arrays


def _axes(places: NDArray[Any], source: Source) -> Flags:
    """Which of x, y and z to keep: two, if all places lie in a plane across the third."""
    places = places[np.isfinite(places).all(axis=1)]
    varies = (places != places[:1]).any(axis=0)
    if varies.sum() != 2:
        return np.ones(3, bool)
    source.notes.append(f"Took the points as 2D, since all have the same {'xyz'[varies.argmin()]}.")
    return np.asarray(varies)


def _first_at_each_place(vertices: NDArray[Any], hidden: Flags) -> NDArray[np.int64]:
    """For each point, the first of all that lie where it does, and if possible one that is shown."""
    order = np.lexsort([hidden, *vertices.T])
    is_first = np.concatenate([[True], (vertices[order[1:]] != vertices[order[:-1]]).any(axis=1)])
    same = np.empty(len(order), np.int64)
    same[order] = order[is_first][np.cumsum(is_first) - 1]
    return same


def _shown(blocks: list[Block], hidden_cells: Flags, hidden_points: Flags) -> list[Block]:
    """The cells apart from those that are hidden or have a hidden point."""
    if not (hidden_cells.any() or hidden_points.any()):
        return blocks
    hidden = hidden_cells.copy()
    for block in blocks:
        hidden[block.cells[hidden_points[block.nodes].any(axis=1)]] = True
    return [Block(b.shape, b.cells[~hidden[b.cells]], b.nodes[~hidden[b.cells]]) for b in blocks]


def _cell_centres(dataset: Any) -> NDArray[Any]:
    centres = vtkCommonCore.vtkDoubleArray()
    centres.SetNumberOfComponents(3)
    centres.SetNumberOfTuples(dataset.GetNumberOfCells())
    with failing_on_errors():
        filters.vtkCellCenters.ComputeCellCenters(dataset, centres)
    return to_numpy(centres)


def _write(again: Callable[[], Any], original: Path, centred: bool, path: Path, fields: Fields) -> None:
    dataset = again()
    data = dataset.GetCellData() if centred else dataset.GetPointData()
    count = dataset.GetNumberOfCells() if centred else dataset.GetNumberOfPoints()
    require_unchanged(original, count, fields)
    for name, values in fields.items():
        array = support.numpy_to_vtk(values, deep=True)
        array.SetName(name)
        data.AddArray(array)
    write_file(path, dataset)
