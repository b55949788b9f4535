"""Values along a curve: the one type through which measures, plots and the viewer read them.

A `Layer` is one value for each position on the curve, and `Layers` are several on the same curve. Their
values may be in memory, in a temporary file, or computed on request. No caller can tell, as each asks only
for a `stretch`, for the values `at` some positions, or for the `columns` of a chart.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arguments import core_values
from .._base.arrays import Floats, as_floats, stacked
from .._base.boxes import Box, BoxView, fits

Places = slice | NDArray[np.integer[Any]]
"""Positions on a curve: a stretch, or an array of any shape."""
Edges = NDArray[np.int64]
"""Rising positions. Column i of a chart holds those from `edges[i]` up to, but without, `edges[i + 1]`."""

CORE_CHUNK = _core.STRETCH_LENGTH
"""The positions that the core gets at once."""
_MAPPED_AT_ONCE = 1 << 18  # The values that `Layers.map` hands to its function. So few stay in the cache.
_REPRESENTATIVE = 1 << 20
_BAND_SAMPLES = 100  # The values of a column from which its middle band is found. The viewer's page agrees.


class Summary(NamedTuple):
    """The count, range and mean of a layer's finite values. If it has none, `low` is above `high`."""

    count: int  # type: ignore[assignment]
    low: float
    high: float
    mean: float


class Columns(NamedTuple):
    """Statistics of the finite values in each column of a chart.

    Where it has none, all but `count` are NaN.
    """

    count: Floats  # type: ignore[assignment]
    low: Floats
    high: Floats
    mean: Floats


def core_stream(read: Callable[[slice], NDArray[Any]], length: int) -> _core._Stream:
    """`length` positions that the core reads stretch by stretch, each as a contiguous array from `read`."""
    return read, length, CORE_CHUNK


class Layer:
    """One value for each position on a curve. Missing values are NaN, infinite or masked."""

    def __init__(self, read: Callable[[Places], NDArray[Any]], length: int) -> None:
        """`read` gives the values for a slice with a start and a stop, or for an array of positions."""
        self._read, self._length = read, length

    @classmethod
    def of(cls, values: NDArray[Any]) -> Layer:
        """The layer whose values are this 1D array."""
        return cls(values.__getitem__, len(values))

    def __len__(self) -> int:
        return self._length

    def stretch(self, stretch: slice) -> NDArray[Any]:
        """The values at consecutive positions. They must not be changed."""
        return self._read(slice(*stretch.indices(self._length)[:2]))

    def at(self, places: NDArray[np.integer[Any]]) -> NDArray[Any]:
        """The values at these positions, in their shape."""
        return self._read(places)

    def core_stretch(self, stretch: slice) -> NDArray[Any]:
        """A stretch as the core takes it: contiguous, of a type that it reads, with NaN for masked values."""
        values = self.stretch(stretch)
        is_plain = not np.ma.is_masked(values) and values.itemsize <= 8
        return np.ascontiguousarray(core_values(values) if is_plain else as_floats(values))

    @property
    def stream(self) -> _core._Stream:
        """All values, for the core to read stretch by stretch."""
        return core_stream(self.core_stretch, self._length)

    def sample(self, most: int) -> NDArray[Any]:
        """At most `most` evenly spaced values.

        The step is odd, so as not to keep to one corner of the blocks.
        """
        return self.at(np.arange(0, self._length, -(-self._length // most) | 1))

    def representative(self) -> NDArray[Any]:
        """All values or, where they are too many to hold, a sample with the least and the greatest."""
        if fits(self._length):
            return self.stretch(slice(None))
        return np.append(as_floats(self.sample(_REPRESENTATIVE)), self.extent)

    @cached_property
    def summary(self) -> Summary:
        count, low, high, mean = (float(each[0]) for each in self.columns(np.array([0, self._length])))
        return Summary(int(count), low, high, mean) if count else Summary(0, math.inf, -math.inf, math.nan)

    @cached_property
    def extent(self) -> tuple[float, float]:
        """The least and the greatest finite value, or two NaNs."""
        return (self.summary.low, self.summary.high) if self.summary.count else (math.nan, math.nan)

    def columns(self, edges: Edges) -> Columns:
        """The exact statistics of the values between each two edges."""
        columns = Columns(*_core.column_statistics(self.stream, edges))
        if (edges[0], edges[-1]) == (0, self._length):  # A chart then needs no second pass for its axis.
            self.extent = float(np.fmin.reduce(columns.low)), float(np.fmax.reduce(columns.high))
        return columns

    def middle_band(self, edges: Edges, samples: int = _BAND_SAMPLES) -> tuple[Floats, Floats]:
        """The 10th and the 90th percentile between each two edges, or NaN where all values are missing.

        A column of more than `samples` values is judged by so many, from the middles of equal parts.
        """
        widths = np.diff(edges)[:, None]
        steps = np.arange(min(samples, int(widths.max())))
        offsets = np.where(widths <= len(steps), steps, (2 * steps + 1) * widths // (2 * len(steps)))
        values = as_floats(self.at(edges[:-1, None] + np.minimum(offsets, widths - 1)))
        values[offsets >= widths] = np.nan
        values.sort(axis=1)
        counts, columns = np.count_nonzero(~np.isnan(values), axis=1), np.arange(len(values))
        return values[columns, counts // 10], values[columns, counts - 1 - counts // 10]


class Layers(Sequence[Layer]):
    """Layers along one curve, such as each channel of each member. Results have a row for each layer."""

    def __init__(self, layers: Sequence[Layer], table: NDArray[Any] | None = None) -> None:
        """`table` holds the same values as one 2D array, if there is one. Reading from it copies nothing."""
        self._layers, self._table = layers, table
        self.length = len(layers[0])

    @classmethod
    def of(cls, table: NDArray[Any]) -> Layers:
        """The layers whose values are the rows of this 2D array."""
        return Layers([Layer.of(row) for row in table], table)

    def __len__(self) -> int:
        return len(self._layers)

    @overload
    def __getitem__(self, index: int) -> Layer: ...
    @overload
    def __getitem__(self, index: slice) -> Layers: ...
    def __getitem__(self, index: int | slice) -> Layer | Layers:
        if isinstance(index, slice):
            return type(self)(self._layers[index], None if self._table is None else self._table[index])
        return self._layers[index]

    @property
    def most_held(self) -> int:
        """The longest stretch of all layers that an algorithm may ask for at once."""
        return self.length

    def stretch(self, stretch: slice) -> NDArray[Any]:
        """The values at consecutive positions. They must not be changed."""
        if self._table is not None:
            return self._table[:, stretch]
        return stacked([layer.stretch(stretch) for layer in self._layers])

    def at(self, places: NDArray[np.integer[Any]]) -> NDArray[Any]:
        """The values at these positions."""
        if self._table is not None:
            return self._table[:, places]
        return stacked([layer.at(places) for layer in self._layers])

    def columns(self, edges: Edges) -> Columns:
        """The exact statistics of the values between each two edges."""
        return Columns(*np.array([layer.columns(edges) for layer in self._layers]).swapaxes(0, 1))

    def map(self, compute: Callable[[NDArray[Any]], NDArray[Any]]) -> Layers:
        """New layers, kept where these are. `compute` turns a stretch of these layers into one of the new."""
        return Layers.of(self.computed(compute, 0, self.length))

    def computed(
        self, compute: Callable[[NDArray[Any]], NDArray[Any]], start: int, stop: int
    ) -> NDArray[Any]:
        """The result of `compute` for the positions from `start` to `stop`, made from short stretches."""
        first, step = compute(self.stretch(slice(0, 2))), max(_MAPPED_AT_ONCE // len(self), 64)
        result = np.empty_like(first, shape=(len(first), stop - start))  # In the memory order of `first`.
        for at in range(start, stop, step):
            result[:, at - start : at - start + step] = compute(self.stretch(slice(at, min(at + step, stop))))
        return result

    def as_members(self, channels: int = 1) -> BoxView:
        """The values with the axes (member, channel, position), where each member has so many layers."""
        if self._table is not None:
            return BoxView.of(self._table.reshape(-1, channels, self.length))
        members = [self[first : first + channels] for first in range(0, len(self), channels)]
        return BoxView.stack([BoxView.of(_LayerTable(member)) for member in members])


class _LayerTable:
    """Layers as a 2D array that takes slices, for a `BoxView`."""

    def __init__(self, layers: Layers) -> None:
        self._layers, self.shape = layers, (len(layers), layers.length)
        self.dtype = layers.stretch(slice(0, 1)).dtype

    def __getitem__(self, box: Box) -> NDArray[Any]:
        return self._layers[box[0]].stretch(box[1])
