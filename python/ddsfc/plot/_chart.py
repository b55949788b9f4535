"""What every chart along a curve is made of: its axes, and a signal drawn where its cells are."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._measures.background import ShrunkAxis, shrunk_axis
from .._model.layers import Edges, Layer
from ._columns import follow_zoom, is_crowded, middles
from ._limits import Limits, limits_of
from ._style import POSITION_LABEL, style_chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PolyCollection

RANGE_OPACITY = 0.16
_MIDDLE_OPACITY = 0.55
# A picture is drawn once, so it affords a smoother band than a page that is being dragged.
_BAND_SAMPLES = 256
_SHRUNK = " (shaded: background"
_SHADE = "ddsfc-background"


def begin_chart(
    ax: Axes,
    signals: Iterable[Layer],
    shrink: bool,
    xlabel: str | None = POSITION_LABEL,
    ylabel: str | None = None,
) -> None:
    """Style a chart and fit its axis to the signals, together with those already drawn along that axis."""
    from ._ticks import PositionLabels, PositionTicks, scale_functions

    style_chart(ax, xlabel, ylabel)
    signals = list(signals)
    ax.update_datalim([[0, 0], [len(signals[0]) - 1, 0]], updatey=False)
    if isinstance(earlier := ax.xaxis.get_major_locator(), PositionTicks):
        signals = list({id(signal): signal for signal in (*earlier.signals, *signals)}.values())
        shrink = shrink and earlier.shrink and len({len(signal) for signal in signals}) == 1
    elif ax.get_xscale() != "linear":  # The caller has set a scale of its own.
        return
    axis = shrunk_axis(signals) if shrink else None
    if axis is not None:
        ax.set_xscale("function", functions=scale_functions(axis))
    elif ax.get_xscale() == "function":
        ax.set_xscale("linear")
    ax.xaxis.set_major_locator(PositionTicks(signals, shrink))
    ax.xaxis.set_major_formatter(PositionLabels())
    for chart in ax.get_shared_x_axes().get_siblings(ax):
        _mark_background(chart, axis)
        chart.callbacks.process("xlim_changed", chart)


def _mark_background(ax: Axes, axis: ShrunkAxis | None) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    for old in [patch for patch in ax.patches if patch.get_gid() == _SHADE]:
        old.remove()
    label = ax.get_xlabel().partition(_SHRUNK)[0]
    if axis is not None:
        spans = np.stack([axis.positions[:-1], axis.positions[1:]], axis=1)[axis.background] - 0.5
        corners = np.stack(np.broadcast_arrays(spans.repeat(2, axis=1), [0, 1, 1, 0]), axis=2)
        shade = PathPatch(Path.make_compound_path_from_polys(corners), facecolor="0.92", linewidth=0)
        shade.set(transform=ax.get_xaxis_transform(), gid=_SHADE, zorder=0.4, in_layout=False)
        ax.add_artist(shade)
        share = np.diff(spans).sum() / axis.positions[-1]
        label += f"{_SHRUNK}, {min(share, 0.99):.0%} of the curve, shrunk)" if label else ""
    ax.xaxis.label.set_text(label)


def limit_values(ax: Axes, signals: Sequence[Layer], marks: bool = True) -> None:
    """Keep hot cells and fill values from flattening the chart, and note how far they reach.

    With `marks`, a triangle at the chart's edge shows where each lies.
    """
    limits = limits_of(signals)
    if limits is None or not limits.clips:
        return
    margin = 0.05 * (limits.high - limits.low)
    ends = [limits.low - margin, limits.high + margin, *([] if ax.get_autoscaley_on() else ax.get_ylim())]
    ax.set_ylim(min(ends), max(ends))
    for upper in (False, True):
        _mark_beyond(ax, signals if marks else [], limits, upper)


def _mark_beyond(ax: Axes, signals: Sequence[Layer], limits: Limits, upper: bool) -> None:
    limit, extreme = (limits.high, limits.greatest) if upper else (limits.low, limits.least)
    if limit == extreme:
        return
    edge: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "zorder": 3, "linewidths": 0}
    marks = ax.scatter([], [], s=30, color="black", marker="^" if upper else "v", **edge)
    note = f"▲ up to {extreme:.4g}" if upper else f"▼ down to {extreme:.4g}"
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
    place = (0.995, 0.93 if upper else 0.07)
    ax.annotate(note, place, xycoords="axes fraction", ha="right", va="center", fontsize="small", bbox=box)

    def redraw(edges: Edges) -> None:
        columns = [signal.columns(edges) for signal in signals]
        x = middles(edges)[np.any([c.high > limit if upper else c.low < limit for c in columns], axis=0)]
        marks.set_offsets(np.stack([x, np.full(len(x), 0.985 if upper else 0.015)], axis=1))

    if signals:
        follow_zoom(ax, len(signals[0]), redraw)


def draw_signal(ax: Axes, values: Layer, style: dict[str, Any]) -> None:
    """A line through the values.

    Where cells share a column it is their mean, with their middle 80% solid and their range faint.
    """
    draw_stretches(ax, values, [style], np.array([0, len(values)]), np.zeros(1, np.intp))


def draw_stretches(
    ax: Axes, values: Layer, styles: Sequence[dict[str, Any]], bounds: Edges, groups: NDArray[np.intp]
) -> None:
    """`draw_signal`, in which the stretch from `bounds[i]` to `bounds[i + 1]` has the style `groups[i]`.

    Each style gets one line, which has a gap wherever it passes from one stretch to another.
    """
    from matplotlib.colors import to_rgb

    lone: dict[str, Any] = {"marker": "."} if len(values) == 1 else {}
    marks = []
    for style in styles:
        (line,) = ax.plot([], [], **{"linewidth": 0.9, **lone, **style})
        colour, opacity = to_rgb(line.get_color()), (line.get_alpha() or 1) ** 3
        bands = [
            new_band(ax, color=colour, alpha=share * opacity) for share in (RANGE_OPACITY, _MIDDLE_OPACITY)
        ]
        marks.append((line, bands))

    def redraw(edges: Edges) -> None:
        crowded, edges = is_crowded(edges), np.union1d(edges, np.clip(bounds, edges[0], edges[-1]))
        x, (_, low, high, mean) = middles(edges), values.columns(edges)
        ranges = [(low, high), values.middle_band(edges, _BAND_SAMPLES)] if crowded else []
        stretches = np.searchsorted(bounds, edges[:-1], "right") - 1
        for group, (line, bands) in enumerate(marks):
            own = groups[stretches] == group
            gaps = np.flatnonzero(np.diff(stretches[own])) + 1
            line.set_data(np.insert(x[own], gaps, np.nan), np.insert(mean[own], gaps, np.nan))
            for band, ends in itertools.zip_longest(bands, ranges):
                band.set_verts(polygons(edges, np.where(own, ends[0], np.nan), ends[1]) if ends else [])
        include(ax, low, high)

    follow_zoom(ax, len(values), redraw)
    ax.autoscale_view()


def include(ax: Axes, *values: Floats) -> None:
    """Let the value axis reach these values."""
    ends = [reduce(np.concatenate(values)) for reduce in (np.fmin.reduce, np.fmax.reduce)]
    ax.update_datalim([[0, end] for end in ends], updatex=False)


def new_band(ax: Axes, **style: Any) -> PolyCollection:
    from matplotlib.collections import PolyCollection

    band = PolyCollection([], linewidths=0, **style)
    ax.add_collection(band, autolim=False)
    return band


def polygons(edges: Edges, low: Floats, high: Floats) -> list[Floats]:
    """A band's polygons, one for each run of columns with values. It is stepped, so a lone peak has width."""
    x = np.stack([edges[:-1], edges[1:]], axis=1) - 0.5
    lower, upper = (np.stack(np.broadcast_arrays(x, y[:, None]), axis=2) for y in (low, high))
    runs = np.ma.clump_unmasked(np.ma.masked_invalid(low))
    return [np.concatenate([lower[run].reshape(-1, 2), upper[run].reshape(-1, 2)[::-1]]) for run in runs]
