"""Which stretches of a curve are background, and the axis that shrinks them, for plots and the viewer."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, as_floats
from .limits import axis_limits

_COLUMNS = 4096
_LEAST_CELLS = 16  # In a column, so that its middle 80% passes over a stray cell.
_SHORTEST_CURVE = 1024  # Below this a chart has a pixel for every cell.
_SAMPLES = 64
_MOST_JUDGED = 1 << 18
_FLAT = 0.04  # Of the tallest feature: a few pixels of a chart's height.
_MOST_NOISE = 0.25  # Of the tallest feature.
_WIDEST_BLIP, _TALLEST_BLIP = 1 / 1000, 0.3  # Of the curve and the tallest feature. Such stay background.
_SHORTEST_RUN = 1 / 400  # Of the curve. Shrinking shorter gaps would only stripe the chart.
_LEAST_BACKGROUND = 0.55
_ROOM = 0.15  # The share of the axis that the background keeps.


@dataclass(frozen=True)
class ShrunkAxis:
    """A piecewise linear axis. Stretch i runs from `positions[i]` to `positions[i + 1]`."""

    positions: NDArray[np.int64]
    """Along the curve, from 0 to its length."""
    shares: Floats
    """Where each of them lies on the axis, from 0 to 1."""
    background: NDArray[np.bool_]
    """For each stretch."""

    def background_in(self, bounds: NDArray[Any]) -> Floats:
        """The share of background in each stretch between two consecutive bounds."""
        before = np.append(0, np.cumsum(np.diff(self.positions) * self.background))
        shares: Floats = np.diff(np.interp(bounds, self.positions, before)) / np.diff(bounds)
        return shares


def shrunk_axis(rows: Iterable[NDArray[Any]]) -> ShrunkAxis | None:
    """The axis for rows of values along one curve, or None unless background fills most of it.

    Background is where every row is missing, or flat at its most common level. Only a sample is read.
    """
    rows = list(rows)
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


def middle_band(row: NDArray[Any], edges: NDArray[Any], samples: int) -> tuple[Floats, Floats]:
    """The 10th and 90th percentile between each two edges, from an even sample. NaN where all is missing."""
    widths = np.diff(edges)[:, None]
    steps = np.arange(min(samples, int(widths.max())))
    places = np.where(widths <= len(steps), steps, (2 * steps + 1) * widths // (2 * len(steps)))
    values = as_floats(row[edges[:-1, None] + np.minimum(places, widths - 1)])
    values[places >= widths] = np.nan
    values.sort(axis=1)
    last = np.maximum(np.count_nonzero(~np.isnan(values), axis=1) - 1, 0)
    outer, columns = np.rint(0.1 * last).astype(int), np.arange(len(values))
    return values[columns, outer], values[columns, last - outer]


def _heights(row: NDArray[Any], edges: NDArray[Any]) -> Floats:
    """How far each column's middle band reaches from the common level, from 0 where it is flat to 1."""
    bands = np.array(middle_band(row, edges, _SAMPLES))
    # A fill value is as good as missing. As the tallest feature, it would make all others look flat.
    least, greatest = axis_limits(row[:: -(-len(row) // _MOST_JUDGED) | 1])
    if least < greatest:
        bands = np.where((bands[1] < least) | (bands[0] > greatest), np.nan, bands.clip(least, greatest))
    low, high = bands / 4  # So that no sum overflows.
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
