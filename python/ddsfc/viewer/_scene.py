"""What a view shows: layers of values, two curves through their cells, and where the cells are."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._base.errors import listing
from .._ensemble.boxplot import Boxplot
from .._model.curve import Indices

Role = Literal["members", "attributes", "colors"]
Stretch = tuple[int, int]

VALUES_A_CELL = 4  # A page holds at most this many values for each cell that `max_cells` allows.


@dataclass(frozen=True)
class GridSpace:
    """A grid, of which every `strides`-th cell is shown. All in array order."""

    full_shape: tuple[int, ...]
    strides: tuple[int, ...]
    spacing: tuple[float, ...]

    @property
    def ndim(self) -> int:
        return len(self.full_shape)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(-(-side // stride) for side, stride in zip(self.full_shape, self.strides, strict=True))

    def sample(self, values: NDArray[Any]) -> NDArray[Any]:
        """The shown cells of an array whose last axes are the grid."""
        index: Any = (..., *(slice(None, None, stride) for stride in self.strides))
        sampled: NDArray[Any] = values[index]
        return sampled

    def select(self, order: Indices, stretches: list[Stretch]) -> NDArray[np.bool_]:
        """A mask of the whole grid. A cell that is not shown goes with the shown cell before it."""
        mask = np.zeros(self.shape, np.bool_)
        for start, stop in stretches:
            mask.reshape(-1)[order[start:stop]] = True
        for axis, (side, stride) in enumerate(zip(self.full_shape, self.strides, strict=True)):
            if stride > 1:
                mask = mask.take(np.arange(side) // stride, axis=axis)
        return mask


@dataclass(frozen=True)
class ParticleSpace:
    """Particles along the curve, of which every `stride`-th is shown."""

    positions: NDArray[np.float64]
    """Of those shown."""
    indices: Indices
    """Every particle's row in the input."""
    stride: int

    @property
    def ndim(self) -> int:
        return int(self.positions.shape[1])

    def select(self, order: Indices, stretches: list[Stretch]) -> Indices:
        """Sorted rows of the input. A particle that is not shown goes with the shown one before it."""
        chosen = [self.indices[start * self.stride : stop * self.stride] for start, stop in stretches]
        return np.unique(np.concatenate([self.indices[:0], *chosen]))


@dataclass(frozen=True)
class Scene:
    summary: str
    notes: list[str]
    value_name: str
    role: Role
    layers: list[tuple[str, NDArray[Any]]]
    """Each has a name, and a value for each cell shown."""
    first_layer: int
    boxplot: Boxplot | None
    curve_name: str
    order: Indices
    hilbert_order: Indices
    space: GridSpace | ParticleSpace
    minor_layers: tuple[int, ...] = ()
    """Left out of the charts at first."""


def component_names(name: str | None, count: int) -> list[str]:
    """Names for the channels of a field, which may list them itself, as "u,v,w" does."""
    listed = (name or "").split(",")
    if name and len(listed) == count:
        return listed
    return [f"{name or 'channel'} {index}" for index in range(count)]


def magnitude(values: NDArray[Any], axis: int) -> NDArray[Any]:
    """The length of each vector, NaN where a component is masked."""
    floats = values.astype(np.result_type(values.dtype, np.float32), copy=False)
    lengths: NDArray[Any] = np.hypot.reduce(np.ma.filled(floats, np.nan), axis=axis, initial=0)
    return lengths


def layer_index(names: list[str], wanted: object) -> int:
    """The index of the layer that `wanted` names or numbers."""
    if isinstance(wanted, str) and wanted in names:
        return names.index(wanted)
    if isinstance(wanted, int | np.integer) and -len(names) <= wanted < len(names):
        return int(wanted) % len(names)
    raise ValueError(f"follow={wanted!r} is neither the name nor the index of one of {listing(names)}")
