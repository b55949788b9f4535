"""Meshes in NetCDF files that follow the UGRID conventions, through netCDF4."""

from __future__ import annotations

import shutil
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._base.errors import listing
from ...._model.data import Points
from ...._model.geometry import Axis
from ...._model.mesh import Fields, Original
from ..._files.binary import require_room
from ..._files.explain import explained
from ..._files.options import spell
from ..._files.source import Source, Stored
from ..._files.views import native
from ..._selecting.names import resolve
from ..._selecting.particles import assemble, named_positions
from ..arrays import netcdf
from ..arrays.conventions import axis_of, axis_role, referenced, word
from ..format import Format
from .choose import chosen_places
from .topology import on_mesh
from .ugrid_parts import Part, parts_of, topologies
from .write import require_unchanged


def claims(path: Path) -> bool:
    with netcdf.checked_dataset(path) as root:
        return bool(topologies(root)) or any(
            {"mesh", "location"} <= set(variable.ncattrs()) for variable in root.variables.values()
        )


def load(source: Source) -> Stored | Points:
    options = source.options
    root = netcdf.open_root(source.path, source)
    with explained(options.mesh or source.path, "UGRID"):
        holder = netcdf.open_root(options.mesh, source) if options.mesh else root
        parts = parts_of(holder)
        if options.mesh and not parts:
            raise ValueError("it holds no UGRID mesh")
    if options.axes or (options.positions and not parts):
        return netcdf.load(source)
    if not parts:
        raise ValueError(f"it holds values on a mesh, but not the mesh; give its file as {spell('mesh')}")
    homes = _homes(root, parts)
    if not (homes or topologies(root)):
        if {"x", "y"} <= {axis_role(name, {}) for name in root.dimensions}:  # A grid, which needs no mesh.
            return netcdf.load(source)
        counts = listing(f"{part.count} {part.location}s" for part in parts)
        raise ValueError(f"none of its variables fits the mesh in {options.mesh}, which has {counts}")
    wanted = resolve(options.field, root.variables, listing(homes)) if options.field else []
    if wanted and not set(wanted) & set(homes):
        return netcdf.load(source)
    part, names = _chosen(wanted, homes, parts, source)
    columns, steps = _columns({name: root.variables[name] for name in names}, part, source)
    vertices = part.places("node")
    blocks, on_nodes = part.blocks(len(vertices)), part.location == "node"
    drawn = vertices
    if options.positions:
        own = {v.name: partial(_values, v, part.dimension, {}) for v in part.listed()}
        positions = named_positions(options.positions, [*own, *columns])
        points = assemble(columns | {name: own[name] for name in positions if name in own}, positions, source)
        is_own = positions == [variable.name for variable in part.coordinates()]
        drawn = part.places("node", flat=True) if is_own else vertices[:0]
    else:
        places = vertices if on_nodes else part.centres(blocks, vertices)
        points = assemble(columns | {"": places.copy}, [""], source)
        if part.is_spherical:
            source.notes.append("Took longitudes and latitudes as points on the unit sphere.")
        if unused := [v.name for v in part.listed() if v not in part.coordinates()]:
            source.notes.append(
                f"Left out the coordinates {listing(unused)}; {spell('positions')} takes them."
            )
    files = tuple(path.absolute() for path in (source.path, options.mesh) if path)
    dimension = _axis(root.variables[names[0]], part) if names else part.dimension
    write = partial(_write, files[0], dimension, part.marks)
    original = Original(write, (".nc", ".nc4", ".cdf"), files, frozenset([*root.variables, *root.dimensions]))
    if any(block.shape.ndim == 3 for block in blocks):  # On the unit sphere, its layers would coincide.
        vertices = part.places("node", flat=True)
    cells_drawn = None if on_nodes else drawn
    points = on_mesh(
        points,
        blocks,
        vertices,
        source,
        original,
        drawn=cells_drawn,
        steps=steps,
        on_sphere=part.is_spherical,
    )
    units = {name: word(root.variables[name].__dict__, "units") for name in names}
    return replace(points, mesh=points.mesh and replace(points.mesh, units=units))


def _homes(root: Any, parts: list[Part]) -> dict[str, Part]:
    """The part of a mesh on which each field lies. Many files leave that to the field's dimensions."""
    describing = {name for variable in root.variables.values() for name in referenced(variable.__dict__)}
    for part in parts:
        describing.update(name for value in part.mesh.__dict__.values() for name in str(value).split())
    homes = {}
    for name, variable in root.variables.items():
        given = variable.__dict__
        if name in describing or name in root.dimensions or "cf_role" in given:
            continue
        stated = {key: str(given.get(key)) for key in ("mesh", "location")}
        marked = [part for part in parts if part.marks == stated]
        found = marked or [part for part in parts if part.dimension in variable.dimensions]
        if not (found or topologies(root)):  # Plain values, whose dimension has a name of its own.
            sizes = [len(one) for one in variable.get_dims() if axis_role(one.name, {}) != "m"]
            found = [part for part in parts if part.count in sizes]
            if len(found) > 1:
                places = " or the ".join(f"{part.location}s of {part.mesh.name}" for part in found)
                raise ValueError(
                    f"its field {name!r} could lie on the {places}; give it the attributes mesh and location"
                )
        if found and np.dtype(variable.dtype).kind in "iuf":
            homes[name] = found[0]
    return homes


def _chosen(
    wanted: list[str], homes: dict[str, Part], parts: list[Part], source: Source
) -> tuple[Part, list[str]]:
    """The part with the wanted fields or else with the most, and the fields to read there."""
    if wanted:
        if len({homes.get(name) for name in wanted}) > 1:
            raise ValueError(f"the fields {listing(wanted)} do not lie on the same part of a mesh")
        return homes[wanted[0]], wanted
    part = Counter(homes.values()).most_common(1)[0][0] if homes else parts[0]
    if others := [name for name, home in homes.items() if home is not part]:
        source.notes.append(
            f"Read the fields on the {part.location}s of {part.mesh.name}; "
            f"{spell('field')} reads the others: {listing(others)}."
        )
    return part, [name for name, home in homes.items() if home is part]


def _axis(variable: Any, part: Part) -> str:
    """The variable's dimension along the mesh. A mesh in another file may have another name for it."""
    sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
    found = [part.dimension] if part.dimension in sizes else [d for d in sizes if sizes[d] == part.count]
    if len(found) != 1 or sizes[found[0]] != part.count:
        raise ValueError(
            f"its field {variable.name!r} has the shape {variable.shape}, "
            f"and the mesh has {part.count} {part.location}s"
        )
    return str(found[0])


def _columns(variables: dict[str, Any], part: Part, source: Source) -> tuple[dict[str, Any], Axis | None]:
    """A function that reads each field, and the axis of time steps. A field may have one more axis."""
    beside = {
        name: {d: size for d, size in zip(v.dimensions, v.shape, strict=True) if d != _axis(v, part)}
        for name, v in variables.items()
    }
    sizes = {dimension: size for axes in beside.values() for dimension, size in axes.items()}
    steps = {name: axis for name in sizes if (axis := _steps(name, variables))}
    time = max(steps, key=lambda name: steps[name].is_time, default=None)
    places = {dimension: 0 for dimension, size in sizes.items() if size == 1}
    places |= chosen_places(sizes, source, time)
    columns, timed = {}, False
    for name, variable in variables.items():
        free = [dimension for dimension in beside[name] if dimension not in places]
        if len(free) <= 1:
            columns[name] = partial(_values, variable, _axis(variable, part), places)
            timed |= time in free
            continue
        example = spell("index", {free[-1]: 0})
        advice = f"{name!r} varies along {' and '.join(free)}; {example} takes one place"
        if source.options.field:
            raise ValueError(f"its field {advice}")
        source.notes.append(f"Left out a field: {advice}.")
    return columns, steps[time] if time and timed else None


def _steps(dimension: str, fields: dict[str, Any]) -> Axis | None:
    """The coordinates along a dimension of time or of members. Any other dimension gives None.

    The times are the dimension's own variable, one that a field lists, or any other that holds dates.
    """
    root = next(iter(fields.values())).group()
    listed = [name for field in fields.values() for name in word(field.__dict__, "coordinates").split()]
    for name in (dimension, *listed, *root.variables):
        variable = root.variables.get(name)
        if (
            variable is not None
            and variable.dimensions == (dimension,)
            and np.dtype(variable.dtype).kind in "iuf"
        ):
            axis = axis_of(name, _values(variable, dimension, {}), variable.__dict__)
            is_named = name == dimension or name in listed or " since " in (axis.unit or "")
            if axis.is_time and is_named and axis.unwrapped() is not None:
                return axis
    numbered = axis_of(dimension, np.arange(len(root.dimensions[dimension])), {})
    return numbered if axis_role(dimension, {}) == "m" else None


def _values(variable: Any, along: str, places: dict[str, int]) -> NDArray[Any]:
    free = {d: size for d, size in zip(variable.dimensions, variable.shape, strict=True) if d not in places}
    require_room(list(free.values()), np.float64, copies=2)
    data = netcdf.unpacked(variable)[tuple(places.get(d, slice(None)) for d in variable.dimensions)]
    return native(np.ascontiguousarray(data.T if len(free) == 2 and list(free)[1] == along else data))


def _write(original: Path, dimension: str, marks: dict[str, str], path: Path, fields: Fields) -> None:
    shutil.copyfile(original, path)
    with netcdf.netcdf4.Dataset(path.absolute(), "a") as root:
        require_unchanged(original, len(root.dimensions[dimension]), fields)
        for name, values in fields.items():
            variable = root.createVariable(name, values.dtype, (dimension,))
            variable.setncatts(marks)
            variable[:] = values


FORMAT = Format("UGRID", load, "", needs=("netCDF4", "netcdf"), kin=("NetCDF", "HDF5"), claims=claims)
