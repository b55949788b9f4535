"""Curves through the nodes of a graph."""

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
from .._base.methods import GRAPH_CHOICES, curve_options
from .._model.curve import Curve
from .._model.data import Points
from .._model.domain import Domain
from .._model.given import particles

# Peak working memory in bytes, rounded up from what benchmarks/bench_nested.py measures.
_BYTES_A_NODE = 150
_BYTES_AN_EDGE = 40
_BYTES_A_VALUE = 16
_NEAR_EDGES = 5  # The edges that joining near neighbours makes for each node.


def graph_curve(
    values: ArrayLike | Points | str,
    edges: Any = None,
    *,
    positions: ArrayLike | None = None,
    labels: ArrayLike | None = None,
    alpha: float = 0.1,
    scale: str = "auto",
    threads: int | None = None,
    progress: Progress | None = None,
    method: str = "nested",
    levels: int = 16,
) -> Curve:
    """Make a curve through the n nodes of a mesh, a cloud of particles or any other graph. It may jump.

    Args:
        values: Shape (n,), or (n, k) for k channels. NaN, infinite and masked values are missing. It may
            also be `Points` with one attribute, which bring their edges and positions.
        edges: Pairs of node numbers of shape (m, 2), or a SciPy sparse matrix. Their order and direction,
            loops and repeats do not matter. Without them, each node is joined to its nearest few by
            `positions`. It may also be `Points`, and `values` may then name one of their attributes.
        positions: The nodes' coordinates, of shape (n, d). Without them, hops along the edges stand in.
        labels: An integer for each node. Each label is one stretch, in rising order.
        method: "nested" joins like neighbours, and makes every region that forms on the way one stretch.
            "terraces" takes one channel, and shows each of its hills as one hump of a chart. "auto" is
            "nested".
        alpha, scale, threads, progress, levels: As for `ddsfc.curve`.

    Returns:
        A `Curve`, whose `order` of shape (n,) holds the nodes' numbers in visiting order.

    Example:
        >>> import ddsfc
        >>> water = ddsfc.datasets.particles(500)
        >>> curve = ddsfc.graph_curve("speed", water, method="terraces")
        >>> curve.order.shape
        (500,)
    """
    if edges is None and isinstance(values, Points):
        values, edges = particles(values, None)[1], values
    mesh = None
    if isinstance(edges, Points):
        positions, mesh = edges.positions if positions is None else positions, edges.mesh
        values, edges = particles(edges, values)[1], edges.edges
    table = real_values(values, "values")
    if table.ndim not in (1, 2) or table.size == 0:
        raise ValueError(f"values must have shape (n,) or (n, k) with n and k at least 1, got {table.shape}")
    count = len(table)
    points = None if positions is None else checked_positions(positions, count)
    pairs = None if edges is None else checked_edges(edges, count)
    classes = None if labels is None else label_classes(labels, (count,))
    options = curve_options(1, method, alpha, scale=scale, choices=GRAPH_CHOICES, levels=levels)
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
    order = _core.graph_curve(
        table.reshape(count, -1), pairs, points, classes, options, thread_count, progress
    )
    name = "nested" if method == "auto" else method
    return Curve(order, (count,), name, Domain(positions=points, edges=pairs.reshape(-1, 2), mesh=mesh))


def checked_positions(positions: ArrayLike, count: int) -> NDArray[Any]:
    points = real_values(positions, "positions")
    if points.ndim not in (1, 2) or len(points) != count or points.size == 0:
        raise ValueError(f"positions must have a row for each of the {count} nodes, got shape {points.shape}")
    return points.reshape(count, -1)


def checked_edges(edges: Any, count: int) -> NDArray[np.int64]:
    if hasattr(edges, "tocoo"):
        if edges.shape != (count, count):
            raise ValueError(f"the matrix of edges has shape {edges.shape}, and there are {count} nodes")
        edges = np.stack(edges.nonzero(), axis=1)
    shape = real_array(edges, "edges").shape
    if shape != (0,) and (len(shape) != 2 or shape[1] != 2):
        hint = "; pass an adjacency matrix as a SciPy sparse one" if shape == (count, count) else ""
        raise ValueError(f"edges must have shape (m, 2), got {shape}{hint}")
    return arguments.whole_numbers(edges, "edges").reshape(-1, 2)
