"""The arrays of a NetCDF, HDF5 or Zarr file, each with what its attributes and coordinates say of it."""

from __future__ import annotations

import posixpath
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._model.geometry import Axis
from ..._files.binary import require_room
from ..._files.source import Sliceable, Source, Stored
from ..._files.views import native, whole
from ..._selecting.variable import Variable
from . import weather
from .conventions import Attributes, axis_of, axis_role, masked, numbers, referenced, text_of, word

_LARGEST_MAP = 1 << 24  # In cells. Larger ones would take memory from a field that is read piece by piece.


@dataclass(frozen=True)
class Labelled:
    """An array of a NetCDF, HDF5 or Zarr file, with its attributes and the names of its axes."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    attributes: Attributes
    dimensions: tuple[str, ...]  # A name for each axis, which may be empty.
    open: Callable[[], tuple[Sliceable, Attributes]]  # Gives the stored values and how to unpack them.
    scales: tuple[str, ...] = ()  # The path of each axis's coordinates, where it is not the axis's name.

    def values(self) -> NDArray[Any]:
        require_room(self.shape, np.float64)
        data, attributes = self.open()
        return native(whole(masked(data, attributes) if self.dtype.kind in "iuf" else data))


Arrays = Mapping[str, Labelled]


def variables_of(arrays: Arrays, of_file: Attributes, source: Source) -> dict[str, Variable]:
    """The arrays by path. `of_file` are the attributes of the whole file."""
    named = {name for own in (of_file, *(a.attributes for a in arrays.values())) for name in referenced(own)}
    scales = {path for array in arrays.values() for path in array.scales}
    variables = {}
    for path, array in arrays.items():
        name = posixpath.basename(path)
        # A 1D array that others list as a coordinate stays on offer: it may be the particles' positions.
        describes = array.dimensions == (name,) or path in scales or (name in named and len(array.shape) > 1)
        opener = partial(described, path, arrays, of_file, source)
        variables[path] = Variable(array.shape, array.dtype, opener, describes)
    return variables


def described(path: str, arrays: Arrays, of_file: Attributes, source: Source) -> Stored:
    array = arrays[path]
    if array.dtype.kind == "O":
        raise ValueError(f"its variable {path!r} holds text or records, not numbers")
    stored = Stored(masked(*array.open()), unit=word(array.attributes, "units") or None)
    if len(array.shape) < 2:
        return stored
    if len(array.dimensions) == len(array.shape) and any(array.dimensions):
        _name_axes(stored, path, arrays)
        _add_maps(stored, path, arrays)
        stored = weather.completed(stored, of_file, lambda name: _values(name, path, arrays), source)
    _add_spacing_attribute(stored, array.attributes, source)
    return stored


def _find(name: str, beside: str, arrays: Arrays) -> Labelled | None:
    """The array of that name in the group of `beside`, or else in the nearest group above."""
    groups = beside.split("/")[:-1]
    paths = (posixpath.join(*groups[:depth], name).lstrip("/") for depth in range(len(groups), -1, -1))
    return next((arrays[path] for path in paths if path in arrays and path != beside), None)


def _values(name: str, beside: str, arrays: Arrays) -> NDArray[Any] | None:
    array = _find(name, beside, arrays)
    return None if array is None else array.values()


def _listed_coordinates(path: str, arrays: Arrays) -> Iterator[tuple[str, Labelled]]:
    for name in word(arrays[path].attributes, "coordinates").split():
        if (found := _find(name, path, arrays)) is not None:
            yield name, found


def _coordinate(axis: int, path: str, arrays: Arrays) -> Labelled | None:
    """The axis's own array, or one that the field lists and that runs along it alone, as lat(y) does."""
    array = arrays[path]
    name = array.dimensions[axis]
    own = arrays.get(array.scales[axis]) if array.scales and array.scales[axis] else _find(name, path, arrays)
    listed = [
        one
        for other, one in _listed_coordinates(path, arrays)
        if one.dimensions == (name,) and axis_role(other, one.attributes) != "?"
    ]
    return next((one for one in (own, *listed) if name and one and one.shape == (array.shape[axis],)), None)


def _name_axes(stored: Stored, path: str, arrays: Arrays) -> None:
    names, roles = arrays[path].dimensions, ""
    for axis, name in enumerate(names):
        coordinate = _coordinate(axis, path, arrays)
        values, attributes = (coordinate.values(), coordinate.attributes) if coordinate else (None, {})
        roles += axis_role(name, attributes)
        stored.along[axis] = replace(axis_of(name, values, attributes), name=name or None)
        if coordinate and values is not None and roles[-1] not in "xy":
            as_stored = coordinate.dtype.kind in "iu" and np.array_equal(values, np.rint(values))
            stored.labels[axis] = list(map(text_of, values.astype(np.int64) if as_stored else values))
        stored.y_up |= roles[-1] == "y" and values is not None
    stored.roles = "".join("?" if role in "zyx" and roles.count(role) > 1 else role for role in roles)
    stored.axis_names = [name or str(axis) for axis, name in enumerate(names)]
    for name, one in _listed_coordinates(path, arrays):
        if one.shape == () and one.dtype.kind in "iuf" and axis_role(name, one.attributes) == "m":
            moment = axis_of(name, np.ravel(one.values()), one.attributes)
            stored.moment = stored.moment or (moment if moment.is_time else None)


def _add_maps(stored: Stored, path: str, arrays: Arrays) -> None:
    """The longitudes and latitudes of a curvilinear grid. WRF repeats them for each time."""
    names = arrays[path].dimensions
    for name, one in _listed_coordinates(path, arrays):
        plane = [names.index(other) for other in one.dimensions[-2:] if other and other in names]
        is_map = len(plane) == 2 and one.dtype.kind in "iuf" and axis_role(name, one.attributes) in "xy"
        if is_map and one.shape[-2] * one.shape[-1] <= _LARGEST_MAP and all(one.shape):
            key = (*[0] * (len(one.shape) - 2), slice(None), slice(None))
            axis = axis_of(name, native(np.asarray(masked(*one.open())[key])), one.attributes)
            stored.maps.setdefault((plane[0], plane[1]), []).append(axis)


def _add_spacing_attribute(stored: Stored, attributes: Attributes, source: Source) -> None:
    """Take the spacing from an attribute, unless the spatial axes have coordinates."""
    roles = stored.roles or "?" * len(stored.data.shape)
    space = [axis for axis, role in enumerate(roles) if role not in "mc"]
    if any(stored.along.get(axis, Axis()).mean_step() for axis in space):
        return
    for key in ("element_size_um", "spacing", "voxel_size"):
        sizes, is_fiji = numbers(attributes, key), key == "element_size_um"
        if is_fiji and len(sizes) == 3 and len(space) == 2:  # Fiji gives a picture a depth too.
            sizes = sizes[1:]
        if len(sizes) in (2, 3) and len(sizes) == len(space):
            if not is_fiji:
                source.notes.append(f"Took the attribute {key!r} as the spacing in array order.")
            is_named = set(roles) - set("mc") <= set("zyx")
            # Fiji's is always (z, y, x), however the axes are stored.
            if is_fiji and is_named:
                space.sort(key=lambda axis: "zyx".index(roles[axis]))
            for axis, size in zip(space, sizes, strict=True):
                name = stored.along.get(axis, Axis()).name
                stored.along[axis] = Axis(name, "um" if is_fiji else None, step=float(str(size)))
            stored.roles = stored.roles or "zyx"[-len(space) :]
            return
