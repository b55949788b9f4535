"""What the workers do. Each task holds one tile, or one stretch of the curve, and may be run twice."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _arguments, _core
from .._curve import index_dtype
from ._layout import sides_of, strides_of
from ._plan import Port
from ._source import fetch
from ._splice import Piece
from ._store import Record, Store, checksum_of
from ._summary import Summary, digest_of, summarize

_BATCH = 2**18  # Cells that stay in the processor's cache.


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
    store: Store,
    options: Options,
    statistics: Sequence[tuple[Any, Any, float]],
    tile: int,
    ports: Sequence[Port],
    digest: bytes,
    part: Any,
) -> None:
    """Store the path through one tile, whose cycle passes through an edge at each port."""
    values = _channels_first(part, options.channel_axis)
    layout = store.layout
    if digest_of(values) != digest:
        raise ValueError(f"the array's values changed during the run: tile {tile} differs when read again")
    box, axes = layout.box(tile), layout.axes
    edges = Record.blank_edges()
    path: NDArray[Any]
    if len(axes) < 2:
        path = np.arange(values[0].size, dtype=np.int32)
    else:
        grid, statistics = _exactly_scalable(values, statistics)
        sides = [sides_of(box)[axis] for axis in axes]
        block_size = options.block_size and [options.block_size[axis] for axis in axes]
        path, port_cells = _core.tile_cycle(
            np.moveaxis(grid.reshape(-1, *sides), 0, -1),
            None,
            _arguments.curve_options(len(axes), options.method, options.alpha, block_size, seed=options.seed),
            [box[axis].start for axis in axes],
            statistics,
            [([port.cell[axis] for axis in axes], axes.index(port.axis), port.high) for port in ports],
            1,
        )
        for port, cells in zip(ports, port_cells, strict=True):
            edges[port.face] = _places_of_edge(path, *cells)
    steps = _core.encode_steps(path, _moves(sides_of(box), axes))
    store.write_tile(tile, steps, Record(layout.to_grid(tile, int(path[0])), checksum_of(steps), edges))


def write_stretch(
    store: Store, number: int, start: int, pieces: Sequence[Piece], records: Mapping[int, Record]
) -> None:
    """Store the stretch of the order that `pieces` make up."""
    layout = store.layout
    cells = np.empty(sum(piece.length for piece in pieces), index_dtype(layout.cells))
    targets = np.split(cells, np.cumsum([piece.length for piece in pieces[:-1]], dtype=np.int64))
    moves = _moves(layout.shape, layout.axes)
    for tile, record in records.items():
        steps = store.read_steps(tile, math.prod(sides_of(layout.box(tile))) // 2, record)
        for piece, target in zip(pieces, targets, strict=True):
            if piece.tile == tile:
                out = target[::-1] if piece.backwards else target
                _core.decode_steps(steps, moves, record.start, piece.first, out)
    store.write_stretch(number, start, cells)


def _channels_first(part: Any, channel_axis: int | None) -> NDArray[Any]:
    values = fetch(part)
    values = values[np.newaxis] if channel_axis is None else np.moveaxis(values, channel_axis, 0)
    return np.ascontiguousarray(_arguments.core_values(values))


def _exactly_scalable(
    values: NDArray[Any], statistics: Sequence[tuple[Any, Any, float]]
) -> tuple[NDArray[Any], Sequence[tuple[Any, Any, float]]]:
    """Count large 64-bit integers from their channel's lowest, as the core takes statistics as doubles."""
    if values.dtype.kind == "f" or all(max(-low, high) <= 2**53 for low, high, _ in statistics):
        return values, statistics
    lows = np.array([low for low, _, _ in statistics], values.dtype).reshape(-1, *[1] * (values.ndim - 1))
    return (values - lows).view(np.uint64), [(0, high - low, spread) for low, high, spread in statistics]


def _moves(shape: Sequence[int], axes: Sequence[int]) -> list[int]:
    """The strides as the core's steps take them: three, fastest first."""
    strides = [strides_of(shape)[axis] for axis in reversed(axes)] or [1]
    return strides + strides[-1:] * (3 - len(strides))


def _places_of_edge(path: NDArray[Any], first: int, second: int) -> tuple[int, int]:
    """Where two cells are that are neighbours on a tile's cycle."""
    start = next(i for i in range(0, len(path), _BATCH) if first in path[i : i + _BATCH])
    place = start + int((path[start : start + _BATCH] == first).argmax())
    outside = len(path) % 2
    for step in (1, -1):
        other = outside + (place - outside + step) % (len(path) - outside)
        if path[other] == second:
            return place, other
    raise AssertionError(f"the cells {first} and {second} of a port are not neighbours on the cycle")
