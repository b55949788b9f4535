"""The scene of an image, a volume or an ensemble."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import integers
from .._base.methods import METHODS
from .._build.grid import curve as grid_curve
from .._ensemble.boxplot import MIN_MEMBERS, Boxplot, boxplot
from .._ensemble.follow import Followed, followed
from .._model.course import course_of
from .._model.curve import Curve
from .._model.given import beside
from ._fields import Fields
from ._scene import ENSEMBLES, VALUES_A_CELL, Scene, counted, layer_index, magnitude
from ._spaces import GridSpace
from ._thinning import MOST_SEARCHED, Thinned, thinned

_LONGEST_VOLUME_SIDE = 2048  # The largest 3D texture of common graphics drivers.
_BANDS = 4
_NOUNS = {"members": "member", "steps": "time step"}


def grid_scene(
    fields: Fields,
    curve: Any,
    follow: str | int | None,
    max_cells: int,
    boxplot_options: dict[str, Any],
    curve_options: dict[str, Any],
) -> tuple[Scene, Curve]:
    """The scene, and its curve through the cells shown. A given curve has a `rank`, which may lie on disk."""
    if curve is not None and curve.shape != fields.shape:
        raise ValueError(f"the curve's grid is {curve.shape}, and the data's is {fields.shape}")
    has_boxplot = fields.role == "members" and len(fields.layers) >= MIN_MEMBERS
    layer_count = len(fields.layers) + _BANDS * has_boxplot
    space = _fitting_space(fields, min(max_cells, VALUES_A_CELL * max_cells // layer_count))
    single = len(fields.layers) == 1 and len(fields.layers[0].shape) == space.ndim
    searched = single and space.shape != fields.shape and math.prod(fields.shape) <= MOST_SEARCHED
    kept = thinned(fields.layers[0], space.strides) if searched else None
    sampled = [kept.values] if kept else [np.asanyarray(space.sample(layer)) for layer in fields.layers]
    vectors = sampled[0].ndim > space.ndim
    layers = [magnitude(layer, 0) for layer in sampled] if vectors else sampled
    box = boxplot(layers, **boxplot_options) if has_boxplot else None

    if fields.role not in ENSEMBLES:
        whole = "all" if len(layers) > 1 else 0
        follow = whole if follow in (None, "all") else layer_index(fields.names, follow)
    median = 0
    if fields.role in ENSEMBLES:
        median = box.median_index if box else followed(layers).member or 0
    options = _sampled_options(curve_options, space)
    chosen = followed(
        sampled,
        follow,
        1 if vectors else None,
        names=fields.names,
        median=None if vectors else median,
        mask=options.get("mask"),
    )
    if curve is None:
        spacing = fields.spacing and np.multiply(fields.spacing, space.strides).tolist()
        curve = grid_curve(
            chosen.values, channel_axis=chosen.channel_axis, spacing=spacing, **chosen.curve_options | options
        )
        curve = course_of(curve).located(space.grid.geometry if space.shape == space.full_shape else None)
        source = _describe_followed(fields, chosen, follow)
    else:
        curve, source = _sampled_curve(curve, space, kept), ""
    fixed = curve.method in METHODS and not METHODS[curve.method].is_data_driven
    scene = Scene(
        summary=_summary(fields, box),
        notes=_reduction_notes(space, searched),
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
    return scene, curve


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


def _sampled_curve(curve: Any, space: GridSpace, kept: Thinned | None) -> Curve:
    """The cells shown, in the order in which `curve` visits them."""
    if space.shape == curve.shape:
        return course_of(curve).items
    rank = np.array(space.sample(curve.rank))
    if kept and len(kept.cells[0]):
        rank[kept.blocks] = np.asarray(getattr(curve.rank, "vindex", curve.rank)[kept.cells])  # Dask's way.
    rank = rank.ravel()
    visited = np.flatnonzero(rank >= 0)
    if len(visited) == 0:
        raise ValueError(f"no cell of the curve is left in a grid reduced to {space.shape}; raise max_cells")
    return Curve(visited[np.argsort(rank[visited])], space.shape, curve.method)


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


def _reduction_notes(space: GridSpace, searched: bool) -> list[str]:
    if space.shape == space.full_shape:
        return []
    small = (
        "Smaller features that stand out are kept, at that size."
        if searched
        else "Smaller features may be missed."
    )
    return [
        f"Reduced resolution: {_sides(space.shape)} of {_sides(space.full_shape)} cells are shown and "
        f"analysed, one of each {_sides(space.strides)}. {small} "
        "Coordinates, counts and saved files refer to the full grid."
    ]
