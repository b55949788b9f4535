"""The core's table of grid methods, and the conversion of Python's arguments to the core's options."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .. import _core
from .arguments import integer, integers
from .arrays import real_values
from .scale import core_scale

METHODS = {method.name: method for method in _core.methods()}
"""The methods by name, in the order in which to list them. `_core.pyi` describes a row. "auto" has none."""

CHOICES = ("auto", *METHODS)
TREE_CHOICES = ("auto", *(name for name, method in METHODS.items() if not method.jumps))
GRAPH_CHOICES = ("auto", "nested", "terraces")
TILED_CHOICES = ("auto", *(name for name, method in METHODS.items() if method.has_cycle), "terraces")


def curve_options(
    ndim: int,
    method: str,
    alpha: float,
    block_size: int | Sequence[int] | None = None,
    start: Sequence[int] | None = None,
    seed: int | None = None,
    *,
    spacing: float | Sequence[float] | None = None,
    periodic: int | Sequence[int] | None = None,
    scale: str = "auto",
    choices: Sequence[str] = CHOICES,
    levels: int = 16,
) -> _core.CurveOptions:
    """Check the types of `ddsfc.curve`'s arguments, and convert them for a grid of `ndim` axes.

    `choices` names the methods that the caller accepts. The core checks the values against the grid.
    """
    if not isinstance(method, str) or method not in choices:
        raise ValueError(f"method must be one of {', '.join(choices)}; got {method!r}")
    if isinstance(alpha, bool) or not isinstance(alpha, numbers.Real):
        raise TypeError(f"alpha must be a number in [0, 1], got {alpha!r}")
    if seed is not None and not 0 <= integer(seed, "seed") < 2**64:
        raise ValueError(f"seed must be in [0, 2**64), got {seed}")
    if not 1 <= integer(levels, "levels") <= 256:
        raise ValueError(f"levels must be from 1 to 256, got {levels}")
    sides = [block_size] * ndim if isinstance(block_size, numbers.Number) else block_size
    return _core.CurveOptions(
        method,
        float(alpha),
        [] if sides is None else integers(sides, "block_size"),
        [] if start is None else integers(start, "start"),
        None if seed is None else int(seed),
        [] if spacing is None else _sizes(spacing, ndim),
        [] if periodic is None else axis_numbers(periodic, ndim),
        core_scale(scale),
        int(levels),
    )


def _sizes(spacing: float | Sequence[float], ndim: int) -> list[float]:
    """A cell's size along each axis, from one size for all axes or one for each."""
    sizes = real_values(spacing, "spacing")
    if sizes.shape not in ((), (ndim,)):
        raise ValueError(f"spacing needs one size for each of the grid's {ndim} axes, got {spacing!r}")
    return [float(size) for size in np.broadcast_to(sizes, ndim)]


def axis_numbers(periodic: Any, ndim: int) -> list[int]:
    """The sorted numbers of the periodic axes, from one number, several, or True or False for each axis."""
    is_several = isinstance(periodic, Iterable) and not isinstance(periodic, str)
    given = list(periodic) if is_several else [periodic]
    if len(given) == ndim and all(isinstance(flag, bool | np.bool_) for flag in given):
        return [axis for axis, wraps in enumerate(given) if wraps]
    for axis in given:
        if not -ndim <= integer(axis, "each periodic axis") < ndim:
            raise ValueError(f"periodic axis {axis} is not one of the grid's {ndim} axes")
    return sorted({int(axis) % ndim for axis in given})
