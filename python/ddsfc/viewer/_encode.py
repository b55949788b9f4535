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
from .._model.course import layer_along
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
# Equally spaced colours of van der Walt and Smith's viridis and magma, and of Moreland's cool to warm.
# Importing matplotlib for them would take as long as packing a large volume.
_COLOR_MAPS = {
    "Viridis": "440154460c5f47186a482273472c7b4536814240853e49893a528b365a8c32628d2f6a8d2c728e287a8e26818e"
    "23898d20908c1e978a1e9e8821a68527ad8031b47a3dbb744cc26c5cc8626ece5881d34c95d73faadb32bfdf24d4e11ae9e419"
    "fde724",
    "Grey": "000000ffffff",
    "Magma": "0000030303110a0722120d331c1046281159350f6a430f7550127b5c177e691c807521818225818e2a809b2e7fa8"
    "327cb63679c23a75cf4070db4769e55063ee5c5ef4695bf8785cfb8660fd9567fda470feb37bfec286fdd193fddfa1fceeb0"
    "fbfcbf",
    "Blue to red": "3a4cc0435acc4d67d75775e16182ea6c8ef1779af682a5fb8caffd98b9fea3c1feadc9fcb8cff8c2d4f3"
    "cbd8edd4dbe5dcdcdce4d8d1ebd3c5f0ccb9f4c4acf6bba0f7b193f6a587f49a7af08d6feb7f63e57057dd604cd44f42ca3d38"
    "bf282eb30326",
}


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
        hilbert_name = "Hilbert curve" + f" through the {space.noun}s shown" * bool(full.reduction)
        curves = [
            _curve(packer, scene, layers, order, judged, full) | {"name": scene.curve_name},
            _curve(packer, scene, layers, hilbert, judged) | {"name": hilbert_name},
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
            "colorMaps": {label: _color_map(colors) for label, colors in _COLOR_MAPS.items()},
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
    judged: list[NDArray[Any]],
    full: FullCurve | None = None,
) -> Json:
    """A `PackedCurve` without its name. `judged` are the flat values of the judged layers.

    With `full`, its positions are those of that curve, and otherwise they count the cells shown.
    """
    shape = scene.full.space.to_page(scene.layers[0]).shape
    steps = {sign * math.prod(shape[axis + 1 :]) for axis in range(len(shape)) for sign in (-1, 1)}
    packed, rows = packer.order(order, sorted(steps)), [layer_along(values, order) for values in judged]
    axis, length = shrunk_axis(rows), len(full or order)
    knots = axis.positions[1:-1] if axis else np.empty(0, np.int64)
    spread = None if layers.spread is None else layer_along(layers.spread, order)
    if full and full.reduction and full.overview:
        knots = full.reduction.positions[knots]
        rows = [Layer.of(full.overview.extremes(index)) for index in _judged(scene)]
        spread = None if spread is None else Layer.of(full.overview.extremes(len(scene.layers)))
    return {
        "length": length,
        "order": packed,
        "variation": _variation(spread, rows).round(4).tolist(),
        "background": axis
        and {
            "positions": [0, *knots.tolist(), length],
            "shares": axis.shares.tolist(),
            "shrunk": axis.background.tolist(),
        },
    }


def _variation(spread: Layer | None, rows: list[Layer]) -> Floats:
    """The weights of the nonlinear axis: for equal stretches, the members' spread or the values' range."""
    count = max(1, min(_VARIATION_STRETCHES, len(rows[0]) // 4))
    edges = np.arange(count + 1) * len(rows[0]) // count
    if spread is not None:
        return _scaled(spread.columns(edges).high)
    total = np.zeros(count)
    for columns in (row.columns(edges) for row in rows):
        total += _scaled(columns.high / 2 - columns.low / 2)
    return total


def _scaled(weights: Floats) -> Floats:
    """The weights as shares of the greatest, with 0 for those that are missing."""
    present: Floats = np.nan_to_num(weights)
    return present / float(present.max() or 1)


def _color_map(colors: str) -> list[int]:
    """256 times red, green and blue, along colours that are given in hexadecimal."""
    knots = np.array(list(bytes.fromhex(colors))).reshape(-1, 3)
    channels = [np.interp(np.arange(256), np.linspace(0, 255, len(knots)), channel) for channel in knots.T]
    return [round(level) for level in np.ravel(channels, "F").tolist()]
