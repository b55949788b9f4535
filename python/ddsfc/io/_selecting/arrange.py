"""Turning what a format's module returned into a Grid or Points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._model.data import Grid, Points
from .._files.binary import require_room
from .._files.options import spell
from .._files.source import Source, Stored
from .._files.views import float_for, native
from .axes import Layout, plan


def require_numbers(dtype: np.dtype[Any]) -> None:
    if dtype.kind not in "biufc":
        raise ValueError(f"its array holds {'text' if dtype.kind in 'SUT' else dtype}, not numbers")


def take(stored: Stored, layout: Layout, key: tuple[slice, ...] | None = None) -> NDArray[Any]:
    """The part `key` of the arranged array, or all of it."""
    places: dict[int, int | slice] = {**layout.fixed}
    places.update(zip(layout.kept, key or [slice(None)] * len(layout.kept), strict=True))
    part: NDArray[Any] = stored.data[tuple(places[axis] for axis in sorted(places))]
    return part.transpose([sorted(layout.kept).index(axis) for axis in layout.kept])


def to_grid(stored: Stored, source: Source, *, members: bool | None = None) -> Grid:
    options = source.options
    require_numbers(stored.data.dtype)
    layout = plan(stored, options, members=members)
    if not isinstance(stored.data, np.ndarray):
        require_room([stored.data.shape[axis] for axis in layout.kept], stored.data.dtype)
    data, notes = native(take(stored, layout)), [*source.notes, *layout.notes]
    has_channels = "c" in layout.roles
    if data.dtype.kind == "c":
        if has_channels:
            raise ValueError("it has complex numbers in several channels; save their magnitude instead")
        require_room(data.shape, data.dtype)
        data, has_channels = np.stack([data.real, data.imag], axis=-1), True
        notes.append("Took the real and imaginary parts as two channels.")
    if options.component is not None:
        data = component_of(data if has_channels else data[..., None], options.component)
        has_channels = False
    return grid_around(data, has_channels, stored, layout, notes)


def grid_around(
    data: NDArray[Any], has_channels: bool, stored: Stored, layout: Layout, notes: Sequence[str]
) -> Grid:
    """The arranged `data` with all that the file says of it."""
    names = None
    if "m" in layout.roles:
        names = tuple(stored.labels.get(layout.kept[0]) or map(str, range(len(data))))
    spacing = layout.geometry.spacing if layout.geometry else ()
    channel_axis = data.ndim - 1 if has_channels else None
    return Grid(
        data, spacing, channel_axis, stored.name, names, tuple(notes), layout.geometry, unit=stored.unit
    )


def with_spacing(grid: Grid, spacing: tuple[float, ...] | None) -> Grid:
    """The grid with the caller's spacing in place of the file's."""
    if spacing is None:
        return grid
    if len(spacing) != len(grid.spacing):
        raise ValueError(f"{spell('spacing', spacing)} does not fit a {len(grid.spacing)}D grid")
    return replace(grid, spacing=spacing)


def component_of(vectors: NDArray[Any], component: int | str) -> NDArray[Any]:
    """One component, or the magnitude, of vectors along the last axis."""
    count = vectors.shape[-1]
    if isinstance(component, int):
        if component >= count:
            raise ValueError(f"it has no component {component}: the field has {count}, numbered from 0")
        return vectors[..., component]
    dtype = float_for(vectors.dtype)
    require_room(vectors.shape[:-1], dtype)
    length = np.zeros(vectors.shape[:-1], dtype)
    for channel in range(count):
        np.hypot(length, vectors[..., channel], out=length)
    return length


def finish_points(points: Points, source: Source) -> Points:
    """The points with `component` applied and the notes attached."""
    attributes, options = points.attributes, source.options
    for option in ("axes", "index", "spacing"):
        if getattr(options, option):
            raise ValueError(f"it holds particles, to which {spell(option)} does not apply")
    if options.component is not None:
        if len(attributes) != 1:
            raise ValueError(f"{spell('component')} needs {spell('field')}, one of: {', '.join(attributes)}")
        ((name, values),) = attributes.items()
        attributes = {name: component_of(values.reshape(len(values), -1), options.component)}
    return replace(points, attributes=attributes, notes=tuple(source.notes))
