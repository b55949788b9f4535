"""Plots of a tree curve: its path over the leaves, and the values and attributes along it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, as_floats, real_values
from .._model.course import course_of
from .._model.tree_curve import TreeCurve, cell_counts
from ._decimate import BINS, draw_decimated, envelope
from ._style import (
    PALETTE,
    axes_or_new,
    brightness,
    draw_edged,
    draw_in_3d,
    literal,
    order_colours,
    style_chart,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_OUTLINED_LEAVES = 50_000
_MOST_POINTS_IN_3D = 8192
_LEAF_LABEL = "leaf along the curve"


def tree_path(curve: TreeCurve, *, colorbar: bool = True, ax: Axes | None = None) -> Axes:
    """The curve through the centres of its leaves, coloured by order from blue to yellow.

    In 2D it lies over the quadtree, whose leaves are grey by value and white where empty; past 50,000 leaves,
    each is tinted by its order instead. In 3D, `ax` needs `projection="3d"`, empty leaves are passed over,
    and past 8192 leaves the line joins the centres of short stretches.
    """
    ndim = len(_checked(curve).shape)
    low, high = curve.bounds()
    if course_of(curve).on_grid:  # As x, y, z, with the cells' centres on whole numbers as in `imshow`.
        low, high = low[:, ::-1] - 0.5, high[:, ::-1] - 0.5
    ax = axes_or_new(ax, size=(6.5, 5.5), ndim=ndim)
    colours = order_colours(ax, len(curve), _LEAF_LABEL if colorbar else None).to_rgba(np.arange(len(curve)))
    (_draw_quadtree if ndim == 2 else _draw_octree)(ax, curve, low, high, colours)
    return ax


def tree_linearized(
    curve: TreeCurve, *, reconstructed: bool = False, ax: Axes | None = None, **style: Any
) -> Axes:
    """The leaves' values along the curve, one line for each channel. `style` goes to `Axes.plot`.

    By default this is the multiscale linearization, with one step for each leaf that is not empty. With
    `reconstructed`, each leaf is as long as it has cells, and empty ones leave gaps; the finest grid is never
    built, so a tree of any depth can be drawn.
    """
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    channels = _checked(curve).values.reshape(len(curve), -1).T
    ax, style = axes_or_new(ax), normalize_kwargs(style, Line2D)
    name = "reconstructed" if reconstructed else "multiscale"
    for i, values in enumerate(channels):
        label = name if len(channels) == 1 else str(i)
        own: dict[str, Any] = {"color": PALETTE[i % len(PALETTE)], "label": label, "linewidth": 0.8, **style}
        if reconstructed:
            ax.plot(*_steps(values, cell_counts(curve)), **own)
        else:
            draw_decimated(ax, values[~curve.empty], **own)
    if reconstructed:  # Empty leaves at either end belong to the picture too.
        ax.set_xlim(0, float(np.prod(curve.shape, dtype=np.float64)))
    leaves = "occupied leaf along the curve" if curve.empty.any() else _LEAF_LABEL
    style_chart(ax, "cell along the curve" if reconstructed else leaves, f"{name} value")
    return ax


def attributes(
    curve: TreeCurve, attributes: Mapping[str, ArrayLike], *, ax: Sequence[Axes] | None = None
) -> list[Axes]:
    """Stacked line charts of several attributes along one curve: one chart for each, with a shared x axis.

    An attribute has a value for each particle, or is whatever else `curve.linearize` takes. A vector gets one
    line for each component. Particles are drawn one by one, in `point_order`. `ax` holds an Axes for each
    chart, and the list of them is returned.
    """
    if not isinstance(attributes, Mapping) or not attributes:
        raise ValueError(f"attributes must map at least one name to values, got {type(attributes).__name__}")
    signals = {name: _lines_of(_checked(curve), name, values) for name, values in attributes.items()}
    if ax is None:
        import matplotlib.pyplot as plt

        size = (9, 0.7 + 1.25 * len(signals))
        ax = list(
            plt.subplots(len(signals), sharex=True, squeeze=False, figsize=size, layout="constrained")[1].flat
        )
    charts: list[Axes] = list(np.ravel(np.asarray(ax, dtype=object)))
    if len(charts) != len(signals):
        raise ValueError(f"ax must hold an Axes for each of the {len(signals)} attributes, got {len(charts)}")

    for row, (chart, (name, lines)) in enumerate(zip(charts, signals.items(), strict=True)):
        for i, line in enumerate(lines):
            label = name if len(lines) == 1 else "xyz"[i] if len(lines) == len(curve.shape) else i
            colour = PALETTE[(row if len(lines) == 1 else i) % len(PALETTE)]
            draw_decimated(chart, line, color=colour, label=literal(label))
        if 1 < len(lines) <= len(PALETTE):
            chart.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, handlelength=1)
        style_chart(chart, None, name)
    charts[-1].set_xlabel(_LEAF_LABEL if course_of(curve).on_grid else "particle along the curve")
    return charts


def _checked(curve: TreeCurve) -> TreeCurve:
    if not isinstance(curve, TreeCurve):
        raise TypeError(f"curve must be a TreeCurve, from ddsfc.tree_curve; got {type(curve).__name__}")
    return curve


def _lines_of(curve: TreeCurve, name: str, attribute: ArrayLike) -> Floats:
    """The attribute along the curve, one row for each component."""
    array, course = real_values(attribute, f"attribute {name!r}"), course_of(curve)
    if not course.on_grid and array.shape[:1] == course.items.shape:
        return as_floats(course.layers(array))
    try:
        means = curve.linearize(array)
    except ValueError as error:
        raise ValueError(f"attribute {name!r}: {error}") from None
    is_field = array.shape[-len(curve.shape) :] == curve.shape
    return means.reshape(-1, len(curve)) if is_field else means.reshape(len(curve), -1).T


def _steps(values: Floats, lengths: Any) -> tuple[Floats, Floats]:
    """(x, y) of a line that holds each value for its length. Leaves too short to see keep their extremes."""
    ends = np.cumsum(lengths, dtype=np.float64)
    begins = ends - lengths
    low = high = as_floats(values)
    if len(values) > 2 * BINS:
        bins = np.floor(np.stack([begins, ends]) * (BINS / ends[-1]))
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
    (left, first), (right, last) = low.min(axis=0), high.max(axis=0)
    upwards = not course_of(curve).on_grid
    ax.set(
        xlim=(left, right), ylim=(first, last) if upwards else (last, first), xlabel="x", ylabel="y", aspect=1
    )


def _draw_octree(ax: Any, curve: TreeCurve, low: Floats, high: Floats, colours: Floats) -> None:
    shown = np.flatnonzero(~curve.empty)
    starts = np.arange(0, len(shown), -(-len(shown) // _MOST_POINTS_IN_3D))
    runs = np.diff(starts, append=len(shown))
    centres = np.add.reduceat((low / 2 + high / 2)[shown], starts) / runs[:, None]
    colours = colours[shown[starts]]
    if course_of(curve).on_grid:  # Strong where the values are high, so that features show through.
        colours[:, 3] = 0.1 + 0.9 * np.nan_to_num(envelope(_brightness(curve), _MOST_POINTS_IN_3D)[2])
    draw_in_3d(ax, centres, colours, low[shown].min(axis=0), high[shown].max(axis=0))
