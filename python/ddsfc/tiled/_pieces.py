"""The curve as a list of pieces, each of which lies in one tile."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Runs = list[list[int]]
"""A stretch of the curve as the tile and the length of each of its pieces."""


class Piece(NamedTuple):
    """The places `first` to `first + length` of a tile's path, which the curve may take backwards."""

    tile: int
    first: int
    length: int
    backwards: bool

    def part(self, start: int, stop: int) -> Piece:
        """The cells `start` to `stop`, counted in the curve's direction."""
        first = self.first + (self.length - stop if self.backwards else start)
        return Piece(self.tile, first, stop - start, self.backwards)


def overlaps(offsets: Sequence[int], start: int, stop: int) -> Iterator[tuple[int, int, int]]:
    """The pieces that overlap a stretch of the curve, each as its number and the overlap's start and stop."""
    for number in range(bisect.bisect_right(offsets, start) - 1, bisect.bisect_left(offsets, stop)):
        yield number, max(offsets[number], start), min(offsets[number + 1], stop)


def offsets_of(lengths: Sequence[int]) -> list[int]:
    """Where each piece begins on the curve, and then where the last one ends."""
    return list(itertools.accumulate(lengths, initial=0))


class Fragments:
    """How a curve's chunks are shared among tiles. A fragment is all that one tile has in one chunk.

    Terraces return to a tile many times. So values are put along them tile by tile, as fragments, and a chunk
    is then made of its fragments.
    """

    def __init__(self, tiles: ArrayLike, offsets: ArrayLike, chunk: int) -> None:
        """Piece i lies in `tiles[i]`, and on the curve from `offsets[i]` to `offsets[i + 1]`."""
        offsets = np.asarray(offsets)
        self.bounds = np.append(np.arange(0, offsets[-1], chunk), offsets[-1])
        cuts = np.union1d(offsets, self.bounds)
        owners = np.asarray(tiles, np.int64)[np.searchsorted(offsets, cuts[:-1], "right") - 1]
        self._runs, self._first_runs = (
            np.column_stack([owners, np.diff(cuts)]),
            np.searchsorted(cuts, self.bounds),
        )
        self._keys, numbers = np.unique(owners * len(self.bounds) + cuts[:-1] // chunk, return_inverse=True)
        self._lengths = np.bincount(numbers, np.diff(cuts)).astype(np.int64)

    def number(self, chunk: int, tile: int) -> int:
        """Fragments are numbered by their tile, and then by their chunk."""
        return int(np.searchsorted(self._keys, tile * len(self.bounds) + chunk))

    def of_tile(self, tile: int) -> list[tuple[int, int, bool]]:
        """The chunk of each of a tile's fragments, its length, and whether that is the whole chunk's."""
        own = slice(self.number(0, tile), self.number(0, tile + 1))
        chunks, lengths = self._keys[own] % len(self.bounds), self._lengths[own]
        is_whole = lengths == self.bounds[chunks + 1] - self.bounds[chunks]
        return list(zip(chunks.tolist(), lengths.tolist(), is_whole.tolist(), strict=True))

    def runs_of(self, chunk: int) -> Runs:
        runs: Runs = self._runs[self._first_runs[chunk] : self._first_runs[chunk + 1]].tolist()
        return runs


def interleaved(runs: Runs, fragment: Callable[[int], NDArray[Any]]) -> list[NDArray[Any]]:
    """The values of each of a chunk's runs, given what reads a tile's fragment of it."""
    left, parts = {tile: fragment(tile) for tile in {tile for tile, _ in runs}}, []
    for tile, length in runs:
        parts.append(left[tile][:length])
        left[tile] = left[tile][length:]
    return parts
