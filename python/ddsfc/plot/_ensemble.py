"""Plots of an ensemble or a time series along one curve."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._ensemble import boxplot as _boxplot
from .._ensemble.members import Members, as_members
from .._model.course import AnyCurve, course_of
from ._decimate import draw_decimated, envelope, in_view, means
from ._style import BLACK, POSITION_LABEL, axes_or_new, literal, style_chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap

# Sun and Genton's scheme, in shades that also differ in lightness.
_CENTRAL, _WHISKERS, _OUTLIERS = "#E69ADE", "#2F6FC4", "#D92B12"
_INCHES_A_NAME = 0.16
_COLUMNS_A_PIXEL = 0.6  # No column may fall between two pixels, even after a layout has narrowed the Axes.


def boxplot(
    members: ArrayLike | Sequence[ArrayLike],
    curve: AnyCurve | None = None,
    *,
    factor: float = 1.5,
    outlier_share: float = 0.0,
    names: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The functional boxplot of `members` along `curve`, which 1D members do not need.

    The median is black, the central band magenta, the whiskers blue and the outliers dashed red. `factor` and
    `outlier_share` are those of `ddsfc.boxplot`, and `names` are the members' in the legend. Long curves are
    thinned anew at every zoom, and lose no peak. Where many cells share a pixel, the median's range is a
    shade, and the black line is its mean.
    """
    checked, order = _along(members, curve)
    labels = _labels(names, len(checked))
    signals = [np.ravel(member)[order] for member in checked]
    box = _boxplot.boxplot(signals, factor, outlier_share=outlier_share)
    ax = axes_or_new(ax, size=(9, 3.4))
    label: str | None = f"median: {labels[box.median_index]}"
    median = draw_decimated(ax, signals[box.median_index], color=BLACK, zorder=2.4, label=label)
    _draw_band(ax, box.central, color=_CENTRAL, linewidth=0, zorder=2.2, label="central 50%")
    for whisker, label in zip(box.whiskers, ("whiskers", None), strict=True):
        draw_decimated(ax, whisker, color=_WHISKERS, linewidth=0.7, zorder=2.1, label=label)
    listed = ", ".join(labels[index] for index in box.outliers)
    label = f"outliers: {listed}" if len(listed) <= 40 else f"{len(box.outliers)} outliers"
    style: dict[str, Any] = {"color": _OUTLIERS, "linewidth": 0.7, "linestyle": "--"}
    outliers = [
        draw_decimated(ax, signals[index], label=None if place else label, **style)
        for place, index in enumerate(box.outliers)
    ]

    (trend,) = ax.plot([], [], color=BLACK, linewidth=0.8, zorder=2.5)

    def keep_band_in_sight(zoomed: Axes) -> None:
        """Where many cells share a pixel, a line becomes an area that would cover the band."""
        begin, end = in_view(zoomed, len(signals[0]))
        crowded = end - begin > 4 * zoomed.bbox.width
        median.set(linewidth=0.5 if crowded else 1.1, alpha=0.22 if crowded else 1)
        x, y = means(signals[box.median_index][begin:end], max(1, int(zoomed.bbox.width / 2)))
        trend.set(data=(x + begin, y), visible=crowded)
        for line in outliers:
            line.set_zorder(2.0 if crowded else 2.3)

    ax.callbacks.connect("xlim_changed", keep_band_in_sight)
    ax.set_xlim(-0.5, len(signals[0]) - 0.5)
    style_chart(ax, ylabel="value")
    legend = ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False, borderaxespad=0)
    for line in legend.get_lines():
        line.set(linewidth=1.5, alpha=1)
    return ax


def heat_map(
    members: ArrayLike | Sequence[ArrayLike],
    curve: AnyCurve | None = None,
    *,
    names: Sequence[str] | None = None,
    times: ArrayLike | None = None,
    cmap: str | Colormap = "viridis",
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """One row of colours for each member, or time step, along `curve`, which 1D members do not need.

    Rows are labelled with `names`, or placed at ascending `times`. Where many cells share a column, it shows
    the one farthest from the member's median value, so that no peak is lost, anew at every zoom.
    """
    from matplotlib.image import PcolorImage
    from matplotlib.ticker import MaxNLocator

    checked, order = _along(members, curve)
    if names is not None and times is not None:
        raise ValueError("give names or times, not both")
    labels, rows = _labels(names, len(checked)), _row_edges(times, len(checked))
    signals = [np.ravel(member)[order] for member in checked]
    typical = [_typical(signal) for signal in signals]
    length = len(signals[0])
    axes = ax = axes_or_new(ax, size=(9, 3.6))

    def cells(begin: int, end: int) -> tuple[Any, Any, Any]:
        columns = max(1, int(_COLUMNS_A_PIXEL * axes.bbox.width))
        peaks = [_peaks(s[begin:end], middle, columns) for s, middle in zip(signals, typical, strict=True)]
        width = -(-(end - begin) // columns)
        return np.append(np.arange(begin, end, width), end) - 0.5, rows, np.array(peaks)

    extent = (-0.5, length - 0.5, rows[0], rows[-1])
    image = PcolorImage(ax, *cells(0, length), cmap=cmap, extent=extent)
    ax.add_image(image)
    image.set_clip_path(ax.patch)
    extremes = np.concatenate([np.ravel(envelope(signal, 1)[1:]) for signal in signals])
    if not np.isnan(extremes).all():
        image.set_clim(np.nanmin(extremes), np.nanmax(extremes))
    ax.set(xlim=extent[:2], xlabel=POSITION_LABEL, ylabel="member" if times is None else "time")
    ax.set_ylim((rows[-1], rows[0]) if times is None else (rows[0], rows[-1]))
    if names is not None:
        step = -(-len(labels) // max(1, int(ax.bbox.height / ax.figure.dpi / _INCHES_A_NAME)))
        ax.set_yticks(range(0, len(labels), step), labels[::step], fontsize="small")
    elif times is None:
        ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.callbacks.connect("xlim_changed", lambda _: image.set_data(*cells(*in_view(axes, length))))
    if colorbar:
        ax.figure.colorbar(image, ax=ax, pad=0.02, label="value")
    return ax


def _along(members: Any, curve: AnyCurve | None) -> tuple[Members, NDArray[Any] | slice]:
    """The members, and the index that puts a flattened one in the curve's order."""
    checked = as_members(members, 1)
    shape = checked[0].shape
    if curve is None:
        if len(shape) > 1:
            raise ValueError(f"members of shape {shape} need a curve, such as ddsfc.ensemble_curve(members)")
        return checked, slice(None)
    items = course_of(curve).items
    if shape != items.shape:
        raise ValueError(f"the members have shape {shape}, and the curve needs {items.shape}")
    return checked, items.order


def _labels(names: Sequence[str] | None, count: int) -> list[str]:
    if names is not None and len(names) != count:
        raise ValueError(f"there are {len(names)} names for {count} members")
    return [literal(name) for name in (range(count) if names is None else names)]


def _draw_band(ax: Axes, band: _boxplot.Band, **style: Any) -> None:
    from matplotlib.collections import PolyCollection

    def outlines(begin: int, end: int) -> list[NDArray[np.float64]]:
        """One for each stretch without missing cells."""
        (x, low, _), (_, _, high) = (envelope(edge[begin:end]) for edge in band)
        lower, upper = (np.stack([x + begin, y], axis=1) for y in (low, high))
        stretches = np.ma.clump_unmasked(np.ma.masked_invalid(low))
        return [np.concatenate([lower[stretch], upper[stretch][::-1]]) for stretch in stretches]

    area = PolyCollection(outlines(0, len(band[0])), **style)
    ax.add_collection(area)
    ax.callbacks.connect("xlim_changed", lambda _: area.set_verts(outlines(*in_view(ax, len(band[0])))))


def _row_edges(times: ArrayLike | None, count: int) -> NDArray[np.float64]:
    middles = np.arange(count, dtype=np.float64) if times is None else np.asarray(times, np.float64)
    if middles.shape != (count,) or not np.isfinite(middles).all() or (np.diff(middles) <= 0).any():
        raise ValueError(f"times must be {count} ascending numbers, got {times!r}")
    halves = np.diff(middles) / 2 if count > 1 else np.array([0.5])
    return np.concatenate([middles[:1] - halves[0], middles[:-1] + halves, middles[-1:] + halves[-1]])


def _typical(signal: NDArray[Any]) -> float:
    sample = np.ma.masked_invalid(signal[:: -(-len(signal) // 10_000)].astype(np.float64)).compressed()
    return float(np.median(sample)) if len(sample) else 0.0


def _peaks(signal: NDArray[Any], typical: float, columns: int) -> NDArray[np.float64]:
    _, low, high = envelope(signal, columns)
    return np.where(high - typical >= typical - low, high, low)
