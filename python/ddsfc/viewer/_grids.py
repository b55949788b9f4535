"""The scene of an image, a volume or an ensemble."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Progress, parts_of
from .._base.boxes import BoxView
from .._base.memory import require_memory
from .._build.choice import choose_curve
from .._build.grid import curve as grid_curve
from .._ensemble.boxplot import MIN_MEMBERS, Ranking, rank_members
from .._ensemble.follow import KEYWORDS, Followed, followed
from .._model.channels import layer_index
from .._model.course import AnyCurve, Course, course_of
from .._model.curve import Curve, index_dtype
from .._model.given import beside
from ._fields import Fields
from ._full.curve import FullCurve
from ._full.thinning import shown_along, thinned
from ._scene import ENSEMBLES, VALUES_A_CELL, Scene, counted, curve_name
from ._spaces import GridSpace

_LONGEST_VOLUME_SIDE = 2048  # The largest 3D texture of common graphics drivers.
_BAND_EDGES = 4  # A boxplot adds this many layers to a page.
_COPIES = 3  # Following all layers takes about this many copies of them.
_NOUNS = {"members": "member", "steps": "time step"}
_USE_TILES = (
    "a tiled curve needs far less: install the extra 'dask', and pass data on disk, or ddsfc.tiled.curve"
)


def grid_scene(
    fields: Fields,
    follow: str | int | None,
    max_cells: int,
    outlier_rule: dict[str, Any],
    curve_options: dict[str, Any],
    given: AnyCurve | None,
    progress: Progress | None = None,
) -> Scene:
    """The scene along the given curve, or else along one that is computed through all cells."""
    count, is_ensemble = len(fields.layers), fields.role in ENSEMBLES
    if not is_ensemble:
        follow = ("all" if count > 1 else 0) if follow in (None, "all") else layer_index(fields.names, follow)
    course = None if given is None else course_of(given)
    if course is None and fields.needs_tiles:
        follow = None if follow == "all" else follow  # A tiled curve follows one layer.
        curve_options = _chosen_curve(replace(fields, layers=fields.layers[:1]), 0, curve_options)[1]
    elif course is None:
        follow, curve_options = _chosen_curve(fields, follow, curve_options)
        _require_room_for_curve(fields, follow)
    elif course.shape != fields.shape:
        raise ValueError(f"the curve's grid is {course.shape}, and the data's is {fields.shape}")
    has_boxplot = fields.role == "members" and count >= MIN_MEMBERS
    most_cells = min(max_cells, VALUES_A_CELL * max_cells // (count + _BAND_EDGES * has_boxplot))
    space = _fitting_space(fields, most_cells)
    is_reduced = space.shape != space.full_shape
    thinning, ordering, sorting, gathering = parts_of(
        progress, 2 * is_reduced, 3 * (course is None) or 0.01, *[is_reduced] * 2
    )
    shown, cells = thinned(fields.layers, space, thinning)

    ranking = rank_members(BoxView.of(shown), **outlier_rule) if has_boxplot else None
    median = ranking.median_index if ranking else (followed(shown).member or 0) if is_ensemble else 0
    if course is None and fields.needs_tiles:
        chosen = _followed(fields, shown, follow if is_ensemble else follow or 0, median)
        course = _tiled_curve(fields, chosen.member or 0, curve_options | {"progress": ordering})
        source = _describe_followed(fields, chosen, follow)
    elif course is None:
        course, chosen = _computed_curve(fields, follow, median, curve_options | {"progress": ordering})
        source = _describe_followed(fields, chosen, follow)
    else:  # `follow` still picks the layer to show first, and what a click selects in.
        layers = [space.sample(layer) for layer in fields.layers] if fields.has_vectors else shown
        chosen, source = _followed(fields, layers, follow, median), ""

    curve, reduction = (course.items, None) if cells is None else shown_along(course, space, cells, sorting)
    rows = course.layers_in_place(BoxView.stack(fields.layers), gathering)
    components = len(rows) // count
    full = FullCurve(
        course,
        space,
        [rows[first : first + components] for first in range(0, len(rows), components)],
        reduction,
        median if is_ensemble and count > 1 else None,
        [ranking.central, ranking.ordinary] if ranking else [],
        fields.has_vectors,
    )
    note = f"the spatial views show one cell of each {_sides(space.strides)}, and keep small features."
    return Scene(
        summary=_summary(fields, ranking),
        notes=[f"Reduced resolution: {note}"] if reduction else [],
        value_name=fields.value_name,
        role=fields.role,
        names=fields.names,
        layers=shown,
        unit=fields.source.unit or "",
        times=fields.times,
        moments=fields.moments,
        correlates=chosen.is_correlation,
        first_layer=median if chosen.member is None else chosen.member,
        ranking=ranking,
        curve_name=curve_name(curve.method, source),
        curve=curve,
        hilbert_order=_hilbert_order(curve),
        full=full,
        whole_layers=fields.layers if reduction and not fields.has_vectors else (),
    )


def _chosen_curve(fields: Fields, follow: Any, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """What the curve follows and the keywords that build it, with the defaults of `choose_curve`."""
    is_ensemble = fields.role in ENSEMBLES and len(fields.layers) > 1
    if is_ensemble and follow is None:
        try:
            _require_room_for_curve(fields, "all")
        except MemoryError:
            follow = "median"
    is_keyword = follow in ("all", "correlation", "spread") or (is_ensemble and follow is None)
    named = [name for name, value in options.items() if value is not None]
    named += ["channels"] * (is_keyword or fields.has_vectors)
    choice = choose_curve("ensemble" if is_ensemble else "field", "ddsfc.view", options.get("method"), named)
    return choice.follow if follow is None else follow, options | {"method": choice.method}


def _require_room_for_curve(fields: Fields, follow: object) -> None:
    """Refuse a curve that cannot fit, before minutes go into reading the data. `ddsfc.curve` checks again."""
    cells = math.prod(fields.shape)
    needed = cells * np.dtype(index_dtype(cells)).itemsize
    if follow in KEYWORDS and follow != "median":
        needed += _COPIES * sum(layer.size * layer.dtype.itemsize for layer in fields.layers)
    require_memory(needed, f"the curve through all cells of {fields.shape}", _USE_TILES)


def _followed(fields: Fields, layers: list[Any], follow: object, median: int, mask: Any = None) -> Followed:
    """What `follow` picks among the layers. The median of vectors need not be that of their magnitudes."""
    axis, known = (1, None) if fields.has_vectors else (None, median)
    return followed(layers, follow, axis, names=fields.names, median=known, mask=mask)


def _computed_curve(
    fields: Fields, follow: object, median: int, options: dict[str, Any]
) -> tuple[Course, Followed]:
    """The curve through all cells, and the values that it follows."""
    geometry = fields.source.geometry
    aligned = {name: beside(options.get(name), geometry, f"the {name}") for name in ("mask", "labels")}
    chosen = _followed(fields, fields.layers, follow, median, aligned["mask"])
    options = chosen.curve_options | options | aligned
    curve = grid_curve(chosen.values, channel_axis=chosen.channel_axis, spacing=fields.spacing, **options)
    return course_of(course_of(curve).located(geometry)), chosen


def _tiled_curve(fields: Fields, layer: int, options: dict[str, Any]) -> Course:
    """The curve that follows one layer on disk."""
    from ..tiled import temporary_curve

    given = {name: value for name, value in options.items() if value is not None}
    grid = replace(fields.source, data=fields.layers[layer], members=None, channel_axis=None)  # type: ignore[arg-type]
    return course_of(temporary_curve(grid, spacing=fields.spacing, **given))


def _fitting_space(fields: Fields, most_cells: int) -> GridSpace:
    """The grid in bins that are just large enough for a page. They grow along the axis with the most bins."""
    space = GridSpace(fields.source, (1,) * len(fields.shape))
    longest = _LONGEST_VOLUME_SIDE if space.ndim == 3 else math.inf
    while math.prod(space.shape) > max(most_cells, 1) or max(space.shape) > longest:
        axis = space.shape.index(max(space.shape))
        space = replace(space, strides=tuple(s + (i == axis) for i, s in enumerate(space.strides)))
    return space


def _describe_followed(fields: Fields, chosen: Followed, follow: object) -> str:
    """What a computed curve follows, for the chart's caption."""
    if len(fields.layers) == 1:
        return ""
    if chosen.member is None and follow != "all":
        return f"the {follow}"
    if chosen.member is None:
        return f"all {_NOUNS.get(fields.role, 'channel')}s"
    if chosen.is_median:
        return "the median"
    return f"{_NOUNS.get(fields.role, '')} {fields.names[chosen.member]}".lstrip()


def _hilbert_order(curve: Curve) -> NDArray[Any]:
    """The cells of a curve in the order of Hilbert's curve."""
    mask = curve.rank >= 0 if len(curve) < math.prod(curve.shape) else None
    return grid_curve(np.broadcast_to(np.uint8(0), curve.shape), method="hilbert", mask=mask).order


def _sides(sides: tuple[int, ...]) -> str:
    """A shape as text, with x first."""
    return " \N{MULTIPLICATION SIGN} ".join(map(str, reversed(sides)))


def _summary(fields: Fields, ranking: Ranking | None) -> str:
    """The line beside the page's title."""
    parts = [f"{_sides(fields.shape)} cells"]
    if len(fields.layers) > 1:
        parts.append(counted(len(fields.layers), _NOUNS.get(fields.role, "channel")))
    if ranking:
        parts.append(counted(len(ranking.outliers), "outlier") if len(ranking.outliers) else "no outliers")
    return " · ".join(parts)
