"""Plots of a grid curve: the values along it, and its path through the grid."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Floats, as_floats
from .._model.course import AnyCurve, course_of
from .._model.curve import Curve
from .._model.layers import grid_last
from ._decimate import draw_decimated
from ._style import (
    METHOD_COLOURS,
    PALETTE,
    POSITION_LABEL,
    axes_or_new,
    brightness,
    draw_edged,
    draw_in_3d,
    order_colours,
    style_chart,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LONGEST_SIDE_FOR_LINES = 160  # Beyond it the lines of an image's curve would touch.
_LONGEST_IMAGE_SIDE = 2048
_MOST_POINTS_IN_3D = 4096


def linearized(
    data: ArrayLike, curve: AnyCurve, *, channel_axis: int | None = None, ax: Axes | None = None, **style: Any
) -> Axes:
    """The values of `data` along `curve`, one line for each channel or member. `style` goes to `Axes.plot`.

    A long curve is thinned to the least and greatest value of each stretch, anew at every zoom, so it draws
    fast and loses no peak. Missing values leave gaps.
    """
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    signals = course_of(curve).layers(data, channel_axis)
    ax, style = axes_or_new(ax), normalize_kwargs(style, Line2D)
    for i, signal in enumerate(signals):
        own: dict[str, Any] = {"color": METHOD_COLOURS.get(curve.method, PALETTE[0]), "label": curve.method}
        if len(signals) > 1:
            own = {"color": PALETTE[i % len(PALETTE)], "label": str(i), "alpha": 0.75}
        draw_decimated(ax, signal, **(own | style))
    style_chart(ax, ylabel="value")
    return ax


def path(
    data: ArrayLike | None,
    curve: AnyCurve,
    *,
    channel_axis: int | None = None,
    spacing: Sequence[float] | None = None,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The curve in its grid, coloured by order from blue to yellow. `data` may be None.

    In 2D it lies over the image, as a line or, past 160 cells a side, as a tint of each cell. In 3D, `ax`
    needs `projection="3d"`, the line is strong where the values are high, and past 4096 cells it joins
    the centres of short stretches. `spacing` is the size of a cell along each axis.
    """
    course = course_of(curve)
    if not course.on_grid:
        raise TypeError(f"curve must be a grid's, got a {course.summary}; draw it with tree_path")
    curve, shape = course.items, curve.shape
    cell = np.ones(len(shape)) if spacing is None else np.abs(np.asarray(spacing, float))
    if cell.shape != (len(shape),) or not np.all(np.isfinite(cell) & (cell > 0)):
        raise ValueError(f"spacing must be {len(shape)} positive numbers, got {spacing!r}")
    layers = None if data is None else grid_last(data, shape, channel_axis)
    ax = axes_or_new(ax, size=(6.5, 5.5), ndim=len(shape))
    colours = order_colours(ax, len(curve), POSITION_LABEL if colorbar else None)
    (_draw_in_image if len(shape) == 2 else _draw_in_volume)(ax, layers, curve, cell, colours)
    return ax


def _brightness(layers: NDArray[Any]) -> Floats:
    return brightness(as_floats(layers).reshape(-1, *layers.shape[-2:]))


def _draw_in_image(ax: Axes, layers: NDArray[Any] | None, curve: Curve, cell: Floats, order: Any) -> None:
    (height, width), side = curve.shape, max(curve.shape)
    rows, columns = (slice(None, None, -(-length // _LONGEST_IMAGE_SIDE)) for length in curve.shape)
    frame: dict[str, Any] = {"extent": (-0.5, width - 0.5, height - 0.5, -0.5), "origin": "upper"}
    grey = None if layers is None else _brightness(layers[..., rows, columns])
    if side <= _LONGEST_SIDE_FOR_LINES:
        if grey is not None:  # Light greys only: on dark ones the line's edge would vanish.
            ax.imshow(grey, cmap="gray", vmin=-2.3, vmax=1, interpolation="nearest", **frame)
        points = curve.coords()[:, ::-1].astype(float)
        steps = list(np.stack([points[:-1], points[1:]], axis=1))
        thickness = min(2.5, 0.3 * ax.bbox.width * 72 / ax.figure.dpi / side)
        draw_edged(ax, steps, order.to_rgba(np.arange(len(curve) - 1)), thickness, "projecting")
    else:
        tint = order.to_rgba(np.ma.masked_less(curve.rank[rows, columns], 0))
        if grey is not None:
            tint[..., :3] = 0.6 * tint[..., :3] + 0.4 * np.nan_to_num(grey)[..., None]
        ax.imshow(tint, **frame)
    ax.set(xlim=frame["extent"][:2], ylim=frame["extent"][2:], xlabel="x", ylabel="y")
    ax.set_aspect(cell[0] / cell[1])


def _draw_in_volume(ax: Any, layers: NDArray[Any] | None, curve: Curve, cell: Floats, order: Any) -> None:
    run = -(-len(curve) // _MOST_POINTS_IN_3D)
    starts = np.arange(0, len(curve), run)
    samples = np.linspace(0, run - 1, min(run, 64)).astype(int)
    cells = np.unravel_index(curve.order[np.minimum(starts[:, None] + samples, len(curve) - 1)], curve.shape)
    centres = np.stack([axis.mean(axis=1) for axis in reversed(cells)], axis=1)
    colours = order.to_rgba(starts[:-1])
    if layers is not None:
        strength = np.nan_to_num(_brightness(layers[(..., *cells)])).mean(axis=1)[:-1]
        strong = np.quantile(strength, 0.97) if len(strength) else 0  # The very highest may be a speck.
        colours[:, 3] = np.interp(strength, [0, max(strong, 1e-9)], [0.1, 1])
    draw_in_3d(ax, centres, colours, np.full(3, -0.5), np.array(curve.shape[::-1]) - 0.5, cell[::-1])
