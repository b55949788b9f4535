"""A spanning tree over all the tiles' regions. Like regions join first, and small ones, as in the method
`regions`. Two regions of one tile join by leaving their neck whole, and two of different tiles by a link."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ._layout import Layout
from ._plan import face_of
from ._regions import Regions
from ._splice import Link, offsets_of

_DISTANCE_WEIGHT = 0.3
_TOLERATED_RISE = 1.1  # Weighing a contact again after every change would take quadratic time.


class _Contact(NamedTuple):
    unlikeness: float
    a: int
    b: int
    joint: Link | tuple[int, int]
    """A link, or a tile and the number of one of its cuts."""


def join_regions(
    layout: Layout, tiles: Sequence[Regions], alpha: float
) -> tuple[list[Link], set[tuple[int, int]]]:
    """The links to make, and the cuts to leave unmade as (tile, number)."""
    rows = [row for tile in tiles for row in tile.rows.tolist()]
    first_feature = 1 + len(layout.shape)

    def unlikeness(a: int, b: int) -> float:
        squares = [(p - q) * (p - q) for p, q in zip(rows[a], rows[b], strict=True)]
        distance = math.sqrt(math.fsum(squares[1:first_feature]))
        return (1 - alpha) * math.fsum(squares[first_feature:]) + _DISTANCE_WEIGHT * alpha * distance

    def cost(a: int, b: int) -> float:
        return float(unlikeness(a, b) * rows[a][0] * rows[b][0] / (rows[a][0] + rows[b][0]))

    contacts = [_Contact(unlikeness(a, b), a, b, joint) for a, b, joint in _touching(layout, tiles)]
    contacts.sort(key=lambda contact: contact[:3])
    best: list[dict[int, int]] = [{} for _ in rows]  # By region and neighbour: the likest contact's number.
    for number, (_, a, b, _) in enumerate(contacts):
        best[a][b] = best[b][a] = number
    parents = list(range(len(rows)))

    def root(region: int) -> int:
        while parents[region] != region:
            parents[region] = parents[parents[region]]
            region = parents[region]
        return region

    queue = sorted((cost(contact.a, contact.b), number) for number, contact in enumerate(contacts))
    joints = []
    while queue:
        queued_cost, number = heapq.heappop(queue)
        a, b = sorted((root(contacts[number].a), root(contacts[number].b)), key=lambda r: -len(best[r]))
        if best[a].get(b) != number:
            continue
        if (current := cost(a, b)) > _TOLERATED_RISE * queued_cost:
            heapq.heappush(queue, (current, number))
            continue
        joints.append(contacts[number].joint)
        parents[b] = a
        rows[a] = _merged(rows[a], rows[b])
        _inherit_contacts(best, a, b)
    return [j for j in joints if isinstance(j, Link)], {j for j in joints if not isinstance(j, Link)}


def _touching(layout: Layout, tiles: Sequence[Regions]) -> Iterator[tuple[int, int, Link | tuple[int, int]]]:
    """Each pair of regions that can be joined, once. A link crosses where it is most like both."""
    firsts = offsets_of([len(tile.rows) for tile in tiles])
    for tile, regions in enumerate(tiles):
        for number, near in enumerate(regions.cuts[:, 2].tolist()):
            yield firsts[tile] + near, firsts[tile] + number + 1, (tile, number)
    for lower, upper, axis in layout.neighbours():
        high, low = face_of(axis, True), face_of(axis, False)
        near, far = tiles[lower].ports[high, :, 2].tolist(), tiles[upper].ports[low, :, 2].tolist()
        worst_first = np.argsort(-(tiles[lower].misfits[high] + tiles[upper].misfits[low]), kind="stable")
        sites = {(near[site], far[site]): site for site in worst_first.tolist() if near[site] >= 0}
        for (a, b), site in sites.items():
            yield firsts[lower] + a, firsts[upper] + b, Link(lower, upper, axis, site)


def _merged(a: Sequence[float], b: Sequence[float]) -> list[float]:
    size = a[0] + b[0]
    return [size, *(p + (q - p) * b[0] / size for p, q in zip(a[1:], b[1:], strict=True))]


def _inherit_contacts(best: list[dict[int, int]], kept: int, absorbed: int) -> None:
    del best[kept][absorbed], best[absorbed][kept]
    for other, number in best[absorbed].items():
        del best[other][absorbed]
        best[kept][other] = best[other][kept] = min(number, best[kept].get(other, number))
    best[absorbed] = {}
