"""A colour for each segment, which charts and pictures of space agree on."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import Floats, stretches
from ..._measures.segments import Segments, course_under, labels_of, means_of, sizes_of
from ..._model.channels import grid_last
from ..._model.course import AnyCurve, Course, course_of
from ..._model.layers import Edges, Layer
from .._columns import follow_zoom
from .._style import BLUE, GREEN, ORANGE, PINK, PURPLE, SKY, VERMILION

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BACKGROUND = (0.72, 0.72, 0.72)
PART_COLOURS = (VERMILION, BLUE, GREEN, ORANGE, PINK, SKY, PURPLE, "#C9C227")
_LIKE_THE_LARGEST = 0.1  # A mean is like the largest segment's within this share of the greatest difference.
_SPECK = 8  # Fewer cells may be a hot spot, beside which all else would look alike.
_SAMPLES = 64  # A column takes its colour from so many of its cells.

LabelsAt = Callable[[NDArray[Any]], NDArray[Any]]
"""Gives the label at each of some positions along a curve."""


def segment_colours(segments: Segments) -> Floats:
    """The (red, green, blue) of each segment. The first colours go to those that differ most from the
    largest.

    The largest segment and those like it are grey background if they hold half of the cells, or a third and
    the lowest values. Segments without values are background too.
    """
    from matplotlib.colors import to_rgba_array

    if not isinstance(segments, Segments):
        raise TypeError(f"segments must be a result of ddsfc.segments, got {type(segments).__name__}")
    sizes, means = sizes_of(segments), means_of(segments) / 2
    known = ~np.isnan(means).all(axis=1)
    apart = np.nan_to_num(np.abs(means - means[(sizes * known).argmax()])).max(axis=1)
    quiet = known & (apart <= _LIKE_THE_LARGEST * apart[sizes >= min(_SPECK, int(sizes.max()))].max())
    lowest = np.where(known, np.nansum(means, axis=1), np.inf).argmin()
    if quiet[known].all() or sizes[quiet].sum() <= sizes[known].sum() / (3 if quiet[lowest] else 2):
        quiet[:] = False
    quiet |= ~known & known.any()
    ranks = np.argsort(np.argsort(-apart, kind="stable"))
    return np.where(quiet[:, None], BACKGROUND, to_rgba_array(PART_COLOURS)[ranks % len(PART_COLOURS), :3])


def segment_key(ax: Axes, segments: Segments, item: str) -> None:
    """Fill `ax` with a legend of the segments' sizes, and their means if there is one layer."""
    from matplotlib.patches import Patch

    entries = []
    for i, (colour, size) in enumerate(zip(segment_colours(segments), sizes_of(segments), strict=True)):
        means = means_of(segments)[i]
        mean = f", mean {means[0]:.4g}" if len(means) == 1 else ""
        mean = ", no values" if np.isnan(means).all() else mean
        entries.append(Patch(color=colour, label=f"{i}: {size:,} {item}{'s' * int(size != 1)}{mean}"))
    ax.legend(handles=entries, title="segments", loc="center", frameon=False, fontsize="small")
    ax.set_axis_off()


def labels_along(segments: Segments, course: Course) -> Layer | None:
    """The segment at each position of a curve, or None if the segments are stretches of that very curve."""
    if course_under(segments).curve is course.curve:
        return None
    along = course.layers_in_place(grid_last(labels_of(segments), course.shape, None))[0]
    rising = (np.diff(along.stretch(stretch)) >= 0 for stretch, _ in stretches(len(along), overlap=1))
    return None if len(along) == segments.bounds[-1] and all(map(np.all, rising)) else along


def draw_ribbon(ax: Axes, segments: Segments, curve: AnyCurve) -> None:
    """A ribbon on top of a chart, in the colour of each column's commonest segment, background aside."""
    colours, course = segment_colours(segments), course_of(curve)
    labels = labels_along(segments, course)
    is_main = np.append((colours != BACKGROUND).any(axis=1), False)  # The last is for -1, outside a mask.

    def segment_at(places: NDArray[Any]) -> NDArray[Any]:
        return np.searchsorted(segments.bounds, places, "right") - 1 if labels is None else labels.at(places)

    paint_ribbon(ax, course.length, segment_at, colours, is_main)


def commonest_labels(edges: Edges, labels_at: LabelsAt, is_main: NDArray[np.bool_]) -> NDArray[Any]:
    """The commonest label in each column, of those for which `is_main` holds, or -1 if there is none."""
    found = labels_at(edges[:-1, None] + np.diff(edges)[:, None] * np.arange(_SAMPLES) // _SAMPLES)
    votes = (found[:, :, None] == found[:, None, :]).sum(axis=2) * is_main[found]
    return np.where(votes.any(axis=1), found[np.arange(len(found)), votes.argmax(axis=1)], np.intp(-1))


def paint_ribbon(
    ax: Axes, length: int, labels_at: LabelsAt, colours: Floats, is_main: NDArray[np.bool_]
) -> None:
    """A ribbon on top of a chart, in the colour of each column's commonest main label."""
    from matplotlib.collections import PolyCollection

    ribbon = PolyCollection(
        [], transform=ax.get_xaxis_transform(), linewidths=0, antialiaseds=False, zorder=2.6
    )
    ax.add_collection(ribbon, autolim=False)
    low, high = (1.0, 1.025) if ax.images else (0.965, 1.0)  # A heat map has no room to spare.
    ribbon.set(clip_on=not ax.images, in_layout=False)

    def redraw(edges: Edges) -> None:
        winners = commonest_labels(edges, labels_at, is_main)
        x = np.stack([edges[:-1], edges[1:]], axis=1)[winners >= 0].repeat(2, axis=1) - 0.5
        ribbon.set_verts(list(np.stack(np.broadcast_arrays(x, [low, high, high, low]), axis=2)))
        ribbon.set_facecolor(list(map(tuple, colours[winners[winners >= 0]])))

    follow_zoom(ax, length, redraw, most=1000)
    ax.margins(y=0.08)
