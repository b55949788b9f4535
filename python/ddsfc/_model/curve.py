"""An order of a grid's cells or of a graph's nodes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base.arguments import integers, whole_numbers
from .._base.atomic import StrPath
from .channels import field_of
from .domain import Domain, graph_domain, grid_domain
from .files.archive import Entries, entry, write_archive
from .files.compact import compact_entries, compact_order

Indices = NDArray[np.signedinteger[Any]]


def index_dtype(cells: int) -> type[np.signedinteger[Any]]:
    return np.int32 if cells < 2**31 else np.int64


class Curve:
    """An order of a grid's cells, or of a graph's nodes, which count as the cells of a grid of shape (n,).

    Get one from `ddsfc.curve`, `ddsfc.graph_curve`, `ddsfc.load` or `Curve.from_order`. The constructor
    is private.

    Example:
        >>> import ddsfc
        >>> image = ddsfc.datasets.disks(32)
        >>> curve = ddsfc.curve(image)
        >>> curve.shape, len(curve)
        ((32, 32), 1024)
    """

    __module__ = "ddsfc"
    _domain = Domain()

    def __init__(self, order: Indices, shape: Sequence[int], method: str, domain: Domain = _domain) -> None:
        self._domain = domain
        self._shape = tuple(int(side) for side in shape)
        self._order = np.ascontiguousarray(order, dtype=index_dtype(math.prod(self._shape))).view()
        self._order.flags.writeable = False
        self._method = method

    @classmethod
    def from_order(cls, order: ArrayLike, shape: Sequence[int]) -> Curve:
        """The curve of an order that was made elsewhere, to evaluate, plot, view or save like any other.

        Args:
            order: The flat C-order index of each cell in visiting order, of shape (n,). No cell may occur
                twice. Cells that do not occur are left out, as by a mask. The order is copied.
            shape: The grid's (y, x) or (z, y, x); or (n,) for n nodes, of which none count as neighbours.

        Returns:
            A `Curve` whose `method` is "given".

        Example:
            >>> import ddsfc, numpy as np
            >>> image = ddsfc.datasets.disks(32)
            >>> by_value = ddsfc.Curve.from_order(np.argsort(image, axis=None), image.shape)
            >>> ddsfc.evaluate(image, by_value).chart > 0.9
            True
        """
        sides, cells = tuple(integers(shape, "shape")), np.array(whole_numbers(order, "order"))
        if len(sides) > 3 or min(sides) < 1 or math.prod(sides) >= 2**63:
            raise ValueError(f"shape must be one, two or three positive sides, got {shape!r}")
        if cells.ndim != 1:
            raise ValueError(
                f"order must be 1D, got shape {cells.shape}; flatten coordinates with np.ravel_multi_index"
            )
        check_order(cells, sides, "the order")
        return cls(cells, sides, "given", Domain(edges=np.empty((0, 2))) if len(sides) == 1 else Domain())

    @property
    def order(self) -> Indices:
        """The flat C-order indices of the cells in visiting order, of shape (len(self),).

        They are int32 below 2**31 cells, else int64, and read-only.
        """
        return self._order

    @property
    def shape(self) -> tuple[int, ...]:
        """The grid's shape, without channels; (n,) for a graph."""
        return self._shape

    @property
    def method(self) -> str:
        """The method that made the curve; never "auto"."""
        return self._method

    @cached_property
    def rank(self) -> Indices:
        """Each cell's place on the curve, shaped like the grid; -1 outside a mask. Read-only."""
        rank = self.restore(np.arange(len(self), dtype=self._order.dtype), fill=-1)
        rank.flags.writeable = False
        return rank

    def __len__(self) -> int:
        return len(self._order)

    def __repr__(self) -> str:
        items = "nodes" if len(self._shape) == 1 else f"cells of {self._shape}"
        return f"<ddsfc.Curve {self._method}: {len(self)} {items}>"

    def coords(self) -> Indices:
        """The cells' coordinates in visiting order, with one row for each: (y, x), (z, y, x), or (node,).

        Example:
            >>> import ddsfc, numpy as np
            >>> ddsfc.curve(np.zeros((2, 2)), method="scanline").coords().tolist()
            [[0, 0], [0, 1], [1, 0], [1, 1]]
        """
        return np.stack(np.unravel_index(self._order, self._shape), axis=1)

    def linearize(self, a: ArrayLike) -> NDArray[Any]:
        """The values of `a` along the curve.

        Args:
            a: An array of shape (..., *shape), whose leading axes may hold members or channels; or a Grid or
                another library's image, which is aligned to the curve's grid.

        Returns:
            A new array of shape (..., len(self)) and the same dtype, which is masked if `a` is.

        Example:
            >>> import ddsfc, numpy as np
            >>> members = np.zeros((5, 8, 8))
            >>> ddsfc.curve(members[0]).linearize(members).shape
            (5, 64)
        """
        array = field_of(a, self._shape, self._domain.geometry)
        ndim, cells = len(self._shape), math.prod(self._shape)
        if array.shape[-ndim:] != self._shape:
            hint = "; move the channel axis to the front" if array.shape[:ndim] == self._shape else ""
            raise ValueError(
                f"the last axes of shape {array.shape} are not the curve's grid {self._shape}{hint}"
            )
        leading = array.shape[:-ndim]
        if _is_plain(array):
            return _core.take(array.reshape(-1, *self._shape), self._order).reshape(*leading, len(self))
        return array.reshape(-1, cells).take(self._order, axis=1).reshape(*leading, len(self))

    def restore(self, values: ArrayLike, *, fill: float | None = None) -> NDArray[Any]:
        """The inverse of `linearize`: (..., len(self)) becomes (..., *shape).

        Cells outside a mask get `fill`, by default NaN for floating-point values and 0 for others.

        Example:
            >>> import ddsfc
            >>> image = ddsfc.datasets.disks(32)
            >>> curve = ddsfc.curve(image)
            >>> bool((curve.restore(curve.linearize(image)) == image).all())
            True
        """
        if isinstance(values, np.ma.MaskedArray):
            hidden = self.restore(np.ma.getmaskarray(values), fill=True)
            return np.ma.MaskedArray(self.restore(values.data, fill=fill), hidden)
        array = np.asarray(values)
        if array.shape[-1:] != (len(self),):
            raise ValueError(f"the last axis of shape {array.shape} is not the curve's length {len(self)}")
        leading, cells = array.shape[:-1], math.prod(self._shape)
        grid = np.zeros((*leading, cells), array.dtype)
        if len(self) < cells and (fill is not None or array.dtype.kind in "fc"):
            grid[...] = np.nan if fill is None else fill
        if _is_plain(array):
            _core.put(np.ascontiguousarray(array), self._order, grid)
        else:
            grid[..., self._order] = array
        return grid.reshape(*leading, *self._shape)

    def save(self, path: StrPath, *, compact: bool = False) -> None:
        """Write the curve to exactly `path`, as an .npz that `ddsfc.load` and plain NumPy open.

        A `compact` file is deflated. For a grid it holds steps in place of the order, under half a byte
        each on an unbroken curve, and so needs `ddsfc.load`.

        Example:
            >>> import ddsfc
            >>> ddsfc.curve(ddsfc.datasets.disks(32)).save("curve.npz", compact=True)
            >>> ddsfc.load("curve.npz").shape
            (32, 32)
        """
        kind = "graph" if len(self._shape) == 1 else "compact" if compact else "grid"
        entries: dict[str, ArrayLike] = (
            compact_entries(self._order, self._shape) if kind == "compact" else {"order": self._order}
        )
        entries.update(shape=np.array(self._shape, np.int64), method=self._method)
        write_archive(path, kind, entries | self._domain.entries(), deflate=compact)


def _is_plain(array: NDArray[Any]) -> bool:
    """Whether the core can copy this array's values: it is no subclass, and has numbers of up to 8 bytes."""
    return type(array) is np.ndarray and array.dtype.kind in "biuf" and array.itemsize <= 8


def stored_curve(entries: Entries, kind: str) -> Curve:
    """The curve in a file's entries, or ValueError saying what is wrong with them."""
    shape, domain = stored_space(entries, is_graph=kind == "graph")
    order = compact_order(entries, shape) if kind == "compact" else entry(entries, "order", "iu", 1)
    check_order(order, shape, "its order")
    return Curve(order, shape, str(entry(entries, "method", "U", 0)), domain)


def stored_space(entries: Entries, *, is_graph: bool) -> tuple[tuple[int, ...], Domain]:
    """The shape and the domain in a file's entries, or ValueError saying what is wrong with them."""
    shape = tuple(entry(entries, "shape", "iu", 1).tolist())
    if len(shape) not in ((1,) if is_graph else (2, 3)) or min(shape) < 1 or math.prod(shape) >= 2**63:
        raise ValueError(f"its shape is {shape}")
    return shape, graph_domain(entries, shape[0]) if is_graph else grid_domain(entries, len(shape))


def domain_of(curve: Curve) -> Domain:
    """What the curve knows of its space: periodic axes, spacing and geometry, or positions and edges."""
    return curve._domain


def core_view(curve: Curve) -> _core.CurveView | None:
    """The curve as the core takes it, with the neighbours of each item; None if those are unknown."""
    domain = curve._domain
    if len(curve.shape) == 1 and domain.edges is None:
        return None
    return _core.CurveView(curve.order, curve.shape, domain.periodic, domain.edges)


def check_order(order: Indices, shape: tuple[int, ...], name: str) -> None:
    """Raise a ValueError that begins with `name` unless the order is a curve through a grid or a graph."""
    cells = math.prod(shape)
    if len(order) == 0 or int(order.min()) < 0 or int(order.max()) >= cells:
        raise ValueError(f"{name} is empty or has cells outside the grid {shape}")
    if _count_distinct(order, cells) != len(order):
        raise ValueError(f"{name} visits a cell twice")
    if len(shape) == 1 and len(order) != cells:
        raise ValueError(f"{name} has {len(order)} of its {cells} nodes")


def _count_distinct(order: Indices, cells: int) -> int:
    if cells > 16 * len(order):  # A small mask: sorting needs less memory than a flag for each cell.
        return len(np.unique(order))
    seen = np.zeros(cells, bool)
    seen[order] = True
    return int(np.count_nonzero(seen))
