"""Curves over images and volumes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import arguments
from .._base.arguments import Progress
from .._base.labels import label_classes
from .._base.memory import require_memory
from .._base.methods import METHODS, curve_options
from .._model.curve import Curve, index_dtype
from .._model.domain import Domain
from .._model.given import beside, take
from .._model.places import periodic_axes

_WALK_BYTES = 4  # The working memory for each block while an unbroken curve is written out.
# The working memory for each separate part of a mask or of a label, and for each channel of such a part.
_PART_BYTES = {"nested": (260, 20), "terraces": (45, 0)}


def curve(
    data: Any,
    *,
    method: str = "auto",
    alpha: float = 0.1,
    block_size: int | Sequence[int] | None = None,
    channel_axis: int | None = None,
    mask: ArrayLike | None = None,
    labels: ArrayLike | None = None,
    spacing: float | Sequence[float] | None = None,
    periodic: int | str | Sequence[int | str] | None = None,
    scale: str = "auto",
    start: Sequence[int] | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    levels: int = 16,
) -> Curve:
    """Make a space-filling curve that follows the values of an image or a volume.

    Args:
        data: Real values, (y, x) or (z, y, x), of any dtype and layout. NaN and infinite cells are visited,
            and count as equal to each other and far from every number. A `Grid`, or another library's image,
            brings its own channel axis, spacing and place.
        method: "regions" (ours, unbroken), "nested" (ours: it jumps, and keeps every feature one stretch),
            "terraces" (ours: it jumps, and shows each hill of a single field as one hump of a chart),
            "mst" (Zhou et al. 2021), "context" (Dafner et al. 2000), or the fixed "hilbert", "morton" and
            "scanline". "auto" takes "regions", or "nested" for a mask, labels or periodic axes unless
            `start`, `seed` or `block_size` rules it out. `Curve.method` names the one taken.
        alpha: In [0, 1]. Raising it trades value coherence for locality in "regions", "nested" and "mst".
        block_size: For "mst" only: the side of its position blocks in cells, or one for each axis.
            The default is a quarter of each side.
        channel_axis: The axis of `data` that holds channels. Each is scaled to its own range.
        mask: Shaped like the grid, True where a cell is kept. Other cells, and the hidden cells of a masked
            array, are left out of the curve, which may then jump.
        labels: A whole number for each cell, such as a tissue class. Each label is one stretch of the curve,
            in rising order, even where it is not connected. For "nested" and "terraces".
        spacing: The size of a cell along each axis of the grid, for "regions", "nested" and "terraces".
            Only ratios matter. The other methods ignore it.
        periodic: The axis or axes of the grid that wrap around, by number or by name, such as "lon". For
            "nested" and "terraces".
        scale: How differences between values count: "linear", "log", "rank", or "auto", which is linear but
            not thrown by hot cells, fill values or tails of many decades. It warns of a likely fill value.
            Under "auto", "mst" and "context" stay linear, as published.
        start: The first cell. It must be a corner for the fixed curves and where every side is odd.
        seed: In 3D, choose the cycle in each block at random, as the paper does, instead of by value.
        threads: The most threads to use; by default one for each processor that this process may run on.
            The result does not depend on it.
        progress: Called with the share done, from 0 to 1. An exception that it raises stops the work.
        levels: For "terraces", from 1 to 256: about how many terraces lead from the least value to the
            greatest. More make the chart truer, and spread the cells under each of its pixels wider.

    Returns:
        A `Curve`, whose `order` of shape (n,) holds the flat indices of the n kept cells in visiting order.

    Raises:
        ValueError, TypeError: An argument is wrong.
        MemoryError: The request cannot fit. Nothing has been allocated, and the message gives the need.

    Example:
        >>> import ddsfc
        >>> volume = ddsfc.datasets.spheres()
        >>> ddsfc.curve(volume).order.shape
        (32768,)
        >>> chart = ddsfc.curve(volume, method="terraces").linearize(volume).reshape(512, 64).mean(axis=1)
        >>> int(((chart[:-1] < 0.25) & (chart[1:] >= 0.25)).sum())  # One hump for each sphere.
        5
    """
    given = take(data, channel_axis, members=False)
    values = arguments.channels_last(given.values, given.channel_axis)
    spacing = given.spacing if spacing is None else spacing
    shape = values.shape[:-1]
    options = curve_options(
        len(shape),
        method,
        alpha,
        block_size,
        start,
        seed,
        spacing=spacing,
        periodic=None if periodic is None else periodic_axes(periodic, given.grid, len(shape)),
        scale=scale,
        levels=levels,
    )
    thread_count = arguments.thread_count(threads)
    arguments.check_progress(progress)
    stand_in = np.broadcast_to(np.uint8(0), values.shape)
    kept = arguments.kept_cells(values, beside(mask, given.geometry, "the mask"))
    classes = (
        None if labels is None else label_classes(beside(labels, given.geometry, "the labels"), shape, kept)
    )
    chosen = METHODS[_core.check(stand_in, kept, options, classes)]
    require_room_for_curve(values, chosen, kept, classes)

    readable = arguments.core_values(values) if chosen.is_data_driven else stand_in
    order = np.empty(math.prod(shape), index_dtype(math.prod(shape)))
    length = _core.curve(readable, kept, options, order, thread_count, progress, classes)
    if length < len(order):
        order.resize(length, refcheck=False)
    return Curve(
        order, shape, chosen.name, Domain(tuple(options.periodic), tuple(options.spacing), given.geometry)
    )


def require_room_for_curve(
    values: NDArray[Any],
    method: _core.Method,
    kept: NDArray[np.bool_] | None = None,
    classes: NDArray[np.int32] | None = None,
) -> None:
    """Raise MemoryError unless the curve of channels-last values fits, with this mask and these labels."""
    *shape, channels = values.shape
    needed = _estimated_bytes(values, method)
    advice = "for volumes beyond memory use ddsfc.tiled.curve, or `ddsfc curve --tiled`"
    what = f"the {method.name} curve of a grid of shape {tuple(shape)}"
    if method.name in _PART_BYTES and (kept is not None or classes is not None):
        parts, (own, per_channel) = _core.most_parts(shape, kept, classes), _PART_BYTES[method.name]
        needed += parts * (own + channels * per_channel)
        what += f", whose mask or labels make up to {parts:,} separate parts,"
    require_memory(needed, what, advice)


def _estimated_bytes(values: NDArray[Any], method: _core.Method) -> int:
    """The peak memory of a curve: its order, its working memory and any copy of the input.

    A spanning tree is freed before the order is written, so only the larger of the two counts.
    """
    *shape, channels = values.shape
    cells = math.prod(shape)
    output = cells * np.dtype(index_dtype(cells)).itemsize
    if not method.is_data_driven:
        return output
    in_place = arguments.is_read_in_place(values)
    copy = 0 if in_place else values.size * np.dtype(arguments.core_dtype(values.dtype)).itemsize
    working = method.bytes + channels * method.channel_bytes
    if not method.has_cycle:
        return copy + output + int(cells * working)
    blocks = math.prod((side + 1) // 2 for side in shape)
    return copy + max(int(blocks * working), output + blocks * _WALK_BYTES)
