"""Quadtrees, octrees and the curves through their leaves."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import arguments
from .._base.arguments import Progress
from .._base.arrays import real_values
from .._base.memory import available_memory, require_memory
from .._base.methods import TREE_CHOICES, curve_options
from .._base.scale import core_scale
from .._model.curve import index_dtype
from .._model.geometry import Geometry
from .._model.given import particles, take
from .._model.tree_curve import LeafTable, TreeCurve

# Peak working memory in bytes, rounded up from what benchmarks/bench_tree.py measures.
_BYTES_PER_PARTICLE = 250
_BYTES_PER_LEAF = 80


class Tree:
    """A quadtree or an octree, not necessarily balanced, for `ddsfc.tree_curve`.

    Get one from `from_grid`, `from_points` or `from_leaves`; the constructor is private. `len` counts the
    leaves. NaN, infinite and masked values are missing, and are left out of every mean.

    Each of the three takes a `scale` as `ddsfc.curve` does. It says how differences in value count, both for
    `tolerance` and for the curve. The leaves' means are always those of the unscaled data.

    Example:
        >>> import ddsfc
        >>> tree = ddsfc.Tree.from_grid(ddsfc.datasets.disks(64))
        >>> tree.shape, tree.depth
        ((64, 64), 6)
        >>> len(tree) < 64 * 64
        True
    """

    __module__ = "ddsfc"

    def __init__(
        self, nodes: _core.Tree, source: str, value_shape: tuple[int, ...], geometry: Geometry | None = None
    ) -> None:
        self._nodes = nodes
        self._source = source
        self._value_shape = value_shape
        self._geometry = geometry

    @classmethod
    def from_grid(
        cls,
        data: Any,
        tolerance: float = 0.08,
        *,
        channel_axis: int | None = None,
        scale: str = "auto",
        progress: Progress | None = None,
    ) -> Tree:
        """The tree of an image or a volume of any shape.

        A node is split while its range exceeds `tolerance` times the data's range, in any channel, or while
        it holds both numbers and missing values.

        Args:
            data: Real values of shape (y, x) or (z, y, x), with one more axis if they have channels. A
                `Grid`, or another library's image, brings its own channel axis and its place in the world.
            tolerance: In [0, 1]. With 0, only equal cells share a leaf.
            channel_axis: The axis of `data` that holds channels.
            scale, progress: As for `ddsfc.curve`.

        Returns:
            A quadtree for an image or an octree for a volume, whose `shape` is the grid's.

        Example:
            >>> import ddsfc
            >>> image = [[0, 0, 1, 2], [0, 0, 3, 4], [5, 5, 6, 6], [5, 5, 6, 6]]
            >>> len(ddsfc.Tree.from_grid(image, tolerance=0))  # Three uniform quarters, and four cells.
            7
        """
        given = take(data, channel_axis, members=False)
        values = arguments.channels_last(given.values, given.channel_axis)
        if isinstance(tolerance, bool) or not isinstance(tolerance, numbers.Real):
            raise TypeError(f"tolerance must be a number in [0, 1], got {tolerance!r}")
        arguments.check_progress(progress)
        kept = arguments.kept_cells(values, None)
        # The leaves cannot be counted beforehand, so the core stops at a third of the free memory.
        # A larger tree would leave no room for its curve.
        available = available_memory()
        most_bytes = None if available is None else available // 3
        nodes = _core.Tree.from_grid(
            arguments.core_values(values), kept, float(tolerance), most_bytes, core_scale(scale), progress
        )
        return cls(nodes, "grid", () if given.channel_axis is None else values.shape[-1:], given.geometry)

    @classmethod
    def from_points(
        cls,
        positions: Any,
        values: Any = None,
        leaf_size: int = 1,
        *,
        scale: str = "auto",
        progress: Progress | None = None,
    ) -> Tree:
        """The tree of particles.

        The particles' bounding square or cube is split while a node holds more than `leaf_size` of them, at
        most 30 times in 2D and 20 times in 3D. Particles that are closer than that share a leaf.

        Args:
            positions: Shape (n, 2) or (n, 3), with x first. It may also be `Points`, a mesh or a data frame.
            values: Shape (n,), or (n, channels). If `positions` has attributes, this may name one, or be left
                out if there is only one.
            leaf_size: The most particles in a leaf.
            scale, progress: As for `ddsfc.curve`.

        Returns:
            A quadtree or an octree. Its leaves cover the whole square or cube, so some hold no particle.

        Example:
            >>> import ddsfc
            >>> points = ddsfc.datasets.particles(200)
            >>> tree = ddsfc.Tree.from_points(points, "density", leaf_size=4)
            >>> counts = ddsfc.tree_curve(tree).counts  # The particles in each leaf.
            >>> int(counts.sum()), int(counts.max())
            (200, 4)
        """
        positions, values = particles(positions, values)
        points = real_values(positions, "positions")
        if points.ndim != 2 or points.shape[1] not in (2, 3) or len(points) == 0:
            raise ValueError(
                f"positions must have shape (n, 2) or (n, 3) with n at least 1, got {points.shape}"
            )
        table = _rows(values, len(points), "particles")
        if arguments.integer(leaf_size, "leaf_size") < 1:
            raise ValueError(f"leaf_size must be at least 1, got {leaf_size}")
        arguments.check_progress(progress)
        require_memory(
            len(points) * (48 + _BYTES_PER_PARTICLE // int(leaf_size)),
            f"the tree of {len(points)} particles",
            "raise leaf_size",
        )
        nodes = _core.Tree.from_points(
            points,
            table.reshape(len(points), -1),
            min(int(leaf_size), len(points)),
            core_scale(scale),
            progress,
        )
        return cls(nodes, "points", table.shape[1:])

    @classmethod
    def from_leaves(
        cls,
        origins: ArrayLike,
        sizes: ArrayLike,
        values: ArrayLike,
        *,
        shape: Sequence[int] | None = None,
        scale: str = "auto",
        progress: Progress | None = None,
    ) -> Tree:
        """The tree of adaptive-mesh output, in any order and in units of the finest cell.

        The leaves must cover the grid from cell 0 with no gap or overlap.

        Args:
            origins: Each leaf's lowest cell, a multiple of its size: shape (n, 2) for (y, x), or (n, 3) for
                (z, y, x).
            sizes: Each leaf's side, a power of two, of shape (n,).
            values: Shape (n,), or (n, channels).
            shape: The finest grid's shape, which leaves may overhang. By default it just holds them all.
            scale, progress: As for `ddsfc.curve`.

        Returns:
            A quadtree or an octree with these n leaves.

        Example:
            >>> import ddsfc
            >>> origins = [(0, 0), (0, 2), (0, 3), (1, 2), (1, 3)]
            >>> tree = ddsfc.Tree.from_leaves(origins, [2, 1, 1, 1, 1], [0.0, 0.1, 0.9, 0.2, 0.8])
            >>> len(tree), tree.shape
            (5, (2, 4))
        """
        corners = arguments.whole_numbers(origins, "origins")
        if corners.ndim != 2 or corners.shape[1] not in (2, 3) or len(corners) == 0:
            raise ValueError(
                f"origins must have shape (n, 2) or (n, 3) with n at least 1, got {corners.shape}"
            )
        sides = arguments.whole_numbers(sizes, "sizes")
        if sides.shape != (len(corners),):
            raise ValueError(
                f"sizes must have one entry for each of the {len(corners)} leaves, got shape {sides.shape}"
            )
        table = _rows(values, len(corners), "leaves")
        reach = (corners + np.maximum(sides, 1)[:, None]).max(axis=0).clip(1).tolist()
        grid = reach if shape is None else arguments.integers(shape, "shape")
        if len(grid) != corners.shape[1]:
            raise ValueError(f"shape must have {corners.shape[1]} sides, like the origins; got {shape!r}")
        arguments.check_progress(progress)
        nodes = _core.Tree.from_leaves(
            _core.Leaves(grid, corners, sides), table.reshape(len(corners), -1), progress, core_scale(scale)
        )
        return cls(nodes, "leaves", table.shape[1:])

    @property
    def shape(self) -> tuple[int, ...]:
        """The finest grid's shape. For particles, a cell of that grid is as large as the smallest leaf."""
        return tuple(self._nodes.shape())

    @property
    def depth(self) -> int:
        """How many times the root's side is halved to give the smallest leaf's."""
        return self._nodes.depth()

    def __len__(self) -> int:
        return self._nodes.leaf_count()

    def __repr__(self) -> str:
        return f"<ddsfc.Tree: {len(self)} leaves of {self.shape}, depth {self.depth}>"


def tree_curve(
    tree: Tree,
    alpha: float = 0.1,
    *,
    method: str = "auto",
    regroup: bool = True,
    threads: int | None = None,
    progress: Progress | None = None,
) -> TreeCurve:
    """A curve through a tree's leaves that follows their values. Consecutive leaves share part of a face.

    Time and memory grow with the leaves, not with the finest grid.

    Args:
        tree: From `Tree.from_grid`, `Tree.from_points` or `Tree.from_leaves`.
        alpha: In [0, 1]. Raising it trades value coherence for locality.
        method: The grid method for the top level, which is that of the coarsest leaf: "regions", "mst",
            "context" or "hilbert". "auto" takes the best one, or the Hamiltonian search up to 32 nodes.
        regroup: Move stretches of the curve to join features that lie across the borders of nodes. With False
            the curve finishes each node below the top level before it enters the next, as in the paper: it is
            several times faster, and less coherent.
        threads: The most threads to use; by default one for each processor that this process may run on.
            The result does not depend on it.
        progress: Called with the share done, from 0 to 1. An exception that it raises stops the work.

    Returns:
        A `TreeCurve`, whose `values` are the leaves' means in its order, of shape (leaves,) or
        (leaves, channels).

    Example:
        >>> import ddsfc
        >>> tree = ddsfc.Tree.from_grid(ddsfc.datasets.disks(64))
        >>> curve = ddsfc.tree_curve(tree)
        >>> curve.values.shape == (len(tree),)
        True
        >>> curve.reconstruct().shape  # Each leaf's mean, once for each of its cells.
        (4096,)
    """
    if not isinstance(tree, Tree):
        raise TypeError(
            f"tree must be a Tree, got {type(tree).__name__}; build one with ddsfc.Tree.from_grid"
        )
    if not isinstance(regroup, bool | np.bool_):
        raise TypeError(f"regroup must be True or False, got {regroup!r}")
    options = curve_options(len(tree.shape), method, alpha, choices=TREE_CHOICES)
    thread_count = arguments.thread_count(threads)
    arguments.check_progress(progress)
    leaves = len(tree)
    require_memory(
        leaves * _BYTES_PER_LEAF, f"the curve through {leaves} leaves", "raise the tolerance or leaf_size"
    )

    made = _core.tree_curve(tree._nodes, options, bool(regroup), thread_count, progress)
    return TreeCurve(
        LeafTable(
            source=tree._source,
            shape=tree.shape,
            method=made["method"],
            origins=made["origins"].reshape(leaves, -1),
            sizes=made["sizes"],
            values=made["values"].reshape(leaves, *tree._value_shape),
            counts=made["counts"],
            input_order=made["input_order"].astype(index_dtype(len(made["input_order"]))),
            corner=tuple(made["corner"]),
            cell_size=made["cell_size"],
            geometry=tree._geometry,
        )
    )


def _rows(values: ArrayLike, count: int, row_name: str) -> NDArray[Any]:
    """The values, checked to have shape (count,) or (count, channels)."""
    table = real_values(values, "values")
    if table.ndim not in (1, 2) or len(table) != count or table.size == 0:
        raise ValueError(
            f"values must have a number or a row for each of {count} {row_name}, got shape {table.shape}"
        )
    return table
