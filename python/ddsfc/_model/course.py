"""The one protocol of all curves: what the measures, the plots, the viewer and the commands ask of them.

`course_of(curve)` gives a curve's `Course`. A new kind of curve subclasses it and registers the subclass. The
curve classes themselves thus show users nothing that is meant for the layers above.

A tiled curve may not fit in memory. Its `order`, and each row of its `layers`, then stays on disk and takes
only `len`, a slice or an array of places. Code that keeps to these, and leaves `items`, serves any size. The
layers of many members stay on disk even along a short curve.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property, singledispatch
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .._base.arrays import Floats
from .curve import Curve, Indices, domain_of
from .domain import Domain
from .geometry import Geometry
from .given import Given, columns, take
from .layers import channel_axis_of, grid_last

Columns = list[tuple[str, NDArray[Any]]]


class AnyCurve(Protocol):
    """What users get from every curve."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    @property
    def method(self) -> str: ...

    def __len__(self) -> int: ...

    def linearize(self, a: Any, /) -> Any: ...


class Sample(NamedTuple):
    """Every `step`-th cell along each axis, for what needs a whole grid at once."""

    items: Curve
    """Through the grid of those cells, in the order in which the whole curve visits them."""
    places: Any
    """Where they lie on the whole curve, as an index into its values."""
    step: int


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
        """The dimensions of the space: 0 for a graph without positions."""
        return len(self.curve.shape)

    @property
    def summary(self) -> str:
        return f"{self.curve.method} curve through {len(self.curve):,} {self.item}s of {self.curve.shape}"

    @cached_property
    def items(self) -> Curve:
        """The order of the single items, in memory. Off a grid its shape is (n,)."""
        curve: Curve = self.curve
        return curve

    @property
    def is_large(self) -> bool:
        """Whether `items` would take much memory that is not taken yet."""
        return False

    def streams(self, _data: object) -> bool:
        """Whether the `layers` of this data stay on disk."""
        return False

    @property
    def length(self) -> int:
        """Of `items`, like the next three, but without loading it."""
        return len(self.items)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.items.shape

    @property
    def domain(self) -> Domain:
        return domain_of(self.items)

    @cached_property
    def order(self) -> Indices:
        return self.items.order

    @cached_property
    def sample(self) -> Sample:
        """All items, unless the curve is large."""
        return Sample(self.items, slice(None), 1)

    @property
    def geometry(self) -> Geometry | None:
        """Where the grid lies, if the curve knows."""
        return self.domain.geometry

    def located(self, geometry: Geometry | None) -> Any:
        """The same curve, knowing where its grid lies."""
        items = self.items
        return Curve(items.order, items.shape, items.method, replace(domain_of(items), geometry=geometry))

    def take(self, data: object, channel_axis: int | None = None) -> Given:
        """The array behind a Grid or another library's object, aligned to the curve's grid."""
        if not self.on_grid:
            return Given(columns(data), channel_axis)
        return take(data, channel_axis, like=self.geometry)

    def layers(self, data: object, channel_axis: int | None = None) -> NDArray[Any]:
        """The values along `items`, one row for each channel of each member."""
        values, channel_axis, *_ = self.take(data, channel_axis)
        return self._layers(values, channel_axis)

    def layer(self, array: Any) -> NDArray[Any]:
        """The values along `items` of a bare array with one for each."""
        along: NDArray[Any] = self.layers(array)[0] if self.is_large else self.items.linearize(array)
        return along

    def _layers(self, data: ArrayLike | None, channel_axis: int | None) -> NDArray[Any]:
        if data is None:
            raise TypeError("data can be None only for a TreeCurve, which holds values of its own")
        items = self.items
        return items.linearize(grid_last(data, items.shape, channel_axis)).reshape(-1, len(items))

    def count_channels(self, data: ArrayLike | None, channel_axis: int | None = None) -> int:
        """How many rows of `layers` each member has, for what `take` gave."""
        shape = np.shape(self.curve.values if data is None else data)
        if self.item == "particle" or self.reconstructs(data):
            return math.prod(shape[1:])
        axis = channel_axis_of(shape, self.shape, channel_axis)
        return 1 if axis is None else shape[axis]

    def reconstructs(self, _data: ArrayLike | None) -> bool:
        """Whether `layers` repeats the means of leaves, which are smoother than the data."""
        return False

    def locate(self, stretch: slice) -> Floats:
        """The coordinates of a stretch of `items`, a row an axis: cells in array order, else x first."""
        rest, shape = self.order[stretch], self.shape
        coords = np.empty((len(shape), len(rest)))
        for axis in reversed(range(len(shape))):
            higher = rest // shape[axis]  # Several times faster than np.unravel_index.
            coords[axis], rest = rest - higher * shape[axis], higher
        return coords

    def labels_between(self, bounds: Indices, dtype: DTypeLike) -> NDArray[Any]:
        """For each item, the number of its stretch between two bounds; -1 outside a mask."""
        labels = self.items.restore(np.arange(len(bounds) - 1, dtype=dtype).repeat(np.diff(bounds)), fill=-1)
        labels.flags.writeable = False
        return labels

    def frame(self) -> tuple[Floats, float]:
        """The space's low corner, as a column, and the usual distance between neighbours."""
        return np.zeros((self.ndim, 1)), 1.0

    def count_jumps(self) -> int | None:
        """The steps between items that do not touch, or None where their coordinates tell, as on a grid."""
        return None

    def centres(self) -> NDArray[Any]:
        """On a grid, a row of indices for each value of the curve's `linearize`."""
        return self.items.coords()

    def places(self) -> Columns:
        """Where the values of the curve's `linearize` lie, as the first columns of a table."""
        return list(zip("xyz", self.items.coords().T[::-1], strict=False))


@singledispatch
def course_of(curve: object) -> Course:
    raise TypeError(f"curve must be a Curve, a TreeCurve or a TiledCurve, got {type(curve).__name__}")
