"""The hills and hollows of a field, in memory or on disk, found without being told how many there are."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._base import arguments
from ._base.arguments import Progress
from ._base.arrays import is_instance
from ._base.boxes import BoxView, fits
from ._measures.features import Features, feature_options, find_features, place_columns, value_columns
from ._measures.fields import fields_of, weighted_columns
from ._model.data import Grid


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
    tile: int | Sequence[int] | None = None,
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
        tile: Read a grid in tiles with these sides, as `ddsfc.tiled.curve` does. With the extra `dask`, that
            is the default for a Dask, Zarr or HDF5 array, and for any other on disk with over 256³ cells.
            The features are the same, and their labels are a Dask array.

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
    is_tiled = partial(_is_tiled, data) if tile is None else lambda _searched: True
    fields = fields_of(data, follow, mask, spacing, periodic, edges, positions, thread_count, is_tiled)
    options = feature_options(fields, level, prominence, min_size, scale)
    if fields.unread is not None:
        from .tiled import tiled_features

        found, measured = tiled_features(fields, options, tile, threads, progress)
    elif tile is not None:
        raise ValueError("tile applies to a grid, and this is a graph, a mesh or particles")
    else:
        found = find_features(fields, options, thread_count, progress)
        measured = value_columns(fields, found, thread_count) | weighted_columns(fields, found)
    table = {"feature": np.arange(1, len(found["size"]) + 1)} | place_columns(fields, found) | measured
    return Features(found["labels"], fields.sizes.revised(table) if fields.sizes else table, fields.grid)


def _is_tiled(data: object, searched: BoxView) -> bool:
    """A Grid counts as read, though its values may be mapped from its file."""
    if isinstance(data, Grid) or not searched.is_on_disk:
        return False
    kinds = (("dask.array", "Array"), ("zarr", "Array"), ("h5py", "Dataset"))
    if fits(searched.size) and not any(is_instance(searched.source, *kind) for kind in kinds):
        return False
    from .tiled import has_extra

    return has_extra()
