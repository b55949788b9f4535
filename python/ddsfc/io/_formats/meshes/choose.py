"""Choosing among a mesh's fields, and among their time steps or layers."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import TypeVar

from ...._base.errors import listing
from ..._files.options import spell
from ..._files.source import Source
from ..._selecting.names import lookup, resolve

T = TypeVar("T")


def lies_on_cells(on_points: Collection[str], on_cells: Collection[str], source: Source) -> bool:
    """Whether to read the fields of the cells: where `field` names those, or the points have none."""
    field = source.options.field
    if field is None:
        if on_points and on_cells:
            source.notes.append(
                f"Read the points' fields; {spell('field')} reads the cells': {listing(on_cells)}."
            )
        chosen = not on_points and bool(on_cells)
    else:
        both = [*on_points, *on_cells]
        places = {name in on_cells for name in resolve(field, both)} if on_cells else {False}
        if len(places) > 1:
            raise ValueError(f"of the fields {field!r}, some lie on the mesh's points and some on its cells")
        chosen = places.pop()
    if chosen:
        source.notes.append("Took the centres of the mesh's cells as positions.")
    return chosen


def apart_from(on_points: Collection[str], on_cells: Mapping[str, T]) -> dict[str, T]:
    """The cells' fields, as `cells/NAME` where the points have one of that name."""
    return {f"cells/{name}" if name in on_points else name: field for name, field in on_cells.items()}


def note_first_step(count: int, what: str, source: Source) -> None:
    if count > 1:
        source.notes.append(
            f"Read the first of its {count} {what}; {spell('index', {'time': -1})} reads the last."
        )


def chosen_places(sizes: Mapping[str, int], source: Source, time: str | None = None) -> dict[str, int]:
    """The place that the `index` option takes on each of these axes. "time" also means the axis `time`."""
    places = {}
    for wanted, place in source.options.index:
        found = lookup(wanted, sizes) or ([time] if time and wanted.lower() in ("time", "t") else [])
        found = found or (list(sizes)[int(wanted) : int(wanted) + 1] if wanted.isdecimal() else [])
        if len(found) != 1:
            raise ValueError(
                f"it has no axis {wanted!r} for {spell('index')}; it has: {listing(sizes) or 'none'}"
            )
        size = sizes[found[0]]
        if not -size <= place < size:
            raise ValueError(f"its axis {found[0]!r} has no place {place}: it has {size}, numbered from 0")
        places[found[0]] = place % size
    source.options = replace(source.options, index=())  # Nothing is left for it to take.
    return places
