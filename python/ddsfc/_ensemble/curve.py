"""One curve for all members of an ensemble, or all steps of a time series."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from .._build.grid import curve
from .._model.curve import Curve
from .follow import Follow, followed
from .members import as_members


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
    checked = as_members(members, 1)
    chosen = followed(checked, follow, channel_axis)
    if chosen.values.ndim - (chosen.channel_axis is not None) not in (2, 3):
        raise ValueError(f"each member must be a 2D or 3D grid, not of shape {checked[0].shape}")
    return curve(chosen.values, channel_axis=chosen.channel_axis, **curve_options)
