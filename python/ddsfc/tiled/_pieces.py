"""The curve as a list of pieces, each of which lies in one tile."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple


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
