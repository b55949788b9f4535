"""Handing layers of values to the core, which asks for them stretch by stretch."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .arguments import core_values
from .arrays import as_floats

Read = Callable[[Any], NDArray[Any]]


def layer_source(count: int, length: int, stretch: Read, at: Read) -> _core.LayerSource:
    """`count` layers of `length` values, for the core to read.

    `stretch` takes a slice and `at` an array of positions. Each returns a row for each layer, of any real
    type and perhaps masked.
    """

    def readable(values: NDArray[Any]) -> NDArray[Any]:
        return as_floats(values) if np.ma.is_masked(values) else core_values(values)

    return _core.LayerSource(
        count, length, lambda where: readable(stretch(where)), lambda where: readable(at(where))
    )
