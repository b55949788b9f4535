"""The caller's array, as parts that tasks can read wherever they run."""

from __future__ import annotations

import itertools
import math
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import is_instance
from .._model.align import aligned, plan_alignment
from .._model.data import Grid, spatial_axes, spatial_shape
from .._model.geometry import Geometry
from .._model.given import Given, take
from .._model.world import cell_sizes
from ..io import LazyArray
from ._engine import task
from ._layout import Box, sides_of
from ._readers import dtype_of, reader_of, turned, with_readers

_SMALL_ARRAY = 2**24
_TOLERATED_REREADS = 8


def opened(
    data: Any, channel_axis: int | None = None, like: Geometry | None = None, name: str = "the array"
) -> Given:
    """`take` for what may not fit in memory. Whatever is an array as it stands is left unread."""
    if isinstance(data, LazyArray):
        grid = aligned(data.grid, like, name)
        turn, _ = plan_alignment(data.grid.geometry, spatial_shape(data.grid), like, name)
        space, axes = spatial_axes(grid), np.arange(data.ndim)
        axes[space] = np.take(space, turn.axes)
        values = turned(as_array(data), axes.tolist(), [space[axis] for axis in turn.flipped])
        return Given(values, channel_axis, cell_sizes(grid), grid.geometry, grid)
    if not isinstance(data, Grid) and hasattr(data, "shape") and hasattr(data, "dtype"):
        return Given(as_array(data), channel_axis)
    given = take(data, channel_axis, like=like)
    return given._replace(values=as_array(given.values))


def as_array(array: Any) -> Any:
    """`array` with a shape and a dtype, and none of it read."""
    if isinstance(array, str | os.PathLike):
        raise TypeError(
            f"expected an array, got the path {str(array)!r}; open it with zarr.open, h5py.File, "
            'numpy.load(path, mmap_mode="r") or numpy.memmap'
        )
    if isinstance(array, LazyArray) and (loaded := array.in_memory()) is not None:
        array = loaded  # Loaded or mapped already, which is best handled as such.
    if is_instance(array, "xarray", "DataArray"):
        array = array.data if array.chunks else array.variable
    if hasattr(array, "keys") and not hasattr(array, "shape"):
        raise TypeError(
            f"expected an array, got a group; take one of its members {sorted(array.keys())[:10]}"
        )
    if not all(hasattr(array, name) for name in ("shape", "dtype", "__getitem__")):
        array = np.asarray(array)
    if any(math.isnan(side) for side in array.shape):
        raise ValueError(f"the array's shape {array.shape} is unknown; call its compute_chunk_sizes() first")
    return array


def fetch(part: Any) -> NDArray[Any]:
    """In a task: the values of what `Source.part` gave. They are a masked array only if cells are hidden."""
    values = part.read() if isinstance(part, _Unread) else part
    return values if np.ma.is_masked(values) else np.asarray(values)


def conformed(values: NDArray[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    """`values` in the dtype that was promised for them, unless that would cut them."""
    if not np.can_cast(values.dtype, dtype, "same_kind" if dtype.kind in "fc" else "safe"):
        raise TypeError(f"the array declares {dtype} but yields {values.dtype}; convert it with astype")
    return values.astype(dtype, copy=False)


class Source:
    """An array cut into parts, numbered in C order. `cuts` gives their sides along the axes that are cut."""

    def __init__(self, array: Any, cuts: Mapping[int, Sequence[int]]) -> None:
        self._array = array
        self._chunks = tuple(tuple(cuts.get(axis, [side])) for axis, side in enumerate(array.shape))
        self._bounds = [list(itertools.accumulate(sides, initial=0)) for sides in self._chunks]
        self.is_dask = is_instance(array, "dask.array", "Array")
        self._reader = None if self.is_dask else reader_of(array)
        self.dtype = dtype_of(array)

    def part(self, number: int) -> Any:
        """For `reading_task`."""
        place = np.unravel_index(number, [len(sides) for sides in self._chunks])
        if self.is_dask:
            return self._blocks[place]
        box = tuple(slice(bounds[i], bounds[i + 1]) for bounds, i in zip(self._bounds, place, strict=True))
        if self._reader is None:  # In memory: a task is sent its own cells only.
            return _Unread(self._array[box], tuple(slice(0, side) for side in sides_of(box)))
        return _Unread(self._reader, box)

    def warn_of_rereads(self) -> None:
        """Warn if a large array's stored chunks are each decoded for many parts."""
        chunks, shape = getattr(self._array, "chunks", None), self._array.shape
        if self.is_dask or not isinstance(chunks, tuple) or math.prod(shape) <= _SMALL_ARRAY:
            return
        tile = tuple(sides[0] for sides in self._chunks)
        rereads = math.prod(max(1, min(a, n) / b) for a, n, b in zip(chunks, shape, tile, strict=True))
        if rereads > _TOLERATED_REREADS:
            warnings.warn(
                f"the array's chunks {chunks} reach into about {rereads:.0f} tiles of {tile} and are read "
                "for each; it is faster to rechunk the array or to choose a tile more like them",
                stacklevel=4,
            )

    @cached_property
    def _blocks(self) -> Any:
        # A high threshold keeps Dask from merging chunks into larger ones on the way.
        return with_readers(self._array).rechunk(self._chunks, threshold=2**40, method="tasks").to_delayed()


def reading_task(
    function: Callable[..., Any],
    *arguments: Any,
    parts: Sequence[Any],
    assemble: Callable[..., Any] = np.asanyarray,
) -> Any:
    """A delayed `function(*arguments, assemble(*values))`, with the values of what `Source.part` gave."""
    unread = [part if isinstance(part, _Unread) else None for part in parts]
    inputs = [part for part in parts if not isinstance(part, _Unread)]
    return task(_read, function, arguments, assemble, unread, inputs=inputs, name=function.__name__)


def _read(function: Any, arguments: Any, assemble: Any, unread: Sequence[Any], *inputs: Any) -> Any:
    computed = iter(inputs)
    return function(*arguments, assemble(*(fetch(part or next(computed)) for part in unread)))


@dataclass(frozen=True)
class _Unread:
    array: Any
    box: Box

    def read(self) -> Any:
        return self.array[self.box]
