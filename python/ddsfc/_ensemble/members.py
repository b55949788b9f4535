"""Checking an ensemble's members, and going through their cells in batches of bounded size.

The members are a `BoxView` with one member at each index of axis 0.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Progress, core_values
from .._base.boxes import Box, BoxView, real_view

_VALUES_A_BATCH = 1 << 18  # So few stay in the processor's cache.
_LEAST_CELLS = 64  # The core works on so many cells side by side.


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


def batches(members: BoxView) -> Iterator[tuple[Box, NDArray[Any]]]:
    """Boxes that cover a member, each with all members' values there as (member, cell), NaN if masked."""
    dtype = value_dtype(members)
    for box in members.boxes(first_axis=1, most_in_memory=max(_VALUES_A_BATCH, _LEAST_CELLS * len(members))):
        yield box, plain(members[(slice(None), *box)], dtype).reshape(len(members), -1)


def tables(members: BoxView, progress: Progress | None = None) -> Iterator[NDArray[Any]]:
    """The values of each of the `batches`, in a type that the core reads."""
    done = 0
    for _, values in batches(members):
        yield core_values(values)
        done += values.size
        if progress is not None:
            progress(done / members.size)


def plain(values: NDArray[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    """The values as a contiguous array of `dtype`, with NaN for masked ones."""
    return np.ascontiguousarray(np.ma.filled(values.astype(dtype, copy=False), np.nan))
