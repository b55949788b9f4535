"""How many intervals it takes to select the highest values along a curve."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import is_known, stretches
from .._model.layers import Layer

_FEATURE_QUANTILE = 0.95
_CHUNK = 1 << 17
_MOST_SORTED = 1 << 18
_MARGIN = 0.005  # Of a sample of that size, on either side of a rank in it: five standard errors or more.


def count_brushes(signal: Layer) -> int:
    """Cover the feature by intervals, bridging the shortest gaps while they add fewer cells than it has."""
    summary = signal.summary
    if summary.count == 0:
        return 0
    threshold = nth_least(signal, summary.count, int(_FEATURE_QUANTILE * (summary.count - 1)))
    is_whole = summary.count == len(signal)
    spare, gaps = _find_gaps(signal, np.greater, threshold, is_whole)
    if spare == 0:
        spare, gaps = _find_gaps(signal, np.equal, threshold, is_whole)
    brushes = 1
    for length, count in sorted(gaps.items()):
        bridged = min(count, spare // length)
        brushes, spare = brushes + count - bridged, spare - bridged * length
    return brushes


def nth_least(signal: Layer, count: int, place: int) -> Any:
    """The value at `place` among the `count` known ones, if they were sorted. It keeps the signal's type.

    Two values of a sample close in on it until few are left between.
    """
    low = high = None
    is_whole = count == len(signal)

    def between() -> Iterator[NDArray[Any]]:
        for stretch, _ in stretches(len(signal), chunk=_CHUNK):
            values = signal.stretch(stretch)
            values = np.ma.getdata(values) if is_whole else np.ma.getdata(values)[is_known(values)]
            if low is not None and high is not None:
                yield values.compress((values > low) & (values < high))
            elif low is not None:
                yield values[values > low]
            else:
                yield values if high is None else values[values < high]

    while count > _MOST_SORTED:
        stride = count // _MOST_SORTED + 1 | 1
        sample = np.sort(np.concatenate([values[::stride].copy() for values in between()]))
        shares = np.clip(place / count + np.array([-_MARGIN, _MARGIN]), 0, 1)
        pivots = sample[(shares * (len(sample) - 1)).astype(int)]
        tests = [(compare, pivot) for pivot in pivots for compare in (np.less, np.less_equal)]
        ends = np.sum([[np.count_nonzero(f(values, at)) for f, at in tests] for values in between()], axis=0)
        ends = np.maximum.accumulate(ends)  # The pivots may be equal.
        # The pivots part the values in five: below, at, between, at and above them.
        part, bounds = int(np.searchsorted(ends, place, "right")), [0, *ends.tolist(), count]
        if part % 2:
            return pivots[part // 2]
        low, high = [low, *pivots, high][part // 2 : part // 2 + 2]
        count, place = bounds[part + 1] - bounds[part], place - bounds[part]
    ranked = np.concatenate(list(between()))
    ranked.partition(place)
    return ranked[place]


def _find_gaps(signal: Layer, compare: np.ufunc, threshold: Any, is_whole: bool) -> tuple[int, Counter[int]]:
    """How many values pass the comparison, and how many gaps of each length lie between them."""
    size, gaps, last = 0, Counter[int](), np.empty(0, np.intp)
    short = np.zeros(_CHUNK, np.int64)  # The gaps within a stretch, by length.
    for stretch, _ in stretches(len(signal), chunk=_CHUNK):
        values = signal.stretch(stretch)
        passed = compare(np.ma.getdata(values), threshold)
        places = np.flatnonzero(passed if is_whole else passed & is_known(values))
        if len(places):
            counts = np.bincount(np.diff(places) - 1)
            short[: len(counts)] += counts
            gaps.update((stretch.start + places[0] - 1 - last).tolist())
            size, last = size + len(places), stretch.start + places[-1:]
    lengths = np.flatnonzero(short)
    gaps.update(dict(zip(lengths.tolist(), short[lengths].tolist(), strict=True)))
    del gaps[0]
    return size, gaps
