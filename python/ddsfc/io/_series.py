"""Opening a time series so that its steps are read one at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.atomic import StrPath
from .._base.boxes import Box, BoxView
from .._base.errors import ReadError
from .._model.align import aligned
from .._model.data import Grid, Points
from ._collect import collect, is_collection
from ._files.options import Options
from ._files.paths import as_path, member_names
from ._lazy import HoldsPoints, LazyArray
from ._read import expand, read_grid, read_paths, split_axes
from ._selecting.axes import SeveralMembers
from ._stack import as_members, with_named_time

MOST_LOADED_BYTES = 1 << 30  # A smaller series is loaded, which spares reading each step several times.


def open_series(paths: StrPath | Iterable[StrPath], options: Options) -> Grid | Points:
    """What `read_paths` gives for an ensemble, or a mesh with steps. A large Grid's data stays on disk.

    That holds for one file in a format that can be sliced, and for files that hold one step each.
    """
    several: Any = paths if isinstance(paths, Iterable) and not isinstance(paths, str | bytes) else [paths]
    given = [as_path(path) for path in several]
    try:
        if len(given) == 1 and not is_collection(given[0]):
            grid = _in_one_file(given[0], options)
        else:
            files = expand(given, options) if len(given) != 1 else collect(given[0], options)
            has_own_order = files.format is not None and files.format.series is not None
            grid = None if has_own_order or len(files.paths) < 2 else _in_files(files.paths, options)
    except HoldsPoints:
        return read_paths(given, options)
    return grid or read_paths(given, options, members=True)


def _in_one_file(path: Path, options: Options) -> Grid | None:
    if options.component is not None:
        return None
    array = LazyArray(path.absolute(), options, members=True)
    values: Any = BoxView.of(array) if array.nbytes > MOST_LOADED_BYTES else array[...]
    return replace(array.grid, data=values, notes=array.notes)


def _in_files(paths: Sequence[Path], options: Options) -> Grid | None:
    role, each = split_axes(paths[0], options)
    read = partial(read_grid, options=each, members=False)
    try:
        first = read(paths[0])
    except ReadError as error:
        if isinstance(error.__cause__, SeveralMembers):
            return None
        raise
    if role not in (None, "m") or len(paths) * first.data.nbytes <= MOST_LOADED_BYTES:
        return None

    def moment(grid: Grid) -> Any:
        return grid.geometry.along.get("m") if grid.geometry else None

    values: Any = BoxView.of(_StepFiles(paths, first, read))
    channel_axis = None if first.channel_axis is None else first.data.ndim
    grid = replace(first, data=values, members=member_names(paths), channel_axis=channel_axis)
    moments = [moment(first) and moment(read(path)) for path in paths]
    return replace(
        with_named_time(as_members(grid, moments), options), sources=tuple(map(Path.absolute, paths))
    )


class _StepFiles:
    """Files of one step each, as an array that takes slices, for a `BoxView`."""

    def __init__(self, paths: Sequence[Path], first: Grid, read: Callable[[Path], Grid]) -> None:
        self._paths, self._like, self._read = paths, first.geometry, read
        self.shape, self.dtype = (len(paths), *first.data.shape), first.data.dtype

    def __getitem__(self, box: Box) -> NDArray[Any]:
        return np.stack([self._step(path)[box[1:]] for path in self._paths[box[0]]])

    def _step(self, path: Path) -> NDArray[Any]:
        values = aligned(self._read(path), self._like, path.name, warn=False).data
        if values.shape != self.shape[1:]:
            raise ReadError(
                f"{path}: its shape {values.shape} differs from {self.shape[1:]} of {self._paths[0].name}; "
                "all steps must have one shape"
            )
        return values
