"""From the tiles' cycles to one path.

A link takes an edge out of each of two cycles and joins their ends, as between blocks, and a cut does the
reverse. Both only change which cell follows which at a few *gaps* in the paths. So the curve is a list of
pieces of the tiles' paths, and finding it needs no cell to be read.
"""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from ._layout import Layout, sides_of
from ._plan import face_of
from ._regions import Regions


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


class Link(NamedTuple):
    lower: int
    upper: int
    axis: int
    site: int


class _End(NamedTuple):
    """A cell beside a gap."""

    tile: int
    place: int
    before: bool
    """Whether the gap comes after the cell on the path."""


def splice(
    layout: Layout, tiles: Sequence[Regions], links: Sequence[Link], unmade: Container[tuple[int, int]]
) -> list[Piece]:
    """The curve's pieces in order, after making the links and all cuts but the `unmade` ones."""
    sizes = [math.prod(sides_of(layout.box(tile))) for tile in range(len(layout))]
    if len(layout.axes) < 2:
        return [Piece(tile, 0, size, False) for tile, size in enumerate(sizes)]
    mates: dict[_End, _End] = {}
    for one, other in _joined_ends(tiles, sizes, links, unmade):
        mates[one], mates[other] = other, one
    starts: list[list[int]] = [[] for _ in tiles]
    for end in sorted(end for end in mates if not end.before):
        starts[end.tile].append(end.place)

    # Where every side is odd, the last tile has a corner outside its cycle, and the curve begins there.
    outside = layout.cells % 2
    end = _End(len(tiles) - 1 if outside else 0, outside, False)
    pieces = [Piece(end.tile, 0, 1, False)] * outside
    for _ in range(len(mates) // 2):
        bounds = [*starts[end.tile], sizes[end.tile]]
        number = bisect.bisect_right(bounds, end.place)
        first, stop = bounds[number - 1], bounds[number]
        pieces.append(Piece(end.tile, first, stop - first, end.before))
        end = mates[_End(end.tile, first if end.before else stop - 1, not end.before)]
    return pieces


def _joined_ends(
    tiles: Sequence[Regions], sizes: Sequence[int], links: Sequence[Link], unmade: Container[tuple[int, int]]
) -> Iterator[tuple[_End, _End]]:
    """The cells that follow each other across the gaps. A link at a path's end replaces the first pair."""
    for tile, (regions, size) in enumerate(zip(tiles, sizes, strict=True)):
        yield _End(tile, size - 1, True), _End(tile, size % 2, False)
        for number, (start, stop, _) in enumerate(regions.cuts.tolist()):
            if (tile, number) not in unmade:
                yield _End(tile, start - 1, True), _End(tile, stop, False)
                yield _End(tile, stop - 1, True), _End(tile, start, False)

    def ends(tile: int, face: int, site: int) -> tuple[_End, _End]:
        first, second, _ = tiles[tile].ports[face, site].tolist()
        in_order = (second - first) % (sizes[tile] // 2 * 2) == 1
        return _End(tile, first, in_order), _End(tile, second, not in_order)

    for lower, upper, axis, site in links:
        yield from zip(
            ends(lower, face_of(axis, True), site), ends(upper, face_of(axis, False), site), strict=True
        )


def cut(offsets: Sequence[int], start: int, stop: int) -> Iterator[tuple[int, int, int]]:
    """The pieces that overlap a stretch of the curve, each as its number and the overlap's start and stop."""
    for number in range(bisect.bisect_right(offsets, start) - 1, bisect.bisect_left(offsets, stop)):
        yield number, max(offsets[number], start), min(offsets[number + 1], stop)


def offsets_of(lengths: Sequence[int]) -> list[int]:
    """Where each piece begins on the curve, and then where the last one ends."""
    return list(itertools.accumulate(lengths, initial=0))
