"""The order of scattered points along Hilbert's curve, by Skilling's transform (2004)."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

_BITS = 16  # For each axis.


def hilbert_order(points: NDArray[np.float64]) -> NDArray[np.intp]:
    """The rows of `points` in the order of the curve through their bounding square or cube."""
    offsets = points - points.min(axis=0)
    cells = np.minimum(offsets / (offsets.max() or 1) * 2**_BITS, 2**_BITS - 1)
    axes = list(np.ascontiguousarray(cells.T, np.uint16))
    for bit in range(_BITS - 1, 0, -1):  # Undo the turn and the mirroring of each nested block.
        lower = np.uint16((1 << bit) - 1)
        for axis in axes:
            mirrored = (axis >> bit & 1) * lower
            exchanged = (axes[0] ^ axis) & (lower ^ mirrored)
            axes[0] ^= mirrored ^ exchanged
            axis ^= exchanged
    key = np.zeros(len(points), np.uint64)
    parity = np.zeros(len(points), np.uint16)
    for bit in range(_BITS - 1, -1, -1):  # The interleaved bits are the Gray code of the position.
        for axis in axes:
            parity ^= axis >> bit & 1
            key = key << np.uint64(1) | parity
    return np.argsort(key, kind="stable")
