"""The range of a value axis, which a few hot cells or a fill value must not stretch."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import as_floats
from .._base.scale import robust_limits

# Values are left off the axis only if they lie this many times the range of the rest beyond it. Nearer ones
# still leave the rest a fifth of the axis.
_FAR = 4
_FEW, _FEW_SHARE = 8, 2e-4  # More values than this number and this share are a feature, and not hot cells.


def axis_limits(values: NDArray[Any]) -> tuple[float, float]:
    """`robust_limits`, but wide enough for a small feature. Both are NaN if there is no number.

    A curve loses nothing if a bright feature is clipped to the top of its scale. A chart would.
    """
    low, high = robust_limits(values)
    if not low <= high or (low <= np.fmin.reduce(values, None) and np.fmax.reduce(values, None) <= high):
        return low, high
    few, reach = max(_FEW, _FEW_SHARE * values.size), _FAR * (high - low)

    def widened(limit: float, beyond: NDArray[Any]) -> float:
        far = as_floats(values[np.ma.filled(beyond, False)])
        far = far[~np.isnan(far)]
        if len(far) == 0:
            return limit
        extreme = float(far.max() if far[0] > limit else far.min())
        varied = np.count_nonzero(far != np.median(far / 2) * 2)  # All cells of a fill value count as none.
        return limit if varied <= few and abs(extreme - limit) > reach > 0 else extreme

    return widened(low, values < low), widened(high, values > high)
