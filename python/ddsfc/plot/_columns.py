"""Dividing the visible part of a long curve into a chart's columns, anew at every zoom."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from .._base.arrays import Floats
from .._model.layers import Edges

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_COLUMNS = 600  # Each is a pixel or two wide. More would only make the mean's line rough.
MOST_SINGLE_CELLS = 4096  # Up to here a line through every value is still a line, and not an area.


def middles(edges: Edges) -> Floats:
    """The position in the middle of each column."""
    return (edges[:-1] + edges[1:] - 1) / 2


def is_crowded(edges: Edges) -> bool:
    """Whether any column holds more than one cell."""
    return bool(edges[-1] - edges[0] >= len(edges))


def follow_zoom(
    ax: Axes, length: int, redraw: Callable[[Edges], None], most: int = MOST_SINGLE_CELLS
) -> None:
    """Call `redraw` now, and whenever the columns change. Up to `most` cells in view each get their own."""
    shown = _edges(ax, 0, length, most)
    redraw(shown)

    def zoomed(ax: Axes) -> None:
        nonlocal shown
        left, right = sorted(ax.get_xlim())
        begin = int(np.clip(np.floor(left + 0.5), 0, length - 1))
        edges = _edges(ax, begin, int(np.clip(np.ceil(right + 0.5), begin + 1, length)), most)
        if not np.array_equal(edges, shown):
            redraw(shown := edges)

    ax.callbacks.connect("xlim_changed", zoomed)
    if not ax.get_autoscalex_on():
        zoomed(ax)


def _edges(ax: Axes, begin: int, end: int, most: int) -> Edges:
    """Columns that are equally wide on the page, as far as whole cells allow."""
    if end - begin <= most:
        return np.arange(begin, end + 1)
    scale = ax.xaxis.get_transform()
    left, right = scale.transform(np.array([max(begin, 1), end]) - 0.5)  # A log scale needs them above 0.
    page = np.linspace(left, right, min(most, _COLUMNS) + 1)
    inner = np.floor(scale.inverted().transform(page[1:-1]) + 0.5).astype(np.int64)
    return np.unique(np.concatenate([[begin], np.clip(inner, begin, end), [end]]))
