"""A curve cut into its features."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base.arguments import Progress, check_progress, integer
from .._base.arrays import Floats
from .._base.boxes import BoxView
from .._base.layer_source import layer_source
from .._ensemble.follow import Follow, followed_layers
from .._model.channels import layer_names
from .._model.course import AnyCurve, Course, course_of
from .._model.curve import Indices
from .._model.data import Grid, Points
from .._model.given import particles, series_of
from .._model.layers import Layers
from .._model.places import Table, placed_grid, position_columns, size_columns
from .._model.sizes import CellSizes, LabelledCells, grid_sizes, mesh_sizes
from .cuts import ranked_cuts
from .locality import core_path


class _Runs(NamedTuple):
    """The curve in runs, each of which lies in one segment and has its label, or is a gap and has -1."""

    bounds: Indices
    labels: Indices
    sizes: NDArray[np.int64]
    """The number of items with a value in each segment."""


class Segments:
    """Stretches of a curve that each hold one feature. `ddsfc.segments` makes it, and `len` counts them.

    Example:
        >>> import ddsfc, numpy as np
        >>> line = np.repeat([[0, 5]], 4, axis=1)
        >>> ddsfc.segments(line, ddsfc.curve(line, method="scanline"), 2).bounds.tolist()
        [0, 4, 8]
    """

    __module__ = "ddsfc"

    def __init__(
        self,
        course: Course,
        bounds: Indices,
        runs: _Runs,
        means: dict[str, Floats],
        grid: Grid | None,
        sizes: CellSizes | None,
    ) -> None:
        self._course, self._bounds, self._means, self._grid = course, bounds, means, grid
        self._sizes = sizes
        bounds.flags.writeable = False
        self._runs, self._run_labels, self._counts = runs

    @property
    def bounds(self) -> Indices:
        """Segment i holds the places from `bounds[i]` up to, but without, `bounds[i + 1]`. Read-only."""
        return self._bounds

    @cached_property
    def labels(self) -> NDArray[np.int32]:
        """The segment of each cell, node or particle, counted from 0. Read-only.

        It is -1 outside a mask, and where the data has no value. For a TiledCurve it is a Dask array.
        """
        labels: NDArray[np.int32] = self._course.labels_between(self._runs, self._run_labels.astype(np.int32))
        return labels

    @cached_property
    def _narrow_labels(self) -> BoxView:
        narrow = self._run_labels.astype(np.min_scalar_type(-len(self)))
        return BoxView.of(self._course.labels_between(self._runs, narrow))

    def __len__(self) -> int:
        return len(self._bounds) - 1

    def __repr__(self) -> str:
        return f"<ddsfc.Segments: {len(self)} of the {self._course.summary}>"

    def table(self) -> dict[str, NDArray[Any]]:
        """Columns with a row for each segment, as `pandas.DataFrame` takes them.

        They are `segment`, `start`, `stop` and `size`; on a grid or a mesh the `volume`, which in 2D is
        an area; the centroid's `x`, `y` and `z` in the world; and `mean`, or `mean_NAME` for each member and
        channel. From `size` on, they count only the cells that have a value, each by its own size. On the
        globe, areas are in km², x is the longitude and y the latitude.

        Example:
            >>> import ddsfc
            >>> image = ddsfc.datasets.disks()
            >>> list(ddsfc.segments(image, ddsfc.curve(image), 3).table())
            ['segment', 'start', 'stop', 'size', 'volume', 'x', 'y', 'mean']
        """
        bounds, labels, sizes = self._bounds.copy(), self._run_labels, sizes_of(self)
        columns: Table = {"segment": np.arange(len(self)), "start": bounds[:-1], "stop": bounds[1:]}
        if self._sizes is None:
            centroids = _core.segment_centroids(core_path(self._course), self._runs, labels, len(self))
            columns |= size_columns(self._grid, sizes) | position_columns(self._grid, centroids)
        else:
            parts = _parts(self._course, self._runs, labels, len(self))
            columns |= {"size": sizes} | self._sizes.columns(parts, self._course.domain.periodic)
        return columns | {name: values.copy() for name, values in self._means.items()}


def segments(
    data: ArrayLike | Grid | Points | None,
    curve: AnyCurve,
    count: int,
    *,
    channel_axis: int | None = None,
    follow: Follow | str = "all",
    spacing: Sequence[float] | None = None,
    progress: Progress | None = None,
) -> Segments:
    """Cut a curve into the `count` stretches within which `data` varies least.

    Neighbours along the curve are merged by Ward's cost, where they also touch in space. A larger `count`
    thus only adds cuts. Missing values are passed over. A cell without a value in any member or channel is in
    no segment, though it lies between the `bounds` of one.

    Args:
        data: As for `ddsfc.evaluate`, or `Points` with one attribute. Members share one scale, and each
            channel has its own.
        curve: Any curve. A tree's is cut along its `to_grid()`, or along its `point_order`.
        count: From 1 to the number of cells, nodes or particles on the curve that have a value.
        channel_axis: The axis of `data` that holds channels.
        follow: What to cut an ensemble by, as in `ddsfc.ensemble_curve`.
        spacing: The cell size along each axis, for the table. By default that of `data`, or of the curve.
        progress: Called with the share done, from 0 to 1.

    Returns:
        `Segments`, with their `bounds` along the curve, a label for each cell, and a table.

    Example:
        >>> import ddsfc
        >>> image = ddsfc.datasets.disks()
        >>> found = ddsfc.segments(image, ddsfc.curve(image, method="nested"), 6)
        >>> found.labels.shape == image.shape, len(found.table()["mean"])
        (True, 6)
    """
    course = course_of(curve)
    check_progress(progress)
    if not 1 <= integer(count, "count") <= course.length:
        raise ValueError(f"count must be from 1 to the curve's {course.length:,} {course.item}s, got {count}")
    mesh, positions, members = course.domain.mesh, course.domain.positions, None
    if isinstance(data, Points):
        values = particles(data, None)[1]
        mesh, positions, members = data.mesh, data.positions, series_of(data, values)
        # The steps of a series become members, as (member, node, channel).
        data, channel_axis = (
            (values.T[..., None], -1) if members and course.item == "node" else (values, channel_axis)
        )
    given = course.take(data, channel_axis)
    members = given.grid.members if given.grid else members
    grid = _grid_of(course, given.grid, spacing)
    layers = course.layers(given.values, given.channel_axis)
    channels = course.count_channels(given.values, given.channel_axis)
    followed, scales = followed_layers(layers, channels, follow, members or ())
    has_gaps = _has_gaps(followed)
    items, most = course.connected_items, int(count) - 1
    cuts, _ = ranked_cuts(followed, items, most, progress, channels=scales, skips_missing=has_gaps)
    if len(cuts) < most:
        known = _runs_of(np.array([0, course.length]), followed, has_gaps).sizes[0]
        raise ValueError(f"count is {count}, but only {known:,} of the curve's {course.item}s have a value")
    bounds = np.concatenate([[0], np.sort(cuts), [course.length]])
    names = [f"mean_{name}" for name in layer_names(given.grid, len(layers) // channels, channels)]
    sizes = mesh_sizes(mesh, positions) if grid is None else grid_sizes(grid)
    parts = _parts(course, bounds, np.arange(count), int(count))
    found = layers.columns(bounds) if sizes is None else sizes.statistics(parts, layers)
    means = dict(zip(names if len(names) > 1 else ["mean"], found.mean, strict=True))
    return Segments(course, bounds, _runs_of(bounds, layers, has_gaps), means, grid, sizes)


def sizes_of(found: Segments) -> NDArray[np.int64]:
    """The number of items with a value in each segment."""
    return found._counts.copy()


def means_of(found: Segments) -> Floats:
    """The segments' means, with a row for each segment and a column for each channel of each member."""
    return np.stack(list(found._means.values()), axis=1)


def labels_of(found: Segments) -> BoxView:
    """`found.labels` in the least signed type that holds them, which is the fastest to make and to read."""
    return found._narrow_labels


def course_under(found: Segments) -> Course:
    """The course of the curve that was cut."""
    return found._course


def _parts(course: Course, runs: Indices, labels: Indices, count: int) -> LabelledCells:
    """The cells along the curve, each with the label of the run between two of `runs` that it lies in."""

    def read(stretch: slice) -> tuple[Indices, Indices]:
        counts = np.diff(np.clip(runs, stretch.start, stretch.stop)).astype(np.int64)
        return course.cells.stretch(stretch), labels.repeat(counts)

    return LabelledCells(count, course.length, read)


def _has_gaps(layers: Layers) -> bool:
    """Whether any value is missing. Plain integers in memory need not be read for that."""
    if len(layers) == 1 and layers.most_held >= layers.length:
        values = layers[0].stretch(slice(0, 1))
        if type(values) is np.ndarray and values.dtype.kind in "biu":
            return False
    return any(layer.summary.count < len(layer) for layer in layers)


def _runs_of(bounds: Indices, layers: Layers, has_gaps: bool) -> _Runs:
    """The runs of the segments between `bounds`. A gap is a stretch in which no layer has a value."""
    gappy = layer_source(len(layers), layers.length, layers.stretch, layers.at) if has_gaps else None
    return _Runs(*_core.segment_runs(bounds, gappy, layers.most_held))


def _grid_of(course: Course, given: Grid | None, spacing: Sequence[float] | None) -> Grid | None:
    """A Grid of zeros that has the size and place of the curve's cells; None off a grid."""
    if not course.on_grid:
        if spacing is not None:
            raise ValueError(f"spacing does not apply to {course.item}s")
        return None
    return placed_grid(course.shape, given, spacing, course.geometry, course.domain.spacing)
