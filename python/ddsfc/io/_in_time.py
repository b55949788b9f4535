"""Joining files that each hold some of the time steps of one series."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._base.errors import ReadError
from .._model.data import Grid, axes_of
from ._files.binary import require_room
from ._selecting.times import joined_times
from ._stack import Alignment, with_member_axis


def join_in_time(paths: Sequence[Path], read: Callable[[Path], Grid]) -> Grid | None:
    """All steps in the order of their times, or None unless the files are stretches of one series."""
    first = read(paths[0])
    if joined_times([axes_of(first)[0]]) is None:
        return None
    alignment = Alignment(first)
    grids = [first, *(alignment.of(read(path), path) for path in paths[1:])]
    axis = joined_times([axes_of(grid)[0] for grid in grids])
    if axis is None or axis.values is None:
        return None
    owners = [(number, step) for number, grid in enumerate(grids) for step in range(len(grid.data))]
    times, kept, twins = np.unique(axis.values, return_index=True, return_inverse=True)
    for path, grid in zip(paths, grids, strict=True):
        if (grid.data.shape[1:], grid.name, grid.unit) != (first.data.shape[1:], first.name, first.unit):
            raise ReadError(f"{path}: it holds {_summary(grid)}, and {paths[0].name} holds {_summary(first)}")
    steps = [grids[number].data[step] for number, step in owners]
    # A restarted run repeats its last step. An ensemble's members share their times, and not their values.
    for place, twin in enumerate(kept[twins]):
        if twin != place and not np.array_equal(steps[place], steps[twin], equal_nan=True):
            return None
    require_room((len(kept), *first.data.shape[1:]), np.result_type(*(grid.data.dtype for grid in grids)))
    note = f"Joined {len(paths)} files in time, as {len(kept)} steps"
    note += f"; {len(steps) - len(kept)} more were there twice." if len(kept) < len(steps) else "."
    inner = dict.fromkeys(note for grid in grids for note in grid.notes)
    names = tuple(np.format_float_positional(time, trim="-") for time in times.astype(float))
    data = np.stack([steps[place] for place in kept])
    joined = replace(first, data=data, members=names, notes=(note, *inner, *alignment.notes()))
    return with_member_axis(joined, replace(axis, values=times))


def _summary(grid: Grid) -> str:
    return f"{grid.name or 'steps'} of shape {grid.data.shape[1:]}{f' in {grid.unit}' * bool(grid.unit)}"
