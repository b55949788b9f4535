"""A grid's order as the directions of its steps, half a byte each, for the compact curve file.

A jump is coded like any step, and then corrected: its place and the rest of its move are listed apart.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import _core
from ..._base.memory import require_memory
from .archive import Entries, entry

_MOST_CELLS = 2**31 - 1


def compact_entries(order: NDArray[Any], shape: tuple[int, ...]) -> dict[str, ArrayLike]:
    if math.prod(shape) > _MOST_CELLS:
        raise ValueError(f"a compact file holds a grid of fewer than 2**31 cells, and this one is {shape}")
    steps = _core.encode_steps(order, _strides(shape))
    errors = _walk(steps, shape, len(order))
    np.subtract(order, errors, out=errors)
    changes = np.flatnonzero(errors[1:] != errors[:-1]) + 1
    places = np.append(0, changes)  # The walk begins at cell 0, so the first cell is a correction too.
    return {
        "length": len(order),
        "steps": steps,
        "jump_gaps": np.diff(places, prepend=0).astype(np.int32),
        "jump_moves": np.diff(errors[places], prepend=np.int32(0)),
    }


def compact_order(entries: Entries, shape: tuple[int, ...]) -> NDArray[np.int32]:
    """The order in a file's entries, still unchecked, or ValueError saying what is wrong with them."""
    length, steps = int(entry(entries, "length", "iu", 0)), entry(entries, "steps", "u", 1)
    gaps, moves = (entry(entries, name, "i", 1) for name in ("jump_gaps", "jump_moves"))
    if not 1 <= length <= math.prod(shape) <= _MOST_CELLS or not steps.nbytes == len(steps) == length // 2:
        raise ValueError(f"its {len(steps)} bytes of steps do not make {length} cells of {shape}")
    places = np.cumsum(gaps, dtype=np.int64)
    if len(moves) != len(gaps) or len(gaps) == 0 or gaps[0] != 0 or gaps.min() < 0 or places[-1] >= length:
        raise ValueError("its jumps do not lie on the curve")
    require_memory(9 * length, f"a curve of {length:,} cells")
    order = _walk(steps, shape, length)
    order += np.cumsum(moves, dtype=np.int32).repeat(np.diff(places, append=length))
    return order


def _walk(steps: NDArray[Any], shape: tuple[int, ...], length: int) -> NDArray[np.int32]:
    """From cell 0. Where it leaves 32 bits it wraps around, and so do the corrections."""
    cells = np.empty(length, np.int32)
    _core.decode_steps(steps, _strides(shape), 0, 0, cells)
    return cells


def _strides(shape: tuple[int, ...]) -> list[int]:
    """Fastest first. An image repeats its last."""
    return [1, shape[-1], math.prod(shape[1:])]
