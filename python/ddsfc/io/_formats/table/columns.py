"""A table's columns by name, and the particles that they describe."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import dropwhile

import numpy as np

from ...._base.errors import listing
from ...._model.data import Points
from ..._files.options import spell
from ..._files.source import Source
from ..._selecting.names import position_columns, without_unit
from ..._selecting.particles import WIDEST_UNNAMED_TABLE, assemble, named_positions, unnamed_positions
from ..._selecting.unplaced import without_unplaced
from .cells import Table
from .dialect import Dialect


def is_unnamed(dialect: Dialect) -> bool:
    """Whether the names, if there are any, only number the columns: 0, 1, 2 or a long run like V1, V2, V3."""
    names = [name for name in dialect.names or () if name]
    if len(names) > WIDEST_UNNAMED_TABLE and (first := re.fullmatch(r"(\D+)([01])", names[0])):
        return names == [f"{first[1]}{number}" for number in range(int(first[2]), int(first[2]) + len(names))]
    return all(name.isdecimal() for name in names)


def column_names(table: Table, dialect: Dialect) -> dict[str, int]:
    """Each column's place by name. Units are left out of names that stay distinct without them."""
    given = dialect.names
    if given is None:
        return {str(place): place for place in range(table.values.shape[1])}
    extra = [place for place in range(len(given), table.values.shape[1]) if not table.is_text(place)]
    if extra:
        line = table.lines[0] + 1
        hint = "; decimal commas need quotes or another separator" if dialect.separator == "," else ""
        raise ValueError(
            f"its header has {len(given)} names, but line {line} has {extra[-1] + 1} cells{hint}"
        )
    short = Counter(map(without_unit, given))
    seen: Counter[str] = Counter()
    places = {}
    for place, full in enumerate(given[: table.values.shape[1]]):
        name = without_unit(full) if short[without_unit(full)] == 1 else full
        seen[name] += 1
        if name:  # A column without a name is a row count or empty.
            places[name if seen[name] == 1 else f"{name} ({seen[name]})"] = place
    return places


def to_points(
    table: Table, dialect: Dialect, source: Source, positions: Sequence[str] | None = None
) -> Points:
    """The table's rows as particles. `positions` names their columns, where the format fixes those."""
    places = column_names(table, dialect)
    numeric = [name for name, place in places.items() if not table.is_text(place)]
    if wanted := source.options.positions or positions:
        positions = named_positions(wanted, list(places))
    elif all(name.isdecimal() for name in places):
        counted = len(numeric) > 3 and _counts_rows(table, places[numeric[0]])
        positions = unnamed_positions(numeric[counted:], source)
    else:
        positions = _recognized_positions(places, table, dialect, source)
    if positions is None:
        past_labels = list(dropwhile(lambda name: table.whole[places[name]], numeric))
        example = spell("positions", ",".join((past_labels if len(past_labels) > 1 else numeric)[:3]))
        raise ValueError(
            f"no columns are named like x and y; name them, as with {example}, "
            f"or read an image with {spell('axes', 'yx')}; it has: {listing(places)}"
        )
    skipped = [name for name in places if table.is_text(places[name]) and name not in positions]
    if skipped and not source.options.field:
        source.notes.append(f"Skipped the columns without numbers: {listing(skipped)}.")
        places = {name: place for name, place in places.items() if name not in skipped}
    columns = {name: partial(table.column, place, name) for name, place in places.items()}
    points = assemble(columns, positions, source)
    if not np.isfinite(points.positions).all(axis=1).any():
        raise ValueError(f"no row has all of {', '.join(positions)}")
    return without_unplaced(points, source, table.lines)


def _counts_rows(table: Table, place: int) -> bool:
    return bool(table.whole[place] and len(table.lines) > 3 and (np.diff(table.values[:, place]) == 1).all())


def _recognized_positions(
    places: dict[str, int], table: Table, dialect: Dialect, source: Source
) -> list[str] | None:
    try:
        position_columns(dialect.names or [])  # With the names that are repeated.
        positions = position_columns(places)
    except ValueError as error:
        raise ValueError(f"{error}; choose with {spell('positions')}") from None
    if positions is None:
        return None
    if len(positions) == 3 and table.is_blank(places[positions[2]]):
        positions.pop()  # An empty z column.
    if [name.lower() for name in positions] != list("xyz"[: len(positions)]):
        source.notes.append(
            f"Took {', '.join(positions)} as the positions; {spell('positions')} names others."
        )
    headings = [(dialect.names or [])[places[name]] for name in positions]
    if len({heading.removeprefix(without_unit(heading)).strip(" []()") for heading in headings} - {""}) > 1:
        source.warn(f"The positions differ in unit and were not converted: {', '.join(headings)}.")
    return positions
