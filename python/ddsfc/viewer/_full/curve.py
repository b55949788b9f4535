"""A view's layers along the curve through all items, with the input's own values.

This serves grids, particles and meshes alike, whether the page holds all of their items or not, and whether
the values lie in memory or on disk. They are read a short stretch at a time, so memory stays bounded.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import Floats
from ..._base.boxes import Box
from ..._ensemble.boxplot import envelope
from ..._measures.differences import spread
from ..._model.course import Course
from ..._model.curve import Indices
from ..._model.layers import Columns, Edges, Layer, Layers, Places
from .._pack import as_browser_values, difference_of, magnitude
from .._spaces import Space

_CELLS_AT_ONCE, _VALUES_AT_ONCE = 1 << 18, 1 << 22
_FEWEST_STEPS = 1 << 10
_MOST_STEPS = 1 << 20  # For all layers together.
_SHOWN_IN_A_STEP = 16  # With so many of the page's cells to a step, the overview adds little to its size.


class Reduction(NamedTuple):
    """Which items a reduced page holds: one of each bin."""

    positions: Indices
    """Their positions on the curve, in ascending order."""
    offsets: Indices
    """For each of the page's cells, which item of its bin it is."""


class Overview(NamedTuple):
    """Exact statistics of the whole curve in equal steps, from which a reduced page draws its chart."""

    width: int
    """The number of items in a step. The last step may be shorter."""
    steps: Columns
    """Each of its arrays has the shape (layers, steps)."""

    def extremes(self, layer: int) -> Floats:
        """The least and the greatest value of each step in turn: a short stand-in for the layer."""
        return np.stack([self.steps.low[layer], self.steps.high[layer]], axis=1).ravel()

    def may_hold(self, stretch: slice, layer: int, low: float, high: float) -> bool:
        """False if no value of a layer in this stretch can lie between `low` and `high`."""
        touched = np.s_[layer, stretch.start // self.width : -(-stretch.stop // self.width)]
        return bool(((self.steps.low[touched] <= high) & (self.steps.high[touched] >= low)).any())


@dataclass(frozen=True)
class FullCurve:
    """The layers along the whole curve.

    They are numbered as in the page: first the given layers, then an ensemble's spread, each member's
    difference from the median, and the lower and upper edges of the boxplot's two bands.
    """

    course: Course
    space: Space
    given: list[Layers]
    """For each given layer its one row of values or, if they are vectors, a row for each component."""
    reduction: Reduction | None
    median: int | None = None
    """The member from which an ensemble's differences are taken. None if there are no derived layers."""
    bands: Sequence[NDArray[np.intp]] = ()
    """The members that make up a boxplot's central band, and those that make up its whiskers."""
    has_vectors: bool = False

    def __len__(self) -> int:
        return self.course.length

    @property
    def layer_count(self) -> int:
        return len(self.given) if self.median is None else 2 * len(self.given) + 1 + 2 * len(self.bands)

    @cached_property
    def overview(self) -> Overview | None:
        """The overview of all layers. A page that holds every item needs none."""
        if self.reduction is None:
            return None
        steps = min(len(self.reduction.positions) // _SHOWN_IN_A_STEP, _MOST_STEPS // self.layer_count)
        width = -(-len(self) // max(steps, _FEWEST_STEPS))
        edges = np.append(np.arange(0, len(self), width, dtype=np.int64), len(self))
        return Overview(width, self.columns(edges, range(self.layer_count)))

    def parts(self, start: int, stop: int) -> Iterator[tuple[slice, LayerValues]]:
        """A stretch in parts that are short enough to hold all layers of, each with its unread values."""
        size = self._part_size
        for first in range(start - start % size, stop, size):
            part = slice(max(first, start), min(first + size, stop))
            yield part, LayerValues(self, part)

    def position_of(self, item: Any) -> int:
        """The position of a cell, given by its index into the grid, or of a particle, given by its row."""
        position = int(self.course.ranks[self.space.index_of(item)])
        if position < 0:
            raise ValueError(f"the cell {item} is not on the curve")
        return position

    @np.errstate(over="ignore", invalid="ignore")
    def columns(self, edges: Edges, layers: Sequence[int]) -> Columns:
        """The exact statistics between each two edges, in arrays of the shape (layers, columns)."""
        count, total = np.zeros((2, len(layers), len(edges) - 1))
        low, high = np.full((2, *count.shape), np.nan)
        for part, values in self.parts(int(edges[0]), int(edges[-1])):
            first, last = np.searchsorted(edges, [part.start, part.stop - 1], "right")
            inner = np.clip(edges[first - 1 : last + 1], part.start, part.stop) - part.start
            found = Layers([Layer.of(values[layer]) for layer in layers]).columns(inner)
            own = np.s_[:, first - 1 : last]
            low[own], high[own] = np.fmin(low[own], found.low), np.fmax(high[own], found.high)
            count[own] += found.count
            total[own] += np.where(found.count > 0, found.mean * found.count, 0)
        return Columns(count, low, high, total / count)

    def middle_band(self, edges: Edges, layer: int) -> Floats:
        """The lower and the upper end of a layer's middle 80% between each two edges, as two rows."""
        return np.array(Layer(partial(self._values_at, layer), len(self)).middle_band(edges))

    def box(self, box: Box, layers: Sequence[int]) -> Floats:
        """A row with the positions of a box's cells, -1 off the curve, and a row of values for each layer."""
        positions = self.course.ranks[box].ravel()
        rows = [self._values_at(layer, np.maximum(positions, 0)) for layer in layers]
        return np.array([positions, *rows], np.float64)

    @property
    def _part_size(self) -> int:
        return max(1, min(_CELLS_AT_ONCE, _VALUES_AT_ONCE // len(self.given)))

    def _values_at(self, layer: int, positions: Any) -> NDArray[Any]:
        """A layer's values at an array of positions, in its shape."""
        parts = np.array_split(positions.ravel(), -(-positions.size // self._part_size))
        return np.concatenate([LayerValues(self, part)[layer] for part in parts]).reshape(positions.shape)


class LayerValues(dict[int, NDArray[Any]]):
    """The values at some positions by the number of their layer, with NaN where they are missing.

    Each layer is read or derived when it is first looked up, so that derived layers share their members.
    """

    def __init__(self, full: FullCurve, places: Places) -> None:
        self._full, self._places = full, places

    def __missing__(self, layer: int) -> NDArray[Any]:
        self[layer] = as_browser_values(self._computed(layer))
        return self[layer]

    def _computed(self, layer: int) -> NDArray[Any]:
        full, places, count = self._full, self._places, len(self._full.given)
        if layer < count or full.median is None:
            given = full.given[layer]
            rows = given.stretch(places) if isinstance(places, slice) else given.at(places)
            return magnitude(rows, 0) if full.has_vectors else rows
        if count < layer <= 2 * count:
            return difference_of(self[layer - count - 1], self[full.median])
        members = np.stack([self[member] for member in range(count)])
        if layer == count:
            return spread(members)
        band, side = divmod(layer - 2 * count - 1, 2)
        edge: NDArray[Any] = envelope(members, full.bands[band])[side]
        return edge
