"""Which members stand out from the others: the rule behind `outlier_share="auto"`."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.boxes import BoxView
from .depth import complete_cells
from .members import batches

_DEVIATIONS = 6  # Median absolute deviations: four standard deviations, were the distances Gaussian.
_GAP = 1.3  # An outlier is also this much farther than the next, as noise makes all distances nearly equal.
_MOST_OUTLIERS = 1 / 4  # A larger share of the members is a second group, and not outliers.


def standing_out(members: BoxView) -> NDArray[np.bool_]:
    """The few members whose distance is unusual, and clearly greater than that of all the rest."""
    distance = distances(members)
    usual = np.median(distance)
    unusual = usual + _DEVIATIONS * np.median(np.abs(distance - usual))
    farthest = np.sort(distance)[::-1][: math.ceil(_MOST_OUTLIERS * len(distance)) + 1]
    before_gap = farthest[:-1][(farthest[:-1] > unusual) & (farthest[:-1] > _GAP * farthest[1:])]
    flagged: NDArray[np.bool_] = distance >= before_gap.min(initial=np.inf)
    return flagged


def distances(members: BoxView) -> Floats:
    """Each member's distance from the cellwise median, up to a common factor.

    It is the 4-norm, in which a large difference in a small place counts as well as a small one everywhere.
    """
    parts, middle = [], len(members) // 2
    for _, values in batches(members):
        complete = complete_cells(values)
        by_cell = (values.T if complete is None else values.T[complete]).astype(np.float64, order="C")
        by_cell /= 2**20  # This keeps the sums below from overflowing.
        ranked = np.sort(by_cell, axis=1)
        by_cell -= (ranked[:, middle, None] + ranked[:, ~middle, None]) / 2
        parts.append(_norms(by_cell))
    return _norms(np.array(parts))


def _norms(columns: Floats) -> Floats:
    """The 4-norm of each column."""
    scale = max(columns.max(initial=0), -columns.min(initial=0)) or 1.0
    squares = np.square(columns / scale)
    norms: Floats = scale * np.einsum("ij,ij->j", squares, squares) ** 0.25
    return norms
