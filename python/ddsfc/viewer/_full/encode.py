"""What a reduced page is told of the items that it lacks, and its features as positions among all items."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import Floats
from .._pack import Json, Packer
from .curve import FullCurve

_WIDEST_SEARCHED = 1 << 16  # A cut stays at an item shown if the one shown before it is farther away.


def pack_reduction(packer: Packer, full: FullCurve) -> Json | None:
    """The `PackedReduction` of js/core/types.js, or None if the page holds every item."""
    if (reduction := full.reduction) is None or (overview := full.overview) is None:
        return None
    return {
        "gaps": packer.exact(_in_smallest_type(np.diff(reduction.positions, prepend=0))),
        "offsets": packer.exact(_in_smallest_type(reduction.offsets)),
        "stepWidth": overview.width,
        "overview": [_pack_steps(packer, *figures) for figures in zip(*overview.steps, strict=True)],
    }


def _in_smallest_type(whole: NDArray[Any]) -> NDArray[Any]:
    """Whole numbers from 0 up, in the smallest of JavaScript's types that holds them."""
    dtype = np.min_scalar_type(int(whole.max()))
    return whole.astype(dtype if dtype.itemsize <= 4 else np.float64)


def _pack_steps(packer: Packer, count: Floats, low: Floats, high: Floats, mean: Floats) -> Json:
    """One layer of the overview. It takes 32 bits a value if those keep the extremes exactly."""
    with np.errstate(over="ignore"):
        is_short = np.array_equal(np.array([low, high], np.float32), [low, high], equal_nan=True)
    arrays, dtype = {"low": low, "high": high, "mean": mean}, np.float32 if is_short else np.float64
    packed = {name: packer.exact(values.astype(dtype)) for name, values in arrays.items()}
    return packed | {"count": packer.exact(_in_smallest_type(count))}


def features_among_all(full: FullCurve, features: Json, layers: Sequence[int]) -> Json:
    """Turn the ends of features from ranks among the items shown into positions on the whole curve.

    Each cut lies between two items shown, and moves to the position between them where `layers` change.
    """
    if full.reduction is None or full.overview is None:
        return features
    positions, cuts = full.reduction.positions, features["starts"][1 : len(features["clicked"])]
    halves = [full.overview.extremes(layer) / 2 for layer in layers]  # Halved, so that no range overflows.
    ranges = np.array([[np.fmax.reduce(row) - np.fmin.reduce(row)] for row in halves])
    units = np.where(ranges > 0, ranges, 1)
    moved = {cut: _change(full, int(positions[cut - 1]), int(positions[cut]), layers, units) for cut in cuts}
    moved |= {0: 0, len(positions): len(full)}
    return features | {ends: [moved[end] for end in features[ends]] for ends in ("starts", "stops")}


def _change(full: FullCurve, before: int, after: int, layers: Sequence[int], units: Floats) -> int:
    """The position that best divides values like the one at `before` from values like that at `after`."""
    if not 1 < after - before <= _WIDEST_SEARCHED:
        return after
    parts = [[values[layer] for layer in layers] for _, values in full.parts(before, after + 1)]
    halves = np.concatenate(parts, axis=1).astype(np.float64) / 2

    def distance_to(end: Floats) -> Floats:
        """Each position's squared distance. A missing value is as far from a number as the layer's range."""
        differences = np.nan_to_num((halves - end) / units) + (np.isnan(halves) != np.isnan(end))
        squares: Floats = np.square(differences).sum(axis=0)
        return squares

    return int(before + 1 + np.cumsum(distance_to(halves[:, :1]) - distance_to(halves[:, -1:]))[:-1].argmin())
