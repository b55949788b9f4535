"""OME-Zarr's pyramids: which array is the image, what its axes are, and where it lies."""

from __future__ import annotations

import posixpath
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._base.errors import listing
from ...._model.geometry import Axis, Geometry
from ..._files.source import Source, Stored
from ..._selecting.variable import Variable
from .conventions import Attributes, axis_role
from .labelled import Arrays

_ROLES = {"time": "m", "channel": "c"}


def level_paths(group: Attributes) -> list[str]:
    return [posixpath.normpath(level["path"]) for _, level, _ in _levels(group)]


def seen_from(path: str, group: Attributes) -> dict[str, Attributes]:
    """The description of the one level at `path`, as if that array were the whole store."""
    for pyramid, level, _ in _levels(group):
        if posixpath.normpath(level["path"]) == path:
            return {"": {"multiscales": [{**pyramid, "datasets": [{**level, "path": ""}]}]}}
    return {}


def _levels(group: Attributes) -> Iterator[tuple[Attributes, Attributes, bool]]:
    """Each pyramid's levels, and whether each is the finest of the first, which is the group's image."""
    inner = group.get("ome")
    for number, pyramid in enumerate((inner if isinstance(inner, dict) else group).get("multiscales") or ()):
        for depth, level in enumerate(pyramid.get("datasets", ())):
            yield pyramid, level, number == depth == 0


def with_levels(
    variables: dict[str, Variable], arrays: Arrays, groups: Mapping[str, Attributes], source: Source
) -> dict[str, Variable]:
    """Only an image's finest level is offered. Labels and coarser levels are read when asked for by name."""
    found = {path: replace(v, auxiliary=True) if _is_labels(path) else v for path, v in variables.items()}
    for group, attributes in groups.items():
        for pyramid, level, is_image in reversed(list(_levels(attributes))):
            path = posixpath.normpath(posixpath.join(group, level["path"])) if level["path"] else ""
            if path not in arrays:
                if is_image:
                    raise ValueError(f"its finest level {path!r} is missing")
                continue
            opener = partial(_open, path, group, arrays, pyramid, level, source)
            found[path] = replace(found[path], open=opener, auxiliary=not is_image or _is_labels(path))
            if is_image and group:  # So that a field may name the image, as in labels/nuclei.
                found[group] = replace(found[path], auxiliary=True)
    return found


def _is_labels(path: str) -> bool:
    return "labels" in path.split("/")[:-1]


def _open(
    path: str, group: str, arrays: Arrays, pyramid: Attributes, level: Attributes, source: Source
) -> Stored:
    data, _ = arrays[path].open()
    ndim = len(data.shape)
    steps, system = _placement(pyramid, level, source)
    listed = system.get("axes") or "tczyx"[-ndim:]
    axes = [{"name": axis} if isinstance(axis, str) else axis for axis in listed]
    if len(axes) != ndim:
        raise ValueError(f"its OME metadata names {len(axes)} axes for an array of shape {data.shape}")
    names = [str(axis["name"]) for axis in axes]
    roles = "".join(_ROLES.get(str(axis.get("type"))) or axis_role(str(axis["name"]), {}) for axis in axes)
    matrix = np.eye(ndim + 1)
    for step in steps:
        matrix = _matrix(step, ndim, group, arrays, source) @ matrix
    along = {}
    for number, (axis, side) in enumerate(zip(axes, data.shape, strict=True)):
        size, is_time = matrix[number, number], axis.get("type") == "time" or axis["name"] == "t"
        values = matrix[number, -1] + size * np.arange(side) if roles[number] != "c" else None
        along[number] = Axis(names[number], axis.get("unit"), values, is_time, step=size)
    stored = Stored(data, roles, axis_names=names, along=along)
    space = [roles.index(letter) for letter in "xyz" if letter in roles]
    linear = matrix[np.ix_(space, space)]
    # In a rotated image, no spatial axis has coordinates of its own.
    if np.count_nonzero(linear - np.diag(np.diag(linear))):
        geometry = Geometry.aligned(np.ones(len(space)), matrix[space, -1], linear)
        stored.geometry = replace(geometry, unit=along[space[0]].unit)
        stored.along = {number: axis for number, axis in along.items() if number not in space}
    return stored


def _placement(pyramid: Attributes, level: Attributes, source: Source) -> tuple[list[Attributes], Attributes]:
    """The transformations that place a level, and the coordinate system into which they lead.

    Up to version 0.5, the pyramid's transformations follow the level's. From 0.6 on, each has an `output`:
    the level's leads into the image's own system, and the pyramid's lead to others, such as an atlas.
    """

    def output(step: Attributes) -> Any:
        named = step.get("output")
        return named.get("name") if isinstance(named, dict) else named

    own, shared = (list(one.get("coordinateTransformations") or ()) for one in (level, pyramid))
    systems = pyramid.get("coordinateSystems") or [pyramid]
    system = next((one for one in systems if own and one.get("name") == output(own[-1])), systems[0])
    if others := [str(output(step)) for step in shared if "output" in step]:
        source.note_once(
            f"Kept the image's own coordinates, without the transformations to {listing(others)}."
        )
    return own + [step for step in shared if "output" not in step], system


def _matrix(step: Attributes, ndim: int, group: str, arrays: Arrays, source: Source) -> NDArray[np.float64]:
    """One transformation, on the array's axes in their order and a last coordinate of 1."""
    kind, matrix = str(step.get("type")), np.eye(ndim + 1)
    places: dict[Any, Any] = {
        "scale": (range(ndim), range(ndim)),
        "translation": (range(ndim), ndim),
        "rotation": np.s_[:ndim, :ndim],
        "affine": np.s_[:ndim],
    }
    if kind == "sequence":
        for inner in step["transformations"]:
            matrix = _matrix(inner, ndim, group, arrays, source) @ matrix
    elif kind in places:
        given = step[kind] if kind in step else arrays[posixpath.join(group, step["path"])].values()
        if np.size(given) != matrix[places[kind]].size:
            raise ValueError(f"its OME {kind} has {np.size(given)} numbers for {ndim} axes")
        matrix[places[kind]] = np.reshape(given, matrix[places[kind]].shape)
    elif kind != "identity":
        source.warn(f"Left out its OME transformation {kind!r}, so the spacing and origin may be wrong.")
    return matrix
