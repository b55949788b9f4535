"""The cuts that divide a curve into segments, the most important first."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arguments import Progress
from .._base.arrays import Floats
from .._base.layer_source import layer_source
from .._base.memory import require_memory
from .._model.curve import Curve, core_view
from .._model.layers import Layers

# Beyond so many values, many layers are cut by their principal components.
_MOST_EXACT_VALUES = _core.MOST_EXACT_VALUES
# A curve that cannot be held at once is cut stretch by stretch. The segments that are left of all stretches
# should have no more values than this, and each stretch should shrink by at least this factor.
_MOST_POOLED_VALUES, _LEAST_MERGING = 1 << 19, 64


def ranked_cuts(
    layers: Layers,
    items: Curve | None,
    most: int,
    progress: Progress | None = None,
    *,
    channels: int = 1,
    skips_missing: bool = False,
) -> tuple[NDArray[np.int64], Floats]:
    """At most `most` places at which segments begin, and how much each cut gains, on a scale of its own.

    The first k - 1 cuts make k segments. `layers` holds the `channels` of each member in turn. Members share
    a scale, and each channel has its own. Segments stay connected in the space of `items`. Any neighbours
    along the curve may merge if `items` is None or is a graph's curve without edges, or if the layers are too
    long to be held at once.

    Missing values count as far from every number. With `skips_missing` they weigh nothing instead, and every
    segment holds a value.
    """
    count, length = len(layers), layers.length
    by_components = count > _core.COMPONENTS and count * length > _MOST_EXACT_VALUES
    width = _core.COMPONENTS if by_components else count
    step = min(layers.most_held * count // width, length)
    kept = max(most, min(_MOST_POOLED_VALUES * step // (width * length), step // _LEAST_MERGING))
    require_memory(
        step * (12 * width + 12 + skips_missing * (4 * width + 8)), f"cutting a curve of {length:,} places"
    )
    if step < length:
        pooled = min(length, (kept + 1) * -(-length // step))
        require_memory(pooled * (24 * width + 100), f"finding {most + 1:,} segments", "ask for fewer")
    curve = None if items is None else core_view(items)
    source = layer_source(count, length, layers.stretch, layers.at)
    return _core.cut_layers(curve, source, channels, by_components, most, step, kept, skips_missing, progress)
