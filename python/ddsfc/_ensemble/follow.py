"""What an ensemble's curve follows. `ensemble_curve`, the commands and the viewer all ask here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arguments import integer, kept_cells
from .._base.arrays import is_known
from .._base.boxes import BoxView
from .._base.errors import listing
from .._model.layers import Layers
from .boxplot import MIN_MEMBERS
from .depth import band_depth
from .members import batches, plain, value_dtype
from .series import channels_along, correlation_channels, spread_channels

Follow = Literal["median", "all", "correlation", "spread"] | int

_FROM_SERIES = {"correlation": correlation_channels, "spread": spread_channels}
KEYWORDS = ("median", "all", *_FROM_SERIES)


@dataclass(frozen=True)
class Followed:
    """The values to build the curve from. Members that are vectors keep their channels."""

    values: NDArray[Any]
    channel_axis: Literal[-1] | None
    member: int | None = None
    """The index of the member that is followed, or None if the values come from all."""
    is_median: bool = False
    is_correlation: bool = False

    @property
    def curve_options(self) -> dict[str, Any]:
        """Defaults for the curve. Only on a linear scale does distance stand for correlation."""
        return {"scale": "linear"} if self.is_correlation else {}


def followed(
    given: object,
    follow: object = None,
    channel_axis: int | None = None,
    *,
    names: Sequence[str] = (),
    median: int | None = None,
    mask: ArrayLike | None = None,
) -> Followed:
    """The values to follow among the `given` members, which lie along axis 0 of an array or in a list.

    `follow` is None for the median, one of `KEYWORDS`, an index, or one of `names`.

    `channel_axis` counts the member axis as 0. `median` spares finding it, where the caller has a boxplot.
    `mask` is the curve's: nothing is computed for the cells that it leaves out.
    """
    members = BoxView.of(given)
    axis = channel_axis_in_member(channel_axis, members.ndim - 1)
    choice = chosen(follow, names, len(members))
    if choice == "all":
        return Followed(_as_channels(members, axis), -1)
    if isinstance(choice, str) and choice in _FROM_SERIES:
        return Followed(_from_series(members, axis, choice, mask), -1, is_correlation=choice == "correlation")
    index, is_median = followed_member(members, choice, median)
    values = _gaps_filled(members, index) if is_median else members[index]
    if axis is None:
        return Followed(values, None, index, is_median)
    return Followed(np.moveaxis(values, axis, -1), -1, index, is_median)


def followed_layers(
    layers: Layers, channels: int, follow: object, names: Sequence[str]
) -> tuple[Layers, int]:
    """`followed` for members along a curve, each of which has `channels` consecutive layers.

    Returns the layers to follow, and the number of scales among them: layer i has the scale i % scales.
    """
    count = len(layers) // channels
    choice = chosen(follow, names, count)
    if choice == "all":
        return layers, channels
    if isinstance(choice, str) and choice in _FROM_SERIES:
        _require_series(count, choice)
        made = channels_along(layers, channels, _FROM_SERIES[choice])
        return made, 1 if choice == "correlation" else len(made)
    first = channels * followed_member(layers.as_members(channels), choice)[0]
    return layers[first : first + channels], channels


def followed_member(members: BoxView, choice: str | int, median: int | None = None) -> tuple[int, bool]:
    """The index of the member to follow, and whether it is the median. Two members have no median."""
    if choice == "median" and len(members) >= MIN_MEMBERS:
        return int(band_depth(members)[1][0]) if median is None else median, True
    return choice if isinstance(choice, int) else 0, False


def _gaps_filled(members: BoxView, index: int) -> NDArray[Any]:
    """A member whose gaps hold the median of the members that have a value there.

    A curve would otherwise take one member's clouds for features, or leave out its masked cells for all.
    """
    member = members[index]
    if (member.dtype.kind != "f" and not np.ma.is_masked(member)) or is_known(member).all():
        return member
    filled, has_changed = np.array(plain(member, value_dtype(members))), False
    for box, values in batches(members):
        known = np.isfinite(values)
        if (gaps := ~known[index] & known.any(axis=0)).any():
            medians = spread_channels(values[:, gaps].T[:, None], None)[:, 0]
            filled[box][gaps.reshape(filled[box].shape)], has_changed = medians, True
    hidden = np.ma.getmaskarray(member) & np.isnan(filled)
    return member if not has_changed else np.ma.MaskedArray(filled, hidden) if hidden.any() else filled


def chosen(follow: object, names: Sequence[str], count: int) -> str | int:
    """`follow` as a keyword or an index.

    A name counts before a number, and may be given as its file's path.
    """
    follow = "median" if follow is None else follow
    if isinstance(follow, str):
        if follow in KEYWORDS and not (follow in _FROM_SERIES and follow in names):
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


def channel_axis_in_member(channel_axis: int | None, member_ndim: int) -> int | None:
    if channel_axis is None:
        return None
    axis = integer(channel_axis, "channel_axis")
    if not 1 <= abs(axis) <= member_ndim:
        raise ValueError(f"channel_axis must be 1 to {member_ndim}, as axis 0 holds the members, not {axis}")
    return axis - 1 if axis > 0 else axis


def _stacked(members: BoxView, axis: int | None) -> NDArray[Any]:
    """All members in one array, with the axes (member, channel, *grid)."""
    values = members.read("members")
    return values[:, None] if axis is None else np.moveaxis(values, axis % (values.ndim - 1) + 1, 1)


def _as_channels(members: BoxView, axis: int | None) -> NDArray[Any]:
    stacked = _stacked(members, axis)
    return np.moveaxis(stacked.reshape(-1, *stacked.shape[2:]), 0, -1)


def _require_series(count: int, follow: str) -> None:
    if count < 2:
        raise ValueError(f'follow="{follow}" needs at least 2 members, got 1')


def _from_series(members: BoxView, axis: int | None, follow: str, mask: ArrayLike | None) -> NDArray[Any]:
    """The channels that `follow` makes of each cell's series, as (*grid, channel).

    A cell that a masked array hides in every member stays hidden.
    """
    _require_series(len(members), follow)
    stacked = _stacked(members, axis)
    shape = stacked.shape[2:]
    hidden = np.ma.getmaskarray(stacked).all(axis=(0, 1))[..., None] if np.ma.is_masked(stacked) else False
    kept = kept_cells(np.ma.MaskedArray(np.broadcast_to(0, (*shape, 1)), hidden), mask)
    cells = stacked.reshape(*stacked.shape[:2], -1).T
    values = _FROM_SERIES[follow](cells, None if kept is None else kept.ravel()).reshape(*shape, -1)
    return np.ma.MaskedArray(values, np.broadcast_to(hidden, values.shape)) if np.any(hidden) else values
