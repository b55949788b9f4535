"""The hills and hollows of a field, found without being told how many there are."""

from __future__ import annotations

import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import arguments
from .._base.arguments import Progress
from .._base.memory import require_memory
from .._base.methods import curve_options
from .._model.data import Grid
from .._model.places import Table, box_columns, position_columns, size_columns
from .fields import FeatureInput, fields_of, weighted_columns

_BYTES_AN_ITEM, _BYTES_AN_EDGE = 16, 40  # The peak memory, with the labels.
_STATISTICS = {"mean": "mean", "min": "least", "max": "greatest", "std": "deviation"}


class Features:
    """The features of one field. `ddsfc.features` makes it, and `len` counts them.

    Example:
        >>> import ddsfc
        >>> ddsfc.features(ddsfc.datasets.disks(count=3))
        <ddsfc.Features: 3 hills and 0 hollows in (64, 64)>
    """

    __module__ = "ddsfc"

    def __init__(self, labels: NDArray[np.int32], table: Table, grid: Grid | None) -> None:
        self._labels, self._table, self._grid = labels, table, grid
        labels.flags.writeable = False

    @property
    def labels(self) -> NDArray[np.int32]:
        """The feature of each cell, node or particle, in the field's shape. Read-only.

        The background is 0, and the features count from 1, the most prominent first.
        """
        return self._labels

    def __len__(self) -> int:
        return len(self._table["feature"])

    def __repr__(self) -> str:
        hills = int(np.count_nonzero(self._table["sign"] > 0))
        counts = [
            f"{n} {name}{'s' * (n != 1)}" for n, name in ((hills, "hill"), (len(self) - hills, "hollow"))
        ]
        return f"<ddsfc.Features: {' and '.join(counts)} in {self._labels.shape}>"

    def table(self) -> Table:
        """Columns of shape (len(self),), with a row for each feature, as `pandas.DataFrame` takes them.

        They are `feature`, the label; `sign`, 1 for a hill and -1 for a hollow; `peak`, the extreme value,
        with its flat index `peak_index` and its place `peak_x`, `peak_y`, `peak_z`; `prominence`; `size`, in
        cells; `volume`; the centroid's `x`, `y`, `z`; the bounding box's `x_min`, `x_max` and so on; and
        `mean`, `min`, `max` and `std`, which get the suffix `_NAME` for each of several members or
        attributes. Cells count by their own size, as in `Segments.table`.

        Example:
            >>> import ddsfc
            >>> table = ddsfc.features(ddsfc.datasets.disks(count=1)).table()
            >>> table["x"].round(1).tolist(), table["sign"].tolist()
            ([31.5], [1])
        """
        return {name: column.copy() for name, column in self._table.items()}


def features(
    data: Any,
    *,
    level: float | None = None,
    prominence: float | None = None,
    min_size: int | None = None,
    follow: str | int | None = None,
    mask: ArrayLike | None = None,
    spacing: float | Sequence[float] | None = None,
    periodic: int | str | Sequence[int | str] | None = None,
    edges: Any = None,
    positions: ArrayLike | None = None,
    scale: str = "auto",
    threads: int | None = None,
    progress: Progress | None = None,
) -> Features:
    """Find and measure the hills and hollows of an image, a volume, a mesh or particles.

    A hill rises above the median and a hollow lies below it. Each feature is connected, and is the largest
    region that holds one prominent peak and no other. Noisy data is smoothed for finding them, but never for
    measuring them. Missing values belong to no feature.

    Args:
        data: Real values of shape (y, x) or (z, y, x); a `Grid` or another library's image; an ensemble, as a
            Grid with members or a list; `Points`, a mesh or a data frame; or, with `edges` or `positions`, a
            value for each of n nodes.
        level: Take the connected parts beyond exactly this value instead: those above it if it is at or over
            the median, and else those below it.
        prominence: How far a peak must rise above the saddle to a higher one, in the data's unit. The default
            is a tenth of the data's range, or more where noise could reach that. With `level` it is 0.
        min_size: The fewest cells of a feature. The default is 8 in a volume and 4 elsewhere, or 1 with
            `level`.
        follow: Which of several fields to search. Of members it is "median" (the default), "spread" for their
            standard deviation, or one's name or index. Of attributes or channels it is one's name or index.
            All of them are measured.
        mask: Shaped like the field, and True where a cell counts.
        spacing, periodic, scale, threads, progress: As for `ddsfc.curve`.
        edges, positions: As for `ddsfc.graph_curve`.

    Returns:
        `Features`, with a label for each cell and a table.

    Example:
        >>> import ddsfc
        >>> found = ddsfc.features(ddsfc.datasets.spheres())
        >>> len(found), found.labels.shape, found.table()["peak"].round(2).tolist()[0]
        (5, (32, 32, 32), 1.0)
    """
    arguments.check_progress(progress)
    thread_count = arguments.thread_count(threads)
    fields = fields_of(data, follow, mask, spacing, periodic, edges, positions, thread_count)
    options = feature_options(fields, level, prominence, min_size, scale)
    found = find_features(fields, options, thread_count, progress)
    table = feature_table(fields, found, thread_count) | weighted_columns(fields, found)
    return Features(found["labels"], fields.sizes.revised(table) if fields.sizes else table, fields.grid)


def feature_options(
    fields: FeatureInput, level: float | None, prominence: float | None, min_size: int | None, scale: str
) -> _core.FeatureOptions:
    """The checked arguments of `features`, as the core takes them."""
    for name, value in (("level", level), ("prominence", prominence)):
        if isinstance(value, bool) or not isinstance(value, numbers.Real | None):
            raise TypeError(f"{name} must be a number, got {value!r}")
    if min_size is not None and not 1 <= arguments.integer(min_size, "min_size") < 2**63:
        raise ValueError(f"min_size must be at least 1, got {min_size}")
    common = curve_options(
        fields.searched.ndim, "terraces", 0, spacing=fields.spacing, periodic=fields.periodic, scale=scale
    )
    return _core.FeatureOptions(common, level, prominence, min_size)


def find_features(
    fields: FeatureInput, options: _core.FeatureOptions, threads: int, progress: Progress | None
) -> _core.FeatureTable:
    """The core's labels and table for the searched field."""
    values, edges = fields.searched, fields.edges
    needed = values.size * _BYTES_AN_ITEM + (0 if edges is None else len(edges) * _BYTES_AN_EDGE)
    require_memory(needed, f"finding the features of {values.size:,} values")
    column = values[..., np.newaxis]
    readable, kept = arguments.core_values(column), arguments.kept_cells(column, fields.mask)
    if edges is None:
        return _core.features(readable, kept, options, threads, progress)
    return _core.graph_features(readable, edges, fields.positions, kept, options, threads, progress)


def feature_table(fields: FeatureInput, found: _core.FeatureTable, threads: int) -> Table:
    """The columns of `Features.table`."""
    numbers: Table = {"feature": np.arange(1, len(found["size"]) + 1)}
    return numbers | place_columns(fields, found) | value_columns(fields, found, threads)


def place_columns(fields: FeatureInput, found: Mapping[str, Any]) -> Table:
    """The columns of `Features.table` from `sign` to the bounding box, for rows of the core's table."""
    grid = fields.grid
    table: Table = {"sign": found["sign"], "peak": found["peak"], "peak_index": found["peak_item"]}
    peaks: NDArray[Any]
    if grid is not None:
        peaks = np.stack(np.unravel_index(found["peak_item"], fields.searched.shape), axis=1)
    elif fields.positions is not None:
        peaks = fields.positions[found["peak_item"]]
    else:
        peaks = np.empty((len(found["size"]), 0))
    table |= position_columns(grid, peaks, "peak_")
    table |= {"prominence": found["prominence"]} | size_columns(grid, found["size"])
    return table | position_columns(grid, found["centroid"]) | box_columns(grid, found["low"], found["high"])


def value_columns(fields: FeatureInput, found: _core.FeatureTable, threads: int) -> Table:
    """The columns of `Features.table` with the statistics of each measured field."""
    table: Table = {}
    for name, member in fields.measured.items():
        values, kept = core_layer(member.read(name or "data"), None)
        statistics: Any = _core.label_statistics(
            values, kept, found["labels"], len(found["size"]), threads, None
        )
        suffix = f"_{name}" if len(fields.measured) > 1 else ""
        table |= {column + suffix: statistics[key] for column, key in _STATISTICS.items()}
    return table


def core_layer(values: NDArray[Any], mask: Any) -> tuple[NDArray[Any], NDArray[np.bool_] | None]:
    """A field and its kept cells as the core takes a grid of one channel. A graph's values become one row."""
    column = values[..., np.newaxis]
    readable = arguments.core_values(column)
    return readable[np.newaxis] if values.ndim == 1 else readable, arguments.kept_cells(column, mask)


def grid_under(found: Features) -> Grid | None:
    """A Grid of zeros that lies where the features' cells do; None off a grid."""
    return found._grid
