"""A named array of a file that holds several."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._files.binary import require_room
from .._files.source import Stored
from .._files.views import native, whole


@dataclass(frozen=True)
class Variable:
    """An array that has not been read yet. Groups are part of its name, as in `particles/xyz`."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    open: Callable[[], Stored]
    auxiliary: bool = False  # Coordinates and the like, which are read only when asked for by name.

    @classmethod
    def of(cls, array: NDArray[Any]) -> Variable:
        return cls(array.shape, array.dtype, lambda: Stored(array))

    @property
    def is_numeric(self) -> bool:
        return self.dtype.kind in "biufc"

    @property
    def is_grid(self) -> bool:
        return self.is_numeric and not self.auxiliary and sum(side > 1 for side in self.shape) >= 2

    def values(self) -> NDArray[Any]:
        require_room(self.shape, self.dtype)
        return native(whole(self.open().data))


Variables = Mapping[str, Variable]
