"""Brushes, and what they select and measure. It is computed from the page's own values, so both agree."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import integers
from .._model.curve import Indices
from ._encode import Payload
from ._pack import Json
from ._scene import layer_index
from ._spaces import Space

_MOST_BRUSHES = 7  # One for each colour in js/core/colors.js.


class Bounds(NamedTuple):
    low: float | None
    high: float | None
    layer: int


@dataclass(frozen=True)
class Brush:
    id: int
    start: int
    stop: int
    bounds: Bounds | None = None

    @classmethod
    def from_json(cls, brush: Json) -> Brush:
        bounds = brush.get("bounds")
        return cls(brush["id"], brush["start"], brush["stop"], bounds and Bounds(**bounds))

    def to_json(self) -> Json:
        return vars(self) | {"bounds": self.bounds and self.bounds._asdict()}


def with_stretches(brushes: list[Brush], ranges: Iterable[Sequence[int]], length: int) -> list[Brush]:
    """New brushes. One whose stretch stays keeps its bounds."""
    pairs = [integers(ends, "a brush") for ends in ranges]
    if len(pairs) > _MOST_BRUSHES:
        raise ValueError(f"there can be at most {_MOST_BRUSHES} brushes, got {len(pairs)}")
    old, new = list(brushes), []
    for index, ends in enumerate(pairs):
        if len(ends) != 2 or not 0 <= ends[0] < ends[1] <= length:
            raise ValueError(f"a brush must be (start, stop) with 0 <= start < stop <= {length}, got {ends}")
        same = next((brush for brush in old if [brush.start, brush.stop] == list(ends)), None)
        if same:
            old.remove(same)
        new.append(Brush(index, ends[0], ends[1], same.bounds if same else None))
    return new


def with_bounds(brushes: list[Brush], bounds: Iterable[Any], names: list[str], first: int) -> list[Brush]:
    """`first` is the layer of bounds that name none."""
    given = list(bounds)
    if len(given) != len(brushes):
        raise ValueError(f"bounds needs an entry for each of the {len(brushes)} brushes, got {len(given)}")
    return [
        replace(brush, bounds=_bounds(each, names, first)) for brush, each in zip(brushes, given, strict=True)
    ]


def _bounds(given: Any, names: list[str], first: int) -> Bounds | None:
    if given is None:
        return None
    sized = isinstance(given, Sequence | np.ndarray) and len(given) in (2, 3)
    if not sized or not all(isinstance(end, Real | None) for end in given[:2]):
        raise TypeError(f"a brush's bounds must be None, (low, high) or (low, high, layer), got {given!r}")
    low, high = (
        open if end is None else float(end) for end, open in zip(given, (-math.inf, math.inf), strict=False)
    )
    if not (low <= high and low < math.inf and high > -math.inf):
        raise ValueError(f"a brush's bounds must have low <= high, got {given!r}")
    layer = layer_index(names, given[2], "layer") if len(given) == 3 else first
    if math.isinf(low) and math.isinf(high):
        return None
    return Bounds(None if math.isinf(low) else low, None if math.isinf(high) else high, layer)


def labels_of(brushes: list[Brush], payload: Payload, space: Space) -> NDArray[np.uint8]:
    labels = np.zeros(payload.cell_count, np.uint8)
    for brush in reversed(brushes):
        labels[_cells(brush, payload)] = brush.id + 1
    return space.to_input(labels)


def table_of(brushes: list[Brush], payload: Payload, space: Space) -> dict[str, NDArray[Any]]:
    """The columns that js/save/selection.js writes."""
    bounds = [brush.bounds or Bounds(None, None, -1) for brush in brushes]
    cells = [_cells(brush, payload) for brush in brushes]
    weights = [space.weigh(held) for held in cells]
    table: dict[str, NDArray[Any]] = {
        "brush": np.array([brush.id + 1 for brush in brushes], np.int64),
        "start": np.array([brush.start for brush in brushes], np.int64),
        "stop": np.array([brush.stop for brush in brushes], np.int64),
        "bounded": np.array(["" if each.layer < 0 else payload.names[each.layer] for each in bounds], str),
        "low": np.array([each.low for each in bounds], np.float64),
        "high": np.array([each.high for each in bounds], np.float64),
    }
    for name, zero in space.weigh(payload.order[:0]).items():
        table[name] = np.array([weight[name] for weight in weights], type(zero))
    for layer, name in enumerate(payload.header["meanNames"]):
        values = payload.values(layer)
        table[name] = np.array([_mean(values[held]) for held in cells], np.float64)
    return table


def _cells(brush: Brush, payload: Payload) -> Indices:
    cells = payload.order[brush.start : brush.stop]
    if brush.bounds is None:
        return cells
    low, high, layer = brush.bounds
    values = payload.values(layer)[cells].astype(np.float64)
    return cells[
        (values >= (-np.inf if low is None else low)) & (values <= (np.inf if high is None else high))
    ]


def _mean(values: NDArray[Any]) -> float:
    present = values[~np.isnan(values)]
    return float(present.mean(dtype=np.float64)) if len(present) else math.nan
