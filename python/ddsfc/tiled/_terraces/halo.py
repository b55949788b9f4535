"""Giving a task the cells around its tile.

Reading a wider box would decode up to 27 times as many stored chunks. So each tile is read once more for its
outer layers, which Dask hands to its neighbours.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._input import Tile

_ALL = slice(None)

Row = list[tuple[int, slice]]
"""Along one axis, the tiles of which a wider tile is made, each with the part that it gives."""
Shell = list[tuple[Tile, Tile]]
"""For each axis, the first layers of a tile and the last."""


def row_around(sides: Sequence[int], place: int, halo: int, wraps: bool) -> Row:
    """The row of the tile at `place` among tiles with these sides."""

    def beyond(step: int) -> Row:
        row, left, other = [], halo, place + step
        while left > 0 and (wraps or 0 <= other < len(sides)):
            count = min(left, sides[other % len(sides)])
            row.append((other % len(sides), slice(count) if step > 0 else slice(-count, None)))
            left, other = left - count, other + step
        return row

    return [*reversed(beyond(-1)), (place, _ALL), *beyond(1)]


def neighbours(rows: Sequence[Row]) -> list[tuple[int, ...]]:
    """The places of the tiles whose shells `widened` takes, in its order."""
    pieces = (zip(*piece, strict=True) for piece in itertools.product(*rows))
    return [places for places, parts in pieces if any(part != _ALL for part in parts)]


def shell_of(halo: Sequence[int], tile: Tile) -> Shell:
    def layers(axis: int, part: slice) -> Tile:
        return _each(lambda array: array[(*[_ALL] * axis, part)].copy(), tile)

    return [
        (layers(axis, slice(n)), layers(axis, slice(-n, None) if n else slice(0)))
        for axis, n in enumerate(halo)
    ]


def widened(rows: Sequence[Row], tile: Tile, shells: Sequence[Shell]) -> Tile:
    """A tile of one channel with its halo."""
    if not shells:
        return tile
    pieces, others = [], iter(shells)
    for piece in itertools.product(*rows):
        box = tuple(part for _, part in piece)
        axis = next((axis for axis, part in enumerate(box) if part != _ALL), None)
        source = tile if axis is None else next(others)[axis][box[axis].stop is None]
        pieces.append(_each(lambda array, box=box: array[box], source))

    def joined(arrays: Sequence[NDArray[Any]]) -> NDArray[Any]:
        nested: Any = arrays
        for row in reversed(rows[1:]):
            nested = [nested[first : first + len(row)] for first in range(0, len(nested), len(row))]
        return np.block(nested)

    values = joined([piece.values[..., 0] for piece in pieces])[..., np.newaxis]
    if all(piece.kept is None for piece in pieces):
        return Tile(values, None)
    return Tile(
        values, joined([np.ones(own.shape[:-1], bool) if kept is None else kept for own, kept in pieces])
    )


def _each(function: Callable[..., NDArray[Any]], tile: Tile) -> Tile:
    return Tile(function(tile.values), None if tile.kept is None else function(tile.kept))
