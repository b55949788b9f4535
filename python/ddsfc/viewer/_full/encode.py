"""What a reduced page is told of the items that it lacks."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import Floats
from .._pack import Json, Packer
from .curve import FullCurve


def pack_reduction(packer: Packer, full: FullCurve) -> Json | None:
    """The `PackedReduction` of js/core/types.js, or None if the page holds every item."""
    if (reduction := full.reduction) is None or (overview := full.overview) is None:
        return None
    return {
        "gaps": packer.exact(_in_smallest_type(np.diff(reduction.positions, prepend=0))),
        "offsets": packer.exact(_in_smallest_type(reduction.offsets)),
        "stepWidth": overview.width,
        "overview": [_pack_steps(packer, *figures) for figures in zip(*overview.steps, strict=True)],
    }


def _in_smallest_type(whole: NDArray[Any]) -> NDArray[Any]:
    """Whole numbers from 0 up, in the smallest of JavaScript's types that holds them."""
    dtype = np.min_scalar_type(int(whole.max()))
    return whole.astype(dtype if dtype.itemsize <= 4 else np.float64)


def _pack_steps(packer: Packer, count: Floats, low: Floats, high: Floats, mean: Floats) -> Json:
    """One layer of the overview. It takes 32 bits a value if those keep the extremes exactly."""
    with np.errstate(over="ignore"):
        is_short = np.array_equal(np.array([low, high], np.float32), [low, high], equal_nan=True)
    arrays, dtype = {"low": low, "high": high, "mean": mean}, np.float32 if is_short else np.float64
    packed = {name: packer.exact(values.astype(dtype)) for name, values in arrays.items()}
    return packed | {"count": packer.exact(_in_smallest_type(count))}
