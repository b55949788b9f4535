"""The scene of particles."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import real_array
from .._build.tree import Tree, tree_curve
from .._model.course import AnyCurve, course_of
from .._model.data import Points
from ._hilbert import hilbert_order
from ._scene import VALUES_A_CELL, ParticleSpace, Scene, component_names, layer_index, magnitude

_CELLS_A_PARTICLE = 16  # A particle costs the page far more than a cell of a grid does.
_IDENTIFIERS = ("id", "ids", "index", "particleids")


def particle_scene(
    points: Points,
    curve: AnyCurve | None,
    follow: str | int | None,
    max_cells: int,
    curve_options: dict[str, Any],
) -> tuple[Scene, AnyCurve]:
    """The scene, and its curve."""
    positions = real_array(points.positions, "positions")
    if positions.ndim != 2 or positions.shape[1] not in (2, 3) or len(positions) == 0:
        raise ValueError(f"positions must have shape (n, 2) or (n, 3), got {positions.shape}")
    layers = _layers(points, positions)
    names = [name for name, _ in layers]
    minor = tuple(index for index, layer in enumerate(layers) if _tells_little(*layer))
    followed = next((index for index in range(len(layers)) if index not in minor), 0)
    if follow is not None:
        followed = layer_index(names, follow)
    source = ""
    if curve is None:
        curve = tree_curve(Tree.from_points(positions, layers[followed][1]), **curve_options)
        source = f", following {names[followed]}"
    course = course_of(curve)
    if course.on_grid:
        raise TypeError(f"particles need a TreeCurve of particles, got {curve!r}")
    indices = course.items.order
    if len(indices) != len(positions):
        raise ValueError(f"the curve is not one of {len(positions)} particles: {curve!r}")

    most = max(1, min(max_cells // _CELLS_A_PARTICLE, VALUES_A_CELL * max_cells // len(layers)))
    stride = -(-len(indices) // most)
    shown = indices[::stride]
    space = ParticleSpace(np.asarray(positions[shown], np.float64), indices, stride)
    reduced = (
        f"Reduced resolution: {len(shown):,} of {len(indices):,} particles are shown, one of each {stride} "
        "along the curve. Saved indices include those between them."
    )
    scene = Scene(
        summary=f"{len(indices):,} particles · {len(layers)} attribute{'s' * (len(layers) != 1)}",
        notes=[reduced] if stride > 1 else [],
        value_name=names[0] if len(layers) == 1 else "value",
        role="attributes",
        layers=[(name, values[shown]) for name, values in layers],
        first_layer=followed,
        boxplot=None,
        curve_name=f"Data-driven curve ({'quadtree' if space.ndim == 2 else 'octree'}){source}",
        order=np.arange(len(shown)),
        hilbert_order=hilbert_order(space.positions),
        space=space,
        minor_layers=minor,
    )
    return scene, curve


def _layers(points: Points, positions: NDArray[Any]) -> list[tuple[str, NDArray[Any]]]:
    """A vector gives its magnitude, under its own name, and its components. No attribute: the coordinates."""
    layers = []
    for name, given in points.attributes.items():
        values = real_array(given, f"the attribute {name!r}")
        if values.ndim not in (1, 2) or len(values) != len(positions):
            raise ValueError(
                f"the attribute {name!r} has shape {values.shape} for {len(positions)} particles"
            )
        columns = values.reshape(len(values), -1)
        if columns.shape[1] == 1:
            layers.append((str(name), columns[:, 0]))
        else:
            layers.append((str(name), magnitude(columns, 1)))
            layers += zip(component_names(str(name), columns.shape[1]), columns.T, strict=True)
    return layers or list(zip("xyz", positions.T, strict=False))


def _tells_little(name: str, values: NDArray[Any]) -> bool:
    return name.lower() in _IDENTIFIERS or not np.any(values != values[0])
