"""Checking an ensemble's members, and going through their cells in batches of bounded size.

The members are a `BoxView` with one member at each index of axis 0.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.boxes import Box, BoxView, real_view

Batch = tuple[int | slice, ...]
"""An index that selects some cells of a member."""

_VALUES_A_BATCH = 1 << 18  # So few stay in the processor's cache.


def as_members(members: object, at_least: int) -> BoxView:
    """An array with members on axis 0, or a list of them, checked to be real arrays of one shape."""
    view = real_view(members, "members")
    if not view.shape:
        raise ValueError(f"members must be arrays along axis 0, not {members!r}")
    if len(view) < at_least:
        raise ValueError(f"too few members: {len(view)}, where at least {at_least} are needed")
    if not (shape := view.shape[1:]) or 0 in shape:
        raise ValueError(f"each member must be an array of cells, not of shape {shape}")
    return view.cached()


def value_dtype(members: BoxView) -> np.dtype[Any]:
    """A type for all the members' values, with room for NaN if any member is a masked array."""
    return np.result_type(members.dtype, np.float32) if members.is_masked else members.dtype


def batches(members: BoxView) -> Iterator[tuple[Batch, NDArray[Any]]]:
    """Each batch of cells, with all members' values there as (member, cell). Masked values are NaN."""
    dtype, count = value_dtype(members), len(members)
    for box in members.boxes(first_axis=1):
        part = members.part((slice(None), *box)).cached()
        for batch in _split(part.shape[1:], max(_VALUES_A_BATCH // count, 16)):
            yield _within(box, batch), plain(part[(slice(None), *batch)], dtype).reshape(count, -1)


def plain(values: NDArray[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    """The values as a contiguous array of `dtype`, with NaN for masked ones."""
    return np.ascontiguousarray(np.ma.filled(values.astype(dtype, copy=False), np.nan))


def _within(box: Box, batch: Batch) -> Batch:
    """A batch that is counted from the corner of a box, as a batch of the whole member."""
    places = [range(side.start, side.stop)[part] for side, part in zip(box, batch, strict=False)]
    return (*(at if isinstance(at, int) else slice(at.start, at.stop) for at in places), *box[len(batch) :])


def _split(shape: tuple[int, ...], cells: int) -> Iterator[Batch]:
    """Batches of at most `cells` cells that cover a shape."""
    inner = math.prod(shape[1:])
    if inner <= cells:
        step = cells // inner
        yield from ((slice(start, start + step),) for start in range(0, shape[0], step))
    else:
        yield from ((index, *rest) for index in range(shape[0]) for rest in _split(shape[1:], cells))
