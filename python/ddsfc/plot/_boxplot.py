"""The functional boxplot of an ensemble along one curve."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._ensemble.boxplot import OutlierShare, Ranking, envelope, rank_members
from .._ensemble.members import plain, value_dtype
from .._model.course import AnyCurve
from .._model.data import Grid
from .._model.layers import Edges, Layer
from ._chart import RANGE_OPACITY, begin_chart, include, limit_values, new_band, polygons
from ._columns import follow_zoom, is_crowded, middles
from ._members import along
from ._style import BLACK, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Sun and Genton's scheme, in shades that also differ in lightness.
_CENTRAL, _WHISKERS = "#E69ADE", "#2F6FC4"
_OUTLIERS = ("#D92B12", "#E69F00", "#009E73", "#7A3E00")
_MOST_LETTERS = 90  # The width of a row of the legend.


def boxplot(
    members: ArrayLike | Sequence[ArrayLike] | Grid,
    curve: AnyCurve | None = None,
    *,
    factor: float = 1.5,
    outlier_share: OutlierShare = "auto",
    names: Sequence[str] | None = None,
    shrink: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The functional boxplot of `members` along `curve`, which 1D members do not need.

    The median is black, the central band magenta, the whiskers blue and the outliers dashed. `factor` and
    `outlier_share` are those of `ddsfc.boxplot`, and `names` are the members' in the legend. Where many cells
    share a column, each of these is their mean, and the range of all members is faint, anew at every zoom.

    `members` is an array of shape (members, *curve.shape), a list of arrays, or a Grid with members.
    `shrink` is as in `linearized`.

    Returns:
        The Axes: `ax`, or else those of a new figure.

    Example:
        >>> import ddsfc, numpy as np
        >>> members = np.random.default_rng(0).random((6, 16, 16))
        >>> curve = ddsfc.ensemble_curve(members)
        >>> ax = ddsfc.plot.boxplot(members, curve)
    """
    found = along(members, curve, names)
    signals, labels = found.signals, found.names or list(map(str, range(len(found.signals))))
    view = signals.as_members()
    box, dtype = rank_members(view, factor, outlier_share, steps=found.times is not None), value_dtype(view)
    bands = signals.map(
        lambda values: np.vstack(
            [envelope(plain(values, dtype), each) for each in (box.central, box.ordinary)]
        )
    )
    ax = axes_or_new(ax, size=(9, 3.4))
    begin_chart(ax, signals, shrink, ylabel=found.value_label)

    def new_line(values: Layer, **style: Any) -> tuple[Any, Layer]:
        return ax.plot([], [], **style)[0], values

    median = f"median: {labels[box.median_index]}"
    lines = [new_line(signals[box.median_index], color=BLACK, linewidth=0.9, zorder=2.4, label=median)]
    central = new_band(ax, color=_CENTRAL, zorder=2.2, label="central 50%")
    whole = new_band(ax, color=_WHISKERS, alpha=RANGE_OPACITY)
    for whisker, label in zip(bands[2:], ("whiskers", None), strict=True):
        lines.append(new_line(whisker, color=_WHISKERS, linewidth=0.6, zorder=2.1, label=label))
    for index, style in zip(box.outliers, _outlier_styles(box, labels), strict=True):
        lines.append(new_line(signals[int(index)], linewidth=0.8, linestyle="--", zorder=2.3, **style))

    def redraw(edges: Edges) -> None:
        columns = [values.columns(edges) for _, values in lines]
        for (line, _), column in zip(lines, columns, strict=True):
            line.set_data(middles(edges), column.mean)
        central.set_verts(polygons(edges, *bands[:2].columns(edges).mean))
        low, high = np.fmin.reduce([c.low for c in columns]), np.fmax.reduce([c.high for c in columns])
        whole.set_verts(polygons(edges, low, high) if is_crowded(edges) else [])
        include(ax, low, high)

    follow_zoom(ax, signals.length, redraw, most=2000)
    ax.set_xlim(-0.5, signals.length - 0.5)
    ax.autoscale_view()
    limit_values(ax, signals)
    _draw_legend(ax)
    return ax


def _outlier_styles(box: Ranking, labels: list[str]) -> list[dict[str, Any]]:
    """A few outliers get a colour each. More share one, and are named as far as there is room."""
    names = [labels[index] for index in box.outliers]
    if len(names) <= len(_OUTLIERS):
        return [{"color": c, "label": f"outlier: {name}"} for c, name in zip(_OUTLIERS, names, strict=False)]
    count = max(1, int(np.searchsorted(np.cumsum([len(name) + 2 for name in names]), _MOST_LETTERS / 2)))
    label = f"outliers: {', '.join(names[:count])}" + f" and {len(names) - count} more" * (count < len(names))
    return [{"color": _OUTLIERS[0], "label": None if place else label} for place in range(len(names))]


def _draw_legend(ax: Axes) -> None:
    """Put the legend between the chart and its title."""
    lengths = [len(label) + 6 for label in ax.get_legend_handles_labels()[1]]
    columns = len(lengths) if sum(lengths) <= 1.3 * _MOST_LETTERS else max(2, _MOST_LETTERS // max(lengths))
    place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0}
    legend = ax.legend(ncols=columns, frameon=False, fontsize="small", columnspacing=1.2, **place)
    for line in legend.get_lines():
        line.set(linewidth=1.5)
