"""One lazy view of any array, in memory or on disk, which is read a box at a time.

NumPy, Zarr, HDF5, netCDF, xarray and Dask arrays all take a tuple of slices. A `BoxView` adds what they do
not share: cropping, flipping, transposing and stacking without reading. It is the only place that asks
whether an array lies in memory, so the code above it has one path for both.
"""

from __future__ import annotations

import itertools
import math
import operator
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .arrays import is_instance, require_real, require_room, stacked

Box = tuple[slice, ...]

MOST_LOADED = 2**24
"""The most values that are read from disk at once. An array with no more is simply loaded."""


def fits(count: int) -> bool:
    """Whether so many values may be loaded whole."""
    return count <= MOST_LOADED


@dataclass(frozen=True, eq=False)
class BoxView:
    """A part of an array, perhaps flipped and transposed. Indexing reads it; nothing else does."""

    source: Any
    """The whole array. It has a `shape` and a `dtype`, and takes a tuple of slices with positive steps."""
    picks: tuple[range | int, ...]
    """The indices that are taken along each axis of the source. A single index drops its axis."""
    axes: tuple[int, ...]
    """The axis of the source behind each axis of the view."""

    @classmethod
    def of(cls, array: Any) -> BoxView:
        """The view of a whole array of any library, or of a list of arrays stacked along a new axis 0."""
        if isinstance(array, BoxView):
            return array
        if isinstance(array, list | tuple) and array and all(getattr(part, "shape", ()) for part in array):
            return cls.stack([cls.of(part) for part in array])
        source = _sliceable(array)
        return cls(source, tuple(map(range, source.shape)), tuple(range(len(source.shape))))

    @classmethod
    def stack(cls, members: Sequence[BoxView]) -> BoxView:
        """Views of one shape along a new axis 0. Nothing is copied."""
        for number, member in enumerate(members):
            if member.shape != members[0].shape:
                raise ValueError(
                    f"member {number} has shape {member.shape}, and member 0 has shape {members[0].shape}"
                )
        return cls.of(Stack(members))

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(self._range(axis)) for axis in self.axes)

    @property
    def ndim(self) -> int:
        return len(self.axes)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def __len__(self) -> int:
        return self.shape[0]

    @cached_property
    def dtype(self) -> np.dtype[Any]:
        """The type of the values that a read gives, in this machine's byte order."""
        return _yielded_dtype(self.source).newbyteorder("=")

    @cached_property
    def is_masked(self) -> bool:
        """Whether a read may give a masked array."""
        if isinstance(self.source, Stack):
            return any(member.is_masked for member in self.source.members)
        return np.ma.isMaskedArray(_first_value(self.source))

    @property
    def chunks(self) -> tuple[int, ...] | None:
        """The sides of the largest chunk in which the array is stored, if it has chunks."""
        chunks = getattr(self.source, "chunks", None)
        # Dask lists the side of every chunk, where Zarr and HDF5 give one side for all.
        return tuple(int(np.max(chunks[axis])) for axis in self.axes) if chunks else None

    def part(self, key: Any) -> BoxView:
        """What NumPy's basic indexing would select: by integers, slices and an ellipsis."""
        picks = list(self.picks)
        for axis, index in zip(self.axes, _one_for_each_axis(key, self.ndim), strict=True):
            picks[axis] = self._range(axis)[index]
        return BoxView(self.source, tuple(picks), tuple(a for a in self.axes if isinstance(picks[a], range)))

    def transposed(self, axes: Sequence[int]) -> BoxView:
        """Like `numpy.transpose`."""
        return replace(self, axes=tuple(self.axes[axis] for axis in axes))

    def flipped(self, axes: Sequence[int]) -> BoxView:
        """Like `numpy.flip`, with axes counted from 0."""
        return self.part(tuple(slice(None, None, -1 if axis in axes else 1) for axis in range(self.ndim)))

    def moved(self, axis: int, to: int) -> BoxView:
        """Like `numpy.moveaxis`."""
        axes = list(range(self.ndim))
        axes.insert(to % self.ndim, axes.pop(axis))
        return self.transposed(axes)

    def unstacked(self, ndim: int) -> list[BoxView]:
        """A view of a list as the list's own arrays, in C order, unless that would split the last `ndim`
        axes.
        """
        if not isinstance(self.source, Stack):
            return [self]
        if isinstance(number := self.picks[0], int):
            member = self.source.members[number].part(tuple(map(_as_index, self.picks[1:])))
            return member.transposed(np.argsort(np.argsort(self.axes)).tolist()).unstacked(ndim)
        if 0 in self.axes[self.ndim - ndim :]:
            return [self]
        return [array for index in range(len(self)) for array in self.part(index).unstacked(ndim)]

    def __getitem__(self, key: Any) -> NDArray[Any]:
        return self.part(key).read()

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.read(), dtype) if copy else np.asarray(self.read(), dtype)

    def read(self, name: str = "the array") -> NDArray[Any]:
        """All values, masked if the source's are. Those of a NumPy array are not copied."""
        self.require_room(name)
        if self.size == 0:
            return np.empty(self.shape, self.dtype)
        values: NDArray[Any] = self._arranged(_loaded(self.source[self._box()]))
        return values

    def require_room(self, name: str) -> None:
        """Raise MemoryError if the values are on disk and too many to load. The message calls them `name`."""
        if not self._in_memory:
            require_room(self.size * np.dtype(self.source.dtype).itemsize, name)

    def native(self) -> Any | None:
        """The view as a NumPy or Dask array, which is made without reading. None for any other source."""
        if isinstance(self.source, np.ndarray) or is_dask(self.source):
            return self._arranged(self.source[self._box()])
        return None

    def zeros(self) -> NDArray[Any]:
        """A stand-in of the same shape and declared type that takes no memory, for checking arguments."""
        return np.broadcast_to(np.zeros((), self.source.dtype), self.shape)

    def cached(self) -> BoxView:
        """The view to read many times over: a small array is loaded once, and a large one stays put."""
        return BoxView.of(self.read()) if not self._in_memory and fits(self.size) else self

    def boxes(self, first_axis: int = 0, most_in_memory: int | None = None) -> Iterator[Box]:
        """Boxes that cover the axes from `first_axis` on, and can each be read with all of the axes before.

        An array in memory is one box, unless `most_in_memory` limits the values of a read. Other boxes are
        made of whole chunks, unless a chunk is too large.
        """
        shape = self.shape[first_axis:]
        values = (most_in_memory or self.size) if self._in_memory else MOST_LOADED
        most = max(values // math.prod(self.shape[:first_axis]), 1)
        sides = list(map(min, shape, (self.chunks or [1] * self.ndim)[first_axis:]))
        for axis in range(len(shape)):  # Shrink a chunk that is too large, slowest axis first.
            sides[axis] = min(sides[axis], max(most // math.prod(sides[axis + 1 :]), 1))
        for axis in reversed(range(len(shape))):  # Add whole chunks while they fit, fastest axis first.
            sides[axis] = min(shape[axis], sides[axis] * (most // math.prod(sides)))
        slices = (
            [slice(start, min(start + side, length)) for start in range(0, length, side)]
            for side, length in zip(sides, shape, strict=True)
        )
        return itertools.product(*slices)

    @property
    def is_on_disk(self) -> bool:
        """Whether the values are read from a file, mapped from one, or computed when they are asked for."""
        if isinstance(self.source, Stack):
            return any(member.is_on_disk for member in self.source.members)
        return not self._in_memory or isinstance(self.source, np.memmap)

    @property
    def _in_memory(self) -> bool:
        return (
            self.source.in_memory if isinstance(self.source, Stack) else isinstance(self.source, np.ndarray)
        )

    def _range(self, axis: int) -> range:
        pick = self.picks[axis]
        return pick if isinstance(pick, range) else range(pick, pick + 1)

    def _box(self) -> Any:
        """The slices of the source that hold the view. They all run forward, as HDF5 and Zarr demand."""
        ranges = map(self._range, range(len(self.picks)))
        return tuple(_as_index(each if each.step > 0 else each[::-1]) for each in ranges) or ...

    def _arranged(self, box: Any) -> Any:
        """The source's values in `_box`, with the view's axes and directions."""
        key = tuple(
            0 if isinstance(p, int) else slice(None, None, -1 if p.step < 0 else 1) for p in self.picks
        )
        box, order = box[(*key, ...)], sorted(self.axes)
        return box if list(self.axes) == order else box.transpose([order.index(axis) for axis in self.axes])


class Stack:
    """The source of `BoxView.stack`. A read stacks the part that it needs of each member."""

    def __init__(self, members: Sequence[BoxView]) -> None:
        self.members, self.shape = members, (len(members), *members[0].shape)
        self.dtype = np.result_type(*{np.dtype(member.source.dtype) for member in members})
        self.chunks = members[0].chunks and (1, *members[0].chunks)
        self.in_memory: bool = all(member._in_memory for member in members)
        # NumPy slices its own arrays many times faster than a view does, which counts with many members.
        self._arrays = [m.read() if isinstance(m.source, np.ndarray) else m for m in members]

    def __getitem__(self, box: Box) -> NDArray[Any]:
        return stacked([array[box[1:]] for array in self._arrays[box[0]]])


def real_view(data: object, name: str) -> BoxView:
    """`BoxView.of(data)`, or a TypeError that calls it `name` unless it holds real numbers."""
    view = BoxView.of(data)
    require_real(np.dtype(view.source.dtype), view.source if data is view else data, name)
    return view


def is_dask(array: object) -> bool:
    return is_instance(array, "dask.array", "Array")


def dask_originals(array: Any) -> dict[str, Any]:
    """The arrays that `dask.array.from_array` was given for a Dask array, by their names in its graph."""
    layers = getattr(array.dask, "layers", {}).items()
    return {
        name: layer[name] for name, layer in layers if str(name).startswith("original-") and name in layer
    }


def _sliceable(array: Any) -> Any:
    """`array` as something with a shape and a dtype that takes slices, unread if it can stay so."""
    if isinstance(array, str | os.PathLike):
        raise TypeError(
            f"expected an array, got the path {str(array)!r}; open it with ddsfc.read, zarr.open, h5py.File, "
            'numpy.load(path, mmap_mode="r") or numpy.memmap'
        )
    if hasattr(array, "keys") and not hasattr(array, "shape"):
        raise TypeError(
            f"expected an array, got a group; take one of its members {sorted(array.keys())[:10]}"
        )
    if is_instance(array, "xarray", "DataArray"):  # Its `data` would load a variable of an open file.
        array = array.data if array.chunks or getattr(array, "_in_memory", False) else array.variable
    is_array = hasattr(array, "shape") and hasattr(array, "__getitem__") and not hasattr(array, "iloc")
    if not (is_array and isinstance(getattr(array, "dtype", None), np.dtype) and array.shape):
        return np.asanyarray(array)
    if any(math.isnan(side) for side in array.shape):
        raise ValueError(f"the array's shape {array.shape} is unknown; call its compute_chunk_sizes() first")
    return np.asarray(array) if isinstance(array, np.matrix) else array


def _loaded(part: Any) -> NDArray[Any]:
    """A Dask array keeps its mask only if it is computed by its own method."""
    values: NDArray[Any] = np.asanyarray(part.compute() if is_dask(part) else part)
    return values


def _first_value(array: Any) -> NDArray[Any]:
    return _loaded(array[(slice(0, 1),) * len(array.shape)])


def _yielded_dtype(array: Any) -> np.dtype[Any]:
    """A packed netCDF variable or a scaled NIfTI image declares the type in its file, and yields floats.

    One value is read to find out, except from the libraries whose declared type is known to be true.
    """
    declared: np.dtype[Any] = np.dtype(array.dtype)
    if isinstance(array, Stack):
        return np.result_type(*{member.dtype for member in array.members})
    if is_dask(array):
        originals = [each for each in dask_originals(array).values() if hasattr(each, "dtype")]
        is_true = all(_yielded_dtype(each).str[1:] == np.dtype(each.dtype).str[1:] for each in originals)
    else:
        known = [("numpy", "ndarray"), ("zarr", "Array"), ("h5py", "Dataset"), ("ddsfc.io", "LazyArray")]
        is_true = declared == np.float64 or any(is_instance(array, *kind) for kind in known)
    return declared if is_true else _first_value(array).dtype


def _as_index(pick: range | int) -> slice | int:
    """The index that selects `pick` from a whole axis."""
    if isinstance(pick, int):
        return pick
    stop = pick[-1] + (1 if pick.step > 0 else -1) if pick else pick.start
    return slice(pick.start, None if stop < 0 else stop, None if pick.step == 1 else pick.step)


def _one_for_each_axis(key: Any, ndim: int) -> list[Any]:
    """An index as an integer or a slice for each of `ndim` axes."""
    given = list(key) if isinstance(key, tuple) else [key]
    gap = next((place for place, part in enumerate(given) if part is Ellipsis), len(given))
    named = given[:gap] + given[gap + 1 :]
    if len(named) > ndim:
        raise IndexError(f"{len(named)} indices for an array of {ndim} axes")
    named[gap:gap] = [slice(None)] * (ndim - len(named))
    return [part if isinstance(part, slice) else operator.index(part) for part in named]
