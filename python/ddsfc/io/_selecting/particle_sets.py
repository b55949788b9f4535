"""Finding particles among the named arrays of a file."""

from __future__ import annotations

import math
import posixpath
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import NDArray

from ..._base.errors import listing
from ..._model.data import Points
from .._files.options import spell
from .._files.source import Source
from .names import is_position_array, lookup, position_columns, resolve
from .particles import assemble, named_positions
from .variable import Variable, Variables

_NEGLIGIBLE = 0.01  # Of the largest set of particles: a simulation's few sinks or stars beside its gas.
_WIDEST_ATTRIBUTE = 64


@dataclass(frozen=True)
class _Set:
    """The particles of one group."""

    positions: list[str]
    columns: Variables  # The positions, and all with one value or a short vector for each particle.
    count: int


def find_particles(variables: Variables, source: Source) -> Points | None:
    """The particles of the one group that has positions and fits the options, or None for a grid."""
    options = source.options
    if options.field and set("*?") & set(options.field) and options.field not in variables:
        return None
    sets = _sets(variables, options.positions)
    if options.field and _is_named_elsewhere(options.field, variables, sets):
        return None
    if options.field and (named := lookup(options.field, sets)):
        sets = {group: sets[group] for group in named}
        source = replace(source, options=replace(options, field=None))
    elif options.field:
        owners = {group: one for group, one in sets.items() if _has_field(options.field, group, one.columns)}
        sets = owners if owners or lookup(options.field.split(",")[0], variables) else sets
    elif not options.positions and (grids := [n for n, v in variables.items() if _rivals(n, v, sets)]):
        if all(len(one.positions) > 1 for one in sets.values()):
            return None
        choices = grids + [posixpath.join(group, name) for group, one in sets.items() for name in one.columns]
        raise ValueError(f"it holds grids and particles; choose with {spell('field')}: {listing(choices)}")
    return _read(*_largest(sets, source), source) if sets else None


def _sets(variables: Variables, wanted: tuple[str, ...] | None) -> dict[str, _Set]:
    groups: dict[str, dict[str, Variable]] = defaultdict(dict)
    for name, variable in variables.items():
        if variable.is_numeric and variable.shape:
            groups[posixpath.dirname(name)][posixpath.basename(name)] = variable
    if not wanted or all(name.isdecimal() for name in wanted):
        return {name: _set(group, found) for name, group in groups.items() if (found := _positions_in(group))}
    paths = named_positions(wanted, list(variables))
    name = posixpath.dirname(paths[0])
    if not set(paths) <= {posixpath.join(name, inner) for inner in groups[name]}:
        raise ValueError(f"positions must be arrays of numbers in one group, not {listing(paths)}")
    return {name: _set(groups[name], [posixpath.basename(path) for path in paths])}


def _set(group: Variables, positions: list[str]) -> _Set:
    first = group[positions[0]].shape
    count = first[0] if len(first) == 1 or first[1] in (1, 2, 3) else first[1]
    most_axes = 2 if len(positions) > 1 else 3  # Beside columns x, y and z, a 3D array is a volume.

    def fits(shape: tuple[int, ...]) -> bool:
        short = len(shape) <= most_axes and math.prod(shape) <= count * _WIDEST_ATTRIBUTE
        return short and count in (shape[0], shape[-1])

    columns = {name: v for name, v in group.items() if name in positions or fits(v.shape)}
    return _Set(positions, columns, count)


def _largest(sets: dict[str, _Set], source: Source) -> tuple[str, _Set]:
    """The only set, apart from negligible ones."""
    group, largest = max(sets.items(), key=lambda item: item[1].count)
    few = [name for name, one in sets.items() if one.count < _NEGLIGIBLE * largest.count]
    if len(sets) - len(few) > 1:
        raise ValueError(f"it holds several sets of particles; choose with {spell('field')}: {listing(sets)}")
    if few:
        source.notes.append(
            f"Left out the few particles of {listing(few)}; {spell('field', few[0])} reads them."
        )
    return group, largest


def _read(group: str, particles: _Set, source: Source) -> Points:
    field = source.options.field
    prefix = group + "/" if field and field != _within(group, field) else ""
    readers = {prefix + name: _by_particle(v, particles.count) for name, v in particles.columns.items()}
    return assemble(readers, [prefix + name for name in particles.positions], source)


def _positions_in(group: Variables) -> list[str] | None:
    for name, variable in group.items():
        if len(variable.shape) == 2 and {2, 3} & set(variable.shape) and is_position_array(name):
            return [name]
    names = position_columns(name for name, v in group.items() if len(v.shape) == 1 and not v.auxiliary)
    if not names or len({group[name].shape for name in names}) > 1:
        return None
    sides = {group[names[0]].shape * ndim for ndim in (2, 3)}
    return None if any(v.shape in sides for v in group.values()) else names  # A square grid's axes.


def _rivals(name: str, variable: Variable, sets: Mapping[str, _Set]) -> bool:
    """Whether a variable is a grid, so that what looks like positions may only be its coordinates."""
    group, inner = posixpath.split(name)
    is_column = group in sets and inner in sets[group].columns
    return variable.is_grid and not is_column and sorted(variable.shape)[-2] > 3


def _is_named_elsewhere(field: str, variables: Variables, sets: Mapping[str, _Set]) -> bool:
    """Whether the field names, to the letter, only arrays outside the sets: the grid E beside the set e."""
    named = [name for name in (*variables, *sets) if f"/{name}".endswith(f"/{field}")]
    return bool(named) and not any(name in sets or posixpath.dirname(name) in sets for name in named)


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
