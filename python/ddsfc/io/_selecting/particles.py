"""Building Points from named columns, whatever format held them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.errors import listing
from ..._model.data import Points
from .._files.binary import require_room
from .._files.options import spell
from .._files.source import Source, Stored
from .._files.views import whole
from .names import lookup, resolve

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


def grid_or_rows(stored: Stored, source: Source) -> Stored | Points:
    """An array without names: particles if it is 2D and as narrow as they are, with numbers for names."""
    data, options = stored.data, source.options
    if len(data.shape) != 2 or options.axes or options.index:
        return stored
    count, width = data.shape
    narrow = width in (2, 3) and count >= _FEWEST_UNNAMED_PARTICLES and data.dtype.kind == "f"
    if narrow or (options.positions is not None and data.dtype.kind in "iuf"):
        require_room(data.shape, data.dtype)
        dtype = data.dtype.newbyteorder("=")
        columns = {str(place): partial(np.array, column, dtype) for place, column in enumerate(whole(data).T)}
        return assemble(columns, unnamed_positions(list(columns), source), source)
    if 2 <= width <= WIDEST_UNNAMED_TABLE and count >= _FEWEST_UNNAMED_PARTICLES * width:
        example = spell("positions", "0,1" if width == 2 else "0,1,2")
        source.notes.append(f"Took the array {data.shape} as an image; {example} reads particles.")
    return stored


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
