"""The flexible Hamiltonian path."""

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

_BYTES_A_CELL = 48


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
        values: A 2D or 3D grid. NaN, infinite and masked cells are visited, and count as equal to each other
            and as the data's whole range away from every number.
        entry: The first cell, (y, x) or (z, y, x).
        exit_face: (axis, 0 for its low end or 1 for its high end). None lets the path end anywhere.
        channel_axis: The axis of `values` that holds channels. Each is scaled to its own range.
        progress: Called with the share done, from 0 to 1.

    Raises:
        ValueError: No such path exists, and the message says why; or an argument is wrong.
    """
    grid = arguments.channels_last(values, channel_axis)
    shape = grid.shape[:-1]
    first, face = arguments.integers(entry, "entry"), _checked_face(exit_face, len(shape))
    arguments.check_progress(progress)
    require_memory(math.prod(shape) * _BYTES_A_CELL, f"a Hamiltonian path through a grid of shape {shape}")
    if np.ma.is_masked(grid):
        grid = np.ma.filled(grid.astype(np.float64), np.nan)
    return Curve(
        _core.hamiltonian_path(arguments.core_values(grid), first, face, progress), shape, "hamiltonian"
    )


def _checked_face(exit_face: tuple[int, int] | None, ndim: int) -> tuple[int, bool] | None:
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
