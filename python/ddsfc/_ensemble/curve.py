"""One curve for all members of an ensemble, or all steps of a time series."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._model.curve import Curve
from .boxplot import MIN_MEMBERS
from .depth import band_depth
from .members import Members, as_members

Follow = Literal["median", "all"] | int


def ensemble_curve(
    members: ArrayLike | Sequence[ArrayLike],
    *,
    follow: Follow = "median",
    channel_axis: int | None = None,
    **curve_options: Any,
) -> Curve:
    """One curve for all members of an ensemble, or all steps of a time series.

    Args:
        members: Images or volumes of one shape: an array with members on axis 0, or a list.
        follow: "median" for the deepest member as in `ddsfc.boxplot` (the first, if there are only two),
            a member's index, or "all" for every member as a channel.
        channel_axis: The axis that holds each member's channels, counting the member axis as 0.
        **curve_options: Passed to `ddsfc.curve`.
    """
    from .._build.grid import curve

    checked = as_members(members, 1)
    axis = _channel_axis_in_member(channel_axis, checked[0].ndim)
    if checked[0].ndim - (axis is not None) not in (2, 3):
        raise ValueError(f"each member must be a 2D or 3D grid, not of shape {checked[0].shape}")
    if isinstance(follow, str) and follow == "all":
        return curve(_as_channels(checked, axis), channel_axis=0, **curve_options)
    return curve(checked[followed_member(checked, follow)], channel_axis=axis, **curve_options)


def followed_member(members: Members, follow: object) -> int:
    """The index of the member that `follow` names."""
    count = len(members)
    if isinstance(follow, str) and follow == "median":
        return int(band_depth(members).argmax()) if count >= MIN_MEMBERS else 0
    if isinstance(follow, bool) or not isinstance(follow, Integral):
        error = ValueError if isinstance(follow, str) else TypeError
        raise error(f'follow must be "median", "all" or the index of a member, not {follow!r}')
    if not -count <= int(follow) < count:
        raise ValueError(f"follow is {follow}, but the members are 0 to {count - 1}")
    return int(follow) % count


def _channel_axis_in_member(channel_axis: object, member_ndim: int) -> int | None:
    if channel_axis is None:
        return None
    if not isinstance(channel_axis, Integral):
        raise TypeError(f"channel_axis must be an integer or None, not {channel_axis!r}")
    axis = int(channel_axis)
    if not 1 <= abs(axis) <= member_ndim:
        raise ValueError(f"channel_axis must be 1 to {member_ndim}, as axis 0 holds the members, not {axis}")
    return axis - 1 if axis > 0 else axis


def _as_channels(members: Members, axis: int | None) -> NDArray[Any]:
    if isinstance(members, list):
        members = np.ma.stack(members) if any(map(np.ma.isMaskedArray, members)) else np.stack(members)
    if axis is None:
        return members
    moved = np.moveaxis(members, axis % (members.ndim - 1) + 1, 1)
    return moved.reshape(-1, *moved.shape[2:])
