"""What an ensemble's curve follows. `ensemble_curve`, the commands and the viewer all ask here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import integer
from .._base.errors import listing
from .boxplot import MIN_MEMBERS
from .depth import band_depth
from .members import Members

Follow = Literal["median", "all"] | int

KEYWORDS = ("median", "all")


@dataclass(frozen=True)
class Followed:
    """The values to build the curve from. Members that are vectors keep their channels."""

    values: NDArray[Any]
    channel_axis: Literal[-1] | None
    member: int | None = None
    """The member that they are, or None if they come from all."""
    is_median: bool = False


def followed(
    members: Members,
    follow: object = None,
    channel_axis: int | None = None,
    *,
    names: Sequence[str] = (),
    median: int | None = None,
) -> Followed:
    """What `follow` asks for: None for the median, one of `KEYWORDS`, an index, or one of `names`.

    `channel_axis` counts the member axis as 0. `median` spares finding it, where the caller has a boxplot.
    """
    axis = _channel_axis_in_member(channel_axis, members[0].ndim)
    choice = _choice("median" if follow is None else follow, names, len(members))
    if choice == "all":
        return Followed(_as_channels(members, axis), -1)
    is_median = choice == "median" and len(members) >= MIN_MEMBERS
    if is_median:
        choice = int(band_depth(members).argmax()) if median is None else median
    index = choice if isinstance(choice, int) else 0
    if axis is None:
        return Followed(members[index], None, index, is_median)
    return Followed(np.moveaxis(members[index], axis, -1), -1, index, is_median)


def _choice(follow: object, names: Sequence[str], count: int) -> str | int:
    """A keyword or an index. A name counts before an index, and may have its file's folder and ending."""
    if isinstance(follow, str):
        if follow in KEYWORDS:
            return follow
        if follow in names:
            return names.index(follow)
        if names and follow.removeprefix("-").isdecimal():
            follow = int(follow)
        elif as_files := [name for name in names if f"/{name}." in "/" + follow.replace("\\", "/")]:
            return names.index(max(as_files, key=len))
    if isinstance(follow, bool) or not isinstance(follow, Integral):
        error = ValueError if isinstance(follow, str) else TypeError
        member = f"an index or one of the members ({listing(names)})" if names else "the index of a member"
        keywords = ", ".join(f'"{keyword}"' for keyword in KEYWORDS)
        raise error(f"follow must be {keywords}{',' if names else ' or'} {member}, not {follow!r}")
    if not -count <= int(follow) < count:
        raise ValueError(f"follow is {follow}, but the members are 0 to {count - 1}")
    return int(follow) % count


def _channel_axis_in_member(channel_axis: int | None, member_ndim: int) -> int | None:
    if channel_axis is None:
        return None
    axis = integer(channel_axis, "channel_axis")
    if not 1 <= abs(axis) <= member_ndim:
        raise ValueError(f"channel_axis must be 1 to {member_ndim}, as axis 0 holds the members, not {axis}")
    return axis - 1 if axis > 0 else axis


def _as_channels(members: Members, axis: int | None) -> NDArray[Any]:
    if isinstance(members, list):
        members = np.ma.stack(members) if any(map(np.ma.isMaskedArray, members)) else np.stack(members)
    if axis is not None:
        moved = np.moveaxis(members, axis % (members.ndim - 1) + 1, 1)
        members = moved.reshape(-1, *moved.shape[2:])
    return np.moveaxis(members, 0, -1)
