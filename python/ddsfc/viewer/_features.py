"""The stretch that a click selects, and the stretches through which a brush grows and shrinks.

Ward's merges along the curve form a tree of segments. A feature is the segment around a cell that stands out
most. Below it, a brush moves through the tree. Above it the tree is no guide, as it joins the dim part of an
object to the background before it joins it to the bright part. So there a brush takes in the neighbouring
feature that is most like it.
"""

from __future__ import annotations

import bisect
import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, as_floats
from .._measures.cuts import ranked_cuts
from .._model.curve import Curve
from .._model.layers import Layers
from ._pack import Json

Stretch = tuple[int, int]

_MOST_CUTS = 4095
_FLOOR = 0.003  # This share of the costliest merge is every segment's noise, so specks do not stand out.
_LEAST_GROWTH = 1.3  # A step that cannot be seen would look like a key that does nothing.
_MINORITY = 0.1  # A click on a smaller share of a segment does not select it, if the two clearly differ.
_CLEARLY = 0.03  # Two parts clearly differ if merging them costs more than this share of the floor.
_CAREFUL_STEPS, _MOST_TAKEN = 3, 6  # Neighbours are weighed this often, which bounds the work on noise.
_SAMPLES = 32
_FAR = 4.0  # The mean of missing values. It is unlike all other means, which are scaled to lie within 1 of 0.


def find_features(layers: NDArray[Any], items: Curve | None, channels: int) -> Json:
    """The `Features` of js/core/types.js, from a row of values along the curve for each layer."""
    length = layers.shape[1]
    cuts, costs = ranked_cuts(Layers.of(layers), items, _MOST_CUTS, channels=channels)
    smallest, features, parents = _tree(length, cuts.tolist(), costs.tolist())
    larger: dict[Stretch, Stretch] = {}
    for stretch, feature in zip(smallest, features, strict=True):
        while stretch != feature and stretch not in larger:
            larger[stretch] = parents[stretch]
            stretch = parents[stretch]
    growth = _Growth(layers, channels, cuts.tolist(), features)
    for stretch in features:
        for step in itertools.count():
            if stretch in larger or stretch == (0, length):
                break
            larger[stretch] = growth.grown(stretch, _MOST_TAKEN if step < _CAREFUL_STEPS else 0)
            stretch = larger[stretch]

    numbers: dict[Stretch, int] = {}
    for stretch in smallest:
        numbers[stretch] = len(numbers)
    for stretch in smallest:
        while stretch in larger and larger[stretch] not in numbers:
            stretch = larger[stretch]
            numbers[stretch] = len(numbers)
    return {
        "starts": [start for start, _ in numbers],
        "stops": [stop for _, stop in numbers],
        "larger": [numbers[larger[stretch]] if stretch in larger else -1 for stretch in numbers],
        "clicked": [numbers[feature] for feature in features],
    }


def feature_at(features: Json, position: int, grow: int) -> Stretch:
    """The stretch that a click on a position selects, `grow` steps further out."""
    chain = [bisect.bisect(features["starts"], position, hi=len(features["clicked"])) - 1]
    while features["larger"][chain[-1]] >= 0:
        chain.append(features["larger"][chain[-1]])
    chosen = chain[min(max(chain.index(features["clicked"][chain[0]]) + grow, 0), len(chain) - 1)]
    return features["starts"][chosen], features["stops"][chosen]


def _tree(
    length: int, cuts: list[int], costs: list[float]
) -> tuple[list[Stretch], list[Stretch], dict[Stretch, Stretch]]:
    """The smallest segments, the feature of each, and every segment's parent.

    A segment stands out by the cost of joining it to its sibling, over the cost of joining its own halves.
    """
    floor = _FLOOR * max(costs, default=0) or 1
    bounds, parents = [0, length], {}
    outer, best = [0.0], [(0.0, (0, length))]  # For each segment so far: its cut's cost, and the best above.
    for cut, cost in zip(cuts, costs, strict=True):
        index = bisect.bisect(bounds, cut) - 1
        start, stop = whole = bounds[index], bounds[index + 1]
        parents[start, cut] = parents[cut, stop] = whole
        bounds.insert(index + 1, cut)
        above = max(best[index], (outer[index] / (cost + floor), whole))
        foreign = _MINORITY * (stop - start) * (cost > _CLEARLY * floor)
        best[index : index + 1] = [
            (0, whole) if size < foreign else above for size in (cut - start, stop - cut)
        ]
        outer[index : index + 1] = [cost, cost]
    smallest = list(itertools.pairwise(bounds))
    features = [
        max(above, (cost / floor, own))[1] for above, cost, own in zip(best, outer, smallest, strict=True)
    ]
    return smallest, features, parents


class _Growth:
    """Finds the stretch into which a run of the smallest segments grows."""

    def __init__(self, layers: NDArray[Any], channels: int, cuts: list[int], features: list[Stretch]) -> None:
        self._length, self._features = layers.shape[1], features
        counts = [len(cuts) >> halvings for halvings in range(len(cuts).bit_length() + 1)]
        self._levels = [[0, *sorted(cuts[:count]), self._length] for count in counts]
        self._means = _Means(layers, self._levels[0][:-1], channels)

    def grown(self, stretch: Stretch, most_taken: int) -> Stretch:
        """The next larger stretch, made by adding up to `most_taken` times the more similar neighbour.

        If that is too little growth, the ends move out to the nearest cuts of an ever coarser division.
        """
        start, stop = stretch
        enough = min(_LEAST_GROWTH * (stop - start), self._length)
        for _ in range(most_taken):
            first, last = self._means.nearest((start, stop), self._neighbours(start, stop))
            start, stop = min(start, first), max(stop, last)
            if stop - start >= enough:
                return start, stop
        around = (
            (ends[bisect.bisect(ends, start) - 1], ends[bisect.bisect_left(ends, stop)])
            for ends in self._levels
        )
        return next((first, last) for first, last in around if last - first >= enough)

    def _neighbours(self, start: int, stop: int) -> list[Stretch]:
        first, after = (bisect.bisect_left(self._levels[0], end) for end in (start, stop))
        before = [(self._features[first - 1][0], start)] if start else []
        return before + ([(stop, self._features[after][1])] if stop < self._length else [])


class _Means:
    """The layers' means over any run of the smallest segments, each channel on its own scale."""

    def __init__(self, layers: NDArray[Any], starts: list[int], channels: int) -> None:
        self._numbers = {start: number for number, start in enumerate([*starts, layers.shape[1]])}
        # A sample of each segment is enough to tell which of two neighbours is the more alike.
        sizes = np.diff([*starts, layers.shape[1]])
        places = np.array(starts)[:, None] + (np.arange(_SAMPLES) + 0.5) / _SAMPLES * sizes[:, None]
        values = as_floats(layers[:, places.astype(np.intp)])
        known = np.count_nonzero(~np.isnan(values), axis=2) * sizes
        for channel in range(channels):
            own = values[channel::channels]
            own /= np.fmax.reduce(np.abs(own), axis=None, initial=0) or 1
        totals = np.stack([np.nansum(values, axis=2) * sizes, known])
        self._totals: Floats = np.insert(totals.cumsum(axis=2), 0, 0, axis=2).T.copy()

    def nearest(self, stretch: Stretch, others: list[Stretch]) -> Stretch:
        if len(others) == 1:
            return others[0]
        own = self._of(stretch)
        return min(others, key=lambda other: float(np.square(self._of(other) - own).sum()))

    def _of(self, stretch: Stretch) -> Floats:
        sums, counts = (self._totals[self._numbers[stretch[1]]] - self._totals[self._numbers[stretch[0]]]).T
        means: Floats = np.where(counts > 0, sums / np.maximum(counts, 1), _FAR)
        return means
