"""A curve's path through its grid or its graph."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import as_floats
from .._base.boxes import BoxView
from .._base.methods import METHODS
from .._model.channels import grid_last
from .._model.course import AnyCurve, Course, course_of
from .._model.curve import Curve
from .._model.data import Grid
from ._frame import GridFrame
from ._points import draw_dots, some_dots
from ._space import thinned
from ._style import POSITION_LABEL, axes_or_new, box_in_3d, brightness, draw_edged, draw_in_3d, order_colours

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LONGEST_SIDE_FOR_LINES = 160  # Beyond it the lines of an image's curve would touch.
_MOST_POINTS_IN_3D = 4096


def path(
    data: ArrayLike | Grid | None,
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
    the centres of short stretches. `spacing` is the size of a cell along each axis. A graph's nodes are dots.

    `data` has the shape of the curve's grid. Of several channels or members, their mean is shown.

    Returns:
        The Axes: `ax`, or else those of a new figure.

    Example:
        >>> import ddsfc
        >>> image = ddsfc.datasets.disks(32)
        >>> curve = ddsfc.curve(image)
        >>> ax = ddsfc.plot.path(image, curve)
    """
    course = course_of(curve)
    if course.item == "particle":
        raise TypeError(
            f"curve must be a grid's or a graph's, got a {course.summary}; draw it with tree_path"
        )
    if course.ndim not in (2, 3):
        raise ValueError(f"a path needs positions in 2D or 3D, and this {course.summary} has {course.ndim}")
    cell = None if spacing is None else np.abs(np.asarray(spacing, float))
    if cell is not None and (cell.shape != (course.ndim,) or not np.all(np.isfinite(cell) & (cell > 0))):
        raise ValueError(f"spacing must be {course.ndim} positive numbers, got {spacing!r}")
    given, (curve, _, step) = course.take(data if course.on_grid else None, channel_axis), course.sample
    mean = None
    if given.values is not None:
        mean = _mean(grid_last(given.values, course.shape, given.channel_axis), course.ndim, step)
    ax = axes_or_new(ax, size=(6.5, 5.5), ndim=course.ndim)
    order = order_colours(ax, course.length, POSITION_LABEL if colorbar else None)
    order = order if step == 1 else order_colours(ax, len(curve), None)
    if course.on_grid:
        frame = GridFrame.of(course.shape, given.grid or course.geometry)
        (_draw_in_image if course.ndim == 2 else _draw_in_volume)(ax, mean, curve, frame, order, step)
        frame.dress(ax, frame.axes, cell)
    else:
        _draw_nodes(ax, course, order)
    return ax


def _mean(layers: BoxView, ndim: int, step: int) -> NDArray[Any]:
    """The mean of all layers at every `step`-th cell. The grid is the last `ndim` axes."""
    sampled = layers.part((..., *[slice(None, None, step)] * ndim))
    indices = list(np.ndindex(sampled.shape[:-ndim]))
    if len(indices) == 1:
        return sampled[indices[0]]
    return np.asarray(sum(as_floats(sampled[index]) / len(indices) for index in indices))


def _draw_in_image(
    ax: Axes, mean: NDArray[Any] | None, curve: Curve, frame: GridFrame, order: Any, step: int
) -> None:
    side, cells, row = max(curve.shape), thinned(curve.shape), METHODS.get(curve.method)
    grey = None if mean is None else brightness(as_floats(mean[cells])[np.newaxis])
    tangled = row is not None and row.is_data_driven and row.jumps  # As a line, its jumps would be a tangle.
    if step == 1 and side <= _LONGEST_SIDE_FOR_LINES and not tangled:
        if grey is not None:  # Light greys only: on dark ones the line's edge would vanish.
            frame.show(ax, grey, frame.axes, cmap="gray", vmin=-2.3, vmax=1, interpolation="nearest")
        points = curve.coords()[:, list(frame.axes)].astype(float)
        steps = list(np.stack([points[:-1], points[1:]], axis=1))
        thickness = min(2.5, 0.3 * ax.bbox.width * 72 / ax.figure.dpi / side)
        draw_edged(ax, steps, order.to_rgba(np.arange(len(curve) - 1)), thickness, "projecting")
    else:
        tint = order.to_rgba(np.ma.masked_less(curve.rank[cells], 0))
        if grey is not None:
            tint[..., :3] = 0.6 * tint[..., :3] + 0.4 * np.nan_to_num(grey)[..., None]
        frame.show(ax, tint, frame.axes)


def _draw_in_volume(
    ax: Any, mean: NDArray[Any] | None, curve: Curve, frame: GridFrame, order: Any, step: int
) -> None:
    run = -(-len(curve) // _MOST_POINTS_IN_3D)
    starts = np.arange(0, len(curve), run)
    samples = np.linspace(0, run - 1, min(run, 64)).astype(int)
    cells = np.unravel_index(curve.order[np.minimum(starts[:, None] + samples, len(curve) - 1)], curve.shape)
    centres = np.stack([cells[axis].mean(axis=1) for axis in frame.axes], axis=1)
    colours = order.to_rgba(starts[:-1])
    if mean is not None:
        strength = np.nan_to_num(brightness(as_floats(mean[cells])[np.newaxis])).mean(axis=1)[:-1]
        strong = np.quantile(strength, 0.97) if len(strength) else 0  # The very highest may be a speck.
        colours[:, 3] = np.interp(strength, [0, max(strong, 1e-9)], [0.1, 1])
    draw_in_3d(ax, step * centres, colours)


def _draw_nodes(ax: Any, course: Course, order: Any) -> None:
    shown = some_dots(len(course.items))
    positions, colours = course.locate(slice(None)).T[shown], order.to_rgba(shown)
    if course.ndim == 2:
        draw_dots(ax, positions, c=colours)
    else:
        ax.scatter(
            *positions.T, c=colours, s=np.clip(4e4 / len(shown), 1, 40), linewidths=0, depthshade=False
        )
        box_in_3d(ax, positions.min(axis=0), positions.max(axis=0))
