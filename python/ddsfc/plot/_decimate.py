"""Thinning a long signal for drawing, without losing a peak."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import as_floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

BINS = 4000  # More than a chart has columns of pixels, so the thinned line looks like the whole one.
_CHUNK = 1 << 20


def envelope(values: NDArray[Any], bins: int = BINS) -> tuple[NDArray[np.float64], ...]:
    """(positions, low, high): the middle, least and greatest value of at most `bins` equal stretches.

    Missing values are left out, and a stretch with nothing else gives NaN. A signal of at most `bins`
    values comes back whole.
    """
    width = max(1, -(-len(values) // bins))
    step = width * max(1, _CHUNK // width)
    lows, highs = [np.empty(0)], [np.empty(0)]
    for begin in range(0, len(values), step):
        chunk = as_floats(values[begin : begin + step])
        starts = np.arange(0, len(chunk), width)
        lows.append(np.fmin.reduceat(chunk, starts))
        highs.append(np.fmax.reduceat(chunk, starts))
    first = np.arange(0, len(values), width)
    last = np.minimum(first + width, len(values)) - 1
    return (first + last) / 2, np.concatenate(lows), np.concatenate(highs)


def decimate(values: NDArray[Any], bins: int = BINS) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """(x, y) of a line of at most `2 * bins` points that keeps each stretch's least and greatest value."""
    if len(values) <= 2 * bins:
        return np.arange(len(values), dtype=np.float64), as_floats(values)
    positions, low, high = envelope(values, bins)
    return positions.repeat(2), np.stack([low, high], axis=1).ravel()


def means(values: NDArray[Any], bins: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """(x, y): the middle and the mean of at most `bins` equal stretches, without their missing values."""
    width = max(1, -(-len(values) // bins))
    starts = np.arange(0, len(values), width)
    found = np.full(len(starts), np.nan)
    for i, start in enumerate(starts):
        stretch = as_floats(values[start : start + width])
        if len(known := stretch[~np.isnan(stretch)]):
            found[i] = (known / len(known)).sum()
    return (starts + np.minimum(starts + width, len(values)) - 1) / 2, found


def in_view(ax: Axes, length: int) -> tuple[int, int]:
    """The stretch of a signal that a chart shows; never empty."""
    left, right = sorted(ax.get_xlim())
    begin = int(np.clip(np.floor(left), 0, length - 1))
    return begin, int(np.clip(np.ceil(right) + 1, begin + 1, length))


def draw_decimated(ax: Axes, values: NDArray[Any], **style: Any) -> Line2D:
    """Plot a signal against its index, thinned anew at every zoom, so that single cells can be reached."""
    (line,) = ax.plot(*decimate(values), **{"linewidth": 0.8, **style})
    ends = np.array([[0, 0], [max(len(values) - 1, 0), 0]])
    ax.update_datalim(ends, updatey=False)  # A thinned line stops half a stretch short of each end.

    def follow_zoom(zoomed: Axes) -> None:
        begin, end = in_view(zoomed, len(values))
        x, y = decimate(values[begin:end])
        line.set_data(x + begin, y)

    if len(values) > 2 * BINS:
        ax.callbacks.connect("xlim_changed", follow_zoom)
    return line
