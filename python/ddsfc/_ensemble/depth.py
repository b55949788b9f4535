"""How central each member is. The core counts the bands; see cpp/src/ensemble/depth.cpp."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.arguments import Progress
from .._base.arrays import Floats
from .._base.boxes import BoxView
from .members import tables


def band_depth(members: BoxView, progress: Progress | None = None) -> Floats:
    """Each member's modified band depth, averaged over the cells that no member is missing."""
    outside, examined = _core.tally_pair_bands(len(members), tables(members, progress))
    if not examined.any():
        present = np.any([np.isfinite(values).any(axis=1) for values in tables(members)], axis=0)
        blame = "" if present.all() else f": member {present.argmin()} has none at all"
        raise ValueError(f"no cell has a finite value in every member{blame}")
    return 1 - outside / examined
