"""What a reduced page is told of the full curve, in which all its positions count."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import Floats
from .._pack import Json, Packer, value_range
from .columns import COUNT, HIGH, LOW, means_of
from .curve import FullCurve
from .grid import FullGrid

_WIDEST_SEARCHED = 1 << 16


def full_header(packer: Packer, full: FullGrid) -> Json:
    """The `PackedFull` of js/core/types.js."""
    curve, summary = full.curve, full.summary
    space, gaps = curve.space, np.diff(curve.positions, prepend=0)
    offsets = space.to_page(space.offsets_of(curve.cells))
    return {
        "length": len(curve),
        "gaps": packer.exact(_compact(gaps)),
        "offsets": packer.exact(_compact(offsets.ravel())),
        "binWidth": summary.width,
        "bins": [_bins(packer, figures) for figures in summary.figures],
    }


def _compact(whole: NDArray[Any]) -> NDArray[Any]:
    """Numbers from 0 up, in the least of JavaScript's types."""
    dtype = np.min_scalar_type(int(whole.max()))
    return whole.astype(dtype if dtype.itemsize <= 4 else np.float64)


def _bins(packer: Packer, figures: Floats) -> Json:
    ends = figures[[LOW, HIGH]]
    with np.errstate(over="ignore"):
        dtype = np.float32 if np.array_equal(ends.astype(np.float32), ends, equal_nan=True) else np.float64
    arrays = {"low": ends[0], "high": ends[1], "mean": means_of(figures)}
    packed = {name: packer.exact(values.astype(dtype)) for name, values in arrays.items()}
    return packed | {"count": packer.exact(_compact(figures[COUNT]))}


def whole_ranges(full: FullGrid) -> list[tuple[float, float]]:
    """Each layer's least and greatest value, or two NaNs."""
    return [value_range(envelope_row(full, layer)) for layer in range(full.curve.layer_count)]


def envelope_row(full: FullGrid, layer: int) -> Floats:
    """A short row whose equal stretches have the least and the greatest values of the layer's."""
    return full.summary.figures[layer, [LOW, HIGH]].T.ravel()


def full_background(full: FullGrid, knots: Json) -> Json:
    inner = full.curve.positions[knots["positions"][1:-1]].tolist()
    return knots | {"positions": [0, *inner, len(full.curve)]}


def full_features(full: FullGrid, features: Json, layers: Sequence[int]) -> Json:
    """Each cut lies between two cells shown, and goes to the cell between them where `layers` change."""
    curve, cuts = full.curve, features["starts"][1 : len(features["clicked"])]
    halves = [envelope_row(full, layer) / 2 for layer in layers]
    units = np.array([[np.fmax.reduce(row) - np.fmin.reduce(row)] for row in halves])
    moved = {cut: _change(curve, cut, layers, np.where(units > 0, units, 1)) for cut in cuts}
    moved |= {0: 0, len(curve.positions): len(curve)}
    return features | {ends: [moved[end] for end in features[ends]] for ends in ("starts", "stops")}


def _change(curve: FullCurve, cut: int, layers: Sequence[int], units: Floats) -> int:
    """The position that best parts the values like the one shown before a cut from those like the next."""
    before, after = curve.positions[cut - 1 : cut + 1].tolist()
    if not 1 < after - before <= _WIDEST_SEARCHED:
        return int(after)
    parts = [[part.values(layer) for layer in layers] for part in curve.parts(before, after + 1)]
    values = np.concatenate(parts, axis=1).astype(np.float64) / 2

    def unlike(end: Floats) -> Floats:
        """A missing value is as far from any other as can be."""
        differences = np.nan_to_num((values - end) / units) + (np.isnan(values) != np.isnan(end))
        squares: Floats = np.square(differences).sum(axis=0)
        return squares

    return int(before + 1 + np.cumsum(unlike(values[:, :1]) - unlike(values[:, -1:]))[:-1].argmin())
