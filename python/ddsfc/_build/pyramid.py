"""Image and volume pyramids."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import arguments
from .._base.memory import require_memory

_HUGE = 2.0**900
_SHRINK = 2.0**-64  # Keeps the sums of values beyond _HUGE finite.


def pyramid(data: ArrayLike, *, channel_axis: int | None = None) -> list[NDArray[Any]]:
    """An image or a volume at every scale, each level half as wide as the one before.

    A cell of level k is the mean of the data under a square or cube of side 2**k, and so the value of that
    node of `Tree.from_grid(data)`. Odd sides are rounded up, and a cell that overhangs the grid is the mean
    of the cells within it. NaN, infinite and masked values are left out of the means, which are NaN where no
    other value remains.

    Args:
        data: Real values of shape (y, x) or (z, y, x), with one more axis if they have channels.
        channel_axis: The axis of `data` that holds channels. Every level has them there.

    Returns:
        The levels, finest first: the data itself, then float64 arrays down to a single cell.

    Example:
        >>> import ddsfc
        >>> levels = ddsfc.pyramid([[1, 3, 5], [1, 3, 7]])
        >>> [level.shape for level in levels]
        [(2, 3), (1, 2), (1, 1)]
        >>> levels[1].tolist()
        [[2.0, 6.0]]
    """
    grid = arguments.channels_last(data, channel_axis)
    require_memory(16 * grid.size, f"the pyramid of a grid of shape {grid.shape[:-1]}")
    known = np.isfinite(np.ma.getdata(grid)) & ~np.ma.getmask(grid)
    sums = np.where(known, np.ma.getdata(grid), 0)
    scale = _SHRINK if max(float(sums.max()), -float(sums.min())) > _HUGE else 1.0
    if scale != 1:
        sums = sums * scale
    counts: NDArray[Any] = known

    levels = [grid]
    while max(sums.shape[:-1]) > 1:
        sums, counts = _halve(sums), _halve(counts)
        levels.append(np.divide(sums, counts * scale, out=np.full(sums.shape, np.nan), where=counts > 0))
    return [
        level[..., 0] if channel_axis is None else np.moveaxis(level, -1, channel_axis) for level in levels
    ]


def _halve(array: NDArray[Any]) -> NDArray[Any]:
    """Sum each pair of neighbouring cells, along every axis but the last, which holds the channels."""
    for axis in range(array.ndim - 1):
        rows = np.moveaxis(array, axis, 0)
        halved = rows[::2].astype(np.float64)
        halved[: len(rows) // 2] += rows[1::2]
        array = np.moveaxis(halved, 0, axis)
    return np.ascontiguousarray(array)
