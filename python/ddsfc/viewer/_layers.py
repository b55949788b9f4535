"""Packs a scene's layers for the page, with the ranges of their axes and an ensemble's derived layers."""

from __future__ import annotations

import math
import sys
from collections import Counter
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._ensemble.boxplot import envelope
from .._measures.differences import largest_difference, spread
from .._measures.limits import axis_limits
from .._model.layers import Layer, Layers
from ._pack import Json, Packer, as_browser_values, value_range
from ._scene import Scene

EXACT_BYTES = 16 << 20  # Past this many bytes of values, those wider than 16 bits are rounded.
_NARROW = 0.025  # A spread below this share of the range is a few pixels of a chart.
_SAMPLES = 1 << 14
_WITHIN_REACH = 0.998  # The scales of the spread and of the differences hold this share of their values.

Range = tuple[float, float]


class PackedLayers(NamedTuple):
    """The layers' entries in the header, and the flat values of the page's cells behind some of them."""

    given: list[NDArray[Any]]
    spread: NDArray[Any] | None
    packed: list[Json]
    """The given layers, then the spread and each member's difference."""
    bands: list[Json]
    ensemble: Json | None
    remarks: list[str]
    """What the page says beside its title about rounded and extreme values."""


def pack_layers(packer: Packer, scene: Scene, order: NDArray[Any]) -> PackedLayers:
    """Pack the given and the derived layers. `order` lists the page's cells along the curve."""
    full, overview = scene.full, scene.full.overview
    turned = [full.space.to_page(values) for values in scene.layers]
    given = [as_browser_values(values) for values in turned]
    members = Layers([Layer.of(values) for values in given])
    edges = (members.computed(partial(envelope, chosen=band), 0, members.length) for band in full.bands)
    bands = [as_browser_values(edge) for pair in edges for edge in pair]
    arrays, names = given + bands, scene.names + ["band"] * len(bands)
    is_large = sum(values.nbytes for values in arrays) > EXACT_BYTES
    judged = list(arrays)
    if overview:  # The axes of a reduced page must also reach the values of the cells that it lacks.
        for index, values in enumerate(given):
            ends = np.array(value_range(overview.extremes(index))).astype(values.dtype)
            judged[index] = np.append(values, ends)
    if scene.role in ("attributes", "channels"):
        scales = [_Scale.of(f"layer {index}", [values]) for index, values in enumerate(judged)]
    else:
        scales = [_Scale.of("value", judged)] * len(arrays)
    row = turned[0].shape[-1]
    packed = [scales[i].pack(packer, names[i], values, row, is_large) for i, values in enumerate(arrays)]
    packed, packed_bands, remarks = packed[: len(given)], packed[len(given) :], _remarks(packer, scales)
    if full.median is None:
        return PackedLayers(given, None, packed, [], None, remarks)

    deviation = as_browser_values(spread(given))
    entry = _Scale.of("spread", [deviation]).pack(packer, "spread", deviation, row, is_large)
    packed.append(entry | {"range": (0, _reach(deviation[deviation > 0]) or 1)})
    differences, of_members = _differences(scene.names, given, full.median, order, turned[0].shape)
    low, high = packed[0]["range"]
    typical = deviation[order[:: -(-len(order) // _SAMPLES)]]
    narrow = bool(np.count_nonzero(typical > _NARROW * (high - low)) < 0.05 * np.count_nonzero(typical > 0))
    ensemble = {"median": full.median, "narrow": narrow, **of_members}
    return PackedLayers(given, deviation, packed + differences, packed_bands, ensemble, remarks)


def mean_names(names: list[str], unit: str) -> list[str]:
    """The names of the table's columns of means. Layers of the same name get "#2", "#3" and so on."""
    seen, columns = Counter[str](), []
    for name in names:
        seen[name] += 1
        again = f" #{seen[name]}" * (seen[name] > 1)
        columns.append(f"mean {name}{again}" + f" ({unit})" * bool(unit))
    return columns


def _differences(
    names: list[str], members: list[NDArray[Any]], reference: int, order: NDArray[Any], shape: tuple[int, ...]
) -> tuple[list[Json], Json]:
    """For each member, the entry of its difference from the member `reference`, which the page computes
    itself, and the `regions` and `distances` of `Ensemble` in js/core/types.js.
    """
    median = members[reference].astype(np.result_type(members[reference], np.float32))
    if len(order) < len(median):
        median[np.bincount(order, minlength=len(median)) == 0] = np.nan
    reach, regions, distances = 0.0, [], []
    for values in members:
        with np.errstate(over="ignore"):
            difference = as_browser_values(values - median)
        sizes = np.abs(difference[(difference < 0) | (difference > 0)])
        reach = max(reach, _reach(sizes))
        with np.errstate(over="ignore"):
            distance = sizes.sum(dtype=np.float64) / (np.count_nonzero(~np.isnan(difference)) or 1)
        distances.append(min(float(distance), sys.float_info.max))
        cell = largest_difference(difference.reshape(shape))
        regions.append(-1 if cell is None else int(cell))
    about = {"scale": "difference", "range": _drawable((-reach, reach))}
    layers = [
        {"name": f"{name} \N{MINUS SIGN} median", "difference": (index, reference), **about}
        for index, name in enumerate(names)
    ]
    return layers, {"regions": regions, "distances": distances}


class _Scale(NamedTuple):
    """The value axis and the colour limits that some layers share."""

    name: str
    whole: Range
    """The range of all of their values."""
    limits: Range
    """The range of the axis, which leaves out a few extreme values."""

    @classmethod
    def of(cls, name: str, arrays: list[NDArray[Any]]) -> _Scale:
        whole, limits = (value_range(np.ravel([*map(ends, arrays)])) for ends in (value_range, axis_limits))
        return cls(name, whole, limits)

    def pack(self, packer: Packer, name: str, values: NDArray[Any], row: int, is_large: bool) -> Json:
        """A `PackedLayer` on this scale. In a large page, values of over 16 bits are rounded."""
        # 16 bits of a range that extreme values have stretched would leave nothing of the others.
        low, high = self.whole
        rounds = is_large and values.itemsize > 2 and low < high and self.limits == self.whole
        packed = packer.rounded(values, low, high, row) if rounds else packer.exact(values, row)
        return {"name": name, "scale": self.name, "range": _drawable(self.limits), "values": packed}


def _remarks(packer: Packer, scales: list[_Scale]) -> list[str]:
    """What the page must say about the layers that have been packed on these scales."""
    steps = packer.rounding_steps
    precision = f"multiples of {min(steps):g}" if len(steps) == 1 else "16 bits"
    remarks = [f"values rounded to {precision}"] if steps else []
    if any(whole[0] < limits[0] or whole[1] > limits[1] for _, whole, limits in scales):
        remarks.append("extreme values lie beyond the axes")
    return remarks


def _reach(sizes: NDArray[Any]) -> float:
    """The end of the scale for the sizes of differences above 0. They have long tails, so it omits a few."""
    return float(np.quantile(sizes[:: len(sizes) // _SAMPLES | 1], _WITHIN_REACH)) if len(sizes) else 0.0


def _drawable(ends: Range) -> Range:
    """A range that an axis can show: one without width is widened, and a missing one is 0 to 1."""
    low, high = ends
    if math.isnan(high):
        return 0, 1
    margin = 0 if low < high else abs(low) / 2 or 1
    return low - margin, high + margin
