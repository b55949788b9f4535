"""Channels made from each cell's series of members: its course in time, or its median and deviation."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Floats, as_floats
from .._base.components import COMPONENTS, components_along, principal_components
from .._base.memory import require_memory
from .._model.layers import Layers

FromSeries = Callable[[NDArray[Any], NDArray[np.bool_] | None], NDArray[Any]]

_VALUES_AT_ONCE = 1 << 17


def standardized(series: ArrayLike, axis: int = 0) -> NDArray[np.float32]:
    """Each series along `axis` without its own mean and deviation: 0 if constant, NaN where missing."""
    centred, deviation, _ = _centred(as_floats(series), axis)
    scores: NDArray[np.float32] = (centred / np.where(deviation > 0, deviation, 1)).astype(np.float32)
    return scores


def correlation_channels(cells: NDArray[Any], kept: NDArray[np.bool_] | None) -> NDArray[Any]:
    """For `cells` of (cell, channel, member), a row each. Rows are close where series correlate."""
    width = cells.shape[1] * cells.shape[2]
    scores = partial(_scores, cells.shape[1])

    def filled(some: NDArray[Any]) -> NDArray[Any]:
        """A gap counts as the series' mean. Only a series with no value at all stays missing."""
        rows = scores(some)
        missing = np.isnan(rows)
        return np.where(missing & ~missing.all(axis=1, keepdims=True), 0, rows)

    require_memory(4 * len(cells) * min(width, COMPONENTS), f"the correlations of {len(cells):,} cells")
    if width > COMPONENTS:
        return principal_components(cells.reshape(len(cells), width), kept, scores)
    return _by_rows(cells, kept, filled, width, np.float32)


def _scores(channels: int, cells: NDArray[Any]) -> NDArray[Any]:
    """A row for each cell, of each of its channels' standardized series."""
    width = math.prod(cells.shape[1:])
    return standardized(cells.reshape(len(cells), channels, width // channels), axis=2).reshape(-1, width)


def spread_channels(cells: NDArray[Any], kept: NDArray[np.bool_] | None) -> NDArray[Any]:
    """For `cells` of (cell, channel, member), a row each: the channels' medians, then their deviations."""

    def median_and_deviation(some: NDArray[Any]) -> Floats:
        values = as_floats(some)
        ranked, known = np.sort(values, axis=2), np.count_nonzero(~np.isnan(values), axis=2, keepdims=True)
        low, high = (np.take_along_axis(ranked, place, axis=2) for place in ((known - 1) // 2, known // 2))
        _, deviation, unit = _centred(values, 2)
        deviation = np.where(known > 0, deviation * unit, np.nan)
        return np.concatenate([low / 2 + high / 2, deviation], axis=1)[..., 0]

    return _by_rows(cells, kept, median_and_deviation, 2 * cells.shape[1], np.float64)


def channels_along(layers: Layers, channels: int, make: FromSeries) -> Layers:
    """The rows that `make` gives for layers along a curve, which hold each member's channels in turn."""

    def cells(stretch: NDArray[Any]) -> NDArray[Any]:
        return stretch.reshape(-1, channels, stretch.shape[1]).T

    if make is correlation_channels and len(layers) > COMPONENTS:  # All stretches need the same components.
        return cast(Layers, components_along(layers, lambda rows: _scores(channels, cells(rows.T))))
    return layers.map(lambda stretch: make(cells(stretch), None).T)


def _centred(values: Floats, axis: int) -> tuple[Floats, Floats, Floats]:
    """The series without their means, their deviations, and their unit, in which no square overflows."""
    unit = np.fmax.reduce(np.abs(values), axis=axis, keepdims=True, initial=np.finfo(np.float64).tiny)
    centred = values / unit  # A constant series is now exactly 1, -1 or 0, and so is its mean.
    missing = np.isnan(centred)
    centred[missing] = 0
    known = np.maximum(values.shape[axis] - np.count_nonzero(missing, axis=axis, keepdims=True), 1)
    centred -= centred.sum(axis=axis, keepdims=True) / known
    centred[missing] = 0
    deviation = np.sqrt(np.square(centred).sum(axis=axis, keepdims=True) / known)
    centred[missing] = np.nan
    return centred, deviation, unit


def _by_rows(
    cells: NDArray[Any],
    kept: NDArray[np.bool_] | None,
    compute: Callable[[NDArray[Any]], NDArray[Any]],
    width: int,
    dtype: type[np.floating[Any]],
) -> NDArray[Any]:
    """`compute` on a few cells at a time. Cells that are not kept get zeros."""
    result = np.zeros((len(cells), width), dtype)
    step = max(_VALUES_AT_ONCE // cells[0].size, 64)
    for begin in range(0, len(cells), step):
        some: Any = slice(begin, begin + step)
        if kept is not None:
            some = begin + np.flatnonzero(kept[some])
        result[some] = compute(cells[some])
    return result
