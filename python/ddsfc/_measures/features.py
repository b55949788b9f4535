"""`Features`, and the steps to them and their table that `ddsfc.features` and `ddsfc.tracks` share."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import arguments
from .._base.arguments import Progress
from .._base.memory import require_memory
from .._base.methods import curve_options
from .._model.data import Grid
from .._model.places import Table, box_columns, position_columns, size_columns
from .fields import FeatureInput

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

    def __init__(self, labels: Any, table: Table, grid: Grid | None) -> None:
        self._labels, self._table, self._grid = labels, table, grid
        if isinstance(labels, np.ndarray):
            labels.flags.writeable = False

    @property
    def labels(self) -> Any:
        """The feature of each cell, node or particle, in the field's shape. Read-only.

        The background is 0, and the features count from 1, the most prominent first. Of a field in tiles they
        are a Dask array, whose chunks are found anew from the field whenever they are computed.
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
    labels, count = found["labels"], len(found["size"])
    layers = (
        (name, core_layer(member.read(name or "data"), None)) for name, member in fields.measured.items()
    )
    return statistics_columns(
        {name: _core.label_statistics(*layer, labels, count, threads, None) for name, layer in layers}
    )


def statistics_columns(by_name: Mapping[str, Any]) -> Table:
    """`value_columns`, given the core's statistics of each measured field."""
    return {
        f"{column}_{name}" if len(by_name) > 1 else column: statistics[key]
        for name, statistics in by_name.items()
        for column, key in _STATISTICS.items()
    }


def core_layer(values: NDArray[Any], mask: Any) -> tuple[NDArray[Any], NDArray[np.bool_] | None]:
    """A field and its kept cells as the core takes a grid of one channel. A graph's values become one row."""
    column = values[..., np.newaxis]
    readable = arguments.core_values(column)
    return readable[np.newaxis] if values.ndim == 1 else readable, arguments.kept_cells(column, mask)


def grid_under(found: Features) -> Grid | None:
    """A Grid of zeros that lies where the features' cells do; None off a grid."""
    return found._grid
