"""Checking an ensemble's members, and walking through their cells in pieces of bounded size."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import real_array

Members = NDArray[Any] | list[NDArray[Any]]
Piece = tuple[int | slice, ...]

_VALUES_PER_PIECE = 1 << 18  # Small enough for the cache.


def as_members(members: ArrayLike | Sequence[ArrayLike], at_least: int) -> Members:
    """Real arrays of one shape, as one array with members on axis 0 or as a list. Nothing is stacked."""
    checked: Members
    if isinstance(members, list | tuple):
        checked = [real_array(member, "members") for member in members]
        for index, member in enumerate(checked):
            if member.shape != checked[0].shape:
                raise ValueError(
                    f"member {index} has shape {member.shape}, and member 0 has shape {checked[0].shape}"
                )
    else:
        checked = real_array(members, "members")
        if checked.ndim == 0:
            raise ValueError(f"members must be arrays along axis 0, not {members!r}")
    if len(checked) < at_least:
        raise ValueError(f"too few members: {len(checked)}, where at least {at_least} are needed")
    if checked[0].ndim == 0 or checked[0].size == 0:
        raise ValueError(f"each member must be an array of cells, not of shape {checked[0].shape}")
    return checked


def value_dtype(members: Members) -> np.dtype[Any]:
    """A native type for all the members' values, with room for NaN if any member is a masked array."""
    arrays = members if isinstance(members, list) else [members]
    dtypes = {array.dtype for array in arrays}
    if any(np.ma.isMaskedArray(array) for array in arrays):
        dtypes.add(np.dtype(np.float32))
    return np.result_type(*dtypes).newbyteorder("=")


def pieces(members: Members) -> Iterator[tuple[Piece, NDArray[Any]]]:
    """Yield an index into a member, and all members' values there as (members, cells). Masked is NaN."""
    dtype = value_dtype(members)
    for piece in _split(members[0].shape, max(_VALUES_PER_PIECE // len(members), 16)):
        if isinstance(members, list):
            values = np.stack([_plain(member[piece], dtype) for member in members])
        else:
            values = _plain(members[(slice(None), *piece)], dtype)
        yield piece, values.reshape(len(members), -1)


def _plain(values: NDArray[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    return np.ascontiguousarray(np.ma.filled(values.astype(dtype, copy=False), np.nan))


def _split(shape: tuple[int, ...], cells: int) -> Iterator[Piece]:
    inner = math.prod(shape[1:])
    if inner <= cells:
        step = cells // inner
        yield from ((slice(start, start + step),) for start in range(0, shape[0], step))
    else:
        yield from ((index, *rest) for index in range(shape[0]) for rest in _split(shape[1:], cells))
