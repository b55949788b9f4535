"""Which data a view leaves on disk, and the tiled curve that it then computes."""

from __future__ import annotations

from typing import Any

from ..._base.boxes import BoxView
from ..._base.memory import available_memory
from ..._base.methods import TILED_CHOICES

_MOST_LOADED_CELLS = 1 << 27  # A larger field gets a tiled curve, even if it would fit.
_BYTES_A_CELL = 24  # What a view of one field needs in memory: its values, its curve and its islands.
_TILED_OPTIONS = ("alpha", "block_size", "levels", "mask", "method", "scale", "seed", "threads")


def least_tiled_cells() -> int:
    """A field on disk that has more cells than this stays there."""
    return min(_MOST_LOADED_CELLS, (available_memory() or 1 << 62) // _BYTES_A_CELL)


def stays_on_disk(layers: list[BoxView], follow: object, options: dict[str, Any]) -> bool:
    """Whether to compute a tiled curve for some layers. It follows one of them."""
    if not all(layer.is_on_disk for layer in layers) or follow in ("all", "correlation", "spread"):
        return False
    if any(value is not None and name not in _TILED_OPTIONS for name, value in options.items()):
        return False
    needed, room = sum(layer.size * layer.dtype.itemsize for layer in layers), available_memory()
    is_large = layers[0].size > least_tiled_cells() or (room is not None and needed > room)
    if not is_large or options.get("method") not in (None, *TILED_CHOICES):
        return False
    from ...tiled import has_extra

    return has_extra()
