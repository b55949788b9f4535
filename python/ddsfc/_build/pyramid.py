"""Image and volume pyramids."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import arguments
from .._base.arrays import real_values
from .._base.memory import require_memory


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
    levels = [grid, *_core.pyramid(arguments.core_values(real_values(grid, "data")))]
    return [
        level[..., 0] if channel_axis is None else np.moveaxis(level, -1, channel_axis) for level in levels
    ]
