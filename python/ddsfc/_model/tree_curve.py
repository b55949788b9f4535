"""The result of the multiscale method."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import arguments
from .._base.arguments import Progress
from .._base.arrays import Floats, real_values
from .._base.atomic import StrPath
from .._base.memory import require_memory
from .channels import field_of
from .curve import Curve, Indices, index_dtype
from .domain import Domain
from .files.archive import Entries, entry, write_archive
from .files.geometry import geometry_entries, geometry_in
from .geometry import Geometry
from .given import columns

_SOURCES = ("grid", "points", "leaves")


@dataclass(frozen=True, eq=False)
class LeafTable:
    """What a tree curve holds. The arrays have a row for each leaf, except `input_order`."""

    source: str
    shape: tuple[int, ...]
    method: str
    origins: NDArray[np.int64]
    sizes: NDArray[np.int64]
    values: Floats
    counts: NDArray[np.int64]
    input_order: Indices
    corner: tuple[float, ...]
    cell_size: float
    geometry: Geometry | None = None


class TreeCurve:
    """An order of a tree's leaves, from `ddsfc.tree_curve` or `ddsfc.load`; the constructor is private.

    Its arrays are read-only and have a row for each leaf, in visiting order. `len` counts the leaves.

    Example:
        >>> import ddsfc
        >>> image = ddsfc.datasets.disks(32)
        >>> curve = ddsfc.tree_curve(ddsfc.Tree.from_grid(image))
        >>> curve.origins.shape == (len(curve), 2), int(curve.counts.sum())
        (True, 1024)
    """

    __module__ = "ddsfc"

    def __init__(self, table: LeafTable) -> None:
        self._table = table
        for array in (table.origins, table.sizes, table.values, table.counts, table.input_order):
            array.flags.writeable = False

    @property
    def origins(self) -> NDArray[np.int64]:
        """Each leaf's lowest cell in the finest grid: (y, x) or (z, y, x), for particles too."""
        return self._table.origins

    @property
    def sizes(self) -> NDArray[np.int64]:
        """Each leaf's side in finest cells, a power of two. A leaf may overhang the high end of the grid."""
        return self._table.sizes

    @property
    def values(self) -> Floats:
        """Each leaf's mean, with a column for each channel if there are channels. NaN in an empty leaf."""
        return self._table.values

    @property
    def counts(self) -> NDArray[np.int64]:
        """The particles in each leaf; for other trees, its cells inside the grid."""
        return self._table.counts

    @cached_property
    def empty(self) -> NDArray[np.bool_]:
        """Whether each leaf holds no particle. All False for other trees."""
        empty: NDArray[np.bool_] = self.counts == 0
        empty.flags.writeable = False
        return empty

    @property
    def shape(self) -> tuple[int, ...]:
        """The finest grid's shape, without channels."""
        return self._table.shape

    @property
    def method(self) -> str:
        """What ordered the top level: a grid method, or "hamiltonian" for the search."""
        return self._table.method

    @property
    def point_order(self) -> Indices | None:
        """The permutation of the particles, by value within a leaf. None for other trees."""
        return self._table.input_order if self._table.source == "points" else None

    @property
    def leaf_order(self) -> Indices | None:
        """The permutation of the leaves given to `Tree.from_leaves`, or None for other trees."""
        return self._table.input_order if self._table.source == "leaves" else None

    def __len__(self) -> int:
        return len(self.sizes)

    def __repr__(self) -> str:
        particles = "" if self.point_order is None else f", {len(self.point_order)} particles"
        return f"<ddsfc.TreeCurve: {len(self)} leaves of {self.shape}{particles}>"

    def bounds(self) -> tuple[Floats, Floats]:
        """The low and the high corner of each leaf, as two arrays of shape (len(self), 2 or 3).

        For particles they are positions, (x, y[, z]). For other trees they count cells, like `origins`, and
        leave out what overhangs the grid.

        Example:
            >>> import ddsfc
            >>> image = ddsfc.datasets.disks(32)
            >>> curve = ddsfc.tree_curve(ddsfc.Tree.from_grid(image))
            >>> low, high = curve.bounds()
            >>> int((high - low).prod(axis=1).sum())
            1024
        """
        low, high = self.origins.astype(np.float64), (self.origins + self._extents()).astype(np.float64)
        if self.point_order is None:
            return low, high
        corner, cell_size = np.array(self._table.corner), self._table.cell_size
        return corner + cell_size * low[:, ::-1], corner + cell_size * high[:, ::-1]

    def reconstruct(self) -> Floats:
        """`values` repeated by each leaf's number of cells: the paper's "reconstructed" linearization.

        It is smoother than the data, and so flatters the curve. To compare curves, use `to_grid`.

        The result has a row for each cell of the finest grid.

        Example:
            >>> import ddsfc
            >>> image = ddsfc.datasets.disks(32)
            >>> curve = ddsfc.tree_curve(ddsfc.Tree.from_grid(image))
            >>> curve.reconstruct().shape
            (1024,)
        """
        self._require_grid(self.values[:1].nbytes, "reconstructing")
        return self.values.repeat(cell_counts(self), axis=0)

    def to_grid(self, *, progress: Progress | None = None) -> Curve:
        """A curve over the finest grid that visits the leaves in this order, continuous inside each.

        It is continuous between leaves too, with rare exceptions where nodes overhang the grid.

        `progress` is called with the share done, from 0 to 1.

        Example:
            >>> import ddsfc
            >>> image = ddsfc.datasets.disks(32)
            >>> curve = ddsfc.tree_curve(ddsfc.Tree.from_grid(image))
            >>> curve.to_grid()
            <ddsfc.Curve tree: 1024 cells of (32, 32)>
        """
        arguments.check_progress(progress)
        self._require_grid(24, "a curve over")
        domain = Domain(geometry=self._table.geometry)
        return Curve(_core.to_grid(self._leaves(), progress), self.shape, "tree", domain)

    def linearize(self, a: ArrayLike) -> Floats:
        """The mean of other data in each leaf, so that every attribute follows this curve.

        For a grid, `a` is another field: (..., *shape) becomes (..., len(self)). For particles, it has a row
        for each: (n, ...) becomes (len(self), ...). A tree from given leaves takes a row for each of them, or
        a field. NaN, infinite and masked values are left out, and a leaf with no other value gets NaN.

        Example:
            >>> import ddsfc
            >>> image = ddsfc.datasets.disks(32)
            >>> curve = ddsfc.tree_curve(ddsfc.Tree.from_grid(image))
            >>> curve.linearize(2 * image).shape == (len(curve),)
            True
        """
        table = self._table
        array = real_values(
            field_of(a, self.shape, table.geometry) if table.source == "grid" else columns(a), "a"
        )
        rows, ndim = len(table.input_order), len(self.shape)
        if table.source != "points" and array.shape[-ndim:] == self.shape and array.size:
            layers = np.moveaxis(arguments.core_values(array).reshape(-1, *self.shape), 0, -1)
            means = _core.leaf_means(self._leaves(), layers).reshape(len(self), -1)
            return np.ascontiguousarray(means.T).reshape(*array.shape[:-ndim], len(self))
        if table.source != "grid" and array.shape[:1] == (rows,) and array.size:
            counts = self.counts if table.source == "points" else np.ones(rows, np.int64)
            means = _core.particle_means(table.input_order, counts, array.reshape(rows, -1))
            return means.reshape(len(self), *array.shape[1:])
        field = f"the curve's grid {self.shape} as its last axes"
        wanted = {
            "grid": field
            + ("; move the channel axis to the front" if array.shape[:ndim] == self.shape else ""),
            "points": f"a row for each of the {rows} particles",
            "leaves": f"a row for each of the {rows} leaves, or {field}",
        }[table.source]
        raise ValueError(f"an array of shape {array.shape} does not have {wanted}")

    def save(self, path: StrPath, *, compact: bool = False) -> None:
        """Write the curve to exactly `path`, as an .npz that `ddsfc.load` and plain NumPy open.

        A `compact` file is deflated.

        Example:
            >>> import ddsfc
            >>> image = ddsfc.datasets.disks(32)
            >>> curve = ddsfc.tree_curve(ddsfc.Tree.from_grid(image))
            >>> curve.save("tree.npz")
            >>> len(ddsfc.load("tree.npz")) == len(curve)
            True
        """
        table = self._table
        order = (
            np.ravel_multi_index(tuple(self.origins.T), self.shape)
            if table.source == "grid"
            else table.input_order
        )
        entries: dict[str, ArrayLike] = {
            "source": table.source, "shape": np.array(self.shape, np.int64), "method": self.method,
            "order": order, "origins": self.origins, "sizes": self.sizes, "values": self.values,
            "counts": self.counts, "corner": np.array(table.corner, np.float64), "cell_size": table.cell_size,
        }  # fmt: skip
        write_archive(path, "tree", entries | geometry_entries(table.geometry), deflate=compact)

    def _check(self, order: Indices) -> None:
        table, leaves = self._table, len(self)
        if (
            self.origins.shape != (leaves, len(self.shape))
            or len(self.values) != leaves
            or len(self.counts) != leaves
        ):
            raise ValueError(
                f"its origins, values and counts do not have a row for each of its {leaves} leaves"
            )
        _core.Tree.from_leaves(
            self._leaves(), self.values if self.values.ndim == 2 else self.values[:, None], None
        )
        if table.source == "points":
            if self.counts.min() < 0 or self.counts.sum() != len(order) or len(order) == 0:
                raise ValueError(f"its counts do not add up to its {len(order)} particles")
            if len(table.corner) != len(self.shape) or not (
                np.isfinite(table.corner).all() and table.cell_size >= 0
            ):
                raise ValueError(f"its corner is {table.corner} and its cell_size {table.cell_size}")
        elif len(order) != leaves or not np.array_equal(self.counts, cell_counts(self)):
            raise ValueError("its order or its counts do not match its leaves")
        if table.source != "grid" and not np.array_equal(np.sort(order), np.arange(len(order))):
            raise ValueError("its order is not a permutation")

    def _leaves(self) -> _core.Leaves:
        return _core.Leaves(self.shape, self.origins, self.sizes)

    def _extents(self) -> NDArray[np.int64]:
        """Each leaf's sides inside the grid."""
        extents: NDArray[np.int64] = np.minimum(
            self.sizes[:, None], np.array(self.shape, np.int64) - self.origins
        )
        return extents

    def _require_grid(self, bytes_a_cell: int, action: str) -> None:
        advice = (
            "use the leaves' values or point_order, or a larger leaf_size"
            if self.point_order is not None
            else ""
        )
        require_memory(
            math.prod(self.shape) * bytes_a_cell + 64 * len(self),
            f"{action} the finest grid {self.shape}",
            advice,
        )


def cell_counts(curve: TreeCurve) -> NDArray[np.int64]:
    """Each leaf's cells inside the finest grid."""
    counts: NDArray[np.int64] = curve._extents().prod(axis=1)
    return counts


def stored_tree_curve(entries: Entries) -> TreeCurve:
    """The curve in a file's entries, or ValueError saying what is wrong with them."""
    source = str(entry(entries, "source", "U", 0))
    if source not in _SOURCES:
        raise ValueError(f"its source is {source!r}")
    order = entry(entries, "order", "i", 1)
    has_channels = "values" in entries and entries["values"].ndim == 2
    table = LeafTable(
        source=source,
        shape=tuple(entry(entries, "shape", "i", 1).tolist()),
        method=str(entry(entries, "method", "U", 0)),
        origins=entry(entries, "origins", "i", 2).astype(np.int64, copy=False),
        sizes=entry(entries, "sizes", "i", 1).astype(np.int64, copy=False),
        values=entry(entries, "values", "f", 1 + has_channels).astype(np.float64, copy=False),
        counts=entry(entries, "counts", "i", 1).astype(np.int64, copy=False),
        input_order=(order[:0] if source == "grid" else order).astype(index_dtype(len(order))),
        corner=tuple(entry(entries, "corner", "f", 1).tolist()),
        cell_size=float(entry(entries, "cell_size", "f", 0)),
        geometry=geometry_in(entries),
    )
    curve = TreeCurve(table)
    curve._check(order)
    return curve
