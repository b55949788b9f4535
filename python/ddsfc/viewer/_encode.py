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
from ._brushes import Brush, Measured, within
from ._features import find_features
from ._full.encode import envelope_row, full_background, full_features, full_header, whole_ranges
from ._full.grid import FullGrid
from ._layers import Layers, mean_names, pack_layers
from ._pack import Json, Packer, difference_of, unpacked
from ._scene import ENSEMBLES, Scene
from ._spaces import GridSpace, Space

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
    space: Space

    @property
    def names(self) -> list[str]:
        return [layer["name"] for layer in self.header["layers"]]

    def values(self, layer: int) -> NDArray[Any]:
        """A layer's values as the page has them."""
        about = self.header["layers"][layer]
        if "values" in about:
            return unpacked(about["values"], self.blobs)
        return difference_of(*(self.values(index) for index in about["difference"]))

    def labels(self, brushes: list[Brush]) -> NDArray[np.uint8]:
        """Like `measure`, from the page's own values, so that both agree."""
        labels = np.zeros(self.cell_count, np.uint8)
        for brush in reversed(brushes):
            labels[self._cells(brush)] = brush.id + 1
        return self.space.to_input(labels)

    def measure(self, brush: Brush, layers: int) -> Measured:
        cells = self._cells(brush)
        return Measured(
            self.space.weigh(cells), [_mean(self.values(layer)[cells]) for layer in range(layers)]
        )

    def _cells(self, brush: Brush) -> Indices:
        cells, bounds = self.order[brush.start : brush.stop], brush.bounds
        return cells if bounds is None else cells[within(self.values(bounds.layer)[cells], bounds)]


def _mean(values: NDArray[Any]) -> float:
    present = values[~np.isnan(values)]
    return float(present.mean(dtype=np.float64)) if len(present) else math.nan


def encode(scene: Scene, full: FullGrid | None, title: str, y_up: bool) -> Payload:
    """With `full`, the positions on the data's own curve are those of the full one."""
    box, space = scene.boxplot, scene.space
    order = space.page_order(scene.curve.order)
    with ThreadPoolExecutor() as pool:
        packer = Packer(pool)
        layers = pack_layers(packer, scene, order, whole_ranges(full) if full else [])
        telling = [layers.given[index] for index in _telling(scene)]
        rows, hilbert = [values[order] for values in telling], space.page_order(scene.hilbert_order)
        hilbert_name = "Hilbert curve" + " through the cells shown" * bool(full)
        curves = [
            _curve(packer, scene, layers, scene.curve_name, order, rows),
            _curve(packer, scene, layers, hilbert_name, hilbert, [values[hilbert] for values in telling]),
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
            "full": None,
            "space": space.header(packer),
            "colorMaps": _color_maps(),
        }
        if full:
            header |= _in_full(packer, scene, full, header)
        return Payload(header, packer.blobs(), order, len(layers.given[0]), space)


def _in_full(packer: Packer, scene: Scene, full: FullGrid, header: Json) -> Json:
    """The entries of the header that change where the full curve is known."""
    own, hilbert = header["curves"]
    spread = envelope_row(full, len(scene.layers)) if header["ensemble"] else None
    variation = _variation(spread, [envelope_row(full, index) for index in _telling(scene)])
    background = own["background"] and full_background(full, own["background"])
    return {
        "curves": [own | {"variation": variation.round(4).tolist(), "background": background}, hilbert],
        "features": full_features(full, header["features"], _telling(scene)),
        "full": full_header(packer, full),
    }


def _telling(scene: Scene) -> range:
    """The layers in which to look for background and features. Attributes have no common scale."""
    if scene.role == "attributes":
        return range(scene.first_layer, scene.first_layer + 1)
    return range(0, len(scene.layers), -(-len(scene.layers) // _MOST_ROWS))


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
