"""Which stretches of a curve are background, and the axis that shrinks them, for plots and the viewer.

This module samples the layers, and the core judges them; see cpp/src/display/background.hpp.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats
from .._model.layers import Layer
from .limits import axis_limits

_COLUMNS = 4096
_LEAST_CELLS = 16  # A column has at least so many cells, so that its middle 80% ignores a stray one.
_SHORTEST_CURVE = 1024  # Below this a chart has a pixel for every cell.
_MOST_JUDGED = 1 << 18


@dataclass(frozen=True)
class ShrunkAxis:
    """A piecewise linear axis. Stretch i runs from `positions[i]` to `positions[i + 1]`."""

    positions: NDArray[np.int64]
    """The ends of the stretches along the curve, from 0 to its length."""
    shares: Floats
    """Where each of those positions lies on the axis, from 0 to 1."""
    background: NDArray[np.bool_]
    """Whether each stretch is background."""


def shrunk_axis(layers: Iterable[Layer]) -> ShrunkAxis | None:
    """The axis for layers along one curve, or None unless background fills most of it.

    Background is where every layer is missing, or flat at its most common level. Only a sample is read.
    """
    rows = list(layers)
    length = len(rows[0])
    if length < _SHORTEST_CURVE:
        return None
    edges = np.linspace(0, length, min(_COLUMNS, length // _LEAST_CELLS) + 1).astype(np.int64)
    bands = np.array([row.middle_band(edges) for row in rows])
    found = _core.shrunk_axis(bands, [axis_limits(row.sample(_MOST_JUDGED)) for row in rows], edges)
    return None if found is None else ShrunkAxis(*found)
