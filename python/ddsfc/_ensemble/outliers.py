"""Which members stand out from the others. The core measures them; see cpp/src/ensemble/outliers.cpp."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats
from .._base.boxes import BoxView
from .members import tables


def distances(members: BoxView) -> Floats:
    """Each member's distance from the cellwise median, up to a common factor."""
    return _core.distances_from_median(len(members), tables(members))


def standing_out(members: BoxView, judged: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The few members whose distance is unusual, and clearly greater than that of all the rest.

    This is the rule behind `outlier_share="auto"`. Only the `judged` members say what is usual.
    """
    distance = distances(members)
    return distance >= _core.least_outlying_distance(distance[judged].tolist())
