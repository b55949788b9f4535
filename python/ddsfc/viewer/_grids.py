"""The scene of an image, a volume or an ensemble."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import integers
from .._base.memory import require_memory
from .._base.methods import METHODS
from .._build.grid import curve as grid_curve
from .._ensemble.boxplot import MIN_MEMBERS, Boxplot, boxplot, central_half
from .._ensemble.follow import KEYWORDS, Followed, followed
from .._model.course import course_of
from .._model.curve import Curve
from .._model.given import beside
from ._fields import Fields
from ._full.columns import summarize
from ._full.curve import FullCurve, reader_of, shown_along
from ._full.grid import FullGrid
from ._full.thinning import Thinned, thinned
from ._scene import ENSEMBLES, VALUES_A_CELL, Scene, counted, layer_index, magnitude
from ._spaces import GridSpace

_LONGEST_VOLUME_SIDE = 2048  # The largest 3D texture of common graphics drivers.
_MOST_SEARCHED = 1 << 33  # Values. Reading more would take minutes, which only a given curve is worth.
_BANDS = 4
_COPIES = 3
_NOUNS = {"members": "member", "steps": "time step"}


class _Wanted(NamedTuple):
    """What the caller asks of the curve."""

    follow: str | int | None
    median: int
    options: dict[str, Any]


def grid_scene(
    fields: Fields,
    curve: Any,
    follow: str | int | None,
    max_cells: int,
    boxplot_options: dict[str, Any],
    curve_options: dict[str, Any],
) -> tuple[Scene, FullGrid | None]:
    """The scene, and the full grid if it is reduced from one that has a curve. That may lie on disk."""
    if curve is not None and curve.shape != fields.shape:
        raise ValueError(f"the curve's grid is {curve.shape}, and the data's is {fields.shape}")
    has_boxplot = fields.role == "members" and len(fields.layers) >= MIN_MEMBERS
    layer_count = len(fields.layers) + _BANDS * has_boxplot
    space = _fitting_space(fields, min(max_cells, VALUES_A_CELL * max_cells // layer_count))
    values = sum(math.prod(layer.shape) for layer in fields.layers)
    searched = space.shape != fields.shape and (curve is not None or values <= _MOST_SEARCHED)
    kept = thinned(fields.layers, space) if searched else None
    if kept and not _has_vectors(fields):
        sampled = kept.layers
    else:
        sampled = [np.asanyarray(space.sample(layer)) for layer in fields.layers]
    layers = (
        kept.layers if kept else [magnitude(each, 0) if _has_vectors(fields) else each for each in sampled]
    )
    box = boxplot(layers, **boxplot_options) if has_boxplot else None

    if fields.role not in ENSEMBLES:
        whole = "all" if len(layers) > 1 else 0
        follow = whole if follow in (None, "all") else layer_index(fields.names, follow)
    median = 0
    if fields.role in ENSEMBLES:
        median = box.median_index if box else followed(layers).member or 0
    wanted, computed = _Wanted(follow, median, curve_options), curve is None
    if curve is not None:
        chosen = _followed(fields, sampled, space, wanted)
    elif kept and (found := _full_curve(fields, kept, wanted)):
        curve, chosen = found
    else:
        curve, chosen = _computed(fields, sampled, space, wanted)

    full = None
    if kept and curve.shape == fields.shape:
        course = course_of(curve)
        curve, positions = shown_along(course, space, kept.cells)
        readers = [reader_of(layer, course) for layer in fields.layers]
        compared = median if fields.role in ENSEMBLES and len(layers) > 1 else None
        envelopes = _envelopes(layers, box, boxplot_options) if box else []
        along = FullCurve(course, space, fields.layers, readers, compared, envelopes, positions, kept.cells)
        full = FullGrid(along, summarize(along))
    curve = course_of(curve).items
    source = _describe_followed(fields, chosen, follow) if computed else ""
    fixed = curve.method in METHODS and not METHODS[curve.method].is_data_driven
    scene = Scene(
        summary=_summary(fields, box),
        notes=_reduction_notes(space, searched, bool(full)),
        value_name=fields.value_name,
        role=fields.role,
        names=fields.names,
        layers=layers,
        unit=fields.source.unit or "",
        times=fields.times,
        median=median,
        derived=chosen.values if chosen.is_correlation else None,
        first_layer=median if chosen.member is None else chosen.member,
        boxplot=box,
        curve_name=f"{'Fixed' if fixed else 'Data-driven'} curve ({curve.method}){source}",
        curve=curve,
        hilbert_order=_hilbert_order(curve),
        space=space,
    )
    return scene, full


def _has_vectors(fields: Fields) -> bool:
    return len(fields.layers[0].shape) > len(fields.shape)


def _followed(fields: Fields, arrays: list[NDArray[Any]], space: GridSpace, wanted: _Wanted) -> Followed:
    """`arrays` are the layers at the cells of `space`."""
    vectors, mask = _has_vectors(fields), _sampled_options(wanted.options, space).get("mask")
    median = None if vectors else wanted.median
    return followed(
        arrays, wanted.follow, 1 if vectors else None, names=fields.names, median=median, mask=mask
    )


def _computed(
    fields: Fields, arrays: list[NDArray[Any]], space: GridSpace, wanted: _Wanted
) -> tuple[Curve, Followed]:
    """The curve through the cells of `space`."""
    chosen = _followed(fields, arrays, space, wanted)
    spacing = fields.spacing and np.multiply(fields.spacing, space.strides).tolist()
    options = chosen.curve_options | _sampled_options(wanted.options, space)
    curve = grid_curve(chosen.values, channel_axis=chosen.channel_axis, spacing=spacing, **options)
    return course_of(curve).located(space.grid.geometry if space.shape == space.full_shape else None), chosen


def _full_curve(fields: Fields, kept: Thinned, wanted: _Wanted) -> tuple[Curve, Followed] | None:
    """The curve through all cells, and what it follows at the cells shown. None if memory is too short."""
    try:
        if wanted.follow in KEYWORDS and wanted.follow != "median":  # These are made from all layers.
            require_memory(_COPIES * sum(layer.nbytes for layer in fields.layers), "following all layers")
        whole = GridSpace(fields.source, (1,) * len(fields.shape))
        curve, chosen = _computed(fields, fields.layers, whole, wanted)
    except MemoryError:
        return None
    return curve, replace(chosen, values=chosen.values[tuple(whole.indices_of(kept.cells))])


def _envelopes(layers: list[NDArray[Any]], box: Boxplot, rule: dict[str, Any]) -> list[NDArray[np.intp]]:
    """The members of which `ddsfc.boxplot` has made the central band, and the whiskers."""
    central, _ = central_half(layers, box.depth, rule["outlier_share"] == "auto")
    return [central, np.setdiff1d(np.arange(len(layers)), box.outliers)]


def _fitting_space(fields: Fields, most_cells: int) -> GridSpace:
    """Thin the axis with the most cells until the grid fits."""
    space = GridSpace(fields.source, (1,) * len(fields.shape))
    longest = _LONGEST_VOLUME_SIDE if space.ndim == 3 else math.inf
    while math.prod(space.shape) > max(most_cells, 1) or max(space.shape) > longest:
        axis = space.shape.index(max(space.shape))
        space = replace(space, strides=tuple(s + (i == axis) for i, s in enumerate(space.strides)))
    return space


def _describe_followed(fields: Fields, chosen: Followed, follow: object) -> str:
    if len(fields.layers) == 1:
        return ""
    if chosen.member is None and follow != "all":
        return f", following the {follow}"
    if chosen.member is None:
        return f", following all {_NOUNS.get(fields.role, 'channel')}s"
    if chosen.is_median:
        return ", following the median"
    return f", following {_NOUNS.get(fields.role, '')}".rstrip() + f" {fields.names[chosen.member]}"


def _sampled_options(options: dict[str, Any], space: GridSpace) -> dict[str, Any]:
    """Curve options for the cells shown. What does not fit the grid is left for `ddsfc.curve` to refuse."""
    sampled = dict(options)
    for name in ("mask", "labels"):
        cells = beside(options.get(name), space.grid.geometry, f"the {name}")
        if cells is not None:
            sampled[name] = (
                space.sample(np.asanyarray(cells)) if np.shape(cells) == space.full_shape else cells
            )
    if options.get("start") is not None and len(start := integers(options["start"], "start")) == space.ndim:
        sampled["start"] = [place // stride for place, stride in zip(start, space.strides, strict=True)]
    return sampled


def _hilbert_order(curve: Curve) -> NDArray[Any]:
    mask = curve.rank >= 0 if len(curve) < math.prod(curve.shape) else None
    return grid_curve(np.broadcast_to(np.uint8(0), curve.shape), method="hilbert", mask=mask).order


def _sides(sides: tuple[int, ...]) -> str:
    return " \N{MULTIPLICATION SIGN} ".join(map(str, reversed(sides)))


def _summary(fields: Fields, box: Boxplot | None) -> str:
    parts = [f"{_sides(fields.shape)} cells"]
    if len(fields.layers) > 1:
        parts.append(counted(len(fields.layers), _NOUNS.get(fields.role, "channel")))
    if box:
        parts.append(f"{len(box.outliers) or 'no'} outlier{'s' * (len(box.outliers) != 1)}")
    return " · ".join(parts)


def _reduction_notes(space: GridSpace, searched: bool, in_full: bool) -> list[str]:
    """Where the full curve is known, the page adds what it can tell of it."""
    if space.shape == space.full_shape:
        return []
    block = _sides(space.strides)
    if in_full:
        return [
            f"Reduced resolution: the spatial views show one cell of each {block}, and keep small features."
        ]
    small = "that stand out are kept, at that size" if searched else "may be missed"
    return [
        f"Reduced resolution: {_sides(space.shape)} of {_sides(space.full_shape)} cells are shown and "
        f"analysed, one of each {block}. Smaller features {small}. A brush takes whole blocks, so its "
        "figures are approximate. The curve through all cells is too large for memory: for an exact view, "
        "pass a tiled one."
    ]
