"""`ddsfc.view`, which checks its arguments and makes the `View` of any kind of data."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np

from .._base.arguments import Progress, check_progress, integer, parts_of
from .._build.graph import graph_curve
from .._build.grid import curve as grid_curve
from .._model.course import AnyCurve, Course, course_of
from .._model.curve import Curve
from .._model.data import Grid, Points
from .._model.given import as_points
from .._model.tree_curve import TreeCurve
from .._moving.curve import MovingCurve
from .._moving.tracks import Tracks
from ._encode import Payload, encode
from ._fields import grid_fields
from ._full.curve import FullCurve
from ._full.on_disk import stays_on_disk
from ._grids import grid_scene
from ._particles import particle_scene
from ._scene import Scene, curve_name, moments_of
from ._series.view import curve_and_tracks, moving_view
from ._spaces import GridSpace
from ._view import View

MAX_CELLS = 1 << 24
_MOST_CELLS = 1 << 27  # A larger page would exceed a browser's limits on arrays and strings.


def view(
    data: Any,
    curve: AnyCurve | MovingCurve | None = None,
    *,
    members: bool | Sequence[str] | None = None,
    times: bool | Sequence[Any] | None = None,
    channel_axis: int | None = None,
    follow: str | int | None = None,
    factor: float = 1.5,
    outlier_share: float | Literal["auto"] = "auto",
    spacing: Sequence[float] | None = None,
    origin: Literal["upper", "lower"] | None = None,
    title: str = "ddsfc",
    max_cells: int = MAX_CELLS,
    moving: bool = False,
    tracks: Tracks | None = None,
    progress: Progress | None = None,
    **curve_options: Any,
) -> View:
    """Make linked views of an image, a volume, an ensemble, particles or a mesh along a curve.

    Args:
        data: An array; a list of arrays (an ensemble); a mapping from names to arrays (attributes); a `Grid`
            or `Points` from `ddsfc.read`; another library's image, mesh or table; or the `TreeCurve` of a
            grid or an adaptive mesh, to show its leaves' values.
        curve: A curve of this data. By default one is computed through all cells: terraces for one field,
            and the nested curve of all members for an ensemble. Data on disk stays there beside a
            tiled curve of over 256³ cells. With the extra `dask`, it gets a temporary one if it has over 512³
            cells or does not fit in memory. A `MovingCurve` implies `moving`.
        members: True, or their names, if axis 0 holds the members of an ensemble. By default it does in a
            list, and in an array with more axes than `curve` has, or than three.
        times: True, or their times, if the members are time steps, which have a heat map and no outliers.
            By default they are where the file says so.
        channel_axis: The axis of `data` that holds channels. An ensemble shows their magnitude.
        follow: What a computed curve follows, and what is shown first: the name or index of a member or
            an attribute, or "all". By default all members, all channels, or the particles' first
            attribute that varies and is no identifier.
        factor, outlier_share: The boxplot's outlier rule, as in `ddsfc.boxplot`.
        spacing: The cell size along each axis, in array order.
        origin: Where row 0 is in the 2D view. By default as in `ddsfc.plot`.
        title: The page's heading.
        max_cells: The page holds fewer cells than the data, and says so, past this many cells, four times as
            many values in all, or a sixteenth as many particles.
        moving: Whether to show each time step along its own curve, as a map in which each feature is a
            band. A click then selects a feature's track. `curve_options` go to `ddsfc.moving_curve`.
        tracks: The `Tracks` to show with a moving curve. By default `ddsfc.tracks` finds them.
        progress: Called with the share done, from 0 to 1.
        **curve_options: Passed to `ddsfc.curve`, or for particles and meshes to `ddsfc.tree_curve`, or
            with the method "nested" or "terraces" to `ddsfc.graph_curve`.

    Returns:
        A `View`, which a notebook shows, and which can be saved as a page or served. It refers to the arrays
        in `data`, so they must not change while it is in use.

    Raises:
        MemoryError: If the curve through all cells does not fit. Pass one from `ddsfc.tiled.curve` instead.

    Example:
        >>> import ddsfc, numpy as np
        >>> members = np.random.default_rng(0).random((5, 12, 16))
        >>> view = ddsfc.view(members, members=True)
        >>> view.brushes = [(0, 40)]
        >>> view.selection.shape, int(view.selection.sum())
        ((12, 16), 40)
        >>> view.save("members.html")
    """
    if data is None:
        raise TypeError("data must be an image, a volume, an ensemble, particles or a mesh, got None")
    if isinstance(data, str | os.PathLike):
        raise TypeError(f"data must be values, not the path {str(data)!r}; open it with ddsfc.read")
    if isinstance(data, TreeCurve):
        curve = data if curve is None else curve
        data = _leaf_values(data)
    _check_arguments(curve, origin, max_cells, curve_options)
    check_progress(progress)
    reporting = {"progress": progress} if progress and curve is None else {}
    series, searching = None, None
    if moving or isinstance(curve, MovingCurve):
        if curve is not None and not isinstance(curve, MovingCurve):
            raise TypeError(f"moving=True needs a curve from ddsfc.moving_curve, or none, got {curve!r}")
        if members is False or times is False or follow is not None or channel_axis is not None:
            raise ValueError(
                "a moving curve follows all time steps of one field: "
                "leave out follow, channel_axis, members=False and times=False"
            )
        known = {"spacing": spacing, "times": times if moments_of(times) else None}
        series = curve_and_tracks(data, curve, tracks, known | curve_options | reporting)
        # The spatial views need only one order of the cells.
        curve, curve_options, reporting, progress = series[0][0], {}, {}, None
        times = True if times is None and not as_points(data) else times
    elif tracks is not None:
        raise ValueError("tracks are shown along a moving curve: pass moving=True")

    if points := as_points(data):
        unused = {"members": members, "times": times, "channel_axis": channel_axis, "spacing": spacing}
        for name, value in unused.items():
            if value is not None:
                raise ValueError(f"{name}={value!r} does not apply to particles")
        along = partial(particle_scene, points, follow, max_cells, curve_options | reporting)
        scene = along(curve)
    else:
        course = None if curve is None else _course_of_cells(curve)
        fields = grid_fields(
            data,
            members,
            times,
            channel_axis,
            spacing,
            course,
            partial(stays_on_disk, follow=follow, options=curve_options),
        )
        rule = {"factor": factor, "outlier_share": outlier_share}
        along = partial(grid_scene, fields, follow, max_cells, rule, curve_options)
        building, searching = parts_of(progress, 2, 1)
        scene = grid_scene(
            fields, follow, max_cells, rule, curve_options, course.curve if course else None, building
        )
    has_rule = factor != 1.5 or outlier_share not in (0, "auto")
    if has_rule and scene.ranking is None and scene.role != "steps":
        raise ValueError(f"there is no boxplot for the outlier rule: {scene.summary}, not 3 or more members")
    space = scene.full.space
    rows_rise = not isinstance(space, GridSpace) or space.display.axes[-2] not in space.display.flipped
    y_up = origin is None or (origin == "lower") == rows_rise
    if series:
        return moving_view(scene, data, *series, str(title), y_up)
    first = encode(scene, str(title), y_up)
    scene = replace(scene, hilbert_order=np.empty(0, np.int32))  # Only the page needs it, and it is large.

    def ordered_by(layer: int) -> tuple[Scene, Payload]:
        if layer < 0:
            return scene, first
        name = curve_name("terraces", first.header["layers"][layer]["name"])
        other = replace(along(_terraces_of(scene.full, layer, points)), curve_name=name)
        return other, encode(other, str(title), y_up)

    return View(ordered_by, searching)


def _terraces_of(full: FullCurve, layer: int, points: Points | None) -> Curve:
    """The terraces of one of a page's layers, through the same items as the page's curve."""
    items, domain = full.course.items, full.course.domain
    values = items.restore(np.concatenate([values[layer] for _, values in full.parts(0, len(full))]))
    if points:
        return graph_curve(values, points.edges, positions=points.positions, method="terraces")
    mask = items.rank >= 0 if len(items) < values.size else None
    terraces = grid_curve(
        values, method="terraces", mask=mask, spacing=domain.spacing or None, periodic=domain.periodic
    )
    located: Curve = course_of(terraces).located(domain.geometry)
    return located


def _course_of_cells(curve: AnyCurve) -> Course:
    """The curve through the single cells, also for a tree. It is loaded, unless it is too long for that."""
    course = course_of(curve)
    if not course.on_grid:
        raise TypeError(f"{curve!r} orders {course.item}s: pass their Points as data, and it as curve")
    return course_of(course.connected_items or curve)


def _leaf_values(curve: TreeCurve) -> Grid:
    """The means of a tree's leaves on its finest grid."""
    values = _course_of_cells(curve).items.restore(curve.reconstruct().T)
    channel_axis = 0 if curve.values.ndim == 2 else None
    return Grid(values, (1.0,) * len(curve.shape), channel_axis, "leaf mean (reconstructed)")


def _check_arguments(curve: object, origin: object, max_cells: int, curve_options: dict[str, Any]) -> None:
    if curve is not None and curve_options:
        raise TypeError(f"a curve was given, so there is no use for {', '.join(curve_options)}")
    if origin not in (None, "upper", "lower"):
        raise ValueError(f'origin must be "upper" or "lower", got {origin!r}')
    if not 64 <= integer(max_cells, "max_cells") <= _MOST_CELLS:
        raise ValueError(f"max_cells must be from 64 to {_MOST_CELLS}, got {max_cells}")
