"""What the tiles agree on before any is built: one scale for the values, and a spanning tree of links."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._layout import Layout, sides_of
from ._summary import Moments, Range, Summary, combine, link_sites


class Link(NamedTuple):
    lower: int
    upper: int
    axis: int
    site: int
    """Which of the face's `link_sites`, in C order."""


class Port(NamedTuple):
    """One end of a link."""

    cell: tuple[int, ...]
    axis: int
    high: bool
    neighbour: int

    @property
    def face(self) -> int:
        """The port across the link has the face `face ^ 1`."""
        return 2 * self.axis + self.high


@dataclass(frozen=True)
class Plan:
    statistics: list[tuple[Any, Any, float]]
    """Each channel's lowest and highest value and its standard deviation."""
    links: list[Link]

    def ports(self, layout: Layout) -> list[list[Port]]:
        """By tile."""
        ports: list[list[Port]] = [[] for _ in range(len(layout))]
        for lower, upper, axis, site in self.links:
            for tile, neighbour, high in ((lower, upper, True), (upper, lower, False)):
                sites = link_sites(sides_of(layout.box(tile)), axis, high)
                place = np.unravel_index(site, [len(firsts) for firsts in sites])
                cell = tuple(firsts[i] for firsts, i in zip(sites, place, strict=True))
                ports[tile].append(Port(cell, axis, high, neighbour))
        return ports


def make_plan(layout: Layout, summaries: Sequence[Summary], *, integers: bool) -> Plan:
    channels = [combine(parts) for parts in zip(*(summary.channels for summary in summaries), strict=True)]
    ranges = [channel.range for channel in channels]
    placements = [
        np.array([own.range.placed_in(whole) if own.count else (0, 0) for own, whole in pairs]).T
        for pairs in (zip(summary.channels, ranges, strict=True) for summary in summaries)
    ]

    def face(tile: int, axis: int, high: bool) -> NDArray[Any]:
        offset, factor = placements[tile]
        finite, mean, variance = summaries[tile].faces[axis, high]
        return np.stack([finite, offset + factor * mean, factor**2 * variance])

    offers = []
    for lower, upper, axis in layout.neighbours():
        costs = _expected_squared_steps(face(lower, axis, True), face(upper, axis, False))
        offers.append((float(costs.min()), Link(lower, upper, axis, int(costs.argmin()))))
    links = _spanning_tree(len(layout), [link for _, link in sorted(offers)])
    return Plan([_statistics(channel, integers) for channel in channels], links)


def _statistics(channel: Moments, integers: bool) -> tuple[Any, Any, float]:
    number = int if integers else float
    extremes: Range = channel.range
    deviation = float(extremes.span * Fraction(math.sqrt(channel.variance)))
    return number(extremes.low), number(extremes.high), deviation


def _expected_squared_steps(near: NDArray[Any], far: NDArray[Any]) -> NDArray[Any]:
    """For each site, between a random cell on one side and one on the other. It is least where the values
    are flat across the face, so a link cuts no feature. A missing value is the whole range from a number."""
    both = near[0] * far[0]
    one = near[0] + far[0] - 2 * both
    costs: NDArray[Any] = (one + both * ((near[1] - far[1]) ** 2 + near[2] + far[2])).sum(axis=-1)
    return costs


def _spanning_tree(tiles: int, cheapest_first: Sequence[Link]) -> list[Link]:
    """Kruskal's algorithm."""
    parents = list(range(tiles))

    def root(tile: int) -> int:
        while parents[tile] != tile:
            parents[tile] = parents[parents[tile]]
            tile = parents[tile]
        return tile

    tree = []
    for link in cheapest_first:
        lower, upper = root(link.lower), root(link.upper)
        if lower != upper:
            parents[upper] = lower
            tree.append(link)
    return tree
