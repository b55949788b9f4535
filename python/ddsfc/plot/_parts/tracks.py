"""The main tracks of a series, in one colour each: as bands on the map of a moving curve, and as paths."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import Floats, as_floats
from ..._model.layers import Layer, Layers
from ..._model.sizes import degrees_of
from ..._moving.curve import MovingCurve
from ..._moving.tracks import Tracks, grid_under, has_paths, is_on_sphere, labels_at, paths_of
from .._frame import GridFrame, plane
from .._style import axes_or_new
from .features import MOST_NUMBERED, label_colours, write_numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_TOP = 0.35  # A band is outlined where it is within this share of its height from its peak.
_GROUND_SAMPLES = 1000
_NUMBER_INCHES = 0.25  # The distance at which two numbers are plainly apart.


def tracks(tracks: Tracks, *, along: str = "z", ax: Axes | None = None) -> Axes:
    """The paths of the twelve main tracks, in the colours that `heat_map` gives them.

    A path has a dot at the centre of the feature's top at each step, and its number at its end. The other
    tracks are thin and grey.

    Args:
        tracks: The result of `ddsfc.tracks`, for a grid or for nodes with positions.
        along: The axis along which a volume is seen: "x", "y" or "z".
        ax: Where to draw.

    Returns:
        The Axes: `ax`, or else those of a new figure.

    Example:
        >>> import ddsfc, numpy as np
        >>> steps = [np.roll(ddsfc.datasets.disks(count=2), step, axis=1) for step in range(4)]
        >>> ax = ddsfc.plot.tracks(ddsfc.tracks(steps))
    """
    from matplotlib.collections import LineCollection

    if not isinstance(tracks, Tracks):
        raise TypeError(f"tracks must be a result of ddsfc.tracks, got {type(tracks).__name__}")
    if not has_paths(tracks):
        raise ValueError("paths need a grid, or positions in 2D or 3D")
    grid, (centroids, low, high) = grid_under(tracks), paths_of(tracks)
    names: Sequence[str] = "xyz"
    if is_on_sphere(tracks) and along == "z":
        centroids, low, high = degrees_of(centroids), np.array([-180.0, -90]), np.array([180.0, 90])
        names = ("longitude (°E)", "latitude (°N)")
    axes: tuple[int, ...] = plane(along, centroids.shape[1])
    ax = axes_or_new(ax, size=(5.5, 5))
    if grid is None:
        ax.update_datalim([low[list(axes)], high[list(axes)]])
        ax.set(xlabel=names[axes[0]], ylabel=names[axes[1]], aspect=1)
    else:
        frame = GridFrame(grid)
        frame.dress(ax, axes := tuple(frame.axes[place] for place in axes))
    numbers, colours, places = tracks.table()["track"], label_colours(len(tracks)), centroids[:, list(axes)]
    # A step of over half the space goes round a periodic axis, and a line would cross the whole picture.
    is_step = (np.diff(numbers) == 0) & (np.abs(np.diff(centroids, axis=0)) <= (high - low) / 2).all(axis=1)
    lines, is_main = np.stack([places[:-1], places[1:]], axis=1), numbers <= MOST_NUMBERED
    ax.add_collection(LineCollection(list(lines[is_step & ~is_main[1:]]), colors="0.8", linewidths=0.6))
    shown = is_step & is_main[1:]
    ax.add_collection(LineCollection(list(lines[shown]), colors=colours[numbers[1:][shown]], linewidths=1.8))
    ax.scatter(
        places[is_main, 0], places[is_main, 1], s=9, c=colours[numbers[is_main]], linewidths=0, zorder=2.5
    )
    write_numbers(ax, dict(zip(numbers[is_main].tolist(), places[is_main], strict=True)), colours)
    ax.set_title("Paths, numbered at their ends", loc="left")
    return ax


class Bands(NamedTuple):
    """Where tracks lie on the map of a moving curve."""

    spans: dict[int, tuple[NDArray[np.intp], Floats]]
    """For each main track, its steps, and at each the two ends of its top on that step's curve.
    """
    coverage: Layer
    """For each position on the curves, the number of steps in which any track lies there."""


def draw_bands(ax: Axes, bands: Bands, rows: Floats) -> None:
    """Outline and number the main tracks on a map. `rows` has the lower and the upper edge of each step."""
    from matplotlib.collections import LineCollection
    from matplotlib.patheffects import withStroke

    colours, numbers = label_colours(MOST_NUMBERED), {}
    halo: list[Any] = [withStroke(linewidth=2, foreground="white", alpha=0.8)]
    for track, (steps, spans) in sorted(bands.spans.items()):
        edges = rows[steps]
        # A band is drawn in pieces, within which each row touches the next. Dots lead from piece to piece.
        overlaps = np.maximum(spans[1:, 0], spans[:-1, 0]) < np.minimum(spans[1:, 1], spans[:-1, 1])
        breaks = np.flatnonzero(~overlaps | (edges[1:, 0] != edges[:-1, 1]))
        pieces = np.split(np.arange(len(steps)), breaks + 1)
        middles = np.stack([spans.mean(axis=1), edges.mean(axis=1)], axis=1)
        outlines = LineCollection(
            [_outline(spans[piece], edges[piece]) for piece in pieces], path_effects=halo
        )
        outlines.set(color=colours[track], linewidth=1.1, zorder=2.5)
        leaps = LineCollection([middles[row : row + 2] for row in breaks], linestyles="dotted")
        leaps.set(color=0.4 + 0.6 * colours[track], linewidth=1.1, zorder=2.4)
        for lines in (outlines, leaps):
            ax.add_collection(lines, autolim=False)
        numbers[track] = _free_place(ax, middles[max(pieces, key=len)], list(numbers.values()))
    write_numbers(ax, numbers, colours)


def _free_place(ax: Axes, places: Floats, taken: list[Floats]) -> Floats:
    """The middlemost of some places for a number that keeps clear of those that are `taken`."""
    pixels = ax.transData.transform(np.vstack([places, *taken]))
    gaps = np.abs(pixels[: len(places), None] - pixels[len(places) :]).max(axis=2)
    room = gaps.min(axis=1, initial=_NUMBER_INCHES * ax.figure.dpi)
    best: Floats = places[np.lexsort((np.abs(np.arange(len(places)) - len(places) // 2), -room))[0]]
    return best


def find_bands(found: Tracks, curve: MovingCurve, signals: Layers) -> Bands:
    """The bands of a map whose rows are `signals`.

    A band is the top of its feature. The rim would be ragged, as it moves far when a neighbour comes or goes.
    """
    coverage = np.zeros(signals.length, np.min_scalar_type(len(curve)))
    table, rows = found.table(), defaultdict(list)
    signs = dict(zip(table["track"].tolist(), table["sign"].tolist(), strict=True))
    sample = np.ma.masked_invalid([as_floats(row.sample(_GROUND_SAMPLES)) for row in signals]).compressed()
    ground = np.median(sample) if len(sample) else 0
    for step, own in enumerate(curve):
        labels = own.linearize(labels_at(found, step))
        coverage += labels > 0
        main = np.flatnonzero((labels > 0) & (labels <= MOST_NUMBERED))
        for track in np.unique(labels[main]).tolist():
            places = main[labels[main] == track]
            heights = np.nan_to_num(signs[track] * (as_floats(signals[step].at(places)) - ground))
            top = places[heights >= heights.max() - _TOP * abs(heights.max())]
            rows[track].append((step, *_densest(top)))
    spans = {
        track: (np.array(own)[:, 0].astype(np.intp), np.array(own)[:, 1:]) for track, own in rows.items()
    }
    return Bands(spans, Layer.of(coverage))


def _densest(places: NDArray[np.intp]) -> tuple[float, float]:
    """The edges of the stretch in which the rising `places` most outnumber all other positions."""
    surplus = 2 * np.arange(len(places)) - places
    last = int((surplus - np.minimum.accumulate(surplus)).argmax())
    return places[surplus[: last + 1].argmin()] - 0.5, places[last] + 0.5


def _outline(spans: Floats, edges: Floats) -> Floats:
    """The closed line round rows that reach from `spans[:, 0]` to `spans[:, 1]`, between their `edges`."""
    left, right = (np.stack([spans[:, side].repeat(2), edges.ravel()], axis=1) for side in (0, 1))
    return np.vstack([left, right[::-1], left[:1]])
