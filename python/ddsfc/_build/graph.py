"""Nested curves through the nodes of a graph."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import arguments
from .._base.arguments import Progress
from .._base.arrays import real_array, real_values
from .._base.labels import label_classes
from .._base.memory import require_memory
from .._base.methods import curve_options
from .._model.curve import Curve
from .._model.domain import Domain

# Peak working memory in bytes, rounded up from what benchmarks/bench_nested.py measures.
_BYTES_A_NODE = 150
_BYTES_AN_EDGE = 40
_BYTES_A_VALUE = 16
_NEAR_EDGES = 5  # For each node.


def graph_curve(
    values: ArrayLike,
    edges: Any = None,
    *,
    positions: ArrayLike | None = None,
    labels: ArrayLike | None = None,
    alpha: float = 0.1,
    scale: str = "auto",
    threads: int | None = None,
    progress: Progress | None = None,
) -> Curve:
    """A nested curve through the nodes of a mesh, a cloud of particles or any other graph.

    Every region that forms as like neighbours are joined is connected, and one stretch. The curve may jump.

    Args:
        values: A number or a row of channels for each node. NaN, infinite and masked values are missing.
        edges: Pairs of node numbers, or a SciPy sparse matrix. Their order and direction, loops and repeats
            do not matter. Without them, each node is joined to its nearest few by `positions`.
        positions: A row of coordinates for each node. Without them, hops along the edges stand in.
        labels: An integer for each node. Each label is one stretch, in rising order.
        alpha, scale, threads, progress: As for `ddsfc.curve`.
    """
    table = real_values(values, "values")
    if table.ndim not in (1, 2) or table.size == 0:
        raise ValueError(f"values must have shape (n,) or (n, k) with n and k at least 1, got {table.shape}")
    count = len(table)
    points = None if positions is None else _checked_positions(positions, count)
    pairs = None if edges is None else _checked_edges(edges, count)
    classes = None if labels is None else label_classes(labels, (count,))
    options = curve_options(1, "nested", alpha, scale=scale)
    thread_count = arguments.thread_count(threads)
    arguments.check_progress(progress)
    edge_count = _NEAR_EDGES * count if pairs is None else len(pairs)
    require_memory(
        count * _BYTES_A_NODE + edge_count * _BYTES_AN_EDGE + table.size * _BYTES_A_VALUE,
        f"the curve through {count} nodes",
    )
    if pairs is None:
        if points is None:
            raise ValueError("a graph needs edges, or positions from which to find near neighbours")
        pairs = _core.near_neighbours(points, thread_count, progress and arguments.part_of(progress, 0, 2))
        progress = progress and arguments.part_of(progress, 1, 2)
    order = _core.graph_curve(table.reshape(count, -1), pairs, points, classes, options, thread_count, progress)
    return Curve(order, (count,), "nested", Domain(positions=points, edges=pairs.reshape(-1, 2)))


def _checked_positions(positions: ArrayLike, count: int) -> NDArray[Any]:
    points = real_values(positions, "positions")
    if points.ndim not in (1, 2) or len(points) != count or points.size == 0:
        raise ValueError(f"positions must have a row for each of the {count} nodes, got shape {points.shape}")
    return points.reshape(count, -1)


def _checked_edges(edges: Any, count: int) -> NDArray[np.int64]:
    if hasattr(edges, "tocoo"):
        if edges.shape != (count, count):
            raise ValueError(f"the matrix of edges has shape {edges.shape}, and there are {count} nodes")
        edges = np.stack(edges.nonzero(), axis=1)
    shape = real_array(edges, "edges").shape
    if shape != (0,) and (len(shape) != 2 or shape[1] != 2):
        hint = "; pass an adjacency matrix as a SciPy sparse one" if shape == (count, count) else ""
        raise ValueError(f"edges must have shape (m, 2), got {shape}{hint}")
    return arguments.whole_numbers(edges, "edges").reshape(-1, 2)
