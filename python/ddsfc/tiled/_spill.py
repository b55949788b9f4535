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
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .._base.memory import require_memory
from ._engine import Engine, task

_CHUNK, _LEAST_CHUNK = 2**18, 2**10
_MOST_ACROSS = 2**22  # The values in one chunk of every row. Each row keeps two chunks in memory.
_MAPPED_AT_ONCE = 2**19

Packed = tuple[bytes, bytes]  # A chunk's values, and which of them are hidden if any is.
Spans = NDArray[np.int64]  # By chunk and row: where it begins in the file, and the sizes of its two parts.


class Row:
    """A long 1D array in chunks. An index is a slice or an array of places, and gives a NumPy array.

    That is a masked array if the row is `masked`, which it must be if any chunk is.
    """

    ndim = 1

    def __init__(
        self, read: Callable[[int], NDArray[Any]], bounds: ArrayLike, dtype: DTypeLike, masked: bool = False
    ) -> None:
        self._read = functools.lru_cache(2)(read)  # Stretches overlap, and so come back to the last chunk.
        self._bounds, self._masked = np.asarray(bounds), masked
        self.dtype, self.size = np.dtype(dtype), int(self._bounds[-1])
        self.shape = (self.size,)

    @classmethod
    def chain(cls, rows: Sequence[Row]) -> Row:
        """Rows with the same chunks, one after the other."""
        first, chunks = rows[0], len(rows[0]._bounds) - 1
        ends = first._bounds[1:] + len(first) * np.arange(len(rows))[:, None]
        return cls(
            lambda number: rows[number // chunks]._read(number % chunks),
            np.append(0, ends),
            np.result_type(*(row.dtype for row in rows)),
            any(row._masked for row in rows),
        )

    def __len__(self) -> int:
        return self.size

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        values = self[:]
        return np.asarray(
            np.ma.filled(values.astype(float), np.nan) if np.ma.is_masked(values) else values, dtype
        )

    def __getitem__(self, key: slice | NDArray[Any] | tuple[slice]) -> NDArray[Any]:
        key = key[0] if isinstance(key, tuple) else key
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
        join: Any = np.ma.concatenate if self._masked else np.concatenate
        return join(parts) if parts else np.empty(0, self.dtype)


class Rows:
    """Rows of one length, indexed like a 2D array. Taking some columns reads them."""

    ndim = 2

    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows = rows
        self.dtype, self.shape = np.result_type(*{row.dtype for row in rows}), (len(rows), len(rows[0]))
        self.size, self._masked = math.prod(self.shape), any(row._masked for row in rows)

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
        parts = [row[key[1]].astype(self.dtype, copy=False) for row in self._rows[key[0]]]
        return np.ma.stack(parts) if self._masked else np.stack(parts)

    def reshape(self, count: int, _rest: Literal[-1]) -> Rows:
        """As `count` rows, of which each is some of these in turn."""
        size = len(self) // count
        if size == 1:
            return self
        return Rows([Row.chain(self._rows[first : first + size]) for first in range(0, len(self), size)])

    def map(self, compute: Callable[[NDArray[Any]], NDArray[Any]]) -> Rows:
        """The rows that `compute` makes of each stretch of these, in a file of their own."""
        file, length, step = _File(), self.shape[1], max(_MAPPED_AT_ONCE // len(self), 64)
        first = compute(self[:, :1])
        chunk, spans = _chunk_for(len(first)), []
        bounds = [*range(0, length, chunk), length]
        for start, stop in itertools.pairwise(bounds):
            parts = [compute(self[:, at : min(at + step, stop)]) for at in range(start, stop, step)]
            spans.append(file.add(_pack(chunk, np.concatenate(parts, axis=1))))
        return Rows(file.rows(spans, bounds, first.dtype))


def spill(arrays: Iterable[tuple[Sequence[Any], Sequence[int], np.dtype[Any]]], count: int) -> Rows:
    """One row for each of the `count` layers of some arrays.

    Each array is its delayed blocks of (..., length) values, their lengths and their type. A few blocks are
    computed at a time.
    """
    engine, file, chunk, rows = Engine(None, None, None), _File(), _chunk_for(count), []
    for blocks, lengths, dtype in arrays:
        spans: list[Spans] = []
        for first in range(0, len(blocks), engine.width):
            tasks = [task(_pack, chunk, inputs=[block]) for block in blocks[first : first + engine.width]]
            spans += map(file.add, engine.run(tasks, (0, 1)))
        sizes = (min(chunk, length - start) for length in lengths for start in range(0, length, chunk))
        rows += file.rows(spans, list(itertools.accumulate(sizes, initial=0)), dtype)
    return Rows(rows)


def _chunk_for(rows: int) -> int:
    return min(_CHUNK, max(_MOST_ACROSS // rows, _LEAST_CHUNK))


def _pack(chunk: int, block: NDArray[Any]) -> list[list[Packed]]:
    """By chunk, and then by row."""
    from numcodecs import Blosc

    codec, rows = Blosc("lz4", 5, Blosc.SHUFFLE), block.reshape(-1, block.shape[-1])

    def packed(values: NDArray[Any]) -> Packed:
        hidden = np.packbits(np.ma.getmaskarray(values)).tobytes() if np.ma.is_masked(values) else b""
        return codec.encode(np.ascontiguousarray(values)), hidden

    return [[packed(row[start : start + chunk]) for row in rows] for start in range(0, rows.shape[1], chunk)]


class _File:
    """It has no name, so it is gone with its last row, and also when the process is killed."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def add(self, block: list[list[Packed]]) -> Spans:
        return np.array([[self._add(row) for row in chunk] for chunk in block], np.int64)

    def rows(self, blocks: Sequence[Spans], bounds: Sequence[int], dtype: np.dtype[Any]) -> list[Row]:
        shared, by_row = np.array(bounds), np.concatenate(blocks).swapaxes(0, 1)
        return [
            Row(functools.partial(self._read, own, dtype), shared, dtype, own[:, 2].any()) for own in by_row
        ]

    def _add(self, chunk: Packed) -> tuple[int, int, int]:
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

    def _read(self, spans: Spans, dtype: np.dtype[Any], number: int) -> NDArray[Any]:
        from numcodecs import Blosc

        offset, size, mask_size = spans[number].tolist()
        with self._lock:
            self._file.seek(offset)
            packed, hidden = self._file.read(size), self._file.read(mask_size)
        values = np.frombuffer(Blosc().decode(packed), dtype)
        if not hidden:
            return values
        return np.ma.MaskedArray(
            values, np.unpackbits(np.frombuffer(hidden, np.uint8), count=len(values)).view(bool)
        )
