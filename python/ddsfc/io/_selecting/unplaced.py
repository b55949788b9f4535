"""Leaving out the rows that have no position, which no curve can visit."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._model.data import Points, in_file_rows
from ..._model.mesh import Sizes, Surface
from .._files.source import Source

Flags = NDArray[np.bool_]


def without_unplaced(points: Points, source: Source, lines: NDArray[Any] | None = None) -> Points:
    """The points whose coordinates are all finite, with a warning if there are others.

    `Points.kept` tells which of the file's rows remain. `lines` are the rows' line numbers in a text, from 0.
    """
    placed = np.isfinite(points.positions).all(axis=1)
    if placed.all():
        return points
    if not placed.any():
        raise ValueError("no row has all coordinates of a position")
    first = (
        f"row {in_file_rows(points, ~placed).argmax()}"
        if lines is None
        else f"line {lines[placed.argmin()] + 1}"
    )
    count = np.count_nonzero(~placed)
    source.warn(f"Skipped {count} of {len(placed)} rows for lack of a position, the first at {first}.")
    edges, mesh = points.edges, points.mesh
    if edges is not None:
        edges = _renumbered(edges[placed[edges].all(axis=1)], placed)
    if mesh is not None:
        sizes = mesh.sizes and partial(_sizes, mesh.sizes, placed)
        mesh = replace(mesh, surface=partial(_surface, mesh.surface, placed), sizes=sizes)
    attributes = {name: values[placed] for name, values in points.attributes.items()}
    return Points(
        points.positions[placed], attributes, edges=edges, mesh=mesh, kept=in_file_rows(points, placed)
    )


def _renumbered(rows: NDArray[Any], kept: Flags) -> NDArray[Any]:
    """Numbers of rows that are kept, counted among the kept rows alone."""
    return np.asarray(np.cumsum(kept)[rows] - 1)


def _sizes(of_all: Callable[[], Sizes], placed: Flags) -> Sizes:
    sizes = of_all()
    return sizes._replace(values=sizes.values[placed])


def _surface(of_all: Callable[[], Surface | None], placed: Flags) -> Surface | None:
    """The surface without the triangles that lack a corner's position, or whose cell was left out."""
    if (surface := of_all()) is None:
        return None
    vertices, triangles, owners = surface
    finite = np.isfinite(vertices).all(axis=1)
    whole = finite[triangles].all(axis=1) & (True if owners is None else placed[owners])
    owners = None if owners is None else _renumbered(owners[whole], placed)
    return Surface(vertices[finite], _renumbered(triangles[whole], finite), owners) if whole.any() else None
