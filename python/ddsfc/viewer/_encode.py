"""Encodes a scene as the header and the blobs that the page takes. js/core/types.js describes the header."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._measures.background import shrunk_axis
from .._model.curve import Indices
from .._model.layers import Layer
from ._full.curve import FullCurve
from ._full.encode import pack_reduction
from ._layers import PackedLayers, mean_names, pack_layers
from ._pack import Json, Packer
from ._scene import Scene
from ._series.tracks import features_move

_VARIATION_STRETCHES = 2048
_MOST_JUDGED = 16  # At most this many of an ensemble's members decide what is background.
_COLOR_MAPS = {"Viridis": "viridis", "Grey": "gray", "Magma": "magma", "Blue to red": "coolwarm"}


class Payload(NamedTuple):
    """The data of a page: a JSON header, and the compressed arrays to which it refers by their index."""

    header: Json
    blobs: list[bytes]


def encode(scene: Scene, title: str, y_up: bool, moving: Callable[[Packer], Json] | None = None) -> Payload:
    """The data of a scene's page. `y_up` says whether the 2D view has the page's first row at the bottom.

    `moving` packs the map and the tracks, if the page shows a moving curve.
    """
    full, ranking, space = scene.full, scene.ranking, scene.full.space
    order, hilbert = space.page_order(scene.curve.order), space.page_order(scene.hilbert_order)
    with ThreadPoolExecutor() as pool:
        packer = Packer(pool)
        layers = pack_layers(packer, scene, order)
        judged = [layers.given[index] for index in _judged(scene)]
        rows = [values[order] for values in judged]
        hilbert_name = "Hilbert curve" + f" through the {space.noun}s shown" * bool(full.reduction)
        curves = [
            _curve(packer, scene, layers, order, rows, full) | {"name": scene.curve_name},
            _curve(packer, scene, layers, hilbert, [row[hilbert] for row in judged]) | {"name": hilbert_name},
        ]
        averaged = [layer["name"] for layer in layers.packed if "values" in layer]
        header = {
            "title": title,
            "summary": " · ".join([scene.summary, *layers.remarks]),
            "notes": scene.notes,
            "valueName": scene.value_name,
            "unit": scene.unit,
            "ndim": space.ndim,
            "yUp": y_up,
            "upAxis": 2,
            "role": scene.role,
            "givenCount": len(scene.layers),
            "firstLayer": scene.first_layer,
            "minorLayers": scene.minor_layers,
            "times": scene.times,
            "moments": scene.moments,
            "moving": moving and moving(packer),
            "featuresMove": not moving and features_move(scene),
            "layers": layers.packed,
            "meanNames": mean_names(averaged, scene.unit),
            "ensemble": layers.ensemble,
            "boxplot": ranking
            and {
                "outliers": ranking.outliers.tolist(),
                "depth": ranking.depth.tolist(),
                "shareOutside": ranking.share_outside.tolist(),
                "bands": layers.bands,
            },
            "curves": curves,
            "correlates": scene.correlates,
            "periodic": full.course.domain.periodic,
            "reduction": pack_reduction(packer, full),
            "exact": not (full.reduction or packer.rounding_steps),
            "space": space.header(packer),
            "colorMaps": _color_maps(),
        }
        return Payload(header, packer.blobs())


def _judged(scene: Scene) -> range:
    """The layers in which to look for background. Attributes share no scale, so one is taken."""
    if scene.role == "attributes":
        return range(scene.first_layer, scene.first_layer + 1)
    return range(0, len(scene.layers), -(-len(scene.layers) // _MOST_JUDGED))


def _curve(
    packer: Packer,
    scene: Scene,
    layers: PackedLayers,
    order: Indices,
    rows: list[NDArray[Any]],
    full: FullCurve | None = None,
) -> Json:
    """A `PackedCurve` without its name. `rows` are the judged layers at the page's cells in `order`.

    With `full`, its positions are those of that curve, and otherwise they count the cells shown.
    """
    shape = scene.full.space.to_page(scene.layers[0]).shape
    steps = {sign * math.prod(shape[axis + 1 :]) for axis in range(len(shape)) for sign in (-1, 1)}
    axis, length = shrunk_axis(map(Layer.of, rows)), len(full or order)
    knots = axis.positions[1:-1] if axis else np.empty(0, np.int64)
    spread = None if layers.spread is None else layers.spread[order]
    if full and full.reduction and full.overview:
        knots = full.reduction.positions[knots]
        rows = [full.overview.extremes(index) for index in _judged(scene)]
        spread = None if spread is None else full.overview.extremes(len(scene.layers))
    return {
        "length": length,
        "order": packer.order(order, sorted(steps)),
        "variation": _variation(spread, rows).round(4).tolist(),
        "background": axis
        and {
            "positions": [0, *knots.tolist(), length],
            "shares": axis.shares.tolist(),
            "shrunk": axis.background.tolist(),
        },
    }


def _variation(spread: NDArray[Any] | None, rows: list[NDArray[Any]]) -> Floats:
    """The weights of the nonlinear axis: for equal stretches, the members' spread or the values' range."""
    count = max(1, min(_VARIATION_STRETCHES, len(rows[0]) // 4))
    starts = np.arange(count) * len(rows[0]) // count
    if spread is not None:
        return _scaled(np.fmax.reduceat(spread, starts))
    total = np.zeros(count)
    for along in rows:
        total += _scaled(np.fmax.reduceat(along, starts) / 2 - np.fmin.reduceat(along, starts) / 2)
    return total


def _scaled(weights: NDArray[Any]) -> Floats:
    """The weights as shares of the greatest, with 0 for those that are missing."""
    present = np.nan_to_num(weights.astype(np.float64))
    return present / float(present.max() or 1)


def _color_maps() -> dict[str, list[int]]:
    """Each colour map by its label, as 256 times red, green and blue."""
    from matplotlib import colormaps

    levels = np.linspace(0, 1, 256)
    return {
        label: colormaps[name](levels, bytes=True)[:, :3].ravel().tolist()
        for label, name in _COLOR_MAPS.items()
    }
