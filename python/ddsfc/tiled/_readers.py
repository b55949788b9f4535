"""Stand-ins for the caller's array, which pickle to a few bytes and read the same cells in every process."""

from __future__ import annotations

import copy
import mmap
import os
import pickle
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import is_instance
from .._base.boxes import Box, dask_originals
from ..io import LazyArray
from ._tiling import sides_of
from ._zarr import is_there, with_absolute_path

SAME_INPUT = "every worker must see the same input, by an absolute path on a shared file system or at a URL"

_MAPPED_BYTES = 2**25
_UNKNOWN_READERS = threading.Lock()  # Libraries such as netCDF crash when two threads read at once.


def reader_of(array: Any) -> Any:
    """The stand-in for an array that is not Dask's, or None for one that exists only in this process's
    memory.
    """
    if isinstance(array, np.ndarray):
        return _MappedFile.behind(array)
    if is_instance(array, "h5py", "Dataset"):
        return _Hdf5Dataset(array)
    if is_instance(array, "zarr", "Array"):
        return _ZarrArray(array)
    if is_instance(array, "nibabel.arrayproxy", "ArrayProxy") and isinstance(array.file_like, str | Path):
        array = copy.copy(array)
        array.file_like = str(Path(array.file_like).absolute())
    return array if isinstance(array, LazyArray) else _OneAtATime(array)


def with_readers(array: Any) -> Any:
    """A Dask array that reads the Zarr arrays which it was made from through stand-ins."""
    from dask.highlevelgraph import HighLevelGraph

    stored = {
        name: each for name, each in dask_originals(array).items() if is_instance(each, "zarr", "Array")
    }
    if not stored:
        return array
    layers = {**array.dask.layers, **{name: {name: _ZarrArray(each)} for name, each in stored.items()}}
    return type(array)(HighLevelGraph(layers, array.dask.dependencies), array.name, array.chunks, meta=array)


class _ZarrArray:
    """A Zarr array that a worker either finds or reports as missing.

    Zarr itself pickles a relative path as it was given, and reads fill values where it finds no chunk.
    The array is unpickled only in a task. zarr 2 then reads its metadata, and an error in receiving a task
    would end the worker.
    """

    def __init__(self, array: Any) -> None:
        self._array, self.dtype = with_absolute_path(array), array.dtype
        self._where, self._pickled = str(self._array.store), b""

    def __getstate__(self) -> dict[str, Any]:
        import cloudpickle

        return {**vars(self), "_array": None, "_pickled": self._pickled or cloudpickle.dumps(self._array)}

    def __getitem__(self, box: Box) -> Any:
        if self._array is None:
            missing = OSError(f"a worker does not find the array in {self._where}; {SAME_INPUT}")
            try:
                array = pickle.loads(self._pickled)
            except (ValueError, FileNotFoundError) as error:
                raise missing from error
            if not is_there(array):
                raise missing
            self._array = array
        return self._array[box]


class _OneAtATime:
    """An array of an unknown library, which only one thread reads at a time."""

    def __init__(self, array: Any) -> None:
        self.array, self.dtype = array, array.dtype

    def __getitem__(self, box: Box) -> Any:
        with _UNKNOWN_READERS:
            return np.asanyarray(self.array[box])


@dataclass(frozen=True)
class _MappedFile:
    """The file behind a numpy.memmap, which is mapped anew for every few megabytes that are read.

    The memmap itself would pickle as all its values, and every page read through it would count as the
    worker's memory.
    """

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
        self._dataset, self.dtype = dataset, dataset.dtype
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
