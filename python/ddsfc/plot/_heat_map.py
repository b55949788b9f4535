"""Members or time steps against the curve, as colours."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Floats, as_floats, stretches
from .._ensemble.series import standardized
from .._model.course import AnyCurve, course_of
from .._model.data import Grid, Points
from .._model.given import beside_lazily
from .._model.layers import Edges, Layer, Layers
from .._moving.curve import MovingCurve
from .._moving.tracks import Tracks, has_paths, shape_of, tracks_along
from ._chart import begin_chart
from ._columns import follow_zoom
from ._limits import colour_limits
from ._members import Along, along
from ._parts.tracks import draw_bands, find_bands
from ._parts.tracks import tracks as draw_paths
from ._style import PALETTE, POSITION_LABEL, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap

_INCHES_A_NAME = 0.16
_COLUMNS_A_PIXEL = 0.6  # No column may fall between two pixels, even after a layout has narrowed the Axes.
_GAP = 1.6  # Times that lie so many usual steps apart have a gap between them.
_CARPET_ROWS = 500
_DISTURBED = 2.5  # A step that is so many times as strong as three quarters of the steps is disturbed.
_VALUES_AT_ONCE = 1 << 20
_MOST_NAMED_LABELS = 24


def heat_map(
    members: ArrayLike | Sequence[ArrayLike] | Grid | Points,
    curve: AnyCurve | MovingCurve | None = None,
    *,
    names: Sequence[str] | None = None,
    times: ArrayLike | None = None,
    cmap: str | Colormap = "viridis",
    colorbar: bool = True,
    centred: bool = False,
    shrink: bool = True,
    ax: Axes | None = None,
    tracks: Tracks | bool = True,
) -> Axes:
    """One row of colours for each member, or time step, along `curve`, which 1D members do not need.

    Rows are labelled with `names`, or placed at ascending `times`, with gaps left blank. Where many cells
    share a column, it shows their mean, anew at every zoom. With `centred`, as for differences, 0 is in the
    middle of the colours.

    `members` is an array of shape (members, *curve.shape), a list of arrays, a Grid with members, or a
    mesh with steps. `cmap` is a matplotlib colour map, and `shrink` is as in `linearized`.

    Along a `MovingCurve`, each feature is a band. The main `tracks` are outlined and numbered, and a new
    figure shows their paths beside the map. True finds them with the defaults of `ddsfc.tracks`, and False
    leaves them out.

    Returns:
        The Axes: `ax`, or else those of a new figure.

    Example:
        >>> import ddsfc, numpy as np
        >>> members = np.random.default_rng(0).random((6, 16, 16))
        >>> curve = ddsfc.ensemble_curve(members)
        >>> ax = ddsfc.plot.heat_map(members, curve, times=[0, 1, 2, 4, 8, 16])
    """
    from matplotlib.image import PcolorImage

    if names is not None and times is not None:
        raise ValueError("give names or times, not both")
    found = along(members, curve, names)
    signals, length = found.signals, found.signals.length
    times = _own_times(found) if times is None and names is None else times
    spans = _row_spans(times, len(signals))
    rows, shown = _row_edges(spans)
    followed = _tracks_to_draw(members, curve, tracks)
    if ax is None and followed is not None and has_paths(followed):
        import matplotlib.pyplot as plt

        ax, space = plt.subplots(1, 2, figsize=(13, 5.5), width_ratios=(2, 1), layout="constrained")[1]
        draw_paths(followed, ax=space)
    axes = ax = axes_or_new(ax, size=(9, 3.6))
    bands = (
        find_bands(followed, curve, signals)
        if followed is not None and isinstance(curve, MovingCurve)
        else None
    )
    # Where tracks are known, the background is what they hardly ever cover.
    judged = [bands.coverage] if bands and bands.spans else signals
    begin_chart(ax, judged, shrink, ylabel="member" if times is None else found.time_label)
    image = PcolorImage(ax, cmap=cmap, extent=(-0.5, length - 0.5, rows[0], rows[-1]))
    ax.set(xlim=(-0.5, length - 0.5), ylim=(rows[-1], rows[0]) if times is None else (rows[0], rows[-1]))

    def redraw(edges: Edges) -> None:
        image.set_data(_as_if_linear(axes, edges - 0.5), rows, _with_gaps(signals.columns(edges).mean, shown))

    follow_zoom(ax, length, redraw, most=max(1, int(_COLUMNS_A_PIXEL * ax.bbox.width)))
    ax.add_image(image)
    image.set(clip_path=ax.patch, zorder=1)
    ax.grid(False)
    for shade in ax.patches:  # The background's shading would be hidden beneath the colours.
        shade.set(zorder=2, alpha=0.3, facecolor="0.6")
    limits = colour_limits(as_floats(np.ma.asarray(image.get_array())), centred)
    image.set_clim(limits.low, limits.high)
    if bands is not None:
        draw_bands(ax, bands, spans)
    if times is None:
        _name_rows(ax, found.names)
    if colorbar:
        ax.figure.colorbar(image, ax=ax, pad=0.02, extend=limits.extend, label=found.value_label)
    return ax


def carpet(
    members: ArrayLike | Sequence[ArrayLike] | Grid,
    curve: AnyCurve | None = None,
    *,
    labels: ArrayLike | Grid | None = None,
    times: ArrayLike | None = None,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The carpet plot of a time series: time across, and the cells downward in the order of `curve`.

    Each cell's series has lost its own mean and deviation, and a row is the mean of the cells that share it.
    `labels` are those that the curve was given: each one's stretch is marked at the side.

    `members` is an array of shape (steps, *curve.shape), a list of arrays, or a Grid with members. `times`
    has an ascending number for each step.

    Returns:
        The Axes: `ax`, or else those of a new figure.

    Example:
        >>> import ddsfc, numpy as np
        >>> steps = np.random.default_rng(0).random((6, 16, 16))
        >>> ax = ddsfc.plot.carpet(steps, ddsfc.ensemble_curve(steps, follow="correlation"))
    """
    from matplotlib.image import PcolorImage

    found = along(members, curve)
    times = _own_times(found) if times is None else times
    (steps, shown), length = _row_edges(_row_spans(times, len(found.signals))), found.signals.length
    edges = np.unique(np.linspace(0, length, _CARPET_ROWS + 1).astype(np.int64))
    if labels is not None:
        classes, starts = _runs(_classes(labels, curve, length))
        edges = np.union1d(edges, starts)
    means = _standardized_means(found.signals, edges)
    reach = _usual_reach(means)
    ax = axes_or_new(ax, size=(9, 5))
    extent = (steps[0], steps[-1], length - 0.5, -0.5)
    image = PcolorImage(ax, steps, edges - 0.5, _with_gaps(means.T, shown).T, cmap="gray", extent=extent)
    image.set(clim=(-reach, reach), clip_path=ax.patch)
    ax.add_image(image)
    ax.set(xlim=extent[:2], ylim=extent[2:], ylabel=POSITION_LABEL)
    ax.set_xlabel("time step" if times is None else found.time_label)
    if labels is not None:
        _mark_labels(ax, classes, np.append(starts, length) - 0.5)
    if colorbar:
        ax.figure.colorbar(image, ax=ax, pad=0.02, extend="both", label="standard deviations")
    return ax


def _usual_reach(means: Floats) -> float:
    """The end of a carpet's colours. Steps that stand out as a whole, as a scan's first do, do not count."""
    magnitudes = np.abs(np.nan_to_num(means))
    strengths = magnitudes.mean(axis=0)
    usual = magnitudes[:, strengths <= _DISTURBED * np.quantile(strengths, 0.75)]
    return float(np.quantile(usual, 0.99)) or 1.0


def _standardized_means(signals: Layers, edges: Edges) -> Floats:
    """The mean standard score of the cells between each two edges at each step, as (row, step)."""
    totals = np.zeros((2, len(edges) - 1, len(signals)))
    step = max(_VALUES_AT_ONCE // len(signals), 64)  # A stretch at a time, to need no copy of the whole.
    for begin in range(0, edges[-1], step):
        scores = standardized(signals.stretch(slice(begin, begin + step))).T
        first, last = np.searchsorted(edges, [begin, begin + len(scores) - 1], "right") - 1
        known, starts = ~np.isnan(scores), np.maximum(edges[first : last + 1] - begin, 0)
        for total, terms in zip(totals, (np.where(known, scores, 0), known), strict=True):
            total[first : last + 1] += np.add.reduceat(terms, starts, dtype=np.float64)
    means: Floats = totals[0] / np.where(totals[1], totals[1], np.nan)
    return means


def _classes(labels: Any, curve: AnyCurve | None, length: int) -> Layer:
    """The labels along the curve."""
    course = None if curve is None else course_of(curve)
    classes = beside_lazily(labels, course.geometry if course else None, "the labels")
    shape = (length,) if course is None else course.shape
    if classes.shape != shape:
        raise ValueError(f"the labels have shape {classes.shape}, and a time step has {shape}")
    return Layer.of(classes.read()) if course is None else course.stacked_layers(classes)[0]


def _runs(classes: Layer) -> tuple[NDArray[Any], Edges]:
    """Each stretch's label, and where it starts."""
    names, starts = np.asarray(classes.stretch(slice(1))), np.zeros(1, np.int64)
    for stretch, _ in stretches(len(classes), overlap=1):
        part = np.asarray(classes.stretch(stretch))
        if len(new := np.flatnonzero(part[1:] != part[:-1]) + 1):
            names, starts = np.append(names, part[new]), np.append(starts, stretch.start + new)
            if len(names) > len(np.unique(names)):
                raise ValueError("each label must be one stretch; give the curve the same labels")
    return names, starts


def _mark_labels(ax: Axes, names: NDArray[Any], bounds: Floats) -> None:
    side: dict[str, Any] = {"transform": ax.get_yaxis_transform(), "clip_on": False, "linewidth": 0}
    for place in range(len(names)):
        ax.fill_between([-0.02, -0.003], *bounds[place : place + 2], color=PALETTE[place % 6], **side)
    named = np.diff(bounds) >= (bounds[-1] - bounds[0]) / (2 * _MOST_NAMED_LABELS)
    ax.set_yticks((bounds[:-1] + bounds[1:])[named] / 2, [f"{name:g}" for name in names[named].tolist()])
    ax.tick_params(axis="y", length=0, pad=16)
    ax.set_ylabel("cells along the curve, by label")


def _as_if_linear(ax: Axes, x: NDArray[Any]) -> Floats:
    """A PcolorImage ignores the axis's scale, so its edges go where a linear axis has the same places."""
    scale, limits = ax.xaxis.get_transform(), np.array(ax.get_xlim())
    left, right = scale.transform(limits)
    moved: Floats = limits[0] + (scale.transform(x) - left) * (limits[1] - limits[0]) / (right - left)
    return moved


def _name_rows(ax: Axes, names: list[str] | None) -> None:
    from matplotlib.ticker import MaxNLocator

    if names is None:
        ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    else:
        step = -(-len(names) // max(1, int(ax.bbox.height / ax.figure.dpi / _INCHES_A_NAME)))
        ax.set_yticks(range(0, len(names), step), names[::step], fontsize="small")


def _own_times(found: Along) -> NDArray[Any] | None:
    """A Grid's times, where they can place rows."""
    times = found.times
    return times if times is not None and times.dtype.kind in "iuf" and (np.diff(times) > 0).all() else None


def _tracks_to_draw(members: object, curve: object, tracks: Tracks | bool) -> Tracks | None:
    if isinstance(tracks, bool):
        return tracks_along(curve, members) if tracks and isinstance(curve, MovingCurve) else None
    if not isinstance(tracks, Tracks):
        raise TypeError(
            f"tracks must be True, False or a result of ddsfc.tracks, got {type(tracks).__name__}"
        )
    if not isinstance(curve, MovingCurve):
        raise ValueError("tracks are bands only along a moving curve; make one with ddsfc.moving_curve")
    if shape_of(tracks) != (len(curve), *curve.shape):
        raise ValueError(
            f"the tracks have shape {shape_of(tracks)}, and the curve has {(len(curve), *curve.shape)}"
        )
    return tracks


def _row_spans(times: ArrayLike | None, count: int) -> Floats:
    """The lower and the upper edge of each row. A row reaches halfway to the next, but not into a gap."""
    middles = np.arange(count, dtype=np.float64) if times is None else np.asarray(times, np.float64)
    if middles.shape != (count,) or not np.isfinite(middles).all() or (np.diff(middles) <= 0).any():
        raise ValueError(f"times must be {count} ascending numbers, got {times!r}")
    steps = np.diff(middles)
    usual = np.quantile(steps, 0.5, method="lower") if count > 1 else 1.0
    lower, upper = middles - usual / 2, middles + usual / 2
    joined = np.flatnonzero(steps < _GAP * usual)
    upper[joined] = lower[joined + 1] = middles[joined] + steps[joined] / 2
    return np.stack([lower, upper], axis=1)


def _row_edges(spans: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """The edges of all rows and gaps, and between which of them each row lies."""
    edges = np.unique(spans)
    return edges, np.searchsorted(edges, spans[:, 0])


def _with_gaps(rows: Floats, shown: NDArray[np.intp]) -> Floats:
    """The rows at their places `shown`, with rows of NaN between."""
    filled = np.full((shown[-1] + 1, rows.shape[1]), np.nan)
    filled[shown] = rows
    return filled
