"""Channels made from each cell's series of members: its course in time, or its median and deviation.

The core computes them; see cpp/src/layers/series.hpp.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.layer_source import layer_source
from .._base.memory import require_memory
from .._model.layers import Layers

FromSeries = Callable[[NDArray[Any], NDArray[np.bool_] | None], NDArray[Any]]


def standardized(series: NDArray[Any]) -> NDArray[np.float32]:
    """Each column of `series`, of shape (member, cell), less its mean and over its standard deviation.

    A constant column gives zeros, and a missing value NaN.
    """
    return _core.standardized(len(series)).apply(_source(series.T), None)


def deviation(series: NDArray[Any]) -> NDArray[Any]:
    """The standard deviation of each column of `series`, which has the shape (member, cell)."""
    return _core.deviation(len(series)).apply(_source(series.T), None).ravel()


def correlation_channels(cells: NDArray[Any], kept: NDArray[np.bool_] | None) -> NDArray[Any]:
    """For `cells` of shape (cell, channel, member), a row each. Rows are close where series correlate.

    They are the standardized series or, if those are long, their principal components among the `kept` cells.
    Other cells get zeros.
    """
    width = min(math.prod(cells.shape[1:]), _core.COMPONENTS)
    require_memory(4 * len(cells) * width, f"the correlations of {len(cells):,} cells")
    return _core.correlation(_source(cells), cells.shape[1], kept).apply(_source(cells), kept).T


def spread_channels(cells: NDArray[Any], kept: NDArray[np.bool_] | None) -> NDArray[Any]:
    """For `cells` of shape (cell, channel, member), a row each: the channels' medians, then their deviations.

    Cells that are not `kept` get zeros.
    """
    return _core.spread(math.prod(cells.shape[1:]), cells.shape[1]).apply(_source(cells), kept).T


def channels_along(layers: Layers, channels: int, make: FromSeries) -> Layers:
    """The channels that `make` gives, for layers along a curve that hold each member's channels in turn."""
    if make is correlation_channels:  # Components are fitted once, as all stretches need the same.
        whole = layer_source(len(layers), layers.length, layers.stretch, layers.at)
        transform = _core.correlation(whole, channels, None)
    else:
        transform = _core.spread(len(layers), channels)
    return layers.map(lambda stretch: transform.apply(_source(stretch.T), None))


def _source(cells: NDArray[Any]) -> _core.LayerSource:
    """An array of shape (cell, member) or (cell, channel, member) as layers for the core."""
    count = math.prod(cells.shape[1:])

    def read(where: Any) -> NDArray[Any]:
        return np.reshape(cells[where].T, (count, -1))

    return layer_source(count, len(cells), read, read)
