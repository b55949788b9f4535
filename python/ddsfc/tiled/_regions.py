"""A tile's cycle as a few regions of like values, which the tiles then join among themselves.

With one link between two tiles, each tile's background would come between the halves of a feature on their
border. So a cycle may be cut at a *neck*: a link between two blocks, all beyond which is one stretch of the
path. Undoing that link leaves two cycles, and each can join its like in the next tile.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._plan import MOST_SITES, Statistics
from ._summary import Range

MOST_CUTS = 7
SAMPLES = 2**13
_FACES = 6

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Regions:
    cuts: NDArray[np.int64]
    """Where on the path the stretch beyond each cut starts and stops, and the region on the near side.
    The far side of cut k is region k + 1."""
    rows: Floats
    """Each region's size, its centroid in the grid, and its mean features."""
    ports: NDArray[np.int64]
    """By face and site: the places on the path of the port's two cells, and its region. Or -1."""
    misfits: Floats
    """By face and site: how unlike its region the port's cells are."""

    @staticmethod
    def packed_length(ndim: int, channels: int) -> int:
        return 1 + 3 * MOST_CUTS + 4 * _FACES * MOST_SITES + (MOST_CUTS + 1) * (2 + ndim + channels)

    def pack(self) -> Floats:
        parts = ([len(self.cuts)], self.ports, self.misfits, self.cuts, self.rows)
        return np.concatenate([np.ravel(part) for part in parts])

    @classmethod
    def unpack(cls, numbers: Floats, ndim: int, channels: int) -> Regions:
        count, sites = int(numbers[0]), _FACES * MOST_SITES
        sizes = [1, 3 * sites, sites, 3 * count, (count + 1) * (2 + ndim + channels)]
        _, ports, misfits, cuts, rows, _ = np.split(numbers, np.cumsum(sizes))
        return cls(
            cuts.astype(np.int64).reshape(-1, 3),
            rows.reshape(count + 1, -1),
            ports.astype(np.int64).reshape(_FACES, MOST_SITES, 3),
            misfits.reshape(_FACES, MOST_SITES),
        )


def features_of(values: NDArray[Any], statistics: Statistics) -> Floats:
    """For (channels, cells) of values, one row for each cell: the values in standard deviations, and then
    whether any is missing, which counts as several."""
    columns = []
    for channel, (low, high, deviation) in zip(values, statistics, strict=True):
        extremes = Range(Fraction(low), Fraction(high))
        stretch = float(extremes.span / Fraction(deviation)) if deviation else 0.0
        with np.errstate(invalid="ignore"):
            columns.append(extremes.scaled(channel) * stretch)
    features = np.stack(columns, axis=1)
    missing = ~np.isfinite(features)
    return np.column_stack([np.where(missing, 0, features), 4.0 * missing.any(axis=1)])


def choose_cuts(necks: NDArray[Any], places: NDArray[Any], features: Floats) -> NDArray[np.int64]:
    """The necks that best part unlike values, by Ward's criterion on the samples at `places`."""
    bounds = np.searchsorted(places, necks)
    labels, owners = np.zeros(len(places), np.int64), np.zeros(len(necks), np.int64)
    counted = np.column_stack([np.ones(len(places)), features])

    def best_cut(region: int) -> tuple[float, int]:
        sums = np.cumsum(np.vstack([0 * counted[0], counted * (labels == region)[:, None]]), axis=0)
        own = np.flatnonzero(owners == region)
        far = sums[bounds[own, 1]] - sums[bounds[own, 0]]
        near = sums[-1] - far
        differences = far[:, 1:] * near[:, :1] - near[:, 1:] * far[:, :1]
        gains = (differences**2).sum(axis=1) / np.maximum(far[:, 0] * near[:, 0], 1) / sums[-1, 0]
        gains[far[:, 0] * near[:, 0] == 0] = 0
        return (float(gains.max()), int(own[gains.argmax()])) if len(own) else (0.0, 0)

    offers = [best_cut(0)]
    chosen: list[int] = []
    while len(chosen) < MOST_CUTS and max(offers)[0] > 1e-6 * len(places):
        region = offers.index(max(offers))
        neck = offers[region][1]
        chosen.append(neck)
        beyond = labels[bounds[neck, 0] : bounds[neck, 1]]
        beyond[beyond == region] = len(chosen)
        within = (necks[:, 0] > necks[neck, 0]) & (necks[:, 1] < necks[neck, 1])
        owners[within & (owners == region)] = len(chosen)
        owners[neck] = -1
        offers[region] = best_cut(region)
        offers.append(best_cut(len(chosen)))
    cuts: NDArray[np.int64] = necks[chosen].astype(np.int64).reshape(-1, 2)
    return np.column_stack([cuts, regions_at(cuts[:, 0] - 1, cuts)])


def regions_at(places: NDArray[Any], cuts: NDArray[Any]) -> NDArray[np.int64]:
    """Stretches beyond necks nest, and a place belongs to the innermost one around it."""
    regions = np.zeros(len(places), np.int64)
    for cut in np.argsort(cuts[:, 0]):
        regions[(cuts[cut, 0] <= places) & (places < cuts[cut, 1])] = cut + 1
    return regions


def blank_ports() -> tuple[NDArray[np.int64], Floats]:
    return np.full((_FACES, MOST_SITES, 3), -1, np.int64), np.zeros((_FACES, MOST_SITES))
