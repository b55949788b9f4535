"""A table as an image, in which every cell keeps its place, even an empty one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._files.options import spell
from ..._files.source import Source, Stored
from .cells import Table

_ROWS_AT_A_TIME = 64


def to_image(table: Table, places: Mapping[str, int], titled: bool, source: Source) -> Stored:
    """`places` has the columns by name. `titled` says that text stands above the rows, and is no header."""
    for name, place in places.items():
        table.require_numbers(place, name)
    if not source.options.axes:
        source.notes.append(f"Took the table as an image; {spell('positions', '0,1,2')} reads particles.")
    columns = np.array(list(places.values()))
    rows, width = _unpadded(table, columns, titled, source)
    columns = columns[:width]
    is_run = columns[-1] - columns[0] == width - 1
    values: NDArray[Any] = table.values[rows, slice(columns[0], columns[-1] + 1) if is_run else columns]
    if not source.options.axes:
        _warn_of_labels(values, source)
    if table.whole[columns].all() and not table.empty_rows[rows].any():
        values = _as_integers(values)
        for place in set(table.exact) & set(columns.tolist()):
            values[:, np.searchsorted(columns, place)] = table.exact[place][rows]
    return Stored(values, "yx")


def _unpadded(table: Table, columns: NDArray[Any], titled: bool, source: Source) -> tuple[slice, int]:
    """The image's rows and width. A spreadsheet may add empty rows, and a separator to each row's end.

    They are taken for that only where the image has no other empty cells, and is not square with them.
    """
    height, width, empty = len(table.lines), len(columns), table.empty_rows
    above, below = int(empty.argmin()) * titled, int(empty[::-1].argmin())
    beside = int(table.is_blank(columns[-1]))
    edges = (above, "row", "below the title"), (below, "row", "at the end"), (beside, "column", "at the end")
    what = " and ".join(f"{n} empty {kind}{'s' * (n > 1)} {where}" for n, kind, where in edges if n)
    if what and height != width and table.empty[columns[: width - beside]].max(initial=0) == above + below:
        height, width = height - above - below, width - beside
        source.warn(f"Left out {what}, so the image is {height} by {width}; cells that say NaN are kept.")
        return slice(above, above + height), width
    if what:
        source.warn(f"Kept {what} as NaN, so the image is {height} by {width}.")
    return slice(None), width


def _warn_of_labels(values: NDArray[Any], source: Source) -> None:
    for what, lines in (("column", values.T), ("row", values)):
        if min(values.shape) > 4 and _steps_evenly(lines[0, 1:]) and not _steps_evenly(lines[1, 1:]):
            source.warn(f"Took the first {what} as part of the image, although it counts up like labels.")


def _steps_evenly(line: NDArray[Any]) -> bool:
    return bool(
        np.isfinite(line).all() and line[1] != line[0] and np.allclose(np.diff(line), line[1] - line[0])
    )


def _as_integers(values: NDArray[np.float64]) -> NDArray[np.int64]:
    """In the same memory."""
    integers = values.view(np.int64)
    for start in range(0, len(values), _ROWS_AT_A_TIME):
        integers[start : start + _ROWS_AT_A_TIME] = values[start : start + _ROWS_AT_A_TIME].astype(np.int64)
    return integers
