"""Meshes in NetCDF files that follow the UGRID conventions, through netCDF4."""

from __future__ import annotations

import shutil
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._base.errors import listing
from ...._model.data import Points
from ...._model.mesh import Fields, Original
from ..._files.binary import require_room
from ..._files.explain import explained
from ..._files.options import spell
from ..._files.source import Source, Stored
from ..._files.views import native
from ..._selecting.names import resolve
from ..._selecting.particles import assemble, named_positions
from ..arrays import netcdf
from ..arrays.conventions import axis_role, referenced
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
    wanted = resolve(options.field, root.variables, listing(homes)) if options.field else []
    if wanted and not set(wanted) & set(homes):
        return netcdf.load(source)
    part, names = _chosen(wanted, homes, parts, source)
    columns, steps = _columns({name: root.variables[name] for name in names}, part, source)
    vertices = part.places("node")
    blocks, on_nodes = part.blocks(len(vertices)), part.location == "node"
    if options.positions:
        own = {v.name: partial(_values, v, part.dimension, {}) for v in part.coordinates()}
        positions = named_positions(options.positions, [*own, *columns])
        points = assemble(columns | {name: own[name] for name in positions if name in own}, positions, source)
        vertices = part.places("node", flat=True) if positions == list(own) else vertices[:0]
    else:
        places = vertices if on_nodes else part.centres(blocks, vertices)
        points = assemble(columns | {"": places.copy}, [""], source)
        if part.is_spherical:
            source.notes.append("Took longitudes and latitudes as points on the unit sphere.")
    files = tuple(path.absolute() for path in (source.path, options.mesh) if path)
    dimension = _axis(root.variables[names[0]], part) if names else part.dimension
    write = partial(_write, files[0], dimension, part.marks)
    original = Original(write, (".nc", ".nc4", ".cdf"), files, frozenset([*root.variables, *root.dimensions]))
    return on_mesh(points, blocks, None if on_nodes else vertices, original, steps)


def _homes(root: Any, parts: list[Part]) -> dict[str, Part]:
    """The part of a mesh on which each field lies. Many files leave that to the field's dimensions."""
    describing = {name for variable in root.variables.values() for name in referenced(variable.__dict__)}
    for part in parts:
        describing.update(word for value in part.mesh.__dict__.values() for word in str(value).split())
    homes = {}
    for name, variable in root.variables.items():
        given = variable.__dict__
        if name in describing or name in root.dimensions or "cf_role" in given:
            continue
        stated = {key: str(given.get(key)) for key in ("mesh", "location")}
        marked = [part for part in parts if part.marks == stated]
        found = marked or [part for part in parts if part.dimension in variable.dimensions]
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


def _columns(
    variables: dict[str, Any], part: Part, source: Source
) -> tuple[dict[str, Any], tuple[str, ...] | None]:
    """A function that reads each field, and the time steps' labels. A field may have one more axis."""
    beside = {
        name: {d: size for d, size in zip(v.dimensions, v.shape, strict=True) if d != _axis(v, part)}
        for name, v in variables.items()
    }
    sizes = {dimension: size for axes in beside.values() for dimension, size in axes.items()}
    time = next((dimension for dimension in sizes if axis_role(dimension.lower(), {}) == "m"), None)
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
    return columns, tuple(map(str, range(sizes[time]))) if time and timed else None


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
