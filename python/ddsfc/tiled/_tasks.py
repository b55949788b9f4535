"""What the workers do. Each task holds one tile, or one stretch of the curve, and may be run twice."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.methods import curve_options
from .._model.curve import index_dtype
from ._input import Tile, require_unchanged
from ._pieces import Piece, offsets_of
from ._store import Store
from ._survey import Survey
from ._tiling import sides_of

# A detached link costs another reading of the tile, in writing the order and in every `linearize`. It pays
# only while a tile's share of a feature can be short.
_MOST_CELLS_TO_DETACH = 2**22
_PATHS_HELD = 8


@dataclass(frozen=True)
class TileOptions:
    method: str
    alpha: float
    block_size: list[int] | None
    seed: int | None
    channel_axis: int | None
    spacing: list[float] | None
    scale: str


def build_tile(
    store: Store,
    options: TileOptions,
    survey: Survey,
    moments: NDArray[Any],
    tile: int,
    digest: bytes,
    cells: Tile,
) -> None:
    """Store the path through one tile, and its outline."""
    require_unchanged(cells, tile, digest)
    tiling, (values, kept) = store.tiling, cells
    box, squeezed = tiling.box(tile), tiling.squeezed
    if len(tiling.axes) < 2:  # A line has only one path.
        path, outline = np.arange(values[..., 0].size, dtype=np.int32), np.zeros(1, np.uint32)
    else:
        sides, ndim = squeezed(sides_of(box)), len(tiling.axes)
        block_size = options.block_size and squeezed(options.block_size)
        spacing = options.spacing and squeezed(options.spacing)
        path, outline = _core.build_tile(
            values.reshape(*sides, -1),
            kept,
            [part.start for part in squeezed(box)],
            squeezed(tiling.shape),
            survey,
            moments,
            curve_options(
                ndim, options.method, options.alpha, block_size, seed=options.seed, spacing=spacing
            ),
            tiling.most_cells <= _MOST_CELLS_TO_DETACH,
        )
    store.write_tile(tile, store.coder(tile).encode(path, kept), outline)


def kept_pieces(store: Store, checksum: int, pieces: Sequence[Piece]) -> list[Piece]:
    """Pieces of one tile, with only the cells counted that the mask keeps."""
    tile = pieces[0].tile
    count_kept = functools.partial(store.coder(tile).count_kept, store.read_path(tile, checksum))
    return [
        Piece(tile, count_kept(0, first), count_kept(first, first + length), backwards)
        for _, first, length, backwards in pieces
    ]


def write_stretch(
    store: Store, number: int, chunks: Mapping[int, Sequence[Piece]], checksums: Mapping[int, int]
) -> None:
    """Store some chunks of the order, given the pieces that make up each and their tiles' checksums."""
    read_path = functools.lru_cache(_PATHS_HELD)(lambda tile: store.read_path(tile, checksums[tile]))
    cells = np.empty(store.chunk, index_dtype(store.tiling.cells))
    for chunk, pieces in chunks.items():
        offsets = offsets_of([piece.length for piece in pieces])
        for piece, offset in sorted(zip(pieces, offsets, strict=False)):
            out = cells[offset : offset + piece.length][:: -1 if piece.backwards else 1]
            store.coder(piece.tile).decode(read_path(piece.tile), piece.first, out)
        store.write_order(chunk, cells[: offsets[-1]])
    store.mark_written(number)
