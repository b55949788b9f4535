"""The pictures that commands write. They bypass pyplot, and so need no screen.

matplotlib is imported only when a figure is made, so that the work before can run beside that import.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .. import plot
from .._base.atomic import StrPath, atomic_path
from .._base.boxes import BoxView
from .._ensemble.boxplot import MIN_MEMBERS
from .._ensemble.outliers import distances
from .._measures.differences import Differences, largest_region
from .._measures.evaluate import Evaluation
from .._measures.features import Features
from .._measures.limits import axis_limits
from .._measures.segments import Segments, segments
from .._model.course import AnyCurve, course_of
from .._model.curve import Curve
from .._model.data import Grid, Points
from .._model.tree_curve import TreeCurve
from .._moving.curve import MovingCurve
from .._moving.tracks import Tracks
from ..io import LazyArray
from ..plot import MOST_NUMBERED, PALETTE, draw_features, draw_ribbon, feature_key, literal, segment_key
from ._job import GridJob
from ._outputs import layer_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.gridspec import SubplotSpec

_MOST_CHARTS = 12
_SEGMENTS = 8
_DPI, _PNG_EFFORT = 130, 3
# The left, bottom, width and height of a volume's two charts, three views and key, as shares of the figure.
_VOLUME_PLACES = [(0.058, bottom, 0.535, 0.378) for bottom in (0.55, 0.066)]
_VOLUME_PLACES += [(0.662, 0.55, 0.138, 0.378), (0.85, 0.55, 0.138, 0.378), (0.662, 0.066, 0.138, 0.378)]
_VOLUME_PLACES += [(0.835, 0.066, 0.138, 0.378)]
_PROPER_NAMES = {"hilbert": "Hilbert", "morton": "Morton"}

Parts = Segments | Features


def save_figure(figure: Figure, path: StrPath) -> None:
    """Write the figure, whose layout is then fixed. `savefig` would draw it twice to find that layout.

    Measuring a layout takes a third of the time. So a figure that has been laid out by hand is drawn as it
    is, and is measured only if its labels turn out not to fit.
    """
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    kind = Path(path).suffix[1:].lower()
    options: dict[str, Any] = {"pil_kwargs": {"compress_level": _PNG_EFFORT}} if kind == "png" else {}
    figure.set_dpi(_DPI)
    with atomic_path(path) as temporary:
        if figure.get_layout_engine() is None and kind == "png":
            figure.savefig(temporary, format=kind, dpi=_DPI, **options)
            if _labels_fit(figure):
                return
        ConstrainedLayoutEngine().execute(figure)
        figure.set_layout_engine(None)
        figure.savefig(temporary, format=kind, dpi=_DPI, **options)


def _labels_fit(figure: Figure) -> bool:
    """Whether each panel of a drawn figure lies within it, with its labels, and apart from the others."""
    boxes = []
    for ax in figure.axes:
        labels = [ax.xaxis.label, ax.yaxis.label, ax.yaxis.offsetText] if ax.axison else []
        parts = [label for label in labels if label.get_text()] + [ax.get_legend() or ax, ax]
        boxes.append(ax.bbox.union([part.get_window_extent() for part in parts]))
    is_inside = all(figure.bbox.contains(*corner) for box in boxes for corner in (box.p0, box.p1))
    return is_inside and not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def grid_figure(title: str, job: GridJob, curve: Curve, parts: Parts | None = None) -> Figure:
    """The values along a curve above the same along Hilbert's, beside the segments or features in space.

    Without `parts`, a volume gets segments of its own, and an image the paths of the curves.
    Below these, an ensemble gets its spread and its members' differences from the median.
    """
    # The segments come first, so that Hilbert's curve can reuse the memory that finding them has freed.
    if parts is None and len(curve.shape) == 3:
        parts = _segments_of(job.followed, curve, job.channel_axis)
    grid, curves = job.grid, [curve] if curve.method == "hilbert" else [curve, job.curve("hilbert")]
    compared = grid.members is not None and len(grid.members) > 1 and grid.channel_axis is None
    top = len(curves) if parts is None else 2
    rows = top + (0 if not compared else 2 if grid.times is None else 1)
    figure = _new_figure(title, 15, 3.7 * rows if rows <= 2 else 3.3 * rows)
    cells = figure.add_gridspec(rows, 2, width_ratios=(2.3 if len(curve.shape) == 2 else 1.45, 1))
    charts = [figure.add_subplot(cells[0 : top + 1 - len(curves), 0])]
    charts += [figure.add_subplot(cells[1, 0], sharey=charts[0]) for _ in curves[1:]]
    for row, (chart, along) in enumerate(zip(charts, curves, strict=True)):
        _draw_values(chart, grid, along, parts)
        if parts is None:
            plot.path(job.followed_grid, along, ax=figure.add_subplot(cells[row, 1]))
    # Heat maps share a scale.
    for image in (images := [image for chart in charts for image in chart.images]):
        image.set_clim(images[0].get_clim())
    if parts is not None:
        _draw_parts(figure, cells[:top, 1], parts, job.followed_grid, curve)
    if compared:
        below = [
            (figure.add_subplot(cells[row, 0], sharex=charts[0]), figure.add_subplot(cells[row, 1]))
            for row in range(top, rows)
        ]
        _draw_differences(below, grid, curve)
    elif (
        isinstance(parts, Segments) and len(figure.axes) == len(_VOLUME_PLACES) and not charts[0].get_legend()
    ):
        figure.set_layout_engine(None)
        for ax, place in zip(figure.axes, _VOLUME_PLACES, strict=True):
            ax.set_position(place)
            ax.set_in_layout(True)
    return figure


def tiled_figure(title: str, array: LazyArray, curve: AnyCurve, parts: Parts | None) -> Figure:
    """The values along a tiled curve, beside its parts. Hilbert's curve would have to fit in memory."""
    if parts is None:
        parts = segments(array, curve, min(_SEGMENTS, len(curve)), channel_axis=array.channel_axis)
    figure = _new_figure(title, 15, 7.4)
    cells = figure.add_gridspec(1, 2, width_ratios=(1.45, 1))
    chart = figure.add_subplot(cells[0])
    marked: dict[str, Any] = {"segments" if isinstance(parts, Segments) else "features": parts}
    plot.linearized(array, curve, channel_axis=array.channel_axis, ax=chart, **marked)
    chart.set_title(f"Along {_name_of(curve)}", loc="left")
    _draw_parts(figure, cells[1], parts, array.grid if isinstance(parts, Segments) else array, curve)
    return figure


def carpet_figure(title: str, job: GridJob, curve: Curve) -> Figure:
    """The carpet plot of a time series, beside the same in the order of storage."""
    figure = _new_figure(title, 15, 7.4)
    stored, along = figure.subplots(1, 2, width_ratios=(1, 1.25))
    labels = job.options.get("labels")
    order = curve.order[np.lexsort((curve.order, *([] if labels is None else [curve.linearize(labels)])))]
    plot.carpet(job.grid, Curve(order, curve.shape, "scanline"), labels=labels, colorbar=False, ax=stored)
    stored.set_title("In the order of storage", loc="left")
    stored.set_ylabel("cells" if labels is None else "cells, by label")
    plot.carpet(job.grid, curve, labels=labels, ax=along).set_title(f"Along {_name_of(curve)}", loc="left")
    stored.images[0].set_clim(*along.images[0].get_clim())
    return figure


def moving_figure(title: str, source: Grid | Points, curve: MovingCurve, found: Tracks) -> Figure:
    """The map of a series along its moving curve, beside the paths of the main tracks."""
    figure = _new_figure(title, 15, 7.4)
    cells = figure.add_gridspec(1, 2, width_ratios=(2, 1))
    chart = plot.heat_map(source, curve, tracks=found, ax=figure.add_subplot(cells[0]))
    main = f"the main {MOST_NUMBERED} of " * (len(found) > MOST_NUMBERED)
    outlined = f"{main}{len(found):,} track{'s' * (len(found) != 1)} outlined"
    chart.set_title(f"Each step along its own curve, with {outlined}", loc="left")
    plot.tracks(found, ax=figure.add_subplot(cells[1]))
    return figure


def tree_figure(title: str, job: GridJob, curve: TreeCurve, parts: Parts | None = None) -> Figure:
    """The multiscale and the reconstructed linearization above Hilbert's, beside the tree or its segments."""
    figure = _new_figure(title, 15, 7.4)
    cells = figure.add_gridspec(3, 2, width_ratios=(1.4, 1))
    leaves = figure.add_subplot(cells[0, 0])
    reconstructed, hilbert = (figure.add_subplot(cells[row, 0], sharey=leaves) for row in (1, 2))
    plot.tree_linearized(curve, ax=leaves).set_title("Multiscale: one value for each leaf", loc="left")
    plot.tree_linearized(curve, reconstructed=True, ax=reconstructed)
    reconstructed.set_title(
        "Reconstructed: each leaf as long as it has cells; smoother than the data", loc="left"
    )
    if parts is None and len(curve.shape) == 3:
        parts = _segments_of(job.followed, curve, job.channel_axis)
    _draw_values(hilbert, job.followed_grid, job.curve("hilbert"), parts)
    if parts is None:
        plot.tree_path(curve, ax=figure.add_subplot(cells[:, 1]))
    else:
        _draw_ribbon(reconstructed, parts, curve)
        _draw_parts(figure, cells[:, 1], parts, job.followed_grid, curve)
    return figure


def particle_figure(title: str, points: Points, curve: AnyCurve, parts: Parts | None = None) -> Figure:
    """For particles or a mesh: a chart for each of the first attributes, beside the first one's segments."""
    attributes = dict(list(points.attributes.items())[:_MOST_CHARTS]) or {"position": points.positions}
    if len(attributes) < len(points.attributes):
        title += f": the first {len(attributes)} of {len(points.attributes)} attributes"
    figure = _new_figure(title, 15, max(6.5, 1.4 * len(attributes)))
    cells = figure.add_gridspec(len(attributes), 2, width_ratios=(1.45, 1))
    first = figure.add_subplot(cells[0, 0])
    charts = [first, *(figure.add_subplot(cells[row, 0], sharex=first) for row in range(1, len(attributes)))]
    if parts is None:
        parts = _segments_of(next(iter(attributes.values())), curve)
    for chart, (name, values) in zip(charts, attributes.items(), strict=True):
        if points.mesh and points.mesh.times and values.shape[1:] == (len(points.mesh.steps or ()),):
            plot.heat_map(replace(points, attributes={name: values}), curve, ax=chart)
            _draw_ribbon(chart, parts, curve)
        elif values.size > len(PALETTE) * len(values):  # Too many lines to tell apart.
            plot.heat_map(values.reshape(len(values), -1).T, curve, ax=chart)
            chart.set_ylabel(f"{literal(name)}, by column")
            _draw_ribbon(chart, parts, curve)
        else:
            plot.attributes(curve, {name: values}, **_keyword(parts), ax=[chart])
    for chart in charts:
        chart.label_outer()
    _draw_parts(figure, cells[:, 1], parts, points, curve)
    return figure


def comparison_figure(title: str, evaluations: Mapping[str, Evaluation]) -> Figure:
    """The autocorrelation of the values and of the distance from the origin, with a line for each method."""
    figure = _new_figure(title, 11, 4.4)
    values, radii = figure.subplots(1, 2)
    plot.autocorrelations(evaluations, measure="value", ax=values).set_title("Coherence of values")
    plot.autocorrelations(evaluations, measure="radial", ax=radii).set_title("Locality")
    return figure


def _new_figure(title: str, width: float, height: float) -> Figure:
    from matplotlib.figure import Figure  # This comes first, and waits if another thread is importing it.

    # isort: split
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    figure = Figure(figsize=(width, height), layout="constrained")
    FigureCanvasAgg(figure)  # With one canvas, drawing need not measure again the texts that the layout has.
    figure.suptitle(literal(title), fontweight="bold")
    return figure


def _name_of(curve: AnyCurve) -> str:
    return f"the {_PROPER_NAMES.get(curve.method, curve.method)} curve"


def _segments_of(values: NDArray[Any], curve: AnyCurve, channel_axis: int | None = None) -> Segments:
    """The segments to colour. Hot cells and fill values count as missing, as they lie beyond the chart."""
    items = course_of(curve).items
    if values.shape == items.shape:
        low, high = axis_limits(values)
        if np.fmin.reduce(plain := np.asarray(values), None) < low or np.fmax.reduce(plain, None) > high:
            values = np.ma.masked_where((values < low) | (values > high), values)
    return segments(values, curve, min(_SEGMENTS, len(items)), channel_axis=channel_axis)


def _draw_values(ax: Axes, grid: Grid, curve: Curve, parts: Parts | None) -> None:
    """Draw the values along the curve: as lines, as an ensemble's boxplot, or as a heat map of time steps."""
    count = 0 if grid.members is None or grid.channel_axis is not None else len(grid.members)
    if count < MIN_MEMBERS:
        plot.linearized(grid, curve, **_keyword(parts), ax=ax).set_title(
            f"Along {_name_of(curve)}", loc="left"
        )
        layers = grid.data.size // int(np.prod(curve.shape))
        if 1 < layers <= len(PALETTE):
            names = map(literal, layer_names(grid, layers))
            ax.legend(
                list(ax.lines),
                names,
                loc="lower right",
                bbox_to_anchor=(1, 1),
                ncols=4,
                frameon=False,
                borderpad=0,
            )
        return
    if grid.times is None:
        plot.boxplot(grid, curve, ax=ax)
        room = ax.legend_.get_window_extent().height * 72 / ax.figure.dpi if ax.legend_ else 0
        ax.set_title(f"Boxplot of {count} members along {_name_of(curve)}", loc="left", pad=room + 4)
    else:
        plot.heat_map(grid, curve, ax=ax).set_title(
            f"{count} time steps along {_name_of(curve)}", loc="left", pad=10
        )
    if parts is not None:
        _draw_ribbon(ax, parts, curve)


def _keyword(parts: Parts | None) -> dict[str, Any]:
    """The argument by which a chart takes these segments or features."""
    return {"features" if isinstance(parts, Features) else "segments": parts}


def _draw_ribbon(ax: Axes, parts: Parts, curve: AnyCurve) -> None:
    if isinstance(parts, Features):
        draw_features(ax, parts, course_of(curve))
    else:
        draw_ribbon(ax, parts, curve)


def _draw_parts(
    figure: Figure, cell: SubplotSpec, parts: Parts, like: Grid | Points | LazyArray, curve: AnyCurve
) -> None:
    """Draw the segments or features in space as seen along each axis, and a key to their colours.

    On a grid, the first view outlines the features on the followed field.
    """
    course = course_of(curve)
    is_map = isinstance(like, Points) and like.mesh is not None and like.mesh.on_sphere
    sides = "zyx" if course.ndim == 3 and not is_map else "z"
    cells = cell.subgridspec(2, 2) if len(sides) == 3 else cell.subgridspec(2, 1, height_ratios=(2.2, 1))
    *views, key = (figure.add_subplot(cells[place]) for place in range(len(sides) + 1))
    if isinstance(parts, Segments):
        for ax, along in zip(views, sides, strict=True):
            plot.segments(parts, like, along=along, ax=ax)
        segment_key(key, parts, course.item)
        return
    if isinstance(like, Points):
        for ax, along in zip(views, sides, strict=True):
            plot.features(parts, like, along=along, ax=ax)
    else:
        field = (
            like.data.mean(axis=like.channel_axis)
            if isinstance(like, Grid) and like.channel_axis is not None
            else like
        )
        plot.features(parts, field, ax=views[0]).set_title("On a slice" * (course.ndim == 3))
        for ax, along in zip(views[1:], sides, strict=False):
            plot.features(parts, along=along, ax=ax).set_title(f"Seen along {along}")
    feature_key(key, parts, course.item)


def _draw_differences(rows: Sequence[tuple[Axes, Axes]], grid: Grid, curve: Curve) -> None:
    """Draw an ensemble's spread as a chart and a map. A second row gets the differences from the median."""
    members, names = curve.linearize(grid.data), grid.members or ()
    found, seen = Differences(members), "" if len(curve.shape) == 2 else ", along z"

    def draw_map(ax: Axes, values: NDArray[Any], name: str, title: str) -> Grid:
        field = replace(grid, data=curve.restore(values), members=None, name=name)
        plot.image(field, region=largest_region(field.data), centred=name == "difference", ax=ax)
        ax.set_title(f"{title}{seen},\nwith the largest region outlined", fontsize="medium")
        return field

    chart, space = rows[0]
    spread = draw_map(space, found.spread, "standard deviation", "The spread")
    plot.linearized(spread, curve, ax=chart).set_title(f"Spread along {_name_of(curve)}", loc="left")
    for chart, space in rows[1:]:
        each = Grid(
            np.array([found.of(i) for i in range(len(names))]),
            members=names,
            name="difference",
            unit=grid.unit,
        )
        plot.heat_map(each, centred=True, cmap="RdBu_r", ax=chart)
        median, distance = found.median_index, distances(BoxView.of(members))
        chart.set_title(f"Each member's difference from the median, {literal(names[median])}", loc="left")
        farthest = next(int(i) for i in np.argsort(-distance, kind="stable") if i != median)
        draw_map(space, each.data[farthest], "difference", f"The farthest member, {literal(names[farthest])}")
