"""The core's table of grid methods, and the options that they take."""

from __future__ import annotations

import numbers
from collections.abc import Sequence

from .. import _core
from .arguments import integer, integers

METHODS = {method.name: method for method in _core.methods()}
"""By name, in the order for listing them. `_core.pyi` says what a row holds. "auto" is no row."""

CHOICES = ("auto", *METHODS)
TREE_CHOICES = ("auto", *(name for name, method in METHODS.items() if not method.jumps))
TILED_CHOICES = ("auto", *(name for name, method in METHODS.items() if method.has_cycle))


def curve_options(
    ndim: int,
    method: str,
    alpha: float,
    block_size: int | Sequence[int] | None = None,
    start: Sequence[int] | None = None,
    seed: int | None = None,
    *,
    choices: Sequence[str] = CHOICES,
) -> _core.CurveOptions:
    if not isinstance(method, str) or method not in choices:
        raise ValueError(f"method must be one of {', '.join(choices)}; got {method!r}")
    if isinstance(alpha, bool) or not isinstance(alpha, numbers.Real):
        raise TypeError(f"alpha must be a number in [0, 1], got {alpha!r}")
    if seed is not None and not 0 <= integer(seed, "seed") < 2**64:
        raise ValueError(f"seed must be in [0, 2**64), got {seed}")
    sides = [block_size] * ndim if isinstance(block_size, numbers.Number) else block_size
    return _core.CurveOptions(
        method,
        float(alpha),
        [] if sides is None else integers(sides, "block_size"),
        [] if start is None else integers(start, "start"),
        None if seed is None else int(seed),
    )
