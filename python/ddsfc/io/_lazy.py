"""Opening a grid without loading it, for volumes beyond memory."""

from __future__ import annotations

import math
import threading
import weakref
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._base.atomic import StrPath
from .._base.boxes import BoxView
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
from ._selecting.arrange import grid_around, require_numbers, with_spacing
from ._selecting.axes import plan
from ._stack import with_named_time

_NETCDF_LOCK = threading.RLock()  # Its C library is not thread-safe, even across files.
_COMPRESSED = ("Zarr", "HDF5", "NetCDF")  # Their size on disk says little, and they open without being read.
_SLICED = (*_COMPRESSED, "NumPy", "raw", "NRRD", "MetaImage", "NIfTI", "MRC", "TIFF")


def open_lazy(path: StrPath, **keywords: Any) -> LazyArray:
    """The array that `ddsfc.read(path).data` would be, read only as it is sliced.

    Zarr, HDF5, NetCDF and uncompressed files stay on disk. Anything else is loaded, if it fits in memory.
    `keywords` are those of `ddsfc.read`, of which `component` has no effect.
    """
    return LazyArray(as_path(path).absolute(), checked(**keywords))


def open_if_large(path: StrPath, options: Options, least: int) -> LazyArray | None:
    """`open_lazy` for a grid of more than `least` values. Any other file gives None, mostly unread."""
    with suppress(ValueError, OSError):  # Reading the file says what is wrong with it.
        path = as_path(path).absolute()
        if (
            is_collection(path)
            or options.component is not None
            or (kind := identify(path, options)).name not in _SLICED
        ):
            return None
        files = [path, *(kind.companions(path) if kind.companions else ())]
        if kind.name in _COMPRESSED or sum(file.stat().st_size for file in files) > least:
            return array if (array := LazyArray(path, options)).size > least else None
    return None


class HoldsPoints(ReadError):
    """The file holds particles or a mesh, which cannot be sliced."""


class LazyArray:
    """An open file's array, which any thread can index by integers and slices.

    It is pickled as its path, so each of Dask's workers opens the file for itself.
    """

    def __init__(self, path: Path, options: Options, members: bool | None = None) -> None:
        self._path, self._options, self._members = path, options, members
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
                raise HoldsPoints(f"{path}: it holds particles, not a grid")
            require_numbers(content.data.dtype)
            layout = plan(content, options, members=members)
            self.close = weakref.finalize(self, _close, resources.pop_all(), self._lock)
        roles, axes = layout.roles, range(len(content.data.shape))
        chosen = BoxView.of(content.data).part(tuple(layout.fixed.get(axis, slice(None)) for axis in axes))
        self._view = chosen.transposed([sorted(layout.kept).index(axis) for axis in layout.kept])
        self.shape, self.chunks = self._view.shape, self._view.chunks
        self.dtype = content.data.dtype.newbyteorder("=")
        self.ndim, self.size = len(self.shape), math.prod(self.shape)
        self.nbytes = self.size * self.dtype.itemsize
        self.channel_axis = roles.index("c") if "c" in roles else None
        self.has_members = "m" in roles
        self.notes = (*notes, *layout.notes)
        zeros = np.broadcast_to(np.zeros((), self.dtype), self.shape)
        grid = grid_around(zeros, "c" in roles, content, layout, self.notes)
        with explained(path):
            grid = (
                replace(loaded, data=zeros)
                if isinstance(loaded, Grid)
                else with_named_time(with_spacing(grid, options.spacing), options)
            )
        self.grid = replace(grid, sources=(path,))  # What `read` would give, with zeros for its data.

    def view(self) -> BoxView:
        """The values, unread. Where the file is loaded or mapped already, the view is of that array."""
        mapped = self._view.native()
        return BoxView.of(self if mapped is None else mapped)

    def __reduce__(self) -> tuple[Any, ...]:
        return LazyArray, (self._path, self._options, self._members)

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
        part = self._view.part(key)
        with self._lock, explained(self._path, self._format):
            require_room(part.shape, self.dtype)
            return np.array(part.read(), self.dtype, order="C")


def _close(resources: ExitStack, lock: AbstractContextManager[Any]) -> None:
    with lock:
        resources.close()


def _as_stored(grid: Grid | Points) -> Stored | Points:
    if isinstance(grid, Points):
        return grid
    roles = "m" * bool(grid.members) + "zyx"[-len(grid.spacing) :] + "c" * (grid.channel_axis is not None)
    return Stored(grid.data, roles)
