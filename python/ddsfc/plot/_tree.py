"""Plots of a tree curve: its path over the leaves, and the leaves' values along it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arrays import Floats, as_floats
from .._model.course import course_of
from .._model.layers import Layers
from .._model.tree_curve import TreeCurve, cell_counts
from ._chart import begin_chart, draw_signal, limit_values
from ._columns import MOST_SINGLE_CELLS
from ._frame import GridFrame
from ._style import (
    LEAF_LABEL,
    PALETTE,
    axes_or_new,
    box_in_3d,
    brightness,
    draw_edged,
    draw_in_3d,
    order_colours,
    style_chart,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_OUTLINED_LEAVES = 50_000
_MOST_POINTS_IN_3D = 8192
_MOST_REPEATED_VALUES = 1 << 25
_BINS = 4000  # More than a chart has columns of pixels, so a thinned line looks like the whole one.


def tree_path(curve: TreeCurve, *, colorbar: bool = True, ax: Axes | None = None) -> Axes:
    """The curve through the centres of its leaves, coloured by order from blue to yellow.

    In 2D it lies over the quadtree, whose leaves are grey by value and white where empty; past 50,000 leaves,
    each is tinted by its order instead. In 3D, `ax` needs `projection="3d"`, empty leaves are passed over,
    and past 8192 leaves the line joins the centres of short stretches. The colours of a tree of particles
    count those, as its charts do.

    Returns:
        The Axes: `ax`, or else those of a new figure.

    Example:
        >>> import ddsfc
        >>> curve = ddsfc.tree_curve(ddsfc.Tree.from_grid(ddsfc.datasets.disks(32)))
        >>> ax = ddsfc.plot.tree_path(curve)
    """
    course = course_of(_checked(curve))
    ax = axes_or_new(ax, size=(6.5, 5.5), ndim=course.ndim)
    draw = _draw_quadtree if course.ndim == 2 else _draw_octree
    low, high = curve.bounds()
    if course.on_grid:
        order = order_colours(ax, len(curve), LEAF_LABEL if colorbar else None)
        frame = GridFrame.of(curve.shape, course.geometry)
        axes = list(frame.axes)  # The cells' centres lie on whole numbers, as in `imshow`.
        draw(ax, curve, low[:, axes] - 0.5, high[:, axes] - 0.5, order.to_rgba(np.arange(len(curve))))
        frame.dress(ax, frame.axes)
        return ax
    order = order_colours(ax, len(course.items), "particle along the curve" if colorbar else None)
    draw(ax, curve, low, high, order.to_rgba(np.cumsum(curve.counts) - curve.counts))
    if course.ndim == 3:
        box_in_3d(ax, low[~curve.empty].min(axis=0), high[~curve.empty].max(axis=0))
    else:
        xlim, ylim = zip(low.min(axis=0), high.max(axis=0), strict=True)
        ax.set(xlim=xlim, ylim=ylim, xlabel="x", ylabel="y", aspect=1)
    return ax


def tree_linearized(
    curve: TreeCurve,
    *,
    reconstructed: bool = False,
    shrink: bool = True,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """The leaves' values along the curve, one line for each channel. `style` goes to `Axes.plot`.

    By default this is the multiscale linearization, with one step for each leaf that is not empty. With
    `reconstructed`, each leaf is as long as it has cells, and empty ones leave gaps; a tree of any depth can
    be drawn, but beyond some 30 million cells only by its extremes. `shrink` is as in `linearized`.

    Returns:
        The Axes: `ax`, or else those of a new figure.

    Example:
        >>> import ddsfc
        >>> curve = ddsfc.tree_curve(ddsfc.Tree.from_grid(ddsfc.datasets.disks(32)))
        >>> ax = ddsfc.plot.tree_linearized(curve, reconstructed=True)
    """
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    channels = _checked(curve).values.reshape(len(curve), -1).T
    ax, style = axes_or_new(ax), normalize_kwargs(style, Line2D)
    name = "reconstructed" if reconstructed else "multiscale"
    cells = math.prod(curve.shape)
    in_steps = reconstructed and not MOST_SINGLE_CELLS < cells <= _MOST_REPEATED_VALUES / len(channels)
    signals = Layers.of(channels[:, ~curve.empty])
    if in_steps:
        style_chart(ax, "cell along the curve", f"{name} value")
        ax.set_xlim(0, float(cells))  # The axis includes empty leaves at either end.
    elif reconstructed:
        signals = Layers.of(channels.repeat(cell_counts(curve), axis=1))
        begin_chart(ax, signals, shrink, "cell along the curve", f"{name} value")
    else:
        begin_chart(ax, signals, shrink, "occupied " * bool(curve.empty.any()) + LEAF_LABEL, f"{name} value")
    for i, values in enumerate(channels):
        label = name if len(channels) == 1 else str(i)
        own: dict[str, Any] = {"color": PALETTE[i % len(PALETTE)], "label": label, "linewidth": 0.8, **style}
        if in_steps:
            ax.plot(*_steps(values, cell_counts(curve)), **own)
        else:
            draw_signal(ax, signals[i], own)
    limit_values(ax, signals, marks=not in_steps)
    return ax


def _checked(curve: TreeCurve) -> TreeCurve:
    if not isinstance(curve, TreeCurve):
        raise TypeError(f"curve must be a TreeCurve, from ddsfc.tree_curve; got {type(curve).__name__}")
    return curve


def _steps(values: Floats, lengths: Any) -> tuple[Floats, Floats]:
    """(x, y) of a line that holds each value for its length. Leaves too short to see keep their extremes."""
    ends = np.cumsum(lengths, dtype=np.float64)
    begins = ends - lengths
    low = high = as_floats(values)
    if len(values) > 2 * _BINS:
        bins = np.floor(np.stack([begins, ends]) * (_BINS / ends[-1]))
        spans_a_border = bins[0] != bins[1]
        firsts = np.flatnonzero(spans_a_border | np.concatenate([[True], spans_a_border[:-1]]))
        low, high = np.fmin.reduceat(low, firsts), np.fmax.reduceat(high, firsts)
        begins, ends = begins[firsts], np.append(begins[firsts[1:]], ends[-1])
    return np.stack([begins, ends], axis=1).ravel(), np.stack([low, high], axis=1).ravel()


def _brightness(curve: TreeCurve) -> Floats:
    return brightness(curve.values.reshape(len(curve), -1).T)


def _draw_quadtree(ax: Axes, curve: TreeCurve, low: Floats, high: Floats, colours: Floats) -> None:
    from matplotlib.collections import PolyCollection

    corners: Any = np.stack([np.where(pick, high, low) for pick in ([0, 0], [1, 0], [1, 1], [0, 1])], axis=1)
    grey = _brightness(curve)
    # Light greys, on which the line's edge shows. White is kept for empty leaves.
    faces = np.where(np.isnan(grey), 1, 0.66 + 0.28 * grey)[:, None].repeat(3, axis=1)
    if len(curve) > _MOST_OUTLINED_LEAVES:
        tints = 0.6 * colours[:, :3] + 0.4 * faces
        ax.add_collection(
            PolyCollection(corners, facecolors=tints, linewidths=0, antialiaseds=False, rasterized=True)
        )
    else:
        points_a_unit = 0.7 * ax.bbox.width * 72 / ax.figure.dpi / (high.max(axis=0) - low.min(axis=0)).max()
        widths = np.clip(0.35 * points_a_unit * (high - low).max(axis=1), 0.3, 2)
        ax.add_collection(PolyCollection(corners, facecolors=faces, edgecolors="0.3", linewidths=widths / 6))
        # The line passes through the face that two leaves share, and so never crosses a third.
        doors = np.maximum(low[:-1], low[1:]) / 2 + np.minimum(high[:-1], high[1:]) / 2
        centres = low / 2 + high / 2
        steps = np.stack([centres[:-1], doors, centres[1:]], axis=1)
        draw_edged(ax, list(steps), colours[:-1], np.minimum(widths[:-1], widths[1:]), "round")


def _draw_octree(ax: Any, curve: TreeCurve, low: Floats, high: Floats, colours: Floats) -> None:
    shown = np.flatnonzero(~curve.empty)
    starts = np.arange(0, len(shown), -(-len(shown) // _MOST_POINTS_IN_3D))
    runs = np.diff(starts, append=len(shown))
    centres = np.add.reduceat((low / 2 + high / 2)[shown], starts) / runs[:, None]
    colours = colours[shown[starts]]
    if course_of(curve).on_grid:  # Strong where the values are high, so that features show through.
        colours[:, 3] = 0.1 + 0.9 * np.nan_to_num(np.fmax.reduceat(_brightness(curve)[shown], starts))
    draw_in_3d(ax, centres, colours)
