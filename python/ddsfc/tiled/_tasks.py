"""What the workers do. Each task holds one tile, or one stretch of the curve, and may be run twice."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import arguments
from .._model.curve import index_dtype
from ._layout import Box, sides_of
from ._plan import Statistics, face_of, ports_of
from ._regions import SAMPLES, Regions, blank_ports, choose_cuts, features_of, regions_at
from ._source import fetch
from ._splice import Piece, offsets_of
from ._steps import decode, encode
from ._store import Record, Store, checksum_of, chunk_length
from ._summary import Summary, digest_of, summarize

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


def summarize_tile(channel_axis: int | None, part: Any) -> Summary:
    return summarize(_channels_first(part, channel_axis))


def build_tile(
    store: Store, options: Options, statistics: Statistics, tile: int, digest: bytes, part: Any
) -> None:
    """Store the path through one tile, and its regions."""
    values = _channels_first(part, options.channel_axis)
    layout = store.layout
    if digest_of(values) != digest:
        raise ValueError(f"the array's values changed during the run: tile {tile} differs when read again")
    box, axes = layout.box(tile), layout.axes
    sides = [sides_of(box)[axis] for axis in axes]
    ports = ports_of(layout, tile) if len(axes) > 1 else []
    path: NDArray[Any]
    edges: list[list[int]]
    if len(axes) < 2:
        path, edges = np.arange(values[0].size, dtype=np.int32), []
    else:
        grid, scales = _exactly_scalable(values, statistics)
        block_size = options.block_size and [options.block_size[axis] for axis in axes]
        path, edges = _core.tile_cycle(
            np.moveaxis(grid.reshape(-1, *sides), 0, -1),
            None,
            arguments.curve_options(len(axes), options.method, options.alpha, block_size, seed=options.seed),
            [box[axis].start for axis in axes],
            scales,
            [([cell[each] for each in axes], axes.index(axis), high) for cell, axis, high, _ in ports],
            1,
        )
    encoded, steps = encode(layout, tile, path)
    necks = np.empty((0, 2), np.int64)
    if ports and layout.most_cells <= _MOST_CELLS_TO_CUT:
        necks = _core.find_necks(steps, len(path), 2 * _sample_step(path))
    slots = [(face_of(axis, high), site) for _, axis, high, site in ports]
    regions = _regions_of(values, statistics, box, path, necks, dict(zip(slots, edges, strict=True)))
    store.write_tile(tile, encoded, Record(checksum_of(encoded), regions))


def _sample_step(path: NDArray[Any]) -> int:
    return len(path) // SAMPLES | 1


def _regions_of(
    values: NDArray[Any],
    statistics: Statistics,
    box: Box,
    path: NDArray[Any],
    necks: NDArray[Any],
    edges: Mapping[tuple[int, int], Sequence[int]],
) -> Regions:
    """`edges` holds the two cells of each port, by face and site."""
    channels, places = values.reshape(len(values), -1), np.arange(0, len(path), _sample_step(path))
    features = features_of(channels[:, path[places]], statistics)
    cuts = choose_cuts(necks, places, features)
    coords = np.stack(np.unravel_index(path[places], sides_of(box)), axis=1) + [part.start for part in box]
    samples, labels = np.column_stack([coords, features]), regions_at(places, cuts)
    members = [samples[labels == region] for region in range(len(cuts) + 1)]
    rows = np.array([[len(own) * len(path) / len(places), *own.mean(axis=0)] for own in members])

    ports, misfits = blank_ports()
    if edges:
        slots, cells = tuple(np.array(list(edges)).T), np.array(list(edges.values()), np.int32)
        ends = np.reshape(_core.places_on_path(path, cells.ravel().tolist()), (-1, 2))
        owners = regions_at(ends[:, 0], cuts)
        ports[slots] = np.column_stack([ends, owners])
        differences = features_of(channels[:, cells[:, 0]], statistics) - rows[owners, 1 + len(box) :]
        misfits[slots] = (differences**2).sum(axis=1)
    return Regions(cuts, rows, ports, misfits)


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


def _exactly_scalable(values: NDArray[Any], statistics: Statistics) -> tuple[NDArray[Any], Statistics]:
    """Count large 64-bit integers from their channel's lowest, as the core takes statistics as doubles."""
    if values.dtype.kind == "f" or all(max(-low, high) <= 2**53 for low, high, _ in statistics):
        return values, statistics
    lows = np.array([low for low, _, _ in statistics], values.dtype).reshape(-1, *[1] * (values.ndim - 1))
    return (values - lows).view(np.uint64), [(0, high - low, spread) for low, high, spread in statistics]
