"""Which stretches of a curve are background, and the axis that shrinks them, for plots and the viewer."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, as_floats

_COLUMNS = 4096
_LEAST_CELLS = 16  # In a column, so that its middle 80% passes over a stray cell.
_SHORTEST_CURVE = 1024  # Below this a chart has a pixel for every cell.
_SAMPLES = 64
_FLAT = 0.04  # Of the tallest feature: a few pixels of a chart's height.
_MOST_NOISE = 0.25  # Of the tallest feature.
_SHORTEST_RUN = 1 / 256  # Of the curve. Shrinking shorter gaps would only stripe the chart.
_LEAST_BACKGROUND = 0.55
_ROOM = 0.15  # The share of the axis that the background keeps.


@dataclass(frozen=True)
class ShrunkAxis:
    """A piecewise linear axis. Piece i runs from `positions[i]` to `positions[i + 1]`."""

    positions: NDArray[np.int64]
    """Along the curve, from 0 to its length."""
    shares: Floats
    """Where each of them lies on the axis, from 0 to 1."""
    background: NDArray[np.bool_]
    """For each piece."""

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
    flat = np.logical_and.reduce([_flat_columns(row, edges) for row in rows])
    if flat.all():
        return None
    quiet = _without_short_runs(flat & np.append(flat[1:], True) & np.append(True, flat[:-1]))
    if quiet.mean() < _LEAST_BACKGROUND:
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


def _flat_columns(row: NDArray[Any], edges: NDArray[Any]) -> NDArray[np.bool_]:
    low, high = (band / 4 for band in middle_band(row, edges, _SAMPLES))  # So that no sum overflows.
    known = ~np.isnan(low)
    if not known.any():
        return ~known
    level = np.median((low + high)[known]) / 2
    reach = np.maximum(high - level, level - low)
    tallest = reach[known].max()
    noise = np.quantile((high - low)[known], 0.25)
    flat: NDArray[np.bool_] = ~(reach > _FLAT * tallest + min(1.25 * noise, _MOST_NOISE * tallest))
    return flat


def _run_starts(flags: NDArray[np.bool_]) -> NDArray[np.intp]:
    return np.flatnonzero(np.append(True, flags[1:] != flags[:-1]))


def _without_short_runs(flags: NDArray[np.bool_]) -> NDArray[np.bool_]:
    lengths = np.diff(_run_starts(flags), append=len(flags))
    return flags & np.repeat(lengths >= _SHORTEST_RUN * len(flags), lengths)
