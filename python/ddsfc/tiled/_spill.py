"""Layers along a tiled curve that are too large for memory, and so lie in a temporary file.

The measures and the plots pass over the same values many times. Gathering them anew from their tiles would
cost each pass a reading or two of the whole grid, so Dask gathers them once, and they are kept compressed.
"""

from __future__ import annotations

import functools
import itertools
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arguments import Progress
from .._base.boxes import fits
from .._base.memory import require_memory
from .._model.layers import Layer, Layers, Places
from ._engine import Engine, task
from ._pieces import Fragments, interleaved, offsets_of

_CHUNK, _LEAST_CHUNK = 2**18, 2**10  # The bounds on the length of a chunk of one layer.
_MOST_ACROSS = 2**22  # The values in one chunk of all layers together. Each layer keeps two chunks in memory.
_MOST_HELD = 2**21  # The values that an algorithm gets at once.

Packed = tuple[bytes, bytes]  # A fragment's compressed values, and its mask if any value is masked.
Spans = NDArray[np.int64]  # By fragment and layer: where its `Packed` begins in the file, and the two sizes.


def chunked_layer(read: Callable[[int], NDArray[Any]], bounds: ArrayLike, masked: bool = False) -> Layer:
    """The layer whose chunk i is `read(i)`, and holds the positions from `bounds[i]` to `bounds[i + 1]`.

    `masked` must be set if any chunk is a masked array.
    """
    chunk = functools.lru_cache(2)(read)  # Stretches overlap, and so come back to the last chunk.
    starts = np.asarray(bounds)
    join: Any = np.ma.concatenate if masked else np.concatenate

    def in_stretch(start: int, stop: int) -> list[NDArray[Any]]:
        first, last = np.searchsorted(starts, [start, stop - 1], "right") - 1
        size = 2 * (stop - start) * chunk(int(first)).itemsize
        require_memory(size, f"holding {stop - start:,} values of a tiled curve")
        lows = enumerate(starts[first : last + 1].tolist(), start=int(first))
        return [chunk(number)[max(start - low, 0) : stop - low] for number, low in lows]

    def at_rising(places: NDArray[Any]) -> list[NDArray[Any]]:
        if len(places) and not 0 <= places[0] <= places[-1] < starts[-1]:
            raise IndexError(f"positions {places[0]} to {places[-1]} are not all among {starts[-1]}")
        ends = np.searchsorted(places, starts)
        return [
            chunk(i)[places[ends[i] : ends[i + 1]] - starts[i]]
            for i in np.flatnonzero(np.diff(ends)).tolist()
        ]

    def values(places: Places) -> Any:
        if isinstance(places, slice):
            return join(in_stretch(places.start, places.stop)) if places.start < places.stop else chunk(0)[:0]
        flat, back = places.ravel(), slice(None)
        rising, order = (
            (flat, back) if (flat[:-1] <= flat[1:]).all() else np.unique(flat, return_inverse=True)
        )
        return join(at_rising(rising) or [chunk(0)[:0]])[order].reshape(places.shape)

    return Layer(values, int(starts[-1]))


class SpilledLayers(Layers):
    """Layers in a temporary file. What is computed from them goes to another."""

    @property
    def most_held(self) -> int:
        return self.length if fits(len(self) * self.length) else max(_MOST_HELD // len(self), 64)

    def map(self, compute: Callable[[NDArray[Any]], NDArray[Any]]) -> Layers:
        file, first = _File(), compute(self.stretch(slice(0, 1)))
        chunk = _chunk_for(len(first))
        fragments = Fragments([0], [0, self.length], chunk)
        stretches = (self.computed(compute, *ends) for ends in itertools.pairwise(fragments.bounds.tolist()))
        spans = [file.add(_pack([stretch.shape[-1]], stretch)) for stretch in stretches]
        return SpilledLayers(file.layers(spans, fragments, first.dtype))


def spill(
    arrays: Iterable[tuple[Mapping[int, Any], np.dtype[Any]]],
    count: int,
    tiles: ArrayLike,
    offsets: ArrayLike,
    progress: Progress | None = None,
) -> Layers:
    """Compute the `count` layers of some arrays along a curve, tile by tile, into a file.

    Each array is given by its type and, for each tile in rising order, its delayed values of shape
    (..., length) in the order of the curve. `tiles` and `offsets` are as for `Fragments`.
    """
    engine, file, layers = Engine(None, None, progress), _File(), []
    fragments, arrays = Fragments(tiles, offsets, _chunk_for(count)), list(arrays)
    for number, (by_tile, dtype) in enumerate(arrays):
        tasks = [
            task(_pack, [length for _, length, _ in fragments.of_tile(tile)], inputs=[values])
            for tile, values in by_tile.items()
        ]
        spans = engine.run(tasks, (number / len(arrays), (number + 1) / len(arrays)), consume=file.add)
        layers += file.layers(spans, fragments, dtype)
    return SpilledLayers(layers)


def _chunk_for(layers: int) -> int:
    return min(_CHUNK, max(_MOST_ACROSS // layers, _LEAST_CHUNK))


def _pack(lengths: Sequence[int], stretch: NDArray[Any]) -> list[list[Packed]]:
    """Values of shape (..., length), compressed in fragments of these lengths, and each layer by layer."""
    from numcodecs import Blosc

    codec, rows = Blosc("lz4", 5, Blosc.SHUFFLE), stretch.reshape(-1, stretch.shape[-1])

    def packed(values: NDArray[Any]) -> Packed:
        hidden = np.packbits(np.ma.getmaskarray(values)).tobytes() if np.ma.is_masked(values) else b""
        return codec.encode(np.ascontiguousarray(values)), hidden

    return [[packed(row[a:b]) for row in rows] for a, b in itertools.pairwise(offsets_of(lengths))]


class _File:
    """A temporary file without a name, which is gone with its last layer, or if the process is killed."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def add(self, stretch: list[list[Packed]]) -> Spans:
        """Append what `_pack` gave."""
        return np.array([[self._add(layer) for layer in chunk] for chunk in stretch], np.int64)

    def layers(self, spans: Sequence[Spans], fragments: Fragments, dtype: np.dtype[Any]) -> list[Layer]:
        """The layers of all fragments, for which `add` returned `spans`."""

        def chunk(own: Spans, number: int) -> NDArray[Any]:
            parts = interleaved(
                fragments.runs_of(number), lambda tile: self._read(own[fragments.number(number, tile)], dtype)
            )
            join: Any = np.ma.concatenate if any(map(np.ma.isMaskedArray, parts)) else np.concatenate
            return join(parts) if parts[1:] else parts[0]

        by_layer = np.concatenate(spans).swapaxes(0, 1)
        return [
            chunked_layer(functools.partial(chunk, own), fragments.bounds, own[:, 2].any())
            for own in by_layer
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

    def _read(self, span: Spans, dtype: np.dtype[Any]) -> NDArray[Any]:
        from numcodecs import Blosc

        offset, size, mask_size = span.tolist()
        with self._lock:
            self._file.seek(offset)
            packed, hidden = self._file.read(size), self._file.read(mask_size)
        values = np.frombuffer(Blosc().decode(packed), dtype)
        if not hidden:
            return values
        return np.ma.MaskedArray(
            values, np.unpackbits(np.frombuffer(hidden, np.uint8), count=len(values)).view(bool)
        )
