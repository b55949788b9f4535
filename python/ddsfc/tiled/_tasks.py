"""What the workers do. Each task holds one tile, or one stretch of the curve, and may be run twice."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import arguments
from .._base.methods import curve_options
from .._model.curve import index_dtype
from ._layout import sides_of
from ._pieces import Piece, offsets_of
from ._source import fetch
from ._steps import decode, encode
from ._store import Statistics, Store, chunk_length

# A cut costs another reading of the tile, in writing the order and in every `linearize`. It pays only while
# a tile's share of a feature can be short.
_MOST_CELLS_TO_CUT = 2**22
_PATHS_HELD = 8


@dataclass(frozen=True)
class Options:
    method: str
    alpha: float
    block_size: list[int] | None
    seed: int | None
    channel_axis: int | None


class Summary(NamedTuple):
    digest: bytes
    statistics: Statistics


def summarize_tile(channel_axis: int | None, part: Any) -> Summary:
    values = _channels_first(part, channel_axis)
    return Summary(_digest_of(values), Statistics(*_core.summarize_tile(np.moveaxis(values, 0, -1))))


def build_tile(
    store: Store, options: Options, statistics: Statistics, tile: int, digest: bytes, part: Any
) -> None:
    """Store the path through one tile, and its outline."""
    values = _channels_first(part, options.channel_axis)
    if _digest_of(values) != digest:
        raise ValueError(f"the array's values changed during the run: tile {tile} differs when read again")
    layout = store.layout
    box, squeezed = layout.box(tile), layout.squeezed
    if len(layout.axes) < 2:  # A line has only one path.
        store.write_tile(tile, encode(layout, tile, np.arange(values[0].size, dtype=np.int32)))
        return
    block_size = options.block_size and squeezed(options.block_size)
    path, outline = _core.build_tile(
        np.moveaxis(values.reshape(-1, *squeezed(sides_of(box))), 0, -1),
        [part.start for part in squeezed(box)],
        squeezed(layout.shape),
        *statistics,
        curve_options(len(layout.axes), options.method, options.alpha, block_size, seed=options.seed),
        layout.most_cells <= _MOST_CELLS_TO_CUT,
    )
    store.write_tile(tile, encode(layout, tile, path), outline)


def write_stretch(
    store: Store, number: int, chunks: Mapping[int, Sequence[Piece]], checksums: Mapping[int, int]
) -> None:
    """Store some chunks of the order, given the pieces that make up each and their tiles' checksums."""
    layout = store.layout
    read_path = functools.lru_cache(_PATHS_HELD)(lambda tile: store.read_path(tile, checksums[tile]))
    cells = np.empty(chunk_length(layout), index_dtype(layout.cells))
    for chunk, pieces in chunks.items():
        offsets = offsets_of([piece.length for piece in pieces])
        for piece, offset in sorted(zip(pieces, offsets, strict=False)):
            out = cells[offset : offset + piece.length]
            decode(
                layout, piece.tile, read_path(piece.tile), piece.first, out[::-1] if piece.backwards else out
            )
        cells[offsets[-1] :] = -1
        store.write_order(chunk, cells)
    store.mark_written(number)


def _channels_first(part: Any, channel_axis: int | None) -> NDArray[Any]:
    values = fetch(part)
    values = values[np.newaxis] if channel_axis is None else np.moveaxis(values, channel_axis, 0)
    return np.ascontiguousarray(arguments.core_values(values))


def _digest_of(values: NDArray[Any]) -> bytes:
    import xxhash

    return xxhash.xxh3_128_digest(values.reshape(-1).view(np.uint8).data)
