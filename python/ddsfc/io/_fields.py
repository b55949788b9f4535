"""Choosing among the named arrays of one file."""

from __future__ import annotations

import math
import posixpath
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrange import native, require_numbers
from ._binary import require_room
from ._names import is_position_array, listing, lookup, position_columns, resolve
from ._options import spell
from ._particles import assemble, from_matrix, is_particle_matrix, named_positions
from ._source import Source, Stored
from ._types import Points
from ._views import Channels, whole

_WIDEST_ATTRIBUTE = 64


@dataclass(frozen=True)
class Variable:
    """An array that has not been read yet. Groups are part of its name, as in `particles/xyz`."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    open: Callable[[], Stored]
    auxiliary: bool = False  # Coordinates and the like, which are read only when asked for by name.

    @classmethod
    def of(cls, array: NDArray[Any]) -> Variable:
        return cls(array.shape, array.dtype, lambda: Stored(array))

    @property
    def is_numeric(self) -> bool:
        return self.dtype.kind in "biufc"

    @property
    def is_grid(self) -> bool:
        return self.is_numeric and not self.auxiliary and sum(side > 1 for side in self.shape) >= 2

    def values(self) -> NDArray[Any]:
        require_room(self.shape, self.dtype)
        return native(whole(self.open().data))


Variables = Mapping[str, Variable]


def choose(variables: Variables, source: Source) -> Stored | Points:
    """The grid or the particles that the options ask for, or the only ones."""
    variables = _with_record_fields(variables)
    options = source.options
    if not options.axes and (points := _particles(variables, source)) is not None:
        return points
    stored = choose_grid(variables, source)
    if not stored.roles and is_particle_matrix(stored.data, source):
        require_room(stored.data.shape, stored.data.dtype)
        return from_matrix(whole(stored.data), replace(source, options=replace(options, field=None)))
    return stored


def choose_grid(variables: Variables, source: Source) -> Stored:
    field = source.options.field
    grids = [name for name, variable in variables.items() if variable.is_grid]
    if field:
        names = resolve(field, variables, _described(variables, grids or list(variables)))
    else:
        names = grids or [name for name, v in variables.items() if len(v.shape) > 1 and v.is_numeric]
        names = list(variables) if len(variables) == 1 else names
    if not names:
        raise ValueError(
            f"it holds no 2D or 3D array of numbers; it has: {_described(variables, list(variables))}"
        )
    if len(names) > 1 and not field:
        raise ValueError(
            f"it holds several fields; choose with {spell('field')}: {_described(variables, names)}"
        )
    parts = [variables[name].open() for name in names]
    first = replace(parts[0], name=",".join(names) or None)
    if len(parts) == 1:
        return first
    for part in parts:
        require_numbers(part.data.dtype)
        if part.data.shape != first.data.shape or part.roles != first.roles:
            raise ValueError(
                f"fields of different shapes or axes cannot be channels: {_described(variables, names)}"
            )
    return replace(
        first,
        data=Channels([part.data for part in parts]),
        roles=(first.roles or "?" * len(first.data.shape)) + "c",
        axis_names=(*first.axis_names, "field") if first.axis_names else (),
    )


def _described(variables: Variables, names: list[str]) -> str:
    return listing(f"{name} {variables[name].shape}" for name in names) or "nothing"


def _with_record_fields(variables: Variables) -> Variables:
    """Each field of a structured array as a variable of its own, with the array as its group."""

    def member(record: Variable, key: str) -> Variable:
        dtype = record.dtype[key]
        return Variable(record.shape + dtype.shape, dtype.base, lambda: Stored(record.values()[key]))

    flat: dict[str, Variable] = {}
    for name, variable in variables.items():
        if variable.dtype.names and not variable.dtype.hasobject:
            flat |= {posixpath.join(name, key): member(variable, key) for key in variable.dtype.names}
        else:
            flat[name] = variable
    return flat


def _particles(variables: Variables, source: Source) -> Points | None:
    """The particles of the one group that has positions and fits the options, or None for a grid."""
    field, wanted = source.options.field, source.options.positions
    groups: dict[str, dict[str, Variable]] = {}
    for name, variable in variables.items():
        if variable.is_numeric and variable.shape:
            groups.setdefault(posixpath.dirname(name), {})[posixpath.basename(name)] = variable
    if wanted and not all(name.isdigit() for name in wanted):
        paths = named_positions(wanted, list(variables))
        found = {posixpath.dirname(paths[0]): [posixpath.basename(path) for path in paths]}
        if any(path.rpartition("/")[2] not in groups.get(next(iter(found)), {}) for path in paths):
            raise ValueError(f"positions must be arrays of one group, not {_described(variables, paths)}")
    else:
        found = {group: names for group, inner in groups.items() if (names := _positions_in(inner))}
    columns = {group: _columns(groups[group], names) for group, names in found.items()}
    if field and (named := lookup(field, found)):
        found, source = (
            {g: found[g] for g in named},
            replace(source, options=replace(source.options, field=None)),
        )
    elif field:
        owners = {group: names for group, names in found.items() if _has_field(field, group, columns[group])}
        found = owners if owners or lookup(field.split(",")[0], variables) else found
    elif not wanted and any(_rivals(name, variable, columns) for name, variable in variables.items()):
        return None
    if len(found) > 1:
        raise ValueError(
            f"it holds several sets of particles; choose with {spell('field')}: {listing(found)}"
        )
    for group, names in found.items():
        count = _count([groups[group][name] for name in names])
        readers = {name: _by_particle(variable, count) for name, variable in columns[group].items()}
        if source.options.field and source.options.field != _within(group, source.options.field):
            readers = {f"{group}/{name}": reader for name, reader in readers.items()}
            names = [f"{group}/{name}" for name in names]
        return assemble(readers, names, source)
    return None


def _positions_in(group: Variables) -> list[str] | None:
    for name, variable in group.items():
        if len(variable.shape) == 2 and {2, 3} & set(variable.shape) and is_position_array(name):
            return [name]
    names = position_columns(name for name, v in group.items() if len(v.shape) == 1 and not v.auxiliary)
    if not names or len({group[name].shape for name in names}) > 1:
        return None
    count = group[names[0]].shape[0]
    return None if any(v.shape == (count, count) for v in group.values()) else names  # A square grid's axes.


def _count(positions: list[Variable]) -> int:
    shape = positions[0].shape
    return shape[0] if len(shape) == 1 or shape[1] in (2, 3) else shape[1]


def _columns(group: Variables, positions: list[str]) -> dict[str, Variable]:
    """The positions, and the group's variables with one value or a short vector for each particle."""
    count = _count([group[name] for name in positions])
    most_axes = 2 if len(positions) > 1 else 3  # Beside columns x, y and z, a 3D array is a volume.

    def fits(shape: tuple[int, ...]) -> bool:
        short = len(shape) <= most_axes and math.prod(shape) <= count * _WIDEST_ATTRIBUTE
        return short and count in (shape[0], shape[-1])

    return {name: variable for name, variable in group.items() if name in positions or fits(variable.shape)}


def _rivals(name: str, variable: Variable, columns: Mapping[str, Variables]) -> bool:
    """Whether a variable is a grid, so that what looks like positions may only be its coordinates."""
    group, inner = posixpath.split(name)
    sides = sorted(variable.shape)
    return variable.is_grid and inner not in columns.get(group, ()) and sides[-2] > 3


def _within(group: str, field: str) -> str:
    return ",".join(part.strip("/ ").removeprefix(group + "/") for part in field.split(","))


def _has_field(field: str, group: str, columns: Variables) -> bool:
    try:
        return bool(resolve(_within(group, field), columns))
    except ValueError:
        return False


def _by_particle(variable: Variable, count: int) -> Callable[[], NDArray[Any]]:
    def read() -> NDArray[Any]:
        values = variable.values() if variable.shape[0] == count else variable.values().T
        return values.ravel() if values.size == len(values) else values.reshape(len(values), -1)

    return read
