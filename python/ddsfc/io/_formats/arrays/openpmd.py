"""openPMD's meshes and particles in HDF5, in SI units."""

from __future__ import annotations

import posixpath
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._model.data import Points
from ...._model.geometry import Axis
from ..._files.binary import require_room
from ..._files.source import Sliceable, Source, Stored
from ..._files.views import as_channels, whole
from ..._selecting.fields import choose
from ..._selecting.variable import Variable
from ..foreign import not_read
from ..format import Format
from .conventions import masked, numbers, text_of, word
from .hdf5 import attributes_of, contents, h5py

_SI_UNITS = ("m", "kg", "s", "A", "K", "mol", "cd")  # In the order of unitDimension's powers.


def load(source: Source) -> Stored | Points:
    file = source.resources.enter_context(h5py.File(source.path, "r"))
    steps = file[word(file.attrs, "basePath").partition("%T")[0] or "data"]
    variables: dict[str, Variable] = {}
    in_time: dict[str, list[Variable]] = defaultdict(list)
    for number in sorted(filter(str.isdecimal, steps), key=int):
        step = steps[number]
        meshes, species = (step.get(word(file.attrs, f"{k}Path") or k, {}) for k in ("meshes", "particles"))
        for name, record in meshes.items():
            for part, variable in _meshes(record, step):
                variables[posixpath.join(record.name, part).strip("/")] = variable
                in_time[posixpath.join(name, part).strip("/")].append(variable)
        for group in species.values():
            variables |= {f"{group.name[1:]}/{name}": variable for name, variable in _particles(group)}
    series = {name: _series(parts) for name, parts in in_time.items() if len({p.shape for p in parts}) == 1}
    within = {id(part) for name in series for part in in_time[name]}
    singles = {path: replace(v, auxiliary=True) if id(v) in within else v for path, v in variables.items()}
    return choose(series | singles, source)


def _components(record: Any) -> dict[str, Any]:
    """A record's components by name. A scalar record is its own, and a constant is a group with a value."""
    is_scalar = isinstance(record, h5py.Dataset) or "value" in record.attrs
    return {"": record} if is_scalar else dict(sorted(record.items()))


def _shape(component: Any) -> tuple[int, ...]:
    sides = component.shape if isinstance(component, h5py.Dataset) else numbers(component.attrs, "shape")
    return tuple(map(int, sides))


def _values(component: Any) -> Sliceable:
    is_stored = isinstance(component, h5py.Dataset)
    data = contents(component) if is_stored else np.broadcast_to(component.attrs["value"], _shape(component))
    return masked(data, {"scale_factor": component.attrs.get("unitSI", 1)})


def _meshes(record: Any, step: Any) -> Iterator[tuple[str, Variable]]:
    """The whole record and, if it is a vector, each component."""
    parts = _components(record)
    for name, part in parts.items():
        yield name, Variable(_shape(part), np.dtype(float), partial(_mesh, record, [part], step), bool(name))
    if "" not in parts and len({_shape(part) for part in parts.values()}) == 1:
        shape = (*_shape(next(iter(parts.values()))), len(parts))
        yield "", Variable(shape, np.dtype(float), partial(_mesh, record, list(parts.values()), step))


def _mesh(record: Any, parts: list[Any], step: Any) -> Stored:
    attributes, shape = attributes_of(record), _shape(parts[0])
    if (geometry := word(attributes, "geometry") or "cartesian") != "cartesian":
        raise not_read(f"an openPMD mesh of the geometry {geometry}", "openpmd_viewer")
    order = slice(None, None, -1 if word(attributes, "dataOrder") == "F" else 1)

    def for_each_axis(values: list[Any], default: float) -> NDArray[np.float64]:
        fits = len(values) in (1, len(shape))
        return np.broadcast_to(np.array(values if fits else [default], float), len(shape))[order]

    if np.size(attributes.get("axisLabels", ())) != len(shape):
        raise ValueError(f"its mesh {record.name} of shape {shape} lacks a label for each axis (axisLabels)")
    names = [text_of(label) for label in np.ravel(attributes["axisLabels"])][order]
    metre = for_each_axis(numbers(attributes, "gridUnitSI"), 1)
    sizes = for_each_axis(numbers(attributes, "gridSpacing"), 1) * metre
    starts = for_each_axis(numbers(attributes, "gridGlobalOffset"), 0) * metre
    # The components of a vector are staggered, and together they stand at their mean place.
    within = np.mean([for_each_axis(numbers(part.attrs, "position"), 0) for part in parts], axis=0)
    along = {
        axis: Axis(name, "m", starts[axis] + sizes[axis] * (within[axis] + np.arange(side)), step=sizes[axis])
        for axis, (name, side) in enumerate(zip(names, shape, strict=True))
    }
    roles = "".join(name if name in ("x", "y", "z") else "?" for name in names)
    powers = zip(_SI_UNITS, numbers(attributes, "unitDimension"), strict=False)
    unit = " ".join(name + (f"{power:g}" if power != 1 else "") for name, power in powers if power)
    time = np.prod([1.0, *numbers(step.attrs, "time", "timeUnitSI")], keepdims=True)
    moment = Axis("time", "s", time, is_time=True) if "time" in step.attrs else None
    stored = Stored(_values(parts[0]), roles, None, None, names, {}, along, moment, unit or None, y_up=True)
    return stored if len(parts) == 1 else _widened(stored, list(map(_values, parts)), "c", Axis("component"))


def _widened(first: Stored, arrays: list[Sliceable], role: str, axis: Axis) -> Stored:
    names, along = (*first.axis_names, str(axis.name)), {**first.along, len(first.data.shape): axis}
    return replace(
        first, data=as_channels(arrays), roles=f"{first.roles}{role}", axis_names=names, along=along
    )


def _series(parts: list[Variable]) -> Variable:
    """One mesh through all iterations."""
    if len(parts) == 1:
        return parts[0]

    def open() -> Stored:
        steps = [part.open() for part in parts]
        times = [step.moment.values for step in steps if step.moment and step.moment.values is not None]
        axis = Axis("time", "s", np.concatenate(times) if len(times) == len(steps) else None, is_time=True)
        return _widened(replace(steps[0], moment=None), [step.data for step in steps], "m", axis)

    return Variable((*parts[0].shape, len(parts)), parts[0].dtype, open, parts[0].auxiliary)


def _particles(species: Any) -> Iterator[tuple[str, Variable]]:
    for name, record in species.items():
        if name not in ("positionOffset", "particlePatches") and (parts := _components(record)):
            is_moved = name == "position" and "positionOffset" in species
            offsets = _components(species["positionOffset"]) if is_moved else {}
            shape = (*_shape(next(iter(parts.values()))), *([len(parts)] if "" not in parts else []))
            yield name, Variable(shape, np.dtype(float), partial(_columns, parts, offsets, shape))


def _columns(parts: dict[str, Any], offsets: dict[str, Any], shape: tuple[int, ...]) -> Stored:
    require_room(shape, float, copies=2)
    columns = {name: whole(_values(part)) for name, part in parts.items()}
    for name in columns.keys() & offsets.keys():
        columns[name] = np.add(columns[name], whole(_values(offsets[name])), dtype=float)
    return Stored(np.column_stack(list(columns.values())).reshape(shape))


def _claims(path: Path) -> bool:
    with h5py.File(path, "r") as file:
        return "openPMD" in file.attrs


FORMAT = Format("openPMD", load, "", needs=("h5py", "hdf5"), kin=("HDF5",), claims=_claims)
