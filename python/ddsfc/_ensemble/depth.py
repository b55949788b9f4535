"""How central each member is. The core counts the bands; see cpp/src/ensemble/depth.cpp."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arguments import Progress
from .._base.arrays import Floats
from .._base.boxes import BoxView
from .members import tables


def band_depth(members: BoxView, progress: Progress | None = None) -> tuple[Floats, NDArray[np.intp]]:
    """Each member's modified band depth, and the members from the most central to the least.

    The depth is the share of the bands that hold the member, among those of all pairs of members at each of
    its cells. It is 0 for a member that shares no cell with another. A member that meets fewer than half as
    many bands as the most complete one may be deep by chance, and so ranks behind all that meet more.
    """
    outside, examined = _core.tally_pair_bands(len(members), tables(members, progress))
    if not examined.any():
        raise ValueError("no cell has a finite value in two or more members")
    depth = np.where(examined > 0, 1 - outside / np.maximum(examined, 1), 0)
    return depth, np.lexsort((-depth, examined < examined.max() / 2))
