"""How many intervals it takes to select the highest values along a curve."""

from __future__ import annotations

from .. import _core
from .._model.layers import Layer

_MOST_HELD = 1 << 18  # The values that the core reads at once, and the most that it keeps in a sample.


def count_brushes(layer: Layer) -> int:
    """The number of intervals that cover the layer's highest 5% of values, or 0 if all are missing.

    The shortest gaps between those values are bridged for as long as that adds no more cells than they have.
    """
    return _core.count_brushes(layer.core_stretch, len(layer), layer.summary.count, _MOST_HELD)
