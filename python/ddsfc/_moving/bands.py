"""Where the tracks of one step lie along that step's curve, for the map in a plot or in the viewer."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, as_floats
from .._model.layers import Layer

_TOP = 0.35  # A band's top lies within this share of its height from its peak.
_GROUND_SAMPLES = 1000


def ground_of(rows: Iterable[Layer]) -> float:
    """The median of a sample of the map's rows, from which heights count. It is 0 if they have no value."""
    sample = np.ma.masked_invalid([as_floats(row.sample(_GROUND_SAMPLES)) for row in rows]).compressed()
    return float(np.median(sample)) if len(sample) else 0.0


def bands_at(
    labels: NDArray[Any], row: Layer, ground: float, numbers: NDArray[Any], signs: NDArray[Any]
) -> Floats:
    """For each track in `numbers`, the start and the stop of its band in one row, and those of its top.

    `labels` are the tracks along the row. The top is steadier than the whole band, whose rim moves far when a
    neighbour comes or goes. A track that is not in the row gets zeros.
    """
    labelled = np.flatnonzero((labels > 0) & (labels <= numbers.max(initial=0)))
    labelled = labelled[np.argsort(labels[labelled], kind="stable")]
    firsts, lasts = (np.searchsorted(labels[labelled], ends) for ends in (numbers, numbers + 1))
    bands = np.zeros((len(numbers), 4))
    for index in np.flatnonzero(firsts < lasts):
        places = labelled[firsts[index] : lasts[index]]
        heights = np.nan_to_num(signs[index] * (as_floats(row.at(places)) - ground))
        top = places[heights >= heights.max() - _TOP * abs(heights.max())]
        bands[index] = *_densest(places), *_densest(top)
    return bands


def _densest(places: NDArray[np.intp]) -> tuple[int, int]:
    """(start, stop) of the stretch in which the rising `places` most outnumber all other positions."""
    surplus = 2 * np.arange(len(places)) - places
    last = int((surplus - np.minimum.accumulate(surplus)).argmax())
    return places[surplus[: last + 1].argmin()], places[last] + 1
