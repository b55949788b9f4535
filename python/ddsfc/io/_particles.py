"""Building Points from named columns, whatever format held them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.data import Points
from ._names import listing, lookup, resolve
from ._options import spell
from ._source import Sliceable, Source

Columns = Mapping[str, Callable[[], NDArray[Any]]]  # Only the ones that are needed get read.

WIDEST_UNNAMED_TABLE = 16  # More columns without names are an image.
_FEWEST_UNNAMED_PARTICLES = 32


def named_positions(wanted: Sequence[str], names: Sequence[str]) -> list[str]:
    """The columns that the `positions` option means, by name or by number from 0."""
    chosen = []
    for name in wanted:
        found = lookup(name, names) or (list(names[int(name) : int(name) + 1]) if name.isdecimal() else [])
        if len(found) != 1:
            problem = "several columns" if found else "no column"
            raise ValueError(
                f"it has {problem} {name!r} for the positions; it has: {listing(found or names)}"
            )
        chosen += found
    return chosen


def assemble(columns: Columns, positions: Sequence[str], source: Source) -> Points:
    """Points with all other columns as attributes, or with the one that `field` names."""
    parts = [columns[name]() for name in positions]
    if len({len(part) for part in parts}) > 1 or np.column_stack(parts).shape[1] not in (2, 3):
        shapes = ", ".join(f"{name} {part.shape}" for name, part in zip(positions, parts, strict=True))
        raise ValueError(f"positions need 2 or 3 coordinates for each particle, not {shapes}")
    places = np.column_stack(parts)
    if len(places) == 0:
        raise ValueError("it holds no particles")
    others = [name for name in columns if name not in positions]
    field = source.options.field
    if field is None:
        attributes = {name: columns[name]() for name in others}
    else:
        chosen = [columns[name]() for name in resolve(field, columns, listing(others or columns))]
        attributes = {field: chosen[0] if len(chosen) == 1 else np.column_stack(chosen)}
    return Points(places if places.dtype.kind == "f" else places.astype(float), attributes)


def is_particle_matrix(data: Sliceable, source: Source) -> bool:
    """Whether a 2D array without names is rows of particles rather than an image."""
    options = source.options
    if len(data.shape) != 2 or data.dtype.kind not in "iuf" or options.axes or options.index:
        return False
    narrow = data.shape[1] in (2, 3) and data.shape[0] >= _FEWEST_UNNAMED_PARTICLES
    return options.positions is not None or (narrow and data.dtype.kind == "f")


def note_if_table_like(data: Sliceable, source: Source) -> None:
    """For an array that is read as an image: say so where it is as narrow as a table of particles."""
    if len(data.shape) == 2 and not (source.options.axes or source.options.index):
        rows, columns = data.shape
        if 2 <= columns <= WIDEST_UNNAMED_TABLE and rows >= _FEWEST_UNNAMED_PARTICLES * columns:
            example = spell("positions", "0,1" if columns == 2 else "0,1,2")
            source.notes.append(f"Took the array {data.shape} as an image; {example} reads particles.")


def from_matrix(matrix: NDArray[Any], source: Source) -> Points:
    """Points from rows of numbers. The columns' names are their numbers."""
    columns = {
        str(place): partial(np.array, column, column.dtype.newbyteorder("="))
        for place, column in enumerate(matrix.T)
    }
    return assemble(columns, unnamed_positions(list(columns), source), source)


def unnamed_positions(names: Sequence[str], source: Source) -> list[str]:
    if source.options.positions:
        return named_positions(source.options.positions, names)
    chosen = list(names[:3])
    source.notes.append(
        f"Took the rows as particles and the unnamed columns {', '.join(chosen)} as "
        f"{', '.join('xyz'[: len(chosen)])}; {spell('positions')} names others, "
        f"and {spell('axes', 'yx')} reads an image."
    )
    return chosen
