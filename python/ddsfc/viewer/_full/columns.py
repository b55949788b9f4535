"""What all the cells in a chart's columns come to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import Floats
from ..._measures.signal import summarize_between
from .curve import FullCurve

LOW, HIGH, SUM, COUNT = range(4)

_FEWEST_BINS, _MOST_BINS = 1 << 10, 1 << 20  # The latter for all layers together.
_SAMPLES = 100  # Of a column, as in js/chart/columns.js.
_SHOWN_IN_A_BIN = 16  # So the summary weighs little beside the cells shown.


@dataclass(frozen=True)
class Summary:
    """The whole curve in bins of `width` cells, of which the last may be shorter."""

    width: int
    figures: Floats
    """As `read_columns` gives them, for all layers."""

    def may_hold(self, start: int, stop: int, layer: int, low: float, high: float) -> bool:
        """False if no value of a stretch can be from `low` to `high`."""
        bins = self.figures[layer, :, start // self.width : -(-stop // self.width)]
        return bool(((bins[LOW] <= high) & (bins[HIGH] >= low)).any())


def summarize(curve: FullCurve) -> Summary:
    bins = min(len(curve.positions) // _SHOWN_IN_A_BIN, _MOST_BINS // curve.layer_count)
    width = -(-len(curve) // max(bins, _FEWEST_BINS))
    edges = np.append(np.arange(0, len(curve), width, dtype=np.int64), len(curve))
    return Summary(width, read_columns(curve, edges, range(curve.layer_count)))


def read_columns(curve: FullCurve, edges: NDArray[np.int64], layers: Sequence[int]) -> Floats:
    """By layer: LOW, HIGH, SUM and COUNT of the values between each two edges. Of none, the ends are NaN."""
    figures = np.zeros((len(layers), 4, len(edges) - 1))
    figures[:, [LOW, HIGH]] = np.nan
    for part in curve.parts(int(edges[0]), int(edges[-1])):
        columns = slice(np.searchsorted(edges, part.start, "right") - 1, np.searchsorted(edges, part.stop))
        starts = np.maximum(edges[columns] - part.start, 0)
        for own, layer in zip(figures[..., columns], layers, strict=True):
            _add(own, part.values(layer), starts)
    return figures


def _add(figures: Floats, values: NDArray[Any], starts: NDArray[np.int64]) -> None:
    count, low, high, mean = summarize_between(values, np.append(starts, len(values)))
    np.fmin(figures[LOW], low, out=figures[LOW], where=count > 0)
    np.fmax(figures[HIGH], high, out=figures[HIGH], where=count > 0)
    figures[COUNT] += count
    with np.errstate(over="ignore", invalid="ignore"):
        np.add(figures[SUM], mean * count, out=figures[SUM], where=count > 0)


def read_middles(curve: FullCurve, edges: NDArray[np.int64], layers: Sequence[int]) -> tuple[Floats, Floats]:
    """By layer, where the middle 80% of the values between each two edges lie, from a sample of them."""
    widths, steps = np.diff(edges)[:, None], np.arange(_SAMPLES)
    taken = steps < widths
    places = (
        edges[:-1, None] + np.where(widths <= _SAMPLES, steps, (2 * steps + 1) * widths // (2 * _SAMPLES))
    )[taken]
    sampled = np.empty((len(layers), len(places)))
    for part in curve.parts(int(edges[0]), int(edges[-1])):
        own = slice(*np.searchsorted(places, [part.start, part.stop]))
        for row, layer in zip(sampled, layers, strict=True):
            row[own] = part.values(layer)[places[own] - part.start]
    lower, upper = np.empty((2, len(layers), len(widths)))
    for index, row in enumerate(sampled):
        values = np.full(taken.shape, np.nan)
        values[taken] = row
        values.sort(axis=1)
        counts, columns = np.count_nonzero(~np.isnan(values), axis=1), np.arange(len(values))
        lower[index], upper[index] = values[columns, counts // 10], values[columns, counts - 1 - counts // 10]
    return lower, upper


def means_of(figures: Floats) -> Floats:
    """NaN where there is no value."""
    with np.errstate(invalid="ignore"):
        return figures[..., SUM, :] / figures[..., COUNT, :]
