"""A tiled curve for the measures and the plots, which read it stretch by stretch."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._base import unread
from .._base.arrays import stretches
from .._base.memory import require_memory
from .._model.course import Course, Sample, course_of
from .._model.curve import Curve, Indices, index_dtype
from .._model.data import Grid
from .._model.domain import Domain
from .._model.given import Given
from .._model.layers import channel_axis_of, grid_last
from ._curve import TiledCurve
from ._readers import dtype_of, turned, windows
from ._source import opened
from ._spill import Row, Rows, spill

# Up to so many cells, or values, are simply loaded. Every result is then that of a curve in memory.
_MOST_LOADED = unread.MOST_LOADED
_MOST_GATHERED = 2**25  # The values in one task, unless a single member's tile has more.


class _Stack(tuple[Any, ...]):
    """A list of members, which are left where they are."""

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self), *self[0].shape)

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.result_type(*map(dtype_of, self))


class _TiledCourse(Course):
    curve: TiledCurve

    @property
    def summary(self) -> str:
        return f"{super().summary} in tiles of {self.curve.tile}"

    @property
    def is_large(self) -> bool:
        return math.prod(self.shape) > _MOST_LOADED

    def streams(self, data: object) -> bool:
        parts = data if isinstance(data, list | tuple) else [data]
        arrays = [part.data if isinstance(part, Grid) else part for part in parts]
        return self.is_large or unread.count_values(arrays) > _MOST_LOADED

    @property
    def length(self) -> int:
        return len(self.curve)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.curve.shape

    @property
    def domain(self) -> Domain:
        return self.curve._domain

    @cached_property
    def order(self) -> Any:
        if not self.is_large:
            return self.items.order
        stored = self.curve._order
        bounds = [*range(0, self.length, stored.chunk), self.length]
        return Row(lambda number: stored.read(*bounds[number : number + 2]), bounds, stored.dtype)

    @cached_property
    def items(self) -> Curve:
        order = self.curve.order
        require_memory(
            2 * int(order.nbytes), f"the order of {len(order):,} cells", "work on slices of its arrays"
        )
        return Curve(np.asarray(order), self.shape, self.curve.method, self.domain)

    @cached_property
    def sample(self) -> Sample:
        if not self.is_large:
            return Sample(self.items, slice(None), 1)
        step = 2
        while math.prod(shape := [-(-side // step) for side in self.shape]) > _MOST_LOADED // 2:
            step += 1
        places, cells = [], []
        for stretch, _ in stretches(self.length):
            rest, own = self.order[stretch], np.arange(stretch.start, stretch.stop)
            coords: list[NDArray[Any]] = []
            for side in reversed(self.shape):  # Each axis leaves few cells for the next.
                higher = rest // side
                at = rest - higher * side
                kept = np.flatnonzero(at // step * step == at)
                rest, own, coords = higher[kept], own[kept], [c[kept] for c in (at // step, *coords)]
            places.append(own.astype(index_dtype(self.length)))
            cells.append(np.ravel_multi_index(coords, shape).astype(np.int32))
        domain = replace(self.domain, geometry=None)
        return Sample(
            Curve(np.concatenate(cells), shape, self.curve.method, domain), np.concatenate(places), step
        )

    def take(self, data: object, channel_axis: int | None = None) -> Given:
        if data is None or isinstance(data, _Stack):
            return Given(data, channel_axis)
        if isinstance(data, list | tuple) and data and self.streams(data):
            return self._take_members(data, channel_axis)
        return opened(data, channel_axis, self.geometry)

    def _take_members(self, members: Sequence[Any], channel_axis: int | None) -> Given:
        first = opened(members[0], like=self.geometry)
        others = [opened(member, like=self.geometry or first.geometry) for member in members[1:]]
        stack = _Stack(given.values for given in (first, *others))
        for number, member in enumerate(stack):
            if tuple(member.shape) != stack.shape[1:]:
                raise ValueError(
                    f"member {number} has shape {member.shape}, and member 0 has shape {stack.shape[1:]}"
                )
        if channel_axis is None and first.channel_axis is not None:
            channel_axis = first.channel_axis % len(first.values.shape) + 1
        return first._replace(values=stack, channel_axis=channel_axis)

    def _layers(self, data: Any, channel_axis: int | None) -> Any:
        if data is None:
            return super()._layers(data, channel_axis)
        given, ndim = tuple(data.shape), len(self.shape)
        grid_last(np.broadcast_to(np.zeros((), data.dtype), given), self.shape, channel_axis)  # It checks.
        axes, channels = list(range(len(given))), channel_axis_of(given, self.shape, channel_axis)
        if channels is not None:
            axes.insert(len(given) - ndim - 1, axes.pop(channels))
        if not self.streams(data):
            along: Any = self.curve._linearize(turned(data, axes), len(given) - ndim)
            return along.compute().reshape(-1, self.length)
        if not isinstance(data, _Stack):
            return self._spilled([turned(data, axes)], channels is not None)
        if 0 in axes[-ndim:]:  # The list is one of slices.
            from dask.array.core import stack

            return self._layers(stack(data), channel_axis)  # type: ignore[no-untyped-call]
        is_channels = channels is not None and axes[-ndim - 1] == 0
        inner = [axis - 1 for axis in axes if axis]
        rows = self._spilled([turned(each, inner) for each in data], channels is not None and not is_channels)
        places = np.arange(len(rows)).reshape(len(data), -1)
        return Rows([rows[place] for place in places.T.ravel().tolist()]) if is_channels else rows

    def _spilled(self, arrays: Sequence[Any], has_channels: bool) -> Rows:
        """The layers of each array in turn, whose grid comes last. A task reads only some of its members."""
        ndim, leading = self.ndim, arrays[0].shape[: -self.ndim]
        count = len(arrays) * math.prod(leading)
        if len(leading) > has_channels:
            members = _MOST_GATHERED // (math.prod(leading[1:]) * self.curve._layout.most_cells)
            arrays = [part for array in arrays for part in windows(array, max(members, 1))]
        return spill((self.curve._stretches(array, len(array.shape) - ndim) for array in arrays), count)

    def labels_between(self, bounds: Indices, dtype: DTypeLike) -> Any:
        return self.curve.rank.map_blocks(
            _labels, bounds=bounds, kind=dtype, meta=np.empty((0,) * self.ndim, dtype)
        )


def _labels(rank: NDArray[Any], bounds: Indices, kind: DTypeLike) -> NDArray[Any]:
    """Outside a mask, both the rank and the label are -1."""
    labels = np.empty(rank.shape, kind)
    for own, places in zip(labels, rank, strict=True):  # A layer at a time, as the search gives 64 bits.
        own[...] = np.searchsorted(bounds, places, "right") - 1
    return labels


course_of.register(TiledCurve, _TiledCourse)
