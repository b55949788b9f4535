"""What the measures, the plots, the viewer and the commands can ask of any curve.

`course_of(curve)` gives a curve's `Course`. A new kind of curve subclasses it and registers the subclass, so
the public curve classes show users nothing that is meant for these layers.

A tiled curve may not fit in memory. Code that never asks for `items` serves curves of any size.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property, partial, singledispatch
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Progress
from .._base.arrays import Floats
from .._base.boxes import BoxView
from .._base.memory import require_memory
from .channels import channel_axis_of, grid_last
from .curve import Curve, Indices, domain_of
from .domain import Domain
from .geometry import Geometry
from .given import Given, columns, take_lazily
from .layers import Layer, Layers, Places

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
    """Every `step`-th cell along each axis of a grid, for algorithms that need a whole grid at once."""

    items: Curve
    """The curve through those cells, in the order in which the whole curve visits them."""
    places: NDArray[np.integer[Any]] | None
    """The positions of those cells on the whole curve, or None if they are all of its cells."""
    step: int

    def of(self, layer: Layer) -> NDArray[Any]:
        """The values of a layer of the whole curve along `items`."""
        return layer.stretch(slice(None)) if self.places is None else layer.at(self.places)


class Course:
    """Where a curve runs. This base class is for a curve in memory through the cells of a grid."""

    item = "cell"
    """What the data has one value for: "cell", "node" or "particle". Only cells lie on a grid."""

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
    def connected_items(self) -> Curve | None:
        """`items`, for algorithms that ask which of them touch; None if there are too many for that."""
        return self.items

    @property
    def length(self) -> int:
        """The number of items on the curve."""
        return len(self.items)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of an array with one value for each item."""
        return self.items.shape

    @property
    def domain(self) -> Domain:
        return domain_of(self.items)

    @cached_property
    def cells(self) -> Layer:
        """The flat index of the item at each position."""
        return Layer.of(self.items.order)

    @cached_property
    def ranks(self) -> BoxView:
        """The position of each item, with the shape of the grid; -1 outside a mask."""
        require_memory(2 * self.items.order.itemsize * math.prod(self.shape), "each cell's position")
        return BoxView.of(self.items.rank)

    @cached_property
    def sample(self) -> Sample:
        """All items or, if they are too many to hold, a coarser grid of them."""
        return Sample(self.items, None, 1)

    @property
    def geometry(self) -> Geometry | None:
        """Where the grid lies, if the curve knows."""
        return self.domain.geometry

    def located(self, geometry: Geometry | None) -> Any:
        """The same curve, knowing where its grid lies."""
        items = self.items
        return Curve(items.order, items.shape, items.method, replace(domain_of(items), geometry=geometry))

    def take(self, data: object, channel_axis: int | None = None) -> Given[BoxView | None]:
        """The array behind any data, unread and aligned to the curve's grid. None stays None."""
        if data is None or not self.on_grid:
            return Given(None if data is None else BoxView.of(columns(data)), channel_axis)
        return take_lazily(data, channel_axis, like=self.geometry)

    def layers(self, data: object, channel_axis: int | None = None) -> Layers:
        """A copy of the values along the curve, with a layer for each channel of each member.

        None stands for the values that a TreeCurve holds itself.
        """
        given = self.take(data, channel_axis)
        return self._layers(given.values, given.channel_axis)

    def stacked_layers(self, view: BoxView) -> Layers:
        """`layers` of an array whose last axes are the curve's `shape`, which is not checked."""
        view.require_room("data")
        arrays = view.unstacked(len(self.shape))
        tables = [self.items.linearize(array.read("data")).reshape(-1, self.length) for array in arrays]
        if len(tables) == 1:
            return Layers.of(tables[0])
        return Layers([Layer.of(row) for table in tables for row in table])

    def layers_in_place(self, view: BoxView, progress: Progress | None = None) -> Layers:
        """`stacked_layers` without the copy: values in memory are looked up whenever they are read.

        Only a curve on disk has any work to do, and reports it to `progress`.
        """
        arrays = [array.read("data") for array in view.unstacked(len(self.shape))]
        grids = (array[index] for array in arrays for index in np.ndindex(array.shape[: -len(self.shape)]))
        return Layers([layer_along(grid, self.items.order) for grid in grids])

    def _layers(self, data: BoxView | None, channel_axis: int | None) -> Layers:
        if data is None:
            raise TypeError("data can be None only for a TreeCurve, which holds values of its own")
        return self.stacked_layers(grid_last(data, self.shape, channel_axis))

    def count_channels(self, data: BoxView | None, channel_axis: int | None) -> int:
        """How many of the `layers` of this data belong to each member."""
        shape: tuple[int, ...] = (self.curve.values if data is None else data).shape
        if self.item == "particle" or self.reconstructs(data):
            return math.prod(shape[1:])
        axis = channel_axis_of(shape, self.shape, channel_axis)
        return 1 if axis is None else shape[axis]

    def reconstructs(self, _data: BoxView | None) -> bool:
        """Whether this data's `layers` repeat the means of a tree's leaves, which smooths them."""
        return False

    def locate(self, stretch: slice) -> Floats:
        """The coordinates in a stretch, with a row for each axis: (z,) y, x on a grid, else x first."""
        rest, shape = self.cells.stretch(stretch), self.shape
        coords = np.empty((len(shape), len(rest)))
        for axis in reversed(range(len(shape))):
            higher = rest // shape[axis]  # This is several times faster than np.unravel_index.
            coords[axis], rest = rest - higher * shape[axis], higher
        return coords

    def labels_between(self, bounds: Indices, labels: NDArray[Any]) -> Any:
        """For each item, `labels[i]` if it lies from `bounds[i]` up to `bounds[i + 1]`; -1 outside a mask.

        The result is an array of the kind that the curve's `rank` is: NumPy's, or for a tiled curve Dask's.
        """
        restored = self.items.restore(labels.repeat(np.diff(bounds)), fill=-1)
        restored.flags.writeable = False
        return restored

    def frame(self) -> tuple[Floats, float]:
        """The low corner of the space, of shape (ndim, 1), and the usual distance between neighbours."""
        return np.zeros((self.ndim, 1)), 1.0

    def count_jumps(self) -> int | None:
        """The number of steps between items that do not touch, or None where their coordinates tell that."""
        return None

    def centres(self) -> NDArray[Any]:
        """The grid indices of the middle of each cell or leaf, in the order of the curve's `linearize`."""
        return self.items.coords()

    def places(self) -> Columns:
        """Named columns that say where each value of the curve's `linearize` lies, to begin a table with."""
        return list(zip("xyz", self.items.coords().T[::-1], strict=False))


def layer_along(grid: NDArray[Any], order: Indices) -> Layer:
    """An array's values along an order of its flat indices. They are looked up whenever they are read."""
    return Layer(partial(_look_up, grid, order), len(order))


def _look_up(grid: NDArray[Any], order: Indices, places: Places) -> NDArray[Any]:
    """The values of a grid at some positions on a curve."""
    cells = order[places]
    linearize = Curve(cells.ravel(), grid.shape, "").linearize
    # The core reads a plain array of any layout in place, so a mask is looked up apart from the data.
    values = linearize(np.ma.getdata(grid)).reshape(cells.shape)
    if np.ma.getmask(grid) is np.ma.nomask:
        return values
    return np.ma.MaskedArray(values, linearize(np.ma.getmaskarray(grid)).reshape(cells.shape))


@singledispatch
def course_of(curve: object) -> Course:
    raise TypeError(f"curve must be a Curve, a TreeCurve or a TiledCurve, got {type(curve).__name__}")
