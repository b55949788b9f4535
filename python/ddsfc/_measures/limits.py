"""The range of a value axis, which a few hot cells or a fill value must not stretch."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import as_floats
from .._base.scale import robust_limits
from .signal import summarize

_SAMPLED = 1 << 20
_FAR = 4  # Times the range of the rest. Nearer values leave that a fifth of the axis.
_FEW, _FEW_SHARE = 8, 2e-4


def axis_limits(values: NDArray[Any]) -> tuple[float, float]:
    """`robust_limits`, but wide enough for a small feature. Both are NaN if there is no number.

    A curve loses nothing if a bright feature is clipped to the top of its scale. A chart would.
    """
    if not isinstance(values, np.ndarray):  # On disk: a sample stands for it, with its two ends.
        whole = summarize(values)
        values = np.append(as_floats(values[:: len(values) // _SAMPLED | 1]), [whole.low, whole.high])
    low, high = robust_limits(values)
    if not low <= high:
        return low, high
    few, reach = max(_FEW, _FEW_SHARE * values.size), _FAR * (high - low)

    def widened(limit: float, beyond: NDArray[Any]) -> float:
        far = as_floats(values[np.ma.filled(beyond, False)])
        far = far[~np.isnan(far)]
        if len(far) == 0:
            return limit
        extreme = float(far.max() if far[0] > limit else far.min())
        varied = np.count_nonzero(far != np.median(far / 2) * 2)  # A fill value may be common, but is one.
        return limit if varied <= few and abs(extreme - limit) > reach > 0 else extreme

    return widened(low, values < low), widened(high, values > high)
