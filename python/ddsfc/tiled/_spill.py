"""Values along a curve that stay on disk, and are read a stretch at a time.

The measures and the plots pass over the same values many times. Gathering them anew from their tiles would
cost each pass a reading or two of the whole grid, so Dask gathers them once, into a temporary file.
"""

from __future__ import annotations

import functools
import itertools
import math
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._base.memory import require_memory
from ._engine import Engine, task

_CHUNK = 2**18

Packed = tuple[bytes, bytes]  # A chunk's values, and which of them are hidden if any is.


class Row:
    """A long 1D array in chunks. An index is a slice or an array of places, and gives a NumPy array."""

    ndim = 1

    def __init__(self, read: Callable[[int], NDArray[Any]], bounds: Sequence[int], dtype: DTypeLike) -> None:
        self._read = functools.lru_cache(2)(read)  # Stretches overlap, and so come back to the last chunk.
        self._bounds = np.array(bounds)
        self.dtype, self.size, self.shape = np.dtype(dtype), bounds[-1], (bounds[-1],)

    def __len__(self) -> int:
        return self.size

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        values = self[:]
        return np.asarray(
            np.ma.filled(values.astype(float), np.nan) if np.ma.is_masked(values) else values, dtype
        )

    def __getitem__(self, key: slice | NDArray[Any]) -> NDArray[Any]:
        if not isinstance(key, slice):
            places = np.ravel(key)
            if (places[:-1] <= places[1:]).all():
                return self._at(places).reshape(np.shape(key))
            unique, back = np.unique(places, return_inverse=True)
            return self._at(unique)[back].reshape(np.shape(key))
        start, stop, step = key.indices(len(self))
        count = len(range(start, stop, step))
        require_memory(2 * count * self.dtype.itemsize, f"holding {count:,} values of a tiled curve")
        if step != 1 or count == 0:
            return self[np.arange(start, stop, step)]
        first, last = np.searchsorted(self._bounds, [start, stop - 1], "right") - 1
        lows = enumerate(self._bounds[first : last + 1].tolist(), start=int(first))
        return self._joined([self._read(number)[max(start - low, 0) : stop - low] for number, low in lows])

    def _at(self, rising: NDArray[Any]) -> NDArray[Any]:
        if len(rising) and not 0 <= rising[0] <= rising[-1] < len(self):
            raise IndexError(f"places {rising[0]} to {rising[-1]} are not all among the curve's {len(self)}")
        cuts = np.searchsorted(rising, self._bounds)
        numbers = np.flatnonzero(np.diff(cuts)).tolist()
        return self._joined([self._read(i)[rising[cuts[i] : cuts[i + 1]] - self._bounds[i]] for i in numbers])

    def _joined(self, parts: list[NDArray[Any]]) -> NDArray[Any]:
        join: Any = np.ma.concatenate if any(map(np.ma.isMaskedArray, parts)) else np.concatenate
        return join(parts) if parts else np.empty(0, self.dtype)


class Rows:
    """Rows of one length, indexed like a 2D array. Taking some columns reads them."""

    ndim = 2

    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows = rows
        self.dtype, self.shape = rows[0].dtype, (len(rows), len(rows[0]))
        self.size = math.prod(self.shape)

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        require_memory(2 * self.size * self.dtype.itemsize, f"holding {self.size:,} values of a tiled curve")
        return np.array([np.asarray(row) for row in self], dtype)

    def __getitem__(self, key: int | slice | tuple[slice, Any]) -> Any:
        if not isinstance(key, tuple):
            return Rows(self._rows[key]) if isinstance(key, slice) else self._rows[key]
        parts = [row[key[1]] for row in self._rows[key[0]]]
        return np.ma.stack(parts) if any(map(np.ma.isMaskedArray, parts)) else np.stack(parts)


def spill(blocks: Sequence[Any], lengths: Sequence[int], dtype: np.dtype[Any]) -> Rows:
    """Compute delayed blocks of (..., length) values, a few at a time, into one row for each layer."""
    engine, file = Engine(None, None, None), _File(dtype)
    spans: list[list[tuple[int, int, int]]] = []  # By chunk, and then by row.
    for first in range(0, len(blocks), engine.width):
        tasks = [task(_pack, inputs=[block]) for block in blocks[first : first + engine.width]]
        spans += [[file.add(row) for row in chunk] for block in engine.run(tasks, (0, 1)) for chunk in block]
    sizes = (min(_CHUNK, length - start) for length in lengths for start in range(0, length, _CHUNK))
    bounds = list(itertools.accumulate(sizes, initial=0))
    return Rows([Row(functools.partial(file.read, own), bounds, dtype) for own in zip(*spans, strict=True)])


def _pack(block: NDArray[Any]) -> list[list[Packed]]:
    from numcodecs import Blosc

    codec, rows = Blosc("lz4", 5, Blosc.SHUFFLE), block.reshape(-1, block.shape[-1])

    def packed(values: NDArray[Any]) -> Packed:
        hidden = np.packbits(np.ma.getmaskarray(values)).tobytes() if np.ma.is_masked(values) else b""
        return codec.encode(np.ascontiguousarray(values)), hidden

    return [
        [packed(row[start : start + _CHUNK]) for row in rows] for start in range(0, rows.shape[1], _CHUNK)
    ]


class _File:
    """It has no name, so it is gone with its last row, and also when the process is killed."""

    def __init__(self, dtype: np.dtype[Any]) -> None:
        self._dtype, self._lock = dtype, threading.Lock()
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def add(self, chunk: Packed) -> tuple[int, int, int]:
        """Returns where it begins, and the sizes of its two parts."""
        offset, rest = self._file.tell(), memoryview(b"".join(chunk))
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            raise OSError(
                f"cannot keep the values along the curve in {tempfile.gettempdir()}: {error.strerror}; "
                "set TMPDIR to a folder with more room"
            ) from error
        return offset, len(chunk[0]), len(chunk[1])

    def read(self, spans: Sequence[tuple[int, int, int]], number: int) -> NDArray[Any]:
        from numcodecs import Blosc

        offset, size, mask_size = spans[number]
        with self._lock:
            self._file.seek(offset)
            packed, hidden = self._file.read(size), self._file.read(mask_size)
        values = np.frombuffer(Blosc().decode(packed), self._dtype)
        if not hidden:
            return values
        return np.ma.MaskedArray(
            values, np.unpackbits(np.frombuffer(hidden, np.uint8), count=len(values)).view(bool)
        )
