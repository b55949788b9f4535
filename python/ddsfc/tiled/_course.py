"""A tiled curve for the measures and the plots, which read it stretch by stretch."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import stretches
from .._base.memory import require_memory
from .._model.course import Course, Sample, course_of
from .._model.curve import Curve, Indices, index_dtype
from .._model.domain import Domain
from .._model.given import Given
from .._model.layers import channel_axis_of, grid_last
from ._curve import TiledCurve
from ._readers import turned
from ._source import opened
from ._spill import Row, spill

# Up to so many cells, or values, are simply loaded. Every result is then that of a curve in memory.
_MOST_LOADED = 2**24


class _TiledCourse(Course):
    curve: TiledCurve

    @property
    def summary(self) -> str:
        return f"{super().summary} in tiles of {self.curve.tile}"

    @property
    def is_large(self) -> bool:
        return math.prod(self.shape) > _MOST_LOADED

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
        return Given(None, channel_axis) if data is None else opened(data, channel_axis, self.geometry)

    def _layers(self, data: Any, channel_axis: int | None) -> Any:
        if data is None:
            return super()._layers(data, channel_axis)
        given, ndim = tuple(data.shape), len(self.shape)
        grid_last(np.broadcast_to(np.zeros((), data.dtype), given), self.shape, channel_axis)  # It checks.
        axes, channels = list(range(len(given))), channel_axis_of(given, self.shape, channel_axis)
        if channels is not None:
            axes.insert(len(given) - ndim - 1, axes.pop(channels))
        values = turned(data, axes)
        if self.is_large or math.prod(given) > _MOST_LOADED:
            return spill(*self.curve._stretches(values, len(given) - ndim))
        along: Any = self.curve._linearize(values, len(given) - ndim)
        return along.compute().reshape(-1, self.length)

    def labels_between(self, bounds: Indices) -> Any:
        return self.curve.rank.map_blocks(_labels, bounds=bounds, meta=np.empty((0,) * self.ndim, np.int32))


def _labels(rank: NDArray[Any], bounds: Indices) -> NDArray[np.int32]:
    """Outside a mask, both the rank and the label are -1."""
    labels = np.empty(rank.shape, np.int32)
    for own, places in zip(labels, rank, strict=True):  # A layer at a time, as the search gives 64 bits.
        own[...] = np.searchsorted(bounds, places, "right") - 1
    return labels


course_of.register(TiledCurve, _TiledCourse)
