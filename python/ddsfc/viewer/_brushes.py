"""Brushes and their bounds, and the checks on those that a caller sets."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from .._base.arguments import integers
from .._model.channels import layer_index
from ._pack import Json

MOST_BRUSHES = 7  # One for each colour in js/core/colors.js.
CORRELATION = -1  # Stands for a layer: each cell's correlation over time with the clicked cell.


class Bounds(NamedTuple):
    """The values of one layer that a brush keeps. Both ends are included, and None leaves an end open."""

    low: float | None
    high: float | None
    layer: int

    @property
    def ends(self) -> tuple[float, float]:
        return -math.inf if self.low is None else self.low, math.inf if self.high is None else self.high


class Feature(NamedTuple):
    """An island in the tree of a layer. `rank` tells which of the cells shown along the curve was clicked."""

    layer: int
    rank: int
    island: int


class FeatureStretch(tuple[int, int]):
    """The (start, stop) around a feature. A brush that is made from it holds only the feature's items."""

    feature: Feature


@dataclass(frozen=True)
class Brush:
    """A stretch of the curve, of which bounds or a feature may keep only a part.

    `id` picks its colour, and its number is `id + 1`.
    """

    id: int
    start: int
    stop: int
    bounds: Bounds | None = None
    feature: Feature | None = None
    name: str = ""

    @classmethod
    def from_json(cls, brush: Json) -> Brush:
        bounds, feature = brush.get("bounds"), brush.get("feature")
        ends = brush["start"], brush["stop"]
        name = brush.get("name", "")
        return cls(brush["id"], *ends, bounds and Bounds(**bounds), feature and Feature(**feature), name)

    def to_json(self) -> Json:
        brush: Json = {"id": self.id, "start": self.start, "stop": self.stop}
        brush["bounds"] = self.bounds and self.bounds._asdict()
        brush |= {"name": self.name} if self.name else {}
        return brush | ({"feature": self.feature._asdict()} if self.feature else {})


def front_to_back(brushes: list[Brush]) -> list[Brush]:
    """The brushes in the order in which they claim an item, as `frontToBack` in js/select/brushes.js has it.

    Each comes after the earlier ones, except those inside which it lies and which would hide it.
    """
    ordered: list[Brush] = []
    for brush in brushes:
        around = (place for place, other in enumerate(ordered) if _lies_inside(brush, other))
        ordered.insert(next(around, len(ordered)), brush)
    return ordered


def _lies_inside(inner: Brush, outer: Brush) -> bool:
    if (inner.start, inner.stop) == (outer.start, outer.stop):
        return inner.bounds is not None and outer.bounds is None
    return outer.start <= inner.start and inner.stop <= outer.stop


def with_stretches(brushes: list[Brush], ranges: Iterable[Sequence[int]], length: int) -> list[Brush]:
    """A brush for each of `ranges` on a curve of `length`. One among `brushes` stays as it is."""
    given = list(ranges)
    pairs = [integers(ends, "a brush") for ends in given]
    if len(pairs) > MOST_BRUSHES:
        raise ValueError(f"there can be at most {MOST_BRUSHES} brushes, got {len(pairs)}")
    old, new = list(brushes), []
    for index, ends in enumerate(pairs):
        if len(ends) != 2 or not 0 <= ends[0] < ends[1] <= length:
            raise ValueError(f"a brush must be (start, stop) with 0 <= start < stop <= {length}, got {ends}")
        same = next((brush for brush in old if [brush.start, brush.stop] == list(ends)), None)
        if same:
            old.remove(same)
        feature = getattr(given[index], "feature", same.feature if same else None)
        new.append(replace(same or Brush(index, ends[0], ends[1]), id=index, feature=feature))
    return new


def with_bounds(brushes: list[Brush], bounds: Iterable[Any], names: list[str], first: int) -> list[Brush]:
    """The brushes with a caller's bounds. Bounds that name no layer apply to the layer `first`."""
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
