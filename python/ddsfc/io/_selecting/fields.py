"""Choosing among the named arrays of one file."""

from __future__ import annotations

import math
import posixpath
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from ..._base.errors import listing
from ..._model.data import Points
from .._files.options import spell
from .._files.paths import natural_key
from .._files.source import Source, Stored
from .._files.views import as_channels
from .arrange import require_numbers
from .names import resolve
from .particle_sets import find_particles
from .particles import grid_or_rows
from .variable import Variable, Variables

_AFFINE_SIZE = 16


def choose(variables: Variables, source: Source) -> Stored | Points:
    """The grid or the particles that the options ask for, or the only ones."""
    variables = _with_record_fields(variables)
    options = source.options
    if not options.axes and (points := find_particles(variables, source)) is not None:
        return points
    stored = choose_grid(variables, source)
    source = replace(source, options=replace(options, field=None))  # It has named the array, not a column.
    return stored if stored.roles else grid_or_rows(stored, source)


def choose_grid(variables: Variables, source: Source) -> Stored:
    field = source.options.field
    grids = [name for name, variable in variables.items() if variable.is_grid]
    members = _matching(field, grids) if field and field not in variables else []
    if field:
        names = members or resolve(field, variables, _described(variables, grids))
    else:
        arrays = [name for name, v in variables.items() if len(v.shape) > 1 and v.is_numeric and all(v.shape)]
        names = _without_small_matrices(grids, variables, source) or arrays
        names = list(variables) if len(variables) == 1 else names
    if not names:
        raise ValueError(f"it holds no 2D or 3D array of numbers; it has: {_described(variables, [])}")
    if len(names) > 1 and not field:
        raise ValueError(
            f"it holds several fields; choose with {spell('field')}: {_described(variables, names)}"
        )
    parts = [variables[name].open() for name in names]
    unit = parts[0].unit if len({part.unit for part in parts}) == 1 else None
    first = replace(parts[0], unit=unit, name=field if members else ",".join(names) or None)
    if len(parts) == 1:
        return first
    for part in parts:
        require_numbers(part.data.dtype)
        if part.data.shape != first.data.shape or part.roles != first.roles:
            raise ValueError(
                f"fields of different shapes or axes cannot be joined: {_described(variables, names)}"
            )
    return replace(
        first,
        data=as_channels([part.data for part in parts]),
        roles=(first.roles or "?" * len(first.data.shape)) + ("m" if members else "c"),
        labels={**first.labels, len(first.data.shape): names},
        axis_names=(*first.axis_names, "field") if first.axis_names else (),
    )


def _without_small_matrices(grids: list[str], variables: Variables, source: Source) -> list[str]:
    """The one large grid, if all that is stored beside it is of the size of an affine transform."""
    small = [name for name in grids if math.prod(variables[name].shape) <= _AFFINE_SIZE]
    large = [name for name in grids if name not in small]
    if not small or len(large) != 1 or math.prod(variables[large[0]].shape) < _AFFINE_SIZE**2:
        return grids
    source.notes.append(f"Read {large[0]} and left out {_described(variables, small)}.")
    return large


def _matching(pattern: str, names: list[str]) -> list[str]:
    """The names that a field with * or ? matches, in natural order."""
    if not set("*?") & set(pattern):
        return []
    matches = [name for name in names if fnmatchcase(name, pattern.lstrip("/"))]
    return sorted(matches, key=lambda name: natural_key(Path(name)))


def _described(variables: Variables, names: list[str]) -> str:
    """These variables with their shapes, for a message. Without names, all variables are listed."""
    return listing(f"{name} {variables[name].shape}" for name in names or variables) or "nothing"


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
