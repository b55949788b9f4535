"""The main tracks of a series, in one colour each: as bands on the map of a moving curve, and as paths."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import Floats
from ..._model.layers import Layer, Layers
from ..._model.sizes import degrees_of
from ..._moving.bands import bands_at, ground_of
from ..._moving.curve import MovingCurve
from ..._moving.tracks import Tracks, grid_under, has_paths, is_on_sphere, labels_at, paths_of
from .._frame import GridFrame, plane
from .._style import axes_or_new
from .features import MOST_NUMBERED, label_colours, write_numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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

    colours = label_colours(MOST_NUMBERED)
    numbers: dict[int, Floats] = {}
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
    """The bands of a map whose rows are `signals`."""
    coverage, ground = np.zeros(signals.length, np.min_scalar_type(len(curve))), ground_of(signals)
    table = found.table()
    numbers, steps, signs = (
        table[name][table["track"] <= MOST_NUMBERED] for name in ("track", "step", "sign")
    )
    tops = np.zeros((len(numbers), 2))
    for step, own in enumerate(curve):
        labels, rows = own.linearize(labels_at(found, step)), steps == step
        coverage += labels > 0
        tops[rows] = bands_at(labels, signals[step], ground, numbers[rows], signs[rows])[:, 2:] - 0.5
    shown = numbers * (tops[:, 0] < tops[:, 1])  # A mask may keep a feature off the curve.
    spans = {track: (steps[shown == track], tops[shown == track]) for track in set(shown.tolist()) - {0}}
    return Bands(spans, Layer.of(coverage))


def _outline(spans: Floats, edges: Floats) -> Floats:
    """The closed line round rows that reach from `spans[:, 0]` to `spans[:, 1]`, between their `edges`."""
    left, right = (np.stack([spans[:, side].repeat(2), edges.ravel()], axis=1) for side in (0, 1))
    return np.vstack([left, right[::-1], left[:1]])
