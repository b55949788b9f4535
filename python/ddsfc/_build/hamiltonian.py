"""The paper's flexible Hamiltonian path: from a given cell, through all cells, to any cell of a face."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import arguments
from .._base.arguments import Progress
from .._base.memory import require_memory
from .._model.curve import Curve

_BYTES_PER_CELL = 48  # The peak working memory of the search.


def hamiltonian_path(
    values: ArrayLike,
    entry: Sequence[int],
    exit_face: tuple[int, int] | None = None,
    *,
    channel_axis: int | None = None,
    progress: Progress | None = None,
) -> Curve:
    """The cheapest path from the cell `entry`, through every cell, to any cell of `exit_face`.

    A path costs the sum of its absolute steps in value. Up to 32 cells the search is exhaustive. Larger grids
    are partitioned: a path is found whenever one exists, but a cheaper one may exist too.

    Args:
        values: A grid of shape (y, x) or (z, y, x), with one more axis if it has channels. NaN, infinite and
            masked cells are visited. They count as equal to each other, and as the data's whole range away
            from every number.
        entry: The first cell, (y, x) or (z, y, x).
        exit_face: (axis, 0 for its low end or 1 for its high end). None lets the path end anywhere.
        channel_axis: The axis of `values` that holds channels. Each is scaled to its own range.
        progress: Called with the share done, from 0 to 1.

    Returns:
        A `Curve` through every cell of the grid, in which consecutive cells share a face.

    Raises:
        ValueError: No such path exists, and the message says why; or an argument is wrong.

    Example:
        >>> import ddsfc
        >>> values = [[0, 1, 2], [5, 4, 3], [6, 7, 8]]
        >>> path = ddsfc.hamiltonian_path(values, entry=(0, 0), exit_face=(0, 1))
        >>> path.linearize(values).tolist()
        [0, 1, 2, 3, 4, 5, 6, 7, 8]
    """
    grid = arguments.channels_last(values, channel_axis)
    shape = grid.shape[:-1]
    first, face = arguments.integers(entry, "entry"), _checked_face(exit_face, len(shape))
    arguments.check_progress(progress)
    require_memory(math.prod(shape) * _BYTES_PER_CELL, f"a Hamiltonian path through a grid of shape {shape}")
    if np.ma.is_masked(grid):
        grid = np.ma.filled(grid.astype(np.float64), np.nan)
    return Curve(
        _core.hamiltonian_path(arguments.core_values(grid), first, face, progress), shape, "hamiltonian"
    )


def _checked_face(exit_face: tuple[int, int] | None, ndim: int) -> tuple[int, bool] | None:
    """The face as the core takes it: the axis counted from 0, and whether it is the high end."""
    if exit_face is None:
        return None
    wanted = f"exit_face must be (axis below {ndim}, 0 for low or 1 for high), got {exit_face!r}"
    try:
        axis, side = exit_face
    except (TypeError, ValueError):
        raise TypeError(wanted) from None
    if not -ndim <= arguments.integer(axis, "the axis of exit_face") < ndim or side not in (0, 1):
        raise ValueError(wanted)
    return int(axis) % ndim, bool(side)
