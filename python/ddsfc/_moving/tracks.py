"""Following the features of a field through time. The core links them; see cpp/src/tracks/links.hpp."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import arguments
from .._base.arguments import Progress
from .._base.arrays import Floats
from .._base.atomic import StrPath, atomic_path
from .._base.memory import require_memory
from .._measures.features import core_layer, feature_options, find_features, place_columns, value_columns
from .._measures.fields import weighted_columns
from .._model.data import Grid, spatial_shape
from .._model.places import Table, position_columns
from .curve import MovingCurve, steps_under
from .steps import Steps, steps_of

_SURVEY_SHARE, _LINK_SHARE = 0.125, 0.125  # Shares of the progress, which add up without rounding errors.


class Tracks:
    """The features of a series, linked through time. `ddsfc.tracks` makes it, and `len` counts the tracks.

    Example:
        >>> import ddsfc, numpy as np
        >>> disk = ddsfc.datasets.disks(count=1)
        >>> ddsfc.tracks([np.roll(disk, step, axis=1) for step in range(3)])
        <ddsfc.Tracks: 1 in 3 steps of (64, 64), 0 events>
    """

    __module__ = "ddsfc"

    def __init__(self, linked: _core.TrackTable, table: Table, centres: Floats, series: Steps) -> None:
        self._runs, self._events, self._table = linked["runs"], linked["events"], table
        self._shape, self._grid = series.shape, series.space.grid
        self._centres, self._positions, self._sizes = centres, series.space.positions, series.space.sizes

    @cached_property
    def labels(self) -> NDArray[np.int32]:
        """The track of each cell or node at each step, or 0, of shape (steps, *shape). Read-only.

        The labels are held compressed until this is first used.
        """
        shape = shape_of(self)
        require_memory(4 * math.prod(shape), f"the labels of {len(self._runs):,} steps")
        labels = np.empty(shape, np.int32)
        for step in range(len(labels)):
            labels[step] = labels_at(self, step)
        labels.flags.writeable = False
        return labels

    def __len__(self) -> int:
        return int(self._table["track"].max(initial=0))

    def __repr__(self) -> str:
        steps, events = (
            f"{n} {name}{'s' * (n != 1)}"
            for n, name in ((len(self._runs), "step"), (len(self._events), "event"))
        )
        return f"<ddsfc.Tracks: {len(self)} in {steps} of {self._shape}, {events}>"

    def table(self) -> Table:
        """Columns with a row for each feature and step, sorted by track and step, as pandas takes them.

        They are `track`, `step` and `time`; the columns of `Features.table`, where `feature` is the rank in
        its step; and `velocity_x`, `velocity_y` and `velocity_z`, in the unit of `x` per unit of `time`. The
        velocity is that of the feature's top, from the step before to the step after, and NaN for a track of
        one step.

        Example:
            >>> import ddsfc, numpy as np
            >>> disk = ddsfc.datasets.disks(count=1)
            >>> table = ddsfc.tracks([np.roll(disk, step, axis=1) for step in range(3)]).table()
            >>> table["x"].round(1).tolist(), table["velocity_x"].round(1).tolist()
            ([31.5, 32.5, 33.5], [1.0, 1.0, 1.0])
        """
        return {name: column.copy() for name, column in self._table.items()}

    def events(self) -> Table:
        """Columns with a row for each merge and split: `step`, `kind`, `parent` and `child`.

        In a "merge" the track `parent` ends in `child`, which goes on. In a "split" the track `child` begins
        from `parent`, which goes on. `step` is the first that shows the result.

        Example:
            >>> import ddsfc
            >>> apart, joined = [[1, 1, 0, 1, 0, 0, 0, 0, 0]], [[1, 1, 1, 1, 0, 0, 0, 0, 0]]
            >>> events = ddsfc.tracks([apart, joined], level=0.5).events()
            >>> {name: column.tolist() for name, column in events.items()}
            {'step': [1], 'kind': ['merge'], 'parent': [2], 'child': [1]}
        """
        step, is_merge, parent, child = self._events.T.copy()
        return {"step": step, "kind": np.where(is_merge, "merge", "split"), "parent": parent, "child": child}


def tracks(
    steps: Any,
    *,
    level: float | None = None,
    prominence: float | None = None,
    min_size: int | None = None,
    times: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    spacing: float | Sequence[float] | None = None,
    periodic: int | str | Sequence[int | str] | None = None,
    edges: Any = None,
    positions: ArrayLike | None = None,
    scale: str = "auto",
    threads: int | None = None,
    progress: Progress | None = None,
) -> Tracks:
    """Follow the hills and hollows of a series through time, and find where they merge and split.

    Each step's features are those of `ddsfc.features`, judged by the median and the range of the whole
    series. A feature is looked for where its motion takes it, so it need not overlap its successor. The steps
    are read one at a time, twice each. Tracks pass over a step in which every value is missing.

    Args:
        steps: Real values of shape (steps, y, x) or (steps, z, y, x), in NumPy, xarray, Zarr, Dask or NetCDF;
            a `Grid` with members; a list of arrays or Grids; a file, a pattern or a list of files; `Points`
            whose one attribute has a column for each step; or, with `edges` or `positions`, values of shape
            (steps, nodes).
        level, prominence, min_size, mask: As for `ddsfc.features`. They hold for all steps.
        times: A rising number or NumPy date for each step. Dates become seconds since the first. The default
            is the data's own times, or else the steps' numbers.
        spacing, periodic, scale, threads, progress: As for `ddsfc.curve`.
        edges, positions: As for `ddsfc.graph_curve`. Without positions, features are linked by overlap.

    Returns:
        `Tracks`, with labels, a table and events. The tracks count from 1, and the one whose prominences have
        the greatest sum comes first.

    Example:
        >>> import ddsfc, numpy as np
        >>> disks = ddsfc.datasets.disks(count=3)
        >>> found = ddsfc.tracks([np.roll(disks, 5 * step, axis=1) for step in range(8)], periodic="x")
        >>> len(found), found.labels.shape
        (3, (8, 64, 64))
    """
    arguments.check_progress(progress)
    thread_count = arguments.thread_count(threads)
    series = steps_of(
        steps, times=times, mask=mask, spacing=spacing, periodic=periodic, edges=edges, positions=positions,
        threads=thread_count,
    )  # fmt: skip
    options = feature_options(series.space, level, prominence, min_size, scale)
    return follow_features(series, options, thread_count, progress)


def follow_features(
    series: Steps, options: _core.FeatureOptions, threads: int, progress: Progress | None
) -> Tracks:
    """`tracks` for a series and options that are checked already."""
    space, report = series.space, progress or (lambda _: None)
    survey = _core.SeriesSurvey(options)
    for step in range(len(series)):
        survey.add(*core_layer(series.read(step), space.mask), threads)
        report(_SURVEY_SHARE * (step + 1) / len(series))
    options = survey.options()

    if space.grid is None:
        tracker = _core.Tracker.on_graph(series.shape[0], space.positions, options)
    else:
        tracker = _core.Tracker(series.shape, options)
    places, statistics = [], []
    for step, time in enumerate(series.times):
        fields = series.fields(step)
        found = find_features(fields, options, threads, None)
        tracker.add(*core_layer(fields.searched, space.mask), found, time)
        places.append({name: column for name, column in found.items() if name != "labels"})
        statistics.append(value_columns(fields, found, threads) | weighted_columns(fields, found))
        report(_SURVEY_SHARE + (1 - _SURVEY_SHARE - _LINK_SHARE) * (step + 1) / len(series))
    linked = tracker.finish(threads, lambda share: report(1 - _LINK_SHARE * (1 - share)))
    centres = linked["centre"][np.argsort(linked["track"], kind="stable")]
    return Tracks(linked, _track_table(series, linked, places, statistics), centres, series)


def tracks_along(curve: MovingCurve, steps: Any) -> Tracks:
    """`tracks` with its defaults, for a series in the space of a moving curve."""
    series = steps_under(curve, steps)
    options = feature_options(series.space, None, None, None, "auto")
    return follow_features(series, options, arguments.thread_count(None), None)


def shape_of(found: Tracks) -> tuple[int, ...]:
    """The shape of `found.labels`, which are not made."""
    return (len(found._runs), *found._shape)


def has_paths(found: Tracks) -> bool:
    """Whether the tracks lie in a plane or in space, where they can be drawn."""
    return found._centres.shape[1] in (2, 3)


def is_on_sphere(found: Tracks) -> bool:
    """Whether the tracks lie on a mesh whose positions are unit vectors from the centre of the globe."""
    return found._grid is None and found._sizes is not None and found._sizes.globe is not None


def paths_of(found: Tracks) -> tuple[Floats, Floats, Floats]:
    """The centre of the feature's top in each row of the table, and the low and the high corner of the space.

    On a grid all three are indices in array order, and otherwise coordinates.
    """
    if found._positions is None:
        return found._centres, np.zeros(len(found._shape)), np.array(found._shape, float)
    return found._centres, found._positions.min(axis=0), found._positions.max(axis=0)


def labels_at(found: Tracks, step: int) -> NDArray[np.int32]:
    """`found.labels[step]`, made without the other steps."""
    labels, ends = found._runs[step]
    lengths = np.diff(ends, prepend=0).astype(np.intp)
    return np.repeat(labels, lengths).reshape(found._shape)


def write_labels(path: StrPath, steps: int, labels_of: Callable[[int], NDArray[Any]]) -> None:
    """Write the labels of all steps as one .npy array, holding one step at a time."""
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        for step in range(steps):
            labels = np.ascontiguousarray(labels_of(step), "<i4")
            if step == 0:
                header = {"descr": "<i4", "fortran_order": False, "shape": (steps, *labels.shape)}
                np.lib.format.write_array_header_1_0(file, header)
            file.write(labels.data)


def grid_under(found: Tracks) -> Grid | None:
    """A Grid of zeros that lies where the cells of one step do; None off a grid."""
    return found._grid


def _track_table(
    series: Steps, linked: _core.TrackTable, places: Sequence[Mapping[str, Any]], statistics: Sequence[Table]
) -> Table:
    """The columns of `Tracks.table`, from the core's table and the statistics of each step."""
    rows, step = _concatenated(places), linked["step"]
    table: Table = {"track": linked["track"].astype(np.int64), "step": step, "time": series.times[step]}
    table["feature"] = linked["feature"].astype(np.int64)
    table |= place_columns(series.space, rows) | _concatenated(statistics)
    table |= _velocity_columns(series.space.grid, rows["centroid"], linked["velocity"])
    if (sizes := series.space.sizes) is not None:
        table = sizes.revised(table | sizes.map_velocities(rows["centroid"], linked["velocity"]))
    order = np.argsort(table["track"], kind="stable")
    return {name: column[order] for name, column in table.items()}


def _concatenated(tables: Sequence[Mapping[str, Any]]) -> Table:
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def _velocity_columns(grid: Grid | None, centroids: NDArray[Any], velocities: NDArray[Any]) -> Table:
    """Velocities in indices as velocities in world coordinates, by the size of the cell at each centroid."""
    if grid is None:
        return position_columns(None, velocities, "velocity_")
    # Less than half a cell from a cell's centre, a longitude does not leap from 360 to 0.
    centres = np.clip(np.rint(centroids), 0, np.maximum(np.array(spatial_shape(grid)) - 2, 0))
    here = position_columns(grid, centres, "velocity_")
    columns = {name: np.zeros(len(centres)) for name in here}
    for axis, quarter in enumerate(np.eye(centres.shape[1]) / 4):
        for name, there in position_columns(grid, centres + quarter, "velocity_").items():
            columns[name] += 4 * (there - here[name]) * velocities[:, axis]
    return columns
