"""The one protocol of all curves: what the measures, the plots, the viewer and the commands ask of them.

`course_of(curve)` gives a curve's `Course`. A new kind of curve subclasses it and registers the subclass. The
curve classes themselves thus show users nothing that is meant for the layers above.
"""

from __future__ import annotations

from functools import cached_property, singledispatch
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Floats, real_array, stretches
from .curve import Curve
from .layers import grid_last
from .tree_curve import TreeCurve

Columns = list[tuple[str, NDArray[Any]]]


class AnyCurve(Protocol):
    """What users get from every curve."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    @property
    def method(self) -> str: ...

    def __len__(self) -> int: ...

    def linearize(self, a: Any, /) -> Any: ...


class Course:
    """Where a curve runs. As it stands, through the cells of a grid."""

    item = "cell"
    """What data has a value for. Only cells lie on a grid."""

    def __init__(self, curve: Any) -> None:
        self.curve = curve

    @property
    def on_grid(self) -> bool:
        return self.item == "cell"

    @property
    def ndim(self) -> int:
        """The dimensions of the space."""
        return len(self.curve.shape)

    @property
    def summary(self) -> str:
        return f"{self.curve.method} curve through {len(self.curve):,} {self.item}s of {self.curve.shape}"

    @cached_property
    def items(self) -> Curve:
        """The order of the single items, in memory. Off a grid its shape is (n,)."""
        curve: Curve = self.curve
        return curve

    def layers(self, data: ArrayLike | None, channel_axis: int | None = None) -> NDArray[Any]:
        """The values along `items`, one row for each channel of each member."""
        if data is None:
            raise TypeError("data can be None only for a TreeCurve, which holds values of its own")
        items = self.items
        return items.linearize(grid_last(data, items.shape, channel_axis)).reshape(-1, len(items))

    def reconstructs(self, _data: ArrayLike | None) -> bool:
        """Whether `layers` repeats the means of leaves, which are smoother than the data."""
        return False

    def locate(self, stretch: slice) -> Floats:
        """The coordinates of a stretch of `items`, one row for each axis."""
        rest, shape = self.items.order[stretch], self.items.shape
        coords = np.empty((len(shape), len(rest)))
        for axis in reversed(range(len(shape))):
            higher = rest // shape[axis]  # Several times faster than np.unravel_index.
            coords[axis], rest = rest - higher * shape[axis], higher
        return coords

    def count_jumps(self) -> int:
        """The steps between items that do not touch."""
        steps = (np.diff(self.locate(stretch)) for stretch, _ in stretches(len(self.items), overlap=1))
        return sum(int(np.count_nonzero(np.abs(step).sum(axis=0) != 1)) for step in steps)

    def places(self) -> Columns:
        """Where the values of the curve's `linearize` lie, as the first columns of a table."""
        return list(zip("xyz", self.items.coords().T[::-1], strict=False))


class _LeafCourse(Course):
    """Through the leaves of a grid's or an adaptive mesh's tree, and so through the finest grid."""

    curve: TreeCurve

    @property
    def summary(self) -> str:
        return f"tree curve through {len(self.curve):,} leaves of {self.curve.shape}"

    @cached_property
    def items(self) -> Curve:
        return self.curve.to_grid()

    def layers(self, data: ArrayLike | None, channel_axis: int | None = None) -> NDArray[Any]:
        if not self.reconstructs(data):
            return super().layers(data, channel_axis)
        return _repeated(self.curve.values if data is None else self.curve.linearize(data), self.curve)

    def reconstructs(self, data: ArrayLike | None) -> bool:
        if data is None or self.curve.leaf_order is None:
            return data is None
        shape = real_array(data, "data").shape
        return shape[:1] == (len(self.curve),) and shape[-self.ndim :] != self.curve.shape

    def places(self) -> Columns:
        return [*zip("xyz", self.curve.origins.T[::-1], strict=False), ("size", self.curve.sizes)]


class _ParticleCourse(Course):
    """Through particles, which stand at the centres of their leaves."""

    item = "particle"

    @property
    def summary(self) -> str:
        return f"tree curve through {len(self.items):,} particles in {len(self.curve):,} leaves"

    @cached_property
    def items(self) -> Curve:
        return Curve(self.curve.point_order, self.curve.point_order.shape, "tree")

    def layers(self, data: ArrayLike | None, _channel_axis: int | None = None) -> NDArray[Any]:
        if data is None:
            return _repeated(self.curve.values, self.curve)
        values, order = real_array(data, "data"), self.items.order
        if values.shape[:1] != order.shape or values.size == 0:
            raise ValueError(
                f"data of shape {values.shape} has no row for each of the {len(order)} particles"
            )
        return values[order].reshape(len(order), -1).T

    def reconstructs(self, data: ArrayLike | None) -> bool:
        return data is None

    def locate(self, stretch: slice) -> Floats:
        return self._centres[:, stretch]

    def count_jumps(self) -> int:
        low, high = self.curve.origins, self.curve.origins + self.curve.sizes[:, None]
        overlap = np.minimum(high[:-1], high[1:]) - np.maximum(low[:-1], low[1:])
        touching = (overlap >= 0).all(axis=1) & ((overlap == 0).sum(axis=1) == 1)
        return int(np.count_nonzero(~touching))

    def places(self) -> Columns:
        return [("particle", self.items.order)]

    @cached_property
    def _centres(self) -> Floats:
        low, high = self.curve.bounds()
        return _repeated(low / 2 + high / 2 - low.min(axis=0), self.curve)


def _repeated(rows: Floats, curve: TreeCurve) -> Floats:
    """A row for each leaf becomes a column for each of its cells or particles."""
    return rows.reshape(len(curve), -1).T.repeat(curve.counts, axis=1)


@singledispatch
def course_of(curve: object) -> Course:
    raise TypeError(f"curve must be a Curve, a TreeCurve or a TiledCurve, got {type(curve).__name__}")


course_of.register(Curve, Course)
course_of.register(
    TreeCurve, lambda curve: (_LeafCourse if curve.point_order is None else _ParticleCourse)(curve)
)
