"""Opening a grid without loading it, for volumes beyond memory."""

from __future__ import annotations

import math
import operator
import threading
import weakref
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._base.atomic import StrPath
from .._base.errors import ReadError
from .._model.data import Grid, Points
from ._collect import is_collection
from ._files.binary import require_room
from ._files.explain import explained
from ._files.options import Options, checked
from ._files.paths import as_path
from ._files.source import Stored
from ._formats.recognize import identify
from ._open import opened
from ._read import read_paths
from ._selecting.arrange import grid_around, require_numbers, take, with_spacing
from ._selecting.axes import plan

_NETCDF_LOCK = threading.RLock()  # Its C library is not thread-safe, even across files.


def open_lazy(path: StrPath, **keywords: Any) -> LazyArray:
    """The array that `ddsfc.read(path).data` would be, read only as it is sliced.

    Zarr, HDF5, NetCDF and uncompressed files stay on disk. Anything else is loaded, if it fits in memory.
    `keywords` are those of `ddsfc.read`, of which `component` has no effect.
    """
    return LazyArray(as_path(path).absolute(), checked(**keywords))


class LazyArray:
    """Takes integers and slices, from any thread. It pickles as its path, so Dask's workers open it anew."""

    def __init__(self, path: Path, options: Options) -> None:
        self._path, self._options = path, options
        with explained(path):
            self._format = None if is_collection(path) else identify(path, options).name
        loaded = None
        self._lock = _NETCDF_LOCK if self._format == "NetCDF" else nullcontext()
        with self._lock, ExitStack() as resources:
            if self._format is None:
                loaded = read_paths([path], options)
                content, notes, options = _as_stored(loaded), list(loaded.notes), Options()
            else:
                content, source = resources.enter_context(opened(path, options))
                notes = source.notes
            if isinstance(content, Points):
                raise ReadError(f"{path}: it holds particles, not a grid")
            require_numbers(content.data.dtype)
            self._stored, self._layout = content, plan(content, options)
            self.close = weakref.finalize(self, _close, resources.pop_all(), self._lock)
        kept, roles = self._layout.kept, self._layout.roles
        self.shape = tuple(content.data.shape[axis] for axis in kept)
        self.dtype = content.data.dtype.newbyteorder("=")
        self.ndim, self.size = len(self.shape), math.prod(self.shape)
        self.nbytes = self.size * self.dtype.itemsize
        chunks = getattr(content.data, "chunks", None)
        self.chunks = tuple(chunks[axis] for axis in kept) if chunks else None
        self.channel_axis = roles.index("c") if "c" in roles else None
        self.has_members = "m" in roles
        self.notes = (*notes, *self._layout.notes)
        zeros = np.broadcast_to(np.zeros((), self.dtype), self.shape)
        grid = grid_around(zeros, "c" in roles, content, self._layout, self.notes)
        with explained(path):
            grid = (
                replace(loaded, data=zeros)
                if isinstance(loaded, Grid)
                else with_spacing(grid, options.spacing)
            )
        self.grid = replace(grid, sources=(path,))  # What `read` would give, with zeros for its data.

    def in_memory(self) -> NDArray[Any] | None:
        """The array itself where it is loaded or mapped already."""
        return take(self._stored, self._layout) if isinstance(self._stored.data, np.ndarray) else None

    def __reduce__(self) -> tuple[Any, ...]:
        return LazyArray, (self._path, self._options)

    def __dask_tokenize__(self) -> tuple[Any, ...]:
        changed = self._path.stat().st_mtime_ns if self._path.exists() else None
        return str(self._path), repr(self._options), changed

    def __len__(self) -> int:
        return self.shape[0]

    def __repr__(self) -> str:
        return f"<{self.dtype} {self.shape} in {self._path}>"

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self[...], dtype)

    def __getitem__(self, key: Any) -> NDArray[Any]:
        places = _one_for_each_axis(key, self.ndim)
        picked = [range(side)[place] for side, place in zip(self.shape, places, strict=True)]
        ranges = [part if isinstance(part, range) else range(part, part + 1) for part in picked]
        if not all(ranges):
            return np.empty([len(part) for part in picked if isinstance(part, range)], self.dtype)
        forward = [part[::-1] if part.step < 0 else part for part in ranges]
        with self._lock, explained(self._path, self._format):
            require_room([len(part) for part in ranges], self.dtype)
            box = take(self._stored, self._layout, tuple(slice(r[0], r[-1] + 1, r.step) for r in forward))
        back = tuple(
            slice(None, None, -1 if p.step < 0 else 1) if isinstance(p, range) else 0 for p in picked
        )
        return np.array(box[back], self.dtype, order="C")


def _close(resources: ExitStack, lock: AbstractContextManager[Any]) -> None:
    with lock:
        resources.close()


def _as_stored(grid: Grid | Points) -> Stored | Points:
    if isinstance(grid, Points):
        return grid
    roles = "m" * bool(grid.members) + "zyx"[-len(grid.spacing) :] + "c" * (grid.channel_axis is not None)
    return Stored(grid.data, roles)


def _one_for_each_axis(key: Any, ndim: int) -> list[Any]:
    given = list(key) if isinstance(key, tuple) else [key]
    gap = next((place for place, part in enumerate(given) if part is Ellipsis), len(given))
    named = given[:gap] + given[gap + 1 :]
    if len(named) > ndim:
        raise IndexError(f"{len(named)} indices for an array of {ndim} axes")
    named[gap:gap] = [slice(None)] * (ndim - len(named))
    return [part if isinstance(part, slice) else operator.index(part) for part in named]
