"""The scales of values, and the core's judgement of which values are extreme."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .arguments import core_values, in_c_order

SCALES = tuple(_core.Scale.__members__)


def core_scale(scale: str) -> _core.Scale:
    if not isinstance(scale, str) or scale not in SCALES:
        raise ValueError(f"scale must be one of {', '.join(SCALES)}; got {scale!r}")
    return _core.Scale.__members__[scale]


def robust_limits(values: ArrayLike) -> tuple[float, float]:
    """The least and greatest number of a real array, but for hot cells and fill values that lie far out.

    NaN, infinite and masked values are left out. Both limits are NaN if no number remains.
    """
    array = np.asanyarray(values)
    if array.size == 0 or (np.ma.is_masked(array) and np.ma.getmaskarray(array).all()):
        return math.nan, math.nan
    grid = array if array.ndim in (2, 3) else array.reshape(-1, array.shape[-1] if array.ndim else 1)
    kept = in_c_order(~np.ma.getmaskarray(grid)) if np.ma.is_masked(grid) else None
    return _core.ordinary_range(core_values(grid[..., np.newaxis]), kept)
