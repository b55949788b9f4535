"""Checking an ensemble's members, and walking through their cells in pieces of bounded size."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import unread
from .._base.arrays import real_array

Members = NDArray[Any] | list[NDArray[Any]]
Piece = tuple[int | slice, ...]

_VALUES_PER_PIECE = 1 << 18  # Small enough for the cache.


def as_members(members: ArrayLike | Sequence[ArrayLike], at_least: int, *, load: bool = True) -> Members:
    """Real arrays of one shape, as one array with members on axis 0 or as a list. Nothing is stacked.

    Without `load`, those that are stored elsewhere stay there, and are good only for the functions below.
    """
    checked: Members
    check = real_array if load else unread.checked
    if isinstance(members, list | tuple):
        checked = [check(member, "members") for member in members]
        for index, member in enumerate(checked):
            if member.shape != checked[0].shape:
                raise ValueError(
                    f"member {index} has shape {member.shape}, and member 0 has shape {checked[0].shape}"
                )
    else:
        checked = check(members, "members")
        if not checked.shape:
            raise ValueError(f"members must be arrays along axis 0, not {members!r}")
    if (count := count_members(checked)) < at_least:
        raise ValueError(f"too few members: {count}, where at least {at_least} are needed")
    if not (shape := member_shape(checked)) or 0 in shape:
        raise ValueError(f"each member must be an array of cells, not of shape {shape}")
    return checked


def count_members(members: Members) -> int:
    """A Zarr array has no `len`."""
    return len(members) if isinstance(members, list) else int(members.shape[0])


def member_shape(members: Members) -> tuple[int, ...]:
    return tuple(members[0].shape if isinstance(members, list) else members.shape[1:])


def value_dtype(members: Members) -> np.dtype[Any]:
    """A native type for all the members' values, with room for NaN if any member is a masked array."""
    arrays = members if isinstance(members, list) else [members]
    arrays = [array if isinstance(array, np.ndarray) else unread.first_value(array) for array in arrays]
    dtypes = {array.dtype for array in arrays}
    if any(np.ma.isMaskedArray(array) for array in arrays):
        dtypes.add(np.dtype(np.float32))
    return np.result_type(*dtypes).newbyteorder("=")


def pieces(members: Members) -> Iterator[tuple[Piece, NDArray[Any]]]:
    """Yield an index into a member, and all members' values there as (members, cells). Masked is NaN."""
    dtype = value_dtype(members)
    arrays, first_axis = (members, 0) if isinstance(members, list) else ([members], 1)
    if all(isinstance(array, np.ndarray) for array in arrays):
        yield from _pieces(members, dtype)
        return
    for box in unread.boxes(arrays[0], first_axis, count_members(members)):
        loaded = [np.asanyarray(array[(slice(None),) * first_axis + box]) for array in arrays]
        for piece, values in _pieces(loaded[0] if first_axis else loaded, dtype):
            yield _within(box, piece), values


def _pieces(members: Members, dtype: np.dtype[Any]) -> Iterator[tuple[Piece, NDArray[Any]]]:
    for piece in _split(member_shape(members), max(_VALUES_PER_PIECE // len(members), 16)):
        if isinstance(members, list):
            values = np.stack([plain(member[piece], dtype) for member in members])
        else:
            values = plain(members[(slice(None), *piece)], dtype)
        yield piece, values.reshape(len(members), -1)


def _within(box: unread.Box, piece: Piece) -> Piece:
    """A piece of a box, as a piece of the whole."""
    places = [range(side.start, side.stop)[part] for side, part in zip(box, piece, strict=False)]
    return (*(at if isinstance(at, int) else slice(at.start, at.stop) for at in places), *box[len(piece) :])


def plain(values: NDArray[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    return np.ascontiguousarray(np.ma.filled(values.astype(dtype, copy=False), np.nan))


def _split(shape: tuple[int, ...], cells: int) -> Iterator[Piece]:
    inner = math.prod(shape[1:])
    if inner <= cells:
        step = cells // inner
        yield from ((slice(start, start + step),) for start in range(0, shape[0], step))
    else:
        yield from ((index, *rest) for index in range(shape[0]) for rest in _split(shape[1:], cells))
