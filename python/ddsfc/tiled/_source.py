"""The caller's array, as parts that tasks can read wherever they run."""

from __future__ import annotations

import itertools
import math
import mmap
import os
import sys
import threading
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..io import LazyArray
from ._engine import task
from ._layout import Box, sides_of

_MAPPED_BYTES = 2**25
_SMALL_ARRAY = 2**24
_TOLERATED_REREADS = 8
_UNKNOWN_READERS = threading.Lock()  # Libraries such as netCDF crash when two threads read at once.


def as_array(array: Any) -> Any:
    """`array` with a shape and a dtype, and none of it read."""
    if isinstance(array, str | os.PathLike):
        raise TypeError(
            f"expected an array, got the path {str(array)!r}; open it with zarr.open, h5py.File, "
            'numpy.load(path, mmap_mode="r") or numpy.memmap'
        )
    if isinstance(array, LazyArray) and (loaded := array.in_memory()) is not None:
        array = loaded  # Loaded or mapped already, which is best handled as such.
    if _is_instance(array, "xarray", "DataArray"):
        array = array.data if array.chunks else array.variable
    if hasattr(array, "keys") and not hasattr(array, "shape"):
        raise TypeError(
            f"expected an array, got a group; take one of its members {sorted(array.keys())[:10]}"
        )
    if not all(hasattr(array, name) for name in ("shape", "dtype", "__getitem__")):
        array = np.asarray(array)
    if any(math.isnan(side) for side in array.shape):
        raise ValueError(f"the array's shape {array.shape} is unknown; call its compute_chunk_sizes() first")
    _refuse_masked(array)
    return array


def _refuse_masked(array: Any) -> None:
    if isinstance(array, np.ma.MaskedArray) and np.ma.is_masked(array):
        raise ValueError("a tiled curve takes no masked array; fill the hidden cells, for example with NaN")


def fetch(part: Any) -> NDArray[Any]:
    """In a task: the values of what `Source.part` gave."""
    values = part.read() if isinstance(part, _Unread) else part
    _refuse_masked(values)
    return np.asarray(values)


class Source:
    """An array cut into parts, numbered in C order. `cuts` gives their sides along the axes that are cut."""

    def __init__(self, array: Any, cuts: Mapping[int, Sequence[int]]) -> None:
        self._array = array
        self._chunks = tuple(tuple(cuts.get(axis, [side])) for axis, side in enumerate(array.shape))
        self._bounds = [list(itertools.accumulate(sides, initial=0)) for sides in self._chunks]
        self._is_dask = _is_instance(array, "dask.array", "Array")
        self._reader = None if self._is_dask else _reader_of(array)

    def part(self, number: int) -> Any:
        """For `reading_task`."""
        place = np.unravel_index(number, [len(sides) for sides in self._chunks])
        if self._is_dask:
            return self._blocks[place]
        box = tuple(slice(bounds[i], bounds[i + 1]) for bounds, i in zip(self._bounds, place, strict=True))
        if self._reader is None:  # In memory: a task is sent its own cells only.
            return _Unread(self._array[box], tuple(slice(0, side) for side in sides_of(box)))
        return _Unread(self._reader, box)

    def warn_of_rereads(self) -> None:
        """Warn if a large array's stored chunks are each decoded for many parts."""
        chunks, shape = getattr(self._array, "chunks", None), self._array.shape
        if self._is_dask or not isinstance(chunks, tuple) or math.prod(shape) <= _SMALL_ARRAY:
            return
        tile = tuple(sides[0] for sides in self._chunks)
        rereads = math.prod(max(1, min(a, n) / b) for a, n, b in zip(chunks, shape, tile, strict=True))
        if rereads > _TOLERATED_REREADS:
            warnings.warn(
                f"the array's chunks {chunks} reach into about {rereads:.0f} tiles of {tile} and are read "
                "for each; it is faster to rechunk the array or to choose a tile more like them",
                stacklevel=3,
            )

    @cached_property
    def _blocks(self) -> Any:
        # A high threshold keeps Dask from merging chunks into larger ones on the way.
        return self._array.rechunk(self._chunks, threshold=2**40, method="tasks").to_delayed()


def reading_task(function: Any, *arguments: Any, part: Any) -> Any:
    """A delayed `function(*arguments, part)`."""
    if isinstance(part, _Unread):
        return task(function, *arguments, part)
    return task(function, *arguments, inputs=[part])


@dataclass(frozen=True)
class _Unread:
    array: Any
    box: Box

    def read(self) -> Any:
        return self.array[self.box]


def _is_instance(array: Any, module: str, name: str) -> bool:
    """Without importing the module."""
    return module in sys.modules and isinstance(array, getattr(sys.modules[module], name))


def _reader_of(array: Any) -> Any:
    """A stand-in that pickles to a few bytes, or None for an array in memory."""
    if isinstance(array, np.ndarray):
        return _MappedFile.behind(array)
    if _is_instance(array, "h5py", "Dataset"):
        return _Hdf5Dataset(array)
    thread_safe = isinstance(array, LazyArray) or _is_instance(array, "zarr", "Array")
    return array if thread_safe else _OneAtATime(array)


@dataclass(frozen=True)
class _OneAtATime:
    array: Any

    def __getitem__(self, box: Box) -> Any:
        with _UNKNOWN_READERS:
            return np.asanyarray(self.array[box])


@dataclass(frozen=True)
class _MappedFile:
    """A view of a numpy.memmap. That would pickle as all its values, and every page read through it would
    count as the worker's memory, so this maps the file anew for every few megabytes."""

    path: str
    offset: int
    shape: tuple[int, ...]
    strides: tuple[int, ...]
    dtype: np.dtype[Any]

    @classmethod
    def behind(cls, array: NDArray[Any]) -> _MappedFile | None:
        root: Any = array
        while isinstance(root.base, np.ndarray):
            root = root.base
        if np.ma.isMaskedArray(array) or not isinstance(root, np.memmap) or root.mode == "c":
            return None
        if root.filename is None or not Path(root.filename).is_file():
            return None
        offset = root.offset + array.ctypes.data - root.ctypes.data
        return cls(os.fspath(root.filename), offset, array.shape, array.strides, array.dtype)

    def __getitem__(self, box: Box) -> NDArray[Any]:
        values = np.empty(sides_of(box), self.dtype)
        axis = max(range(len(box)), key=lambda axis: abs(self.strides[axis]) * (values.shape[axis] - 1))
        layers = max(1, _MAPPED_BYTES // max(abs(self.strides[axis]), 1))
        with Path(self.path).open("rb") as file:
            for start in range(0, values.shape[axis], layers):
                batch = (slice(None),) * axis + (slice(start, start + layers),)
                with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
                    values[batch] = self._view(mapped)[box][batch]
        return values

    def _view(self, mapped: mmap.mmap) -> NDArray[Any]:
        return np.ndarray(self.shape, self.dtype, mapped, self.offset, self.strides)


class _Hdf5Dataset:
    """An h5py dataset, which another process opens by name."""

    def __init__(self, dataset: Any) -> None:
        self._dataset = dataset
        self._path, self._name = str(Path(dataset.file.filename).absolute()), dataset.name
        if dataset.file.mode != "r":
            dataset.file.flush()

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_dataset": None}

    def __getitem__(self, box: Box) -> Any:
        if self._dataset is not None:
            return self._dataset[box]
        import h5py

        try:
            file = h5py.File(self._path, "r")
        except OSError:  # The caller may hold it open for writing.
            file = h5py.File(self._path, "r", locking=False)
        with file:
            return file[self._name][box]
