"""Which stretches of a curve are background, and the axis that shrinks them, for plots and the viewer."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._model.layers import Layer
from .limits import axis_limits

_COLUMNS = 4096
_LEAST_CELLS = 16  # A column has at least so many cells, so that its middle 80% ignores a stray one.
_SHORTEST_CURVE = 1024  # Below this a chart has a pixel for every cell.
_MOST_JUDGED = 1 << 18
# Heights below are shares of the tallest feature, and widths are shares of the curve.
_FLAT = 0.04  # A column is flat up to this height, which is a few pixels of a chart.
_MOST_NOISE = 0.25  # Noise raises that limit, but by no more than this.
_WIDEST_BLIP, _TALLEST_BLIP = 1 / 1000, 0.3  # A rise that is narrower and lower stays background.
_SHORTEST_RUN = 1 / 400  # Shrinking a shorter run of background would only stripe the chart.
_LEAST_BACKGROUND = 0.55
_ROOM = 0.15  # The share of the axis that the background keeps.


@dataclass(frozen=True)
class ShrunkAxis:
    """A piecewise linear axis. Stretch i runs from `positions[i]` to `positions[i + 1]`."""

    positions: NDArray[np.int64]
    """The ends of the stretches along the curve, from 0 to its length."""
    shares: Floats
    """Where each of those positions lies on the axis, from 0 to 1."""
    background: NDArray[np.bool_]
    """Whether each stretch is background."""

    def background_in(self, bounds: NDArray[Any]) -> Floats:
        """The share of background in each stretch between two consecutive bounds."""
        before = np.append(0, np.cumsum(np.diff(self.positions) * self.background))
        shares: Floats = np.diff(np.interp(bounds, self.positions, before)) / np.diff(bounds)
        return shares


def shrunk_axis(layers: Iterable[Layer]) -> ShrunkAxis | None:
    """The axis for layers along one curve, or None unless background fills most of it.

    Background is where every layer is missing, or flat at its most common level. Only a sample is read.
    """
    rows = list(layers)
    length = len(rows[0])
    if length < _SHORTEST_CURVE:
        return None
    edges = np.linspace(0, length, min(_COLUMNS, length // _LEAST_CELLS) + 1).astype(np.int64)
    heights = np.max([_heights(row, edges) for row in rows], axis=0)
    rises = _run_starts(heights > 0)
    widths = np.diff(rises, append=len(heights))
    is_blip = (widths <= _WIDEST_BLIP * len(heights)) & (np.maximum.reduceat(heights, rises) < _TALLEST_BLIP)
    flat = (heights == 0) | np.repeat(is_blip, widths)
    quiet = _without_short_runs(flat)
    if flat.all() or flat.mean() < _LEAST_BACKGROUND or quiet.mean() < _LEAST_BACKGROUND / 2:
        return None
    starts = _run_starts(quiet)
    positions, background = np.append(edges[starts], length), quiet[starts]
    cells = np.diff(positions)
    rates = np.where(background, _ROOM / cells[background].sum(), (1 - _ROOM) / cells[~background].sum())
    ends = np.cumsum(cells * rates)
    return ShrunkAxis(positions, np.append(0, ends / ends[-1]), background)


def _heights(layer: Layer, edges: NDArray[Any]) -> Floats:
    """How far each column's middle band reaches from the common level, from 0 where it is flat to 1."""
    bands = np.array(layer.middle_band(edges))
    # A fill value is as good as missing. As the tallest feature, it would make all others look flat.
    least, greatest = axis_limits(layer.sample(_MOST_JUDGED))
    if least < greatest:
        bands = np.where((bands[1] < least) | (bands[0] > greatest), np.nan, bands.clip(least, greatest))
    low, high = bands / 4  # Dividing keeps the sums below from overflowing.
    known = ~np.isnan(low)
    if not known.any():
        return np.zeros(len(known))
    level = np.median((low + high)[known]) / 2
    reach = np.maximum(high - level, level - low)
    tallest = reach[known].max()
    noise = np.quantile((high - low)[known], 0.25)
    rises = reach > _FLAT * tallest + min(1.25 * noise, _MOST_NOISE * tallest)
    return np.where(rises, reach / (tallest or 1), 0)


def _run_starts(flags: NDArray[np.bool_]) -> NDArray[np.intp]:
    return np.flatnonzero(np.append(True, flags[1:] != flags[:-1]))


def _without_short_runs(flags: NDArray[np.bool_]) -> NDArray[np.bool_]:
    lengths = np.diff(_run_starts(flags), append=len(flags))
    return flags & np.repeat(lengths >= _SHORTEST_RUN * len(flags), lengths)
