"""What a view shows: layers of values, two curves through their cells, and where the cells are."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._base.errors import listing
from .._ensemble.boxplot import Boxplot
from .._model.curve import Curve, Indices
from ._spaces import Space

Role = Literal["members", "steps", "attributes", "channels", "colors"]

ENSEMBLES = ("members", "steps")
VALUES_A_CELL = 4  # A page holds at most this many values for each cell that `max_cells` allows.


@dataclass(frozen=True)
class Scene:
    summary: str
    notes: list[str]
    value_name: str
    role: Role
    names: list[str]
    layers: list[NDArray[Any]]
    """Each has a value for each cell shown, and the shape of `curve`."""
    first_layer: int
    curve_name: str
    curve: Curve
    hilbert_order: Indices
    space: Space
    unit: str = ""
    median: int = 0
    """The member from which the others' differences are taken."""
    boxplot: Boxplot | None = None
    times: tuple[str, ...] = ()
    """Short labels of time steps."""
    derived: NDArray[Any] | None = None
    """What the curve follows, with its channels last, if that is no layer: the features lie in it."""
    minor_layers: tuple[int, ...] = ()
    """Left out of the charts at first."""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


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


def layer_index(names: list[str], wanted: object, argument: str = "follow") -> int:
    """The index of the layer that `wanted` names or numbers."""
    if isinstance(wanted, str) and wanted in names:
        return names.index(wanted)
    if isinstance(wanted, int | np.integer) and -len(names) <= wanted < len(names):
        return int(wanted) % len(names)
    raise ValueError(f"{argument}={wanted!r} is neither the name nor the index of one of {listing(names)}")
