"""A scene as the header and blobs that the page takes. js/core/types.js describes the header."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._model.curve import Indices
from ._pack import Json, Packer, as_browser_values, rounding_step, value_range
from ._scene import GridSpace, ParticleSpace, Scene

EXACT_BYTES = 16 << 20  # Past this many bytes of values, those wider than 16 bits are rounded.
_VARIATION_BINS = 2048
_COLOR_MAPS = {"Viridis": "viridis", "Grey": "gray", "Magma": "magma", "Blue to red": "coolwarm"}


@dataclass(frozen=True)
class Payload:
    header: Json
    blobs: list[bytes]


def encode(scene: Scene, title: str, y_up: bool) -> Payload:
    box = scene.boxplot
    bands = [("band", band) for band in (*box.central, *box.whiskers)] if box else []
    names = [name for name, _ in scene.layers + bands]
    arrays = [as_browser_values(values) for _, values in scene.layers + bands]
    count = len(scene.layers)
    with ThreadPoolExecutor() as pool:
        packer = Packer(pool)
        layers, rounding_notes = _layers(packer, names, arrays, scene.role != "attributes")
        header = {
            "title": title,
            "summary": " · ".join([scene.summary, *rounding_notes]),
            "notes": scene.notes,
            "valueName": scene.value_name,
            "ndim": scene.space.ndim,
            "yUp": y_up,
            "role": scene.role,
            "firstLayer": scene.first_layer,
            "minorLayers": scene.minor_layers,
            "layers": layers[:count],
            "boxplot": box
            and {
                "median": box.median_index,
                "outliers": box.outliers.tolist(),
                "depth": box.depth.tolist(),
                "shareOutside": box.share_outside.tolist(),
                "bands": layers[count:],
            },
            "curves": _curves(packer, scene, arrays[:count]),
            "space": _space(packer, scene.space),
            "colorMaps": _color_maps(),
        }
        return Payload(header, packer.blobs())


def _layers(
    packer: Packer, names: list[str], arrays: list[NDArray[Any]], one_scale: bool
) -> tuple[list[Json], list[str]]:
    """The packed layers, and a remark if they were rounded."""
    ranges = [value_range(values) for values in arrays]
    if one_scale:
        ranges = [value_range(np.ravel(ranges))] * len(arrays)
    large = sum(values.nbytes for values in arrays) > EXACT_BYTES
    layers, steps = [], set()
    for name, values, (low, high) in zip(names, arrays, ranges, strict=True):
        if large and values.itemsize > 2 and low < high:
            step = rounding_step(low, high, whole=values.dtype.kind != "f")
            packed = packer.rounded(values, low, step)
            steps.add(step)
        else:
            packed = packer.exact(values)
        layers.append({"name": name, "range": _drawable_range(low, high), "values": packed})
    precision = f"multiples of {min(steps):g}" if len(steps) == 1 else "16 bits"
    return layers, [f"values rounded to {precision}"] if steps else []


def _drawable_range(low: float, high: float) -> tuple[float, float]:
    if math.isnan(low):
        return 0, 1
    margin = 0 if low < high else abs(low) / 2 or 1
    return low - margin, high + margin


def _curves(packer: Packer, scene: Scene, arrays: list[NDArray[Any]]) -> list[Json]:
    steps = {1}
    if isinstance(scene.space, GridSpace):
        steps = {math.prod(scene.space.shape[axis + 1 :]) for axis in range(scene.space.ndim)}
    spread = _spread(arrays) if scene.role == "members" and len(arrays) > 1 else None
    return [
        {
            "name": name,
            "order": packer.order(order, sorted(steps | {-step for step in steps})),
            "variation": _variation(order, spread, arrays).round(4).tolist(),
        }
        for name, order in ((scene.curve_name, scene.order), ("Hilbert curve", scene.hilbert_order))
    ]


def _spread(members: list[NDArray[Any]]) -> Floats:
    """How far the members are apart at each cell."""
    return np.asarray(reduce(np.fmax, members) / 2 - reduce(np.fmin, members) / 2, np.float64)


def _variation(order: Indices, spread: Floats | None, arrays: list[NDArray[Any]]) -> Floats:
    """The weights of the nonlinear axis: for equal stretches, the members' spread or the values' range."""
    bins = max(1, min(_VARIATION_BINS, len(order) // 4))
    starts = np.arange(bins) * len(order) // bins
    if spread is not None:
        return _scaled(np.fmax.reduceat(spread[order], starts))
    total = np.zeros(bins)
    for values in arrays:
        along = values[order]
        total += _scaled(np.fmax.reduceat(along, starts) / 2 - np.fmin.reduceat(along, starts) / 2)
    return total


def _scaled(weights: NDArray[Any]) -> Floats:
    present = np.nan_to_num(weights.astype(np.float64))
    return present / float(present.max() or 1)


def _space(packer: Packer, space: GridSpace | ParticleSpace) -> Json:
    if isinstance(space, ParticleSpace):
        return _particles(packer, space)

    def xyz(values: tuple[float, ...]) -> list[float]:
        return [*reversed(values), 1][:3]

    return {
        "kind": "grid",
        "shape": space.full_shape,
        "sides": xyz(space.shape),
        "fullSides": xyz(space.full_shape),
        "strides": xyz(space.strides),
        "spacing": xyz(
            tuple(size * stride for size, stride in zip(space.spacing, space.strides, strict=True))
        ),
    }


def _particles(packer: Packer, space: ParticleSpace) -> Json:
    points = np.pad(space.positions, ((0, 0), (0, 3 - space.ndim)))
    corner = points.min(axis=0)
    scale = float((points - corner).max()) or 1.0
    unit = (points - corner) / scale
    # Neighbours on the curve are neighbours in space, so a typical step is about a particle's width.
    gaps = np.linalg.norm(np.diff(unit, axis=0), axis=1)
    radius = float(np.median(gaps[gaps > 0])) / 2 if gaps.any() else 1.0
    return {
        "kind": "particles",
        "positions": packer.exact(unit.astype(np.float32)),
        "corner": corner.tolist(),
        "scale": scale,
        "radius": min(max(radius, 1e-5), 0.04),
        "indices": packer.exact(space.indices.astype(np.int32)),
        "stride": space.stride,
    }


def _color_maps() -> dict[str, list[int]]:
    from matplotlib import colormaps

    levels = np.linspace(0, 1, 256)
    return {
        label: colormaps[name](levels, bytes=True)[:, :3].ravel().tolist()
        for label, name in _COLOR_MAPS.items()
    }
