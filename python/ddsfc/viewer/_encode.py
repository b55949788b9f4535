"""A scene as the header and blobs that the page takes. js/core/types.js describes the header."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._measures.background import shrunk_axis
from .._model.curve import Indices
from ._features import find_features
from ._layers import Layers, mean_names, pack_layers
from ._pack import Json, Packer, unpacked
from ._scene import ENSEMBLES, Scene
from ._spaces import GridSpace

_VARIATION_BINS = 2048
_MOST_ROWS = 16  # Of an ensemble's members, this many decide what is background and what a feature.
_COLOR_MAPS = {"Viridis": "viridis", "Grey": "gray", "Magma": "magma", "Blue to red": "coolwarm"}


@dataclass(frozen=True)
class Payload:
    header: Json
    blobs: list[bytes]
    order: Indices
    """The page's cells along the curve."""
    cell_count: int

    @property
    def names(self) -> list[str]:
        return [layer["name"] for layer in self.header["layers"]]

    def values(self, layer: int) -> NDArray[Any]:
        """A layer's values as the page has them."""
        about = self.header["layers"][layer]
        if "values" in about:
            return unpacked(about["values"], self.blobs)
        first, second = (self.values(index) for index in about["difference"])
        dtype = np.float64 if first.dtype == np.float64 else np.float32
        return np.asarray(first.astype(np.float64) - second, dtype)


def encode(scene: Scene, title: str, y_up: bool) -> Payload:
    box, space = scene.boxplot, scene.space
    order = space.page_order(scene.curve.order)
    with ThreadPoolExecutor() as pool:
        packer = Packer(pool)
        layers = pack_layers(packer, scene, order)
        rows = [values[order] for values in _telling(scene, layers)]
        hilbert = space.page_order(scene.hilbert_order)
        curves = [
            _curve(packer, scene, layers, scene.curve_name, order, rows),
            _curve(
                packer,
                scene,
                layers,
                "Hilbert curve",
                hilbert,
                [values[hilbert] for values in _telling(scene, layers)],
            ),
        ]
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
            "layers": layers.packed,
            "meanNames": mean_names(
                [layer["name"] for layer in layers.packed if "values" in layer], scene.unit
            ),
            "ensemble": layers.ensemble,
            "boxplot": box
            and {
                "outliers": box.outliers.tolist(),
                "depth": box.depth.tolist(),
                "shareOutside": box.share_outside.tolist(),
                "bands": layers.bands,
            },
            "curves": curves,
            "features": _features(scene, rows),
            "space": space.header(packer),
            "colorMaps": _color_maps(),
        }
        return Payload(header, packer.blobs(), order, len(layers.given[0]))


def _telling(scene: Scene, layers: Layers) -> list[NDArray[Any]]:
    """The layers in which to look for background and features. Attributes have no common scale."""
    if scene.role == "attributes":
        return [layers.given[scene.first_layer]]
    return layers.given[:: -(-len(layers.given) // _MOST_ROWS)]


def _features(scene: Scene, rows: list[NDArray[Any]]) -> Json:
    items = scene.curve if isinstance(scene.space, GridSpace) else None
    if scene.derived is not None:
        return find_features(scene.curve.linearize(np.moveaxis(scene.derived, -1, 0)), items, 1)
    return find_features(np.stack(rows), items, 1 if scene.role in ENSEMBLES else len(rows))


def _curve(
    packer: Packer, scene: Scene, layers: Layers, name: str, order: Indices, rows: list[NDArray[Any]]
) -> Json:
    shape = scene.space.to_page(scene.layers[0]).shape
    steps = {sign * math.prod(shape[axis + 1 :]) for axis in range(len(shape)) for sign in (-1, 1)}
    axis = shrunk_axis(rows)
    return {
        "name": name,
        "order": packer.order(order, sorted(steps)),
        "variation": _variation(None if layers.spread is None else layers.spread[order], rows)
        .round(4)
        .tolist(),
        "background": axis
        and {
            "positions": axis.positions.tolist(),
            "shares": axis.shares.tolist(),
            "shrunk": axis.background.tolist(),
        },
    }


def _variation(spread: NDArray[Any] | None, rows: list[NDArray[Any]]) -> Floats:
    """The weights of the nonlinear axis: for equal stretches, the members' spread or the values' range."""
    bins = max(1, min(_VARIATION_BINS, len(rows[0]) // 4))
    starts = np.arange(bins) * len(rows[0]) // bins
    if spread is not None:
        return _scaled(np.fmax.reduceat(spread, starts))
    total = np.zeros(bins)
    for along in rows:
        total += _scaled(np.fmax.reduceat(along, starts) / 2 - np.fmin.reduceat(along, starts) / 2)
    return total


def _scaled(weights: NDArray[Any]) -> Floats:
    present = np.nan_to_num(weights.astype(np.float64))
    return present / float(present.max() or 1)


def _color_maps() -> dict[str, list[int]]:
    from matplotlib import colormaps

    levels = np.linspace(0, 1, 256)
    return {
        label: colormaps[name](levels, bytes=True)[:, :3].ravel().tolist()
        for label, name in _COLOR_MAPS.items()
    }
