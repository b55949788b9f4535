"""Labels as the core takes them."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .arguments import core_values, in_c_order
from .arrays import real_array


def label_classes(
    labels: ArrayLike, shape: tuple[int, ...], kept: NDArray[np.bool_] | None = None
) -> NDArray[np.int32]:
    """For each cell, the place of its label among those in use, in rising order. Only `kept` cells count."""
    given = real_array(labels, "labels")
    if given.shape != shape:
        raise ValueError(f"the labels' shape {given.shape} is not the data's shape {shape}")
    if np.ma.is_masked(given) and (kept is None or (np.ma.getmaskarray(given) & kept).any()):
        raise ValueError(
            "labels hide some cells of the curve; fill those with a label, or leave them out by mask"
        )
    return _core.label_classes(in_c_order(core_values(given)), kept).reshape(shape)
