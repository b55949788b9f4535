"""Thinning a long signal for drawing, without losing a peak."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, as_floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

BINS = 4000  # More than a chart has columns of pixels, so the thinned line looks like the whole one.
_CHUNK = 1 << 20


def envelope(values: NDArray[Any], bins: int = BINS) -> tuple[Floats, ...]:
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


def means(values: NDArray[Any], bins: int) -> tuple[Floats, Floats]:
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

    def thinned(begin: int, end: int) -> tuple[Floats, Floats]:
        if end - begin <= 2 * BINS:
            return np.arange(begin, end, dtype=np.float64), as_floats(values[begin:end])
        positions, low, high = envelope(values[begin:end])
        return begin + positions.repeat(2), np.stack([low, high], axis=1).ravel()

    lone: dict[str, Any] = {"marker": "."} if len(values) == 1 else {}
    (line,) = ax.plot(*thinned(0, len(values)), **{"linewidth": 0.8, **lone, **style})
    ends = np.array([[0, 0], [max(len(values) - 1, 0), 0]])
    ax.update_datalim(ends, updatey=False)  # A thinned line stops half a stretch short of each end.
    if len(values) > 2 * BINS:
        ax.callbacks.connect("xlim_changed", lambda _: line.set_data(*thinned(*in_view(ax, len(values)))))
    return line
