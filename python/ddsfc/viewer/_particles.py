"""The scene of particles or of a mesh."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import real_array
from .._base.boxes import BoxView
from .._build.choice import choose_curve, input_kind, point_curve
from .._ensemble.follow import followed
from .._model.channels import component_names, layer_index
from .._model.course import AnyCurve, course_of
from .._model.curve import Curve
from .._model.data import Points
from ._full.curve import FullCurve, Reduction
from ._pack import magnitude
from ._scene import VALUES_A_CELL, Scene, counted, curve_name, moments_of, time_labels
from ._spaces import ParticleSpace

_CELLS_A_PARTICLE = 16  # A particle costs the page far more than a cell of a grid does.
_IDENTIFIERS = ("id", "ids", "index", "particleids")
_VELOCITY = re.compile(r"(v|vel|velocity|velocities)[ _:.\[-]?[xyz012]\]?", re.IGNORECASE)

NamedArrays = list[tuple[str, NDArray[Any]]]


@dataclass(frozen=True)
class _Content:
    """The layers to show, and what the curve follows."""

    layers: NamedArrays
    first: int
    followed: NDArray[Any]
    following: str
    """The name of what is followed, for the chart's caption."""
    minor: tuple[int, ...]
    """The layers that the charts leave out at first."""
    series: str | None = None
    """The attribute whose time steps the layers are."""
    median: int | None = None
    curve_options: dict[str, Any] = field(default_factory=dict)


def particle_scene(
    points: Points,
    follow: str | int | None,
    max_cells: int,
    curve_options: dict[str, Any],
    curve: AnyCurve | None,
) -> Scene:
    """The scene along the given curve, or else along one that is computed through all particles."""
    positions = real_array(points.positions, "positions")
    if positions.ndim != 2 or positions.shape[1] not in (2, 3) or len(positions) == 0:
        raise ValueError(f"positions must have shape (n, 2) or (n, 3), got {positions.shape}")
    content = _series(points, follow) or _attributes(points, positions, follow)
    names, arrays = [name for name, _ in content.layers], [values for _, values in content.layers]
    source = "" if curve is not None else content.following
    if curve is None:
        options = content.curve_options | curve_options
        choice = choose_curve(input_kind(points), "ddsfc.view", options.pop("method", None), options)
        curve = point_curve(choice, points, content.followed, **options)
    series = content.series
    course = course_of(curve)
    if course.on_grid:
        raise TypeError(f"particles need a TreeCurve of particles, got {curve!r}")
    indices = course.items.order
    if len(indices) != len(positions):
        raise ValueError(f"the curve is not one of {len(positions)} particles: {curve!r}")

    most = max(1, min(max_cells // _CELLS_A_PARTICLE, VALUES_A_CELL * max_cells // len(names)))
    stride = -(-len(indices) // most)
    shown = indices[::stride]
    surface = points.mesh.surface() if points.mesh else None
    noun = "particle" if points.mesh is None else "cell" if surface and surface.owners is not None else "node"
    space = ParticleSpace(
        np.asarray(positions[shown], np.float64), course.items, stride, noun, surface, points
    )
    reduction = Reduction(np.arange(0, len(indices), stride), np.zeros_like(shown)) if stride > 1 else None
    given = [course.layers_in_place(BoxView.of(values)) for values in arrays]
    note = f"Reduced resolution: the spatial views show one {noun} of each {stride} along the curve."
    method = curve.method if course.item == "node" else "quadtree" if space.ndim == 2 else "octree"
    times = points.mesh.times if points.mesh else None
    kind = "time step" if series else "attribute"
    return Scene(
        summary=f"{counted(len(indices), noun)} · {counted(len(names), kind)}",
        notes=[note] if reduction else [],
        value_name=series or (names[0] if len(names) == 1 else "value"),
        role="steps" if series else "attributes",
        names=names,
        layers=[values[shown] for values in arrays],
        first_layer=content.first,
        times=tuple(name.removeprefix("t = ") for name in names) if series else (),
        moments=moments_of(times.values) if series and times else (),
        curve_name=curve_name(method, source),
        curve=Curve(np.arange(len(shown)), shown.shape, curve.method),
        hilbert_order=_core.hilbert_order(space.positions),
        full=FullCurve(course, space, given, reduction, content.median),
        edges=points.edges,
        minor_layers=content.minor,
    )


def _series(points: Points, follow: object) -> _Content | None:
    """The time steps of the attribute that is followed, or else of the first with any. None without any."""
    steps = (points.mesh and points.mesh.steps) or ()
    names = [name for name, values in points.attributes.items() if np.shape(values)[1:] == (len(steps),)]
    named = isinstance(follow, str) and follow in points.attributes
    if len(steps) < 2 or not names or (named and follow not in names):
        return None
    name = str(follow) if named else names[0]
    members = real_array(points.attributes[name], f"the attribute {name!r}").T
    median = followed(members).member or 0
    wanted = "all" if named or follow is None else follow
    chosen = followed(members, wanted, names=steps, median=median)
    first = median if chosen.member is None else chosen.member
    whole = "all time steps" if wanted == "all" else f"the {wanted}"
    following = whole if chosen.member is None else f"time step {steps[first]}"
    times = points.mesh.times if points.mesh else None
    labels = time_labels(times.values, times.unit) if times and times.unit else steps
    layers = [(f"t = {label}", values) for label, values in zip(labels, members, strict=True)]
    return _Content(layers, first, chosen.values, following, (), name, median, chosen.curve_options)


def _attributes(points: Points, positions: NDArray[Any], follow: object) -> _Content:
    """All attributes, of which the curve follows one."""
    layers = _layers(points, positions)
    minor = tuple(index for index, layer in enumerate(layers) if _tells_little(*layer))
    first = next((index for index in range(len(layers)) if index not in minor), 0)
    if follow is not None:
        first = layer_index([name for name, _ in layers], follow)
    return _Content(layers, first, layers[first][1], layers[first][0], minor)


def _layers(points: Points, positions: NDArray[Any]) -> NamedArrays:
    """The attributes as layers, or the coordinates if there is no attribute.

    A vector gives its magnitude, under its own name, and then its components.
    """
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
    return layers + _speed(dict(layers), positions.shape[1]) or list(zip("xyz", positions.T, strict=False))


def _speed(layers: dict[str, NDArray[Any]], ndim: int) -> NamedArrays:
    """The layer "speed", if the velocity's components are separate columns and their magnitude is not one."""
    columns = [name for name in layers if _VELOCITY.fullmatch(name)]
    if len(columns) not in (ndim, 3):
        columns = [name for name in layers if name.lower() in ("u", "v", "w")]
    has_magnitude = any(
        name.lower() == "speed" or name == column[:-2] for name in layers for column in columns
    )
    if len(columns) not in (ndim, 3) or has_magnitude:
        return []
    return [("speed", magnitude(np.ma.stack([layers[name] for name in columns]), 0))]


def _tells_little(name: str, values: NDArray[Any]) -> bool:
    """Whether an attribute is an identifier or a constant."""
    return name.lower() in _IDENTIFIERS or not np.any(values != values[0])
