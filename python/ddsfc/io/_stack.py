"""Joining the grids of several files as members, slices or channels."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._base.errors import ReadError
from .._model.align import ELSEWHERE, aligned
from .._model.data import Grid, geometry_of
from .._model.geometry import Axis, Geometry
from ._files.binary import require_room
from ._files.options import Options
from ._selecting.times import joined_times

_PARTS = {"m": "members", "z": "slices", "c": "channels"}


class Alignment:
    """Aligns grids to the first, and keeps one note of each kind however many files there are."""

    def __init__(self, first: Grid) -> None:
        self._like = first.geometry
        self._notes: dict[bool, list[str]] = {False: [], True: []}

    def of(self, grid: Grid, path: Path) -> Grid:
        turned = aligned(grid, self._like, path.name, warn=False)
        for note in turned.notes[len(grid.notes) :]:
            self._notes[ELSEWHERE in note].append(note)
        return replace(turned, notes=grid.notes)

    def notes(self) -> list[str]:
        return [
            first + (f" So too for {len(others)} more of the files." if others else "")
            for first, *others in filter(None, self._notes.values())
        ]


def stack(first: Grid, paths: Sequence[Path], read: Callable[[Path], Grid], role: str) -> Grid:
    """The files' grids along a new axis of `role` m, z or c. `first` was read from `paths[0]`."""
    if (role == "z" and len(first.spacing) == 3) or (role == "c" and first.channel_axis is not None):
        raise ValueError(f"{paths[0].name} already has {'a z axis' if role == 'z' else 'channels'}")
    shape, dtype = (len(paths), *first.data.shape), first.data.dtype.newbyteorder("=")
    require_room(shape, dtype)
    data = np.empty(shape, dtype)
    notes = dict.fromkeys(first.notes)
    remarks: dict[str, str] = {}
    alignment, moments = Alignment(first), []
    for place, path in enumerate(paths):
        grid = alignment.of(read(path), path) if place else first
        moments.append(grid.geometry.along.get("m") if grid.geometry else None)
        if (grid.data.shape, grid.channel_axis) != (first.data.shape, first.channel_axis):
            raise ReadError(
                f"{path}: its shape {_shape(grid)} differs from {_shape(first)} of {paths[0].name}; "
                f"all {_PARTS[role]} must have one shape"
            )
        if grid.data.dtype.name != first.data.dtype.name:
            wider = np.result_type(data.dtype, grid.data.dtype.newbyteorder("="))
            require_room(shape if wider != data.dtype else (), wider)
            data = data.astype(wider, copy=False)
            remarks.setdefault("type", f"{path.name} holds {grid.data.dtype.name}, not {dtype.name}")
        if not np.allclose(grid.spacing, first.spacing, rtol=1e-4, atol=0):
            remarks.setdefault("spacing", f"{path.name} has the spacing {grid.spacing}, not {first.spacing}")
        if grid.name != first.name:
            remarks.setdefault("field", f"{path.name} holds {grid.name!r}, not {first.name!r}")
        data[place] = grid.data
        notes.update(dict.fromkeys(grid.notes if len(notes) < 5 else ()))
        if grid.unit != first.unit and grid.unit and first.unit:
            remarks.setdefault("unit", f"{path.name} is in {grid.unit}, not {first.unit}")
    notes.update(dict.fromkeys(f"The files differ in {what}: {how}." for what, how in remarks.items()))
    notes.update(dict.fromkeys(alignment.notes()))
    joined = replace(first, data=data, notes=tuple(notes))
    if role == "c":
        return replace(joined, data=np.moveaxis(data, 0, -1), channel_axis=data.ndim - 1)
    if first.channel_axis is not None:
        joined = replace(joined, channel_axis=data.ndim - 1)
    if role == "m":
        return as_members(joined, moments)
    geometry = _slices_geometry(first.geometry, grid.geometry, len(paths))
    return replace(joined, spacing=geometry.spacing if geometry else (), geometry=geometry)


def with_member_axis(grid: Grid, axis: Axis | None) -> Grid:
    if grid.geometry is None:
        return grid
    along = {role: one for role, one in grid.geometry.along.items() if role != "m"}
    return replace(grid, geometry=replace(grid.geometry, along=along | ({"m": axis} if axis else {})))


def with_named_time(grid: Grid, options: Options) -> Grid:
    """The grid with its members as time steps, if the option `axes` has named their axis t."""
    if "t" not in (options.axes or "") or grid.members is None:
        return grid
    geometry = grid.geometry or geometry_of(grid)
    axis = replace(geometry.along.get("m", Axis()), is_time=True)
    return with_member_axis(replace(grid, geometry=geometry), axis)


def as_members(grid: Grid, moments: list[Axis | None]) -> Grid:
    """Mark the members as time steps if the files' times rise. The members of an ensemble share one time."""
    axis = joined_times(moments)
    if axis is None or axis.values is None or len(set(axis.values)) < len(moments):
        return with_member_axis(grid, None)
    if (np.diff(axis.values) > 0).all():
        return with_member_axis(grid, axis)
    note = "The files' times do not rise in the order of their names, which was kept."
    return with_member_axis(replace(grid, notes=(*grid.notes, note)), None)


def _shape(grid: Grid) -> str:
    return f"{grid.data.shape}{'' if grid.channel_axis is None else ' with channels'}"


def _slices_geometry(first: Geometry | None, last: Geometry | None, count: int) -> Geometry | None:
    """The first slice's geometry, with the step between slices where their origins tell it."""
    if first is None:
        return None
    across = next(axis for axis in "zyx" if axis not in first.axes)
    steps = first.steps.copy()
    if last is not None and count > 1:
        steps[:, "xyz".index(across)] = (last.origin - first.origin) / (count - 1)
        if abs(np.linalg.det(steps)) <= 1e-6 * np.prod(np.linalg.norm(steps, axis=0)):
            steps = first.steps
    placed = first.placed.replace(across, "") if steps is first.steps else first.placed
    return replace(first, steps=steps, ndim=3, placed=placed, axes=across + first.axes)
