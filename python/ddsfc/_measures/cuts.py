"""The cuts that part a curve into segments, the most telling first."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arguments import Progress
from .._base.arrays import Floats, as_floats
from .._base.components import COMPONENTS, components_along, principal_components
from .._base.memory import require_memory
from .._model.curve import Curve, core_view
from .._model.layers import Layers

_MOST_EXACT_VALUES = 1 << 23  # Beyond them, many layers are cut by their principal components.
_SAMPLED_VALUES = 1 << 18
_VALUES_AT_ONCE = 1 << 16
_VALUES_A_STRETCH, _MOST_POOLED_VALUES = 1 << 21, 1 << 19
_LEAST_MERGING = 64


def ranked_cuts(
    layers: Layers,
    items: Curve | None,
    most: int,
    progress: Progress | None = None,
    *,
    channels: int = 1,
) -> tuple[NDArray[np.int64], Floats]:
    """At most `most` places at which segments begin, and how much each cut gains, on a scale of its own.

    The first k - 1 make k segments. `layers` has a row of values along the curve for each of the `channels`
    of each member. Members share a scale, and each channel has its own. Segments stay connected in the
    space of `items`; with None, or without edges off a grid, any neighbours along the curve may merge.
    So may they where the layers lie on disk.
    """
    count, length = len(layers), layers.length
    reduced = count > COMPONENTS and (len(layers) * layers.length) > _MOST_EXACT_VALUES
    on_disk = layers.most_held < length
    needed = 0 if on_disk else length * (12 * (COMPONENTS if reduced else count) + 12)
    require_memory(needed, f"cutting a curve of {length:,} places")
    centre, unit = _scales(layers, channels)

    def scaled(rows: NDArray[Any]) -> Floats:
        return as_floats(rows) / unit - centre

    with np.errstate(over="ignore"):  # Beyond float32, a value counts as missing: far from all others.
        if on_disk and reduced:
            return _cut_by_stretches(components_along(layers, scaled), as_floats, most, progress)
        if on_disk:
            return _cut_by_stretches(layers, scaled, most, progress)
        if reduced:
            table = principal_components(layers.stretch(slice(None)).T, prepare=scaled)
        else:
            table, step = np.empty((length, count), np.float32), max(_VALUES_AT_ONCE // count, 64)
            for begin in range(0, length, step):
                table[begin : begin + step] = scaled(layers.stretch(slice(begin, begin + step)).T)
    return _core.cut_curve(None if items is None else core_view(items), table, most, progress)


def _cut_by_stretches(
    layers: Layers, scaled: Callable[[NDArray[Any]], Floats], most: int, progress: Progress | None
) -> tuple[NDArray[np.int64], Floats]:
    """Each stretch is merged down to many more segments than are wanted, and then those of all together."""
    count, length = len(layers), layers.length
    summaries = [row.summary for row in layers]
    low, high = scaled(np.array([[summary.low, summary.high] for summary in summaries]).T)
    # As in the core, which would here see only a stretch: a layer's range beyond its greatest value.
    missing = np.nan_to_num(high + np.where(low < high, high - low, 1 + np.abs(high)))
    step = max(_VALUES_A_STRETCH // count, 64)
    kept = max(most, min(_MOST_POOLED_VALUES * step // (len(layers) * layers.length), step // _LEAST_MERGING))
    pooled = min(length, (kept + 1) * -(-length // step))
    require_memory(pooled * (24 * count + 100), f"finding {most + 1:,} segments", "ask for fewer")
    bounds, means = [], []
    for begin in range(0, length, step):
        table = scaled(layers.stretch(slice(begin, begin + step)).T).astype(np.float32, order="C")
        np.copyto(table, missing.astype(np.float32), where=~np.isfinite(table))
        starts = np.sort(np.append(_core.cut_curve(None, table, kept, None)[0], 0))
        means.append(
            np.add.reduceat(table, starts, dtype=np.float64) / np.diff(starts, append=len(table))[:, None]
        )
        bounds += (begin + starts).tolist()
        if progress is not None:
            progress((begin + len(table)) / length)
    places, costs = _core.cut_segments([*bounds, length], np.concatenate(means), most)
    return np.array(places, np.int64), np.array(costs)


def _scales(layers: Layers, channels: int) -> tuple[Floats, Floats]:
    """Each layer's median, around which float32 is finest, in its channel's deviations; and those."""
    sample = as_floats(
        layers.at(np.arange(0, layers.length, len(layers) * layers.length // _SAMPLED_VALUES | 1))
    )
    centre, unit = np.zeros(len(layers)), np.ones(len(layers))
    for channel in range(channels):
        own = slice(channel, None, channels)
        size = np.fmax.reduce(np.abs(sample[own]), axis=None, initial=np.finfo(np.float64).tiny)
        rows = [row[~np.isnan(row)] / size for row in sample[own]]
        middles = np.array(
            [np.partition(row, len(row) // 2)[len(row) // 2] if len(row) else 0 for row in rows]
        )
        deviation = size * np.sqrt(np.mean([row.var() if len(row) else 0 for row in rows]))
        deviation = deviation or max(row.summary.scale for row in layers[own])
        # With nothing to weigh against it, a power of two keeps whole numbers exact, and their ties.
        unit[own] = deviation if channels > 1 else np.ldexp(0.5, np.frexp(deviation)[1])
        centre[own] = middles * (size / unit[own])
    return centre, unit
