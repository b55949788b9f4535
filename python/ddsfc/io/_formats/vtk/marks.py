"""VTK's own arrays, which say what is hidden, doubled or invalid."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MASKS = ("vtkGhostType", "vtkValidPointMask")
BOOKKEEPING = (*_MASKS, "vtkGhostLevels", "vtkOriginalPointIds", "vtkOriginalCellIds")

# The bits of vtkGhostType. A copy belongs to another piece of the same data set.
COPY, HIDDEN_POINT, HIDDEN_CELL = 1, 2, 32


def marked(arrays: Mapping[str, NDArray[Any]], bits: int, count: int) -> NDArray[np.bool_]:
    """For each of `count` points or cells, whether its vtkGhostType has one of these bits set."""
    found = np.zeros(count, bool)
    for name in _MASKS:
        if name in arrays and arrays[name].shape != (count,):
            raise ValueError(f"its array {name!r} has the shape {arrays[name].shape}, not ({count},)")
    if "vtkGhostType" in arrays:
        found |= arrays["vtkGhostType"].astype(np.uint8) & bits != 0
    return found
