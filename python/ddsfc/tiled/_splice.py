"""From the tiles' cycles to one path.

A link takes an edge out of each of two cycles and joins their ends, as between blocks. The curve follows a
tile's cycle up to a link's edge, goes round all that lies beyond the link, and comes back at the edge's other
end. So it is a list of pieces of the tiles' paths, about three for each tile, and needs no cell to be read.
"""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from numpy.typing import NDArray

from ._layout import Layout, sides_of
from ._plan import Port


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


class _Entry(NamedTuple):
    """Where the curve comes into a tile: at one end of the edge on a face."""

    tile: int
    face: int | None
    end: int


def splice(layout: Layout, ports: Sequence[Sequence[Port]], edges: NDArray[Any]) -> list[Piece]:
    """The curve's pieces in order. `edges[tile, face]` holds the places of a port's cells on its path."""
    if len(layout.axes) < 2:
        return [Piece(tile, 0, _cells(layout, tile), False) for tile in range(len(layout))]
    pieces = []
    root = 0
    if layout.cells % 2:  # The last tile has a corner outside its cycle, where the curve must begin.
        root = len(layout) - 1
        pieces.append(Piece(root, 0, 1, False))
    pending: list[Piece | _Entry] = [_Entry(root, None, 0)]
    while pending:
        item = pending.pop()
        if isinstance(item, Piece):
            pieces.append(item)
        else:
            tour = _tour(item, _cells(layout, item.tile), ports[item.tile], edges[item.tile].tolist())
            pending += reversed(list(tour))
    return pieces


def cut(offsets: Sequence[int], start: int, stop: int) -> Iterator[tuple[int, int, int]]:
    """The pieces that overlap a stretch of the curve, each as its number and the overlap's start and stop."""
    for number in range(bisect.bisect_right(offsets, start) - 1, bisect.bisect_left(offsets, stop)):
        yield number, max(offsets[number], start), min(offsets[number + 1], stop)


def offsets_of(lengths: Sequence[int]) -> list[int]:
    """Where each piece begins on the curve, and then where the last one ends."""
    return list(itertools.accumulate(lengths, initial=0))


def _cells(layout: Layout, tile: int) -> int:
    return math.prod(sides_of(layout.box(tile)))


def _tour(
    entry: _Entry, cells: int, ports: Sequence[Port], edges: Sequence[Sequence[int]]
) -> Iterator[Piece | _Entry]:
    """Once round a tile's cycle: its pieces, and between them the entries into its children."""
    outside = cells % 2
    length = cells - outside
    origin, direction = outside, 1
    if entry.face is not None:
        origin, last = edges[entry.face][entry.end], edges[entry.face][1 - entry.end]
        direction = -1 if (last - origin) % length == 1 else 1

    def arc(start: int, stop: int) -> Iterator[Piece]:
        """The cells `start` to `stop` from the origin, in two pieces if they pass the path's end."""
        while start < stop:
            place = (origin - outside + direction * start) % length
            count = min(stop - start, length - place if direction == 1 else place + 1)
            first = place if direction == 1 else place + 1 - count
            yield Piece(entry.tile, outside + first, count, direction == -1)
            start += count

    exits = []
    for port in ports:
        if port.face != entry.face:
            distances = [direction * (place - origin) % length for place in edges[port.face]]
            end = 0 if (distances[0] + 1) % length == distances[1] else 1
            exits.append((distances[end] + 1, _Entry(port.neighbour, port.face ^ 1, end)))
    done = 0
    for stop, child in sorted(exits):
        yield from arc(done, stop)
        yield child
        done = stop
    yield from arc(done, length)
