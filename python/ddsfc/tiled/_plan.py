"""What the tiles agree on before any is built: one scale for the values, and where links may cross."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ._layout import Layout, sides_of
from ._summary import Summary, combine

Statistics = Sequence[tuple[Any, Any, float]]
"""Each channel's lowest and highest value and its standard deviation."""

_SITES_PER_SIDE = 8
MOST_SITES = _SITES_PER_SIDE**2


def statistics_of(summaries: Sequence[Summary], *, integers: bool) -> Statistics:
    number = int if integers else float
    channels = [combine(parts) for parts in zip(*(summary.channels for summary in summaries), strict=True)]
    return [
        (number(c.range.low), number(c.range.high), float(c.range.span * Fraction(math.sqrt(c.variance))))
        for c in channels
    ]


def face_of(axis: int, high: bool) -> int:
    return 2 * axis + high


def ports_of(layout: Layout, tile: int) -> list[tuple[tuple[int, ...], int, bool, int]]:
    """The blocks at which a link may leave a tile, as (first cell, axis, high, site). They are spread over
    each face that has a neighbour, and the neighbour's port with the same site lies opposite."""
    sides, ports = sides_of(layout.box(tile)), []
    spread = []
    for side in sides:
        blocks = max(side // 2, 1)
        count = min(blocks, _SITES_PER_SIDE)
        spread.append([2 * ((2 * i + 1) * blocks // (2 * count)) for i in range(count)])
    for axis, place in enumerate(layout.place(tile)):
        for high in (False, True):
            if place != (layout.counts[axis] - 1 if high else 0):
                firsts = [*spread[:axis], [sides[axis] - 2 if high else 0], *spread[axis + 1 :]]
                ports += [(cell, axis, high, site) for site, cell in enumerate(itertools.product(*firsts))]
    return ports
