"""One curve for all members of an ensemble, or all steps of a time series."""

from __future__ import annotations

import inspect
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import methods
from .._base.arguments import channels_last
from .._base.boxes import BoxView
from .._build.graph import graph_curve
from .._build.grid import curve, require_room_for_curve
from .._model.course import course_of
from .._model.curve import Curve
from .._model.data import Grid, Points
from .._model.given import beside, particles, series_of, take_lazily
from .._model.places import periodic_axes
from .follow import Follow, channel_axis_in_member, followed
from .members import as_members


def ensemble_curve(
    members: ArrayLike | Sequence[ArrayLike | Grid] | Grid | Points,
    *,
    follow: Follow = "median",
    channel_axis: int | None = None,
    **curve_options: Any,
) -> Curve:
    """One curve for all members of an ensemble, or all steps of a time series.

    Args:
        members: Images or volumes of one shape: an array with members on axis 0, a list, or a Grid. It
            may also be `Points`, such as a mesh, whose one attribute has a column for each member.
        follow: "median" for the deepest member as in `ddsfc.boxplot` (the first, if there are only two),
            a member's index, or "all" for every member as a channel. "correlation" does that after each
            cell's series has lost its own mean and deviation, so that cells which rise and fall together
            are neighbours. "spread" follows each cell's median and deviation over the members. Where the
            median member has a gap, the median of the other members stands in.
        channel_axis: The axis that holds each member's channels, counting the member axis as 0.
        **curve_options: Passed to `ddsfc.curve`, or for `Points` to `ddsfc.graph_curve`.

    Returns:
        A `Curve` with the shape of one member, without its channels.

    Example:
        >>> import ddsfc, numpy as np
        >>> members = np.random.default_rng(0).random((5, 16, 16))
        >>> ddsfc.ensemble_curve(members, follow="all").linearize(members).shape
        (5, 256)
    """
    if isinstance(members, Points):
        values = particles(members, None)[1]
        if values.ndim != 2 or channel_axis is not None:
            raise TypeError(
                f"Points need a column for each member, and no channel_axis; got shape {values.shape}. "
                "For one value a particle, pass points.positions to ddsfc.Tree.from_points"
            )
        chosen = followed(values.T, follow, names=series_of(members, values))
        return graph_curve(chosen.values, members, **(chosen.curve_options | curve_options))
    given = take_lazily(members, channel_axis, members=True)
    checked = as_members(given.values, 1)
    for name in {"mask", "labels"} & set(curve_options):
        curve_options[name] = beside(curve_options[name], given.geometry, f"the {name}")
    if curve_options.get("periodic") is not None:
        ndim = checked.ndim - 1 - (given.channel_axis is not None)
        curve_options["periodic"] = periodic_axes(curve_options["periodic"], given.grid, ndim)
    names = (given.grid and given.grid.members) or ()
    _check_before_reading(checked, given.channel_axis, follow, curve_options)
    chosen = followed(checked, follow, given.channel_axis, names=names, mask=curve_options.get("mask"))
    defaults: dict[str, Any] = {"spacing": given.spacing, **chosen.curve_options}
    made = curve(chosen.values, channel_axis=chosen.channel_axis, **(defaults | curve_options))
    located: Curve = course_of(made).located(given.geometry)
    return located


def _check_before_reading(
    members: BoxView, channel_axis: int | None, follow: Follow, options: dict[str, Any]
) -> None:
    """Refuse a curve that cannot be made, before minutes go into finding what it follows.

    `ddsfc.curve` checks again, and also counts the options that only add to the memory.
    """
    inspect.signature(curve).bind(members, **options)
    axis, member = channel_axis_in_member(channel_axis, members.ndim - 1), members.zeros()[0]
    if member.ndim - (axis is not None) not in (2, 3):
        raise ValueError(f"each member must be a 2D or 3D grid, not of shape {member.shape}")
    *shape, channels = channels_last(member, axis).shape
    followed_values = np.broadcast_to(
        np.uint8(0), (*shape, channels * len(members) if follow == "all" else 1)
    )
    checked = methods.curve_options(len(shape), options.get("method", "auto"), options.get("alpha", 0.1))
    require_room_for_curve(followed_values, methods.METHODS[_core.check(followed_values, None, checked)])
