"""Features in one colour each: as the humps of a chart, and in space."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import Floats, as_floats
from ..._base.boxes import BoxView, real_view
from ..._measures.features import Features, grid_under
from ..._model.channels import grid_last
from ..._model.course import Course
from ..._model.given import as_points, take_lazily
from ..._model.layers import Edges, Layer
from .._chart import new_band, polygons
from .._columns import follow_zoom
from .._frame import GridFrame, plane
from .._limits import colour_limits
from .._points import draw_colours, seen_places
from .._space import thinned
from .._style import axes_or_new
from .segments import BACKGROUND, PART_COLOURS, commonest_labels, paint_ribbon

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = (*PART_COLOURS, "#8C510A", "#E7298A", "#1B5E20", "#00B8B0")
MOST_NUMBERED = len(_COLOURS)  # Only so many features, the most prominent, get their number written on them.
_PALE = 0.35  # The strength of the other features' colours.
_POINTS_A_PIXEL = 8  # What can be seen of a mesh is judged in pixels that hold about so many of its points.
_LIFT = 9  # The distance in points from a peak to its number.
_GROUND_SAMPLES = 20_000
_TINT = 0.3  # The opacity of a feature's colour over a scan.


def features(features: Features, data: object = None, *, along: str = "z", ax: Axes | None = None) -> Axes:
    """Where the features lie, with the colours and numbers that a chart gives them.

    Args:
        features: The result of `ddsfc.features`.
        data: For particles or a mesh, their Points. For a grid, optionally the field, of shape (y, x) or
            (z, y, x): the features are then outlined on it, in a volume on the slice that meets most of the
            numbered ones.
        along: The axis along which a volume is seen: "x", "y" or "z". Without `data`, each ray shows the
            smallest feature that it meets, numbered ones first, so that none is hidden. Thicker is darker.
        ax: Where to draw.

    Returns:
        The Axes: `ax`, or else those of a new figure.

    Example:
        >>> import ddsfc
        >>> volume = ddsfc.datasets.spheres()
        >>> ax = ddsfc.plot.features(ddsfc.features(volume), volume)
    """
    colours, labels, grid = feature_colours(features), features.labels, grid_under(features)
    if grid is None:
        if (points := as_points(data)) is None:
            raise TypeError("these features are of particles or a mesh, so data must be their Points")
        ax = axes_or_new(ax, size=(5.5, 5))
        drawn = draw_colours(ax, points, colours[labels], labels > 0, along)
        places = seen_places(points, along)[drawn]
        write_numbers(ax, _visible_middles(places, labels[drawn], len(labels)), colours)
        return ax
    frame, labels = GridFrame(grid), BoxView.of(labels).cached()
    axes = tuple(frame.axes[place] for place in plane(along, labels.ndim))
    depth = 3 - sum(axes) if labels.ndim == 3 else None
    values = None if data is None else real_view(take_lazily(data, members=False).values, "data")
    if values is not None and values.shape != labels.shape:
        raise ValueError(f"data has shape {values.shape}, and the features have {labels.shape}")
    ax = axes_or_new(ax, size=(5.5, 5))
    if values is not None:
        cells = thinned(labels.shape) if depth is None else _fullest_slice(features, labels, depth)
        flat = labels[cells]
        _draw_outlines(ax, frame, axes, flat, as_floats(values[cells]), colours)
    else:
        flat, strength = (
            (labels[thinned(labels.shape)], 1.0) if depth is None else _rays(features, labels, depth)
        )
        frame.show(ax, 1 - np.where(flat > 0, strength, 0)[..., None] * (1 - colours[flat]), axes)
    frame.dress(ax, axes)
    rows, cell = flat if axes[0] > axes[1] else flat.T, [labels.shape[axis] for axis in axes]
    write_numbers(ax, _middles(rows, np.divide(cell, rows.shape[::-1])), colours)
    return ax


def feature_colours(features: Features) -> Floats:
    """The (red, green, blue) of each label. Row 0 is the background's grey."""
    if not isinstance(features, Features):
        raise TypeError(f"features must be a result of ddsfc.features, got {type(features).__name__}")
    return label_colours(len(features))


def label_colours(count: int) -> Floats:
    """The (red, green, blue) of the background, and of the labels from 1 to `count`.

    Each numbered label has a colour of its own. The others repeat those colours, but pale.
    """
    from matplotlib.colors import to_rgba_array

    colours = to_rgba_array(_COLOURS)[np.arange(count) % MOST_NUMBERED, :3]
    colours[MOST_NUMBERED:] = 1 - _PALE * (1 - colours[MOST_NUMBERED:])
    return np.vstack([BACKGROUND, colours])


def feature_key(ax: Axes, features: Features, item: str) -> None:
    """Fill `ax` with a legend of the numbered features' peaks and sizes."""
    from matplotlib.patches import Patch

    table, colours = features.table(), feature_colours(features)
    rows = zip(*(table[name][:MOST_NUMBERED] for name in ("feature", "sign", "peak", "size")), strict=True)
    entries = []
    for number, sign, peak, size in rows:
        reach, count = (
            f"{'up' if sign > 0 else 'down'} to {peak:.4g}",
            f"{size:,} {item}{'s' * int(size != 1)}",
        )
        entries.append(Patch(color=colours[number], label=f"{number}: {reach}, {count}"))
    title = f"{len(features):,} feature{'s' * (len(features) != 1)}"
    title += f", pale but for the first {MOST_NUMBERED}" * (len(features) > MOST_NUMBERED)
    ax.legend(handles=entries, title=title, loc="center", frameon=False, fontsize="small")
    ax.set_axis_off()


def draw_features(ax: Axes, features: Features, course: Course, signal: Layer | None = None) -> None:
    """Colour and number the features in a chart.

    If the chart's one `signal` is the field that has the features' peaks, each hump is filled down to the
    median. Otherwise a ribbon shows them.
    """
    colours = feature_colours(features)
    if features.labels.shape != course.shape:
        raise ValueError(f"the features have shape {features.labels.shape}, and the curve has {course.shape}")
    labels = course.layers_in_place(grid_last(features.labels, course.shape, None))[0]
    is_feature = np.arange(len(colours)) > 0
    table = features.table()
    cells = np.unravel_index(table["peak_index"][:MOST_NUMBERED], course.shape)
    places = np.array([course.ranks[cell] for cell in zip(*cells, strict=True)], np.intp)
    numbers = np.flatnonzero(places >= 0)  # The curve may leave out cells that the features have.
    places, peaks = places[numbers], table["peak"][numbers]
    if signal is None or not len(places) or not np.allclose(as_floats(signal.at(places)), peaks, atol=0):
        paint_ribbon(ax, course.length, labels.at, colours, is_feature)
        return
    sample = np.ma.masked_invalid(as_floats(signal.sample(_GROUND_SAMPLES))).compressed()
    ground, humps = np.median(sample) if len(sample) else 0, new_band(ax, alpha=0.85, zorder=1.5)

    def redraw(edges: Edges) -> None:
        shown, mean = commonest_labels(edges, labels.at, is_feature), signal.columns(edges).mean
        fills = [
            (polygon, colours[label])
            for label in np.unique(shown[shown > 0])
            for polygon in polygons(edges, np.where(shown == label, mean, np.nan), np.full(len(mean), ground))
        ]
        humps.set_verts([polygon for polygon, _ in fills])
        humps.set_facecolor([tuple(colour) for _, colour in fills])

    follow_zoom(ax, course.length, redraw, most=1000)
    marks = {int(n) + 1: (x, y) for n, x, y in zip(numbers, places, peaks, strict=True)}
    write_numbers(ax, marks, colours, {n: _LIFT * int(table["sign"][n - 1]) for n in marks})
    ax.margins(y=0.12)


def write_numbers(
    ax: Axes, places: dict[int, Any], colours: Floats, lifts: dict[int, int] | None = None
) -> None:
    """Write each label's number at its place, or `lifts` points above it. The lower numbers lie on top."""
    for number, place in sorted(places.items(), reverse=True):
        box = {"boxstyle": "round,pad=0.18", "facecolor": "white", "edgecolor": colours[number], "alpha": 0.9}
        style: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": "x-small", "fontweight": "bold"}
        offset = (0, lifts[number] if lifts else 0)
        text = ax.annotate(str(number), tuple(place), offset, textcoords="offset points", bbox=box, **style)
        text.set_in_layout(False)


def _middles(rows: NDArray[Any], cell: NDArray[Any]) -> dict[int, NDArray[Any]]:
    """The (x, y) of each numbered label's pixel that is nearest to its centroid. `cell` is a pixel's size."""
    found = {}
    for number in range(1, min(MOST_NUMBERED, rows.max()) + 1):
        if len(pixels := np.argwhere(rows == number)[:, ::-1]):
            found[number] = cell * pixels[np.square(pixels - pixels.mean(axis=0)).sum(axis=1).argmin()]
    return found


def _visible_middles(places: Floats, labels: NDArray[Any], count: int) -> dict[int, Floats]:
    """`_middles` for labels drawn at these (x, y), where later ones cover earlier ones of `count` points."""
    side, low = max(round((count / _POINTS_A_PIXEL) ** 0.5), 1), places.min(axis=0)
    pixel = np.maximum(np.ptp(places, axis=0), np.finfo(float).tiny) / side
    x, y = np.minimum((places - low) / pixel, side - 1).astype(int).T
    last = np.full((side, side), -1)
    np.maximum.at(last, (y, x), np.arange(len(labels)))
    middles = _middles(np.where(last < 0, 0, labels[last]), np.ones(2, int))
    return {number: places[last[y, x]] for number, (x, y) in middles.items()}


def _fullest_slice(features: Features, labels: BoxView, depth: int) -> tuple[Any, ...]:
    """The index of the slice across `depth`, through a peak, that meets the most numbered features."""
    peaks = features.table()["peak_index"][:MOST_NUMBERED]
    numbers = np.unravel_index(peaks, labels.shape)[depth] if len(peaks) else [labels.shape[depth] // 2]
    slices: list[tuple[Any, ...]] = [(*[slice(None)] * depth, int(number)) for number in numbers]
    return slices[int(np.argmax([np.count_nonzero(np.unique(labels[at]) <= MOST_NUMBERED) for at in slices]))]


def _rays(features: Features, labels: BoxView, depth: int) -> tuple[NDArray[Any], Floats]:
    """The feature that each ray along `depth` shows, and from 0.5 to 1 how thick it is there."""
    table = features.table()
    by_size = np.append(np.lexsort((table["size"], table["feature"] > MOST_NUMBERED)) + 1, 0)
    rank_of = np.argsort(by_size).astype(np.min_scalar_type(len(features)))
    first = np.full(np.delete(labels.shape, depth), len(features))
    thickness = np.zeros_like(first)
    for box in labels.boxes():
        ranks, rays = rank_of[labels[box]], box[:depth] + box[depth + 1 :]
        least = np.minimum(first[rays], ranks.min(axis=depth)).astype(ranks.dtype)
        thickness[rays] *= first[rays] == least
        thickness[rays] += np.count_nonzero(ranks == np.expand_dims(least, depth), axis=depth)
        first[rays] = least
    flat = by_size[first]
    thickest = np.ones(len(by_size))
    np.maximum.at(thickest, flat, thickness)
    return flat, 0.5 + 0.5 * thickness / thickest[flat]


def _draw_outlines(
    ax: Axes, frame: GridFrame, axes: tuple[int, ...], labels: NDArray[Any], values: Floats, colours: Floats
) -> None:
    """Draw a slice in grey, and each feature tinted, with a line along the faces of its outermost cells."""
    from matplotlib.collections import LineCollection

    limits = colour_limits(values, False)
    frame.show(ax, values, axes, cmap="gray", vmin=limits.low, vmax=limits.high)
    frame.show(ax, np.dstack([colours[labels], _TINT * (labels > 0)]), axes)
    rows = np.pad(labels if axes[0] > axes[1] else labels.T, 1)
    cell = np.divide([frame.shape[axis] for axis in axes], np.subtract(rows.shape[::-1], 2))
    lines, owners = [], []
    for step in np.eye(2, dtype=int):  # The faces between neighbours in x, and then in y.
        before = np.roll(rows, step[::-1], axis=(0, 1))
        y, x = np.nonzero(rows != before)
        corners = np.stack([x, y], axis=1) - 1
        lines.append(cell * np.stack([corners, corners + step[::-1]], axis=1) - 0.5)
        owners.append(np.maximum(rows, before)[y, x])
    style: dict[str, Any] = {"linewidths": 1.3, "capstyle": "projecting"}
    ax.add_collection(LineCollection(list(np.vstack(lines)), colors=colours[np.hstack(owners)], **style))
