"""Particle tables: CSV, TSV and other columns of text."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import dropwhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._base.errors import listing
from ...._model.data import Points
from ..._files.options import spell
from ..._files.source import Source, Stored
from ..._selecting.names import position_columns, without_unit
from ..._selecting.particles import WIDEST_UNNAMED_TABLE, assemble, named_positions, unnamed_positions
from ..format import Format
from .dialect import BLANKS, Dialect, detect, is_content, split
from .numbers import evident_mark, is_missing, is_number, parse, parse_column
from .text import read_lines

_SUMMARY = re.compile(r"(?i)\W*((grand |sub)?totals?|sum(me)?|mean|average|gesamt|count|min|max|sd|std)\b")


@dataclass
class _Table:
    """The columns by place. One that cannot be used has the reason in `problems`."""

    values: list[NDArray[Any]]
    lines: list[int]  # The line number of each row.
    problems: dict[int, str] = field(default_factory=dict)
    text: set[int] = field(default_factory=set)  # Columns of words, or of nothing.

    def column(self, place: int, name: str) -> NDArray[Any]:
        if place in self.problems:
            raise ValueError(f"column {name!r}, {self.problems[place]}")
        return self.values[place]


def load(source: Source) -> Stored | Points:
    lines = _joined_quotes(read_lines(source))
    dialect = detect(lines, source.options.positions)
    numbers = _row_numbers(lines, dialect, source)
    rows = [lines[number - 1] for number in numbers]
    width = max(dialect.width, len(_trimmed(dialect.names or [])))
    table = _parse_plain(rows, numbers, dialect, width, source) or _parse(
        rows, numbers, dialect, width, source
    )
    unnamed = dialect.names is None or all(name.isdecimal() or not name for name in dialect.names)
    options = source.options
    if options.axes or (
        unnamed and width > WIDEST_UNNAMED_TABLE and not (options.positions or options.field)
    ):
        return _image(table, dialect, source)
    return _points(table, dialect, unnamed, source)


def _joined_quotes(lines: list[str]) -> list[str]:
    """Puts a quoted cell that has line breaks on one line, and keeps the numbers of the other lines."""
    odd = [number for number, line in enumerate(lines) if '"' in line and line.count('"') % 2]
    for start, end in zip(odd[::2], odd[1::2], strict=False):
        opens = re.search(r'(^|[,;\t|] *)"([^"]|"")*$', lines[start])
        if opens and re.match(r'([^"]|"")*"( *[,;\t|]|$)', lines[end]):
            lines[start : end + 1] = [" ".join(lines[start : end + 1])] + [""] * (end - start)
    return lines


def _trimmed(cells: Sequence[str]) -> list[str]:
    kept = [cell.strip() for cell in cells]
    while kept and not kept[-1]:
        kept.pop()
    return kept


def _row_numbers(lines: list[str], dialect: Dialect, source: Source) -> list[int]:
    """The rows' line numbers from 1, without units under the header and remarks or totals at the end."""
    numbers = [n for n, line in enumerate(lines[dialect.start :], dialect.start + 1) if is_content(line)]

    def cells(number: int) -> list[str]:
        return split(lines[number - 1], dialect.separator)

    def is_remark(number: int) -> bool:
        first = next((cell for cell in cells(number) if cell.strip()), "")
        wordy = not is_number(first) and re.search(r"[^\W\d_]{2}", first) is not None
        alone = len(_trimmed(cells(number))) == 1 or sum(map(is_number, cells(number))) < 2
        labelled = not is_number(next((cell for cell in cells(numbers[0]) if cell.strip()), ""))
        return wordy and (
            bool(_SUMMARY.match(first)) or (alone and not (labelled and len(cells(number)) > 1))
        )

    while (
        numbers and not any(map(is_number, cells(numbers[0]))) and not all(map(is_missing, cells(numbers[0])))
    ):
        del numbers[0]
    if len(numbers) > 1 and lines[numbers[0] - 1].strip() == str(len(numbers) - 1):
        del numbers[0]  # The number of rows, as CloudCompare writes it.
    remarks = []
    while len(numbers) > 1 and is_remark(numbers[-1]):
        remarks.append(numbers.pop())
    if remarks:
        more = f" and {len(remarks) - 1} more" if len(remarks) > 1 else ""
        source.notes.append(
            f"Skipped line {remarks[-1]}{more} below the table: {lines[remarks[-1] - 1][:40]!r}."
        )
    if dialect.names is None:
        return numbers
    header = lines[dialect.start - 1]  # It recurs where files were joined.
    return [number for number in numbers if lines[number - 1].lstrip("\ufeff") != header]


def _parse_plain(
    rows: list[str], numbers: list[int], dialect: Dialect, width: int, source: Source
) -> _Table | None:
    """The table by NumPy's fast parser, or None unless every cell is a plain number."""
    first = split(rows[0], dialect.separator)
    if len(first) != width or source.options.decimal == "," or dialect.separator == ";":
        return None
    separator = None if dialect.separator == BLANKS else dialect.separator
    try:
        matrix = np.loadtxt(rows, float, None, separator, quotechar='"', ndmin=2)
    except ValueError:
        return None
    if matrix.shape != (len(rows), width):
        return None
    values: list[NDArray[Any]] = list(np.ascontiguousarray(matrix.T))
    for place, cell in enumerate(first):
        if cell.strip().lstrip("+-").isdecimal() and (values[place] == np.floor(values[place])).all():
            if np.abs(values[place]).max() >= 2**53:
                return None
            values[place] = values[place].astype(np.int64)
    return _Table(values, numbers)


def _parse(rows: list[str], numbers: list[int], dialect: Dialect, width: int, source: Source) -> _Table:
    flat: list[str] = []
    for number, line in zip(numbers, rows, strict=True):
        cells = split(line, dialect.separator)
        flat += (
            cells if len(cells) == width else _fitted(cells, width, number, number == numbers[-1], dialect)
        )
    columns = [flat[place::width] for place in range(width)]
    table = _Table([], numbers)
    marks = [source.options.decimal or evident_mark(cells) for cells in columns]
    usual = next(iter(set(marks) - {None})) if len(set(marks) - {None}) == 1 else None
    for place, (cells, mark) in enumerate(zip(columns, marks, strict=True)):
        mark = mark or usual or _unproven_mark(cells, numbers, dialect, source)
        values, bad = parse_column(cells, mark)
        table.values.append(values)
        if bad:
            table.problems[place] = f"line {numbers[bad[0]]}: {cells[bad[0]].strip()[:40]!r} is not a number"
        if len(bad) >= np.count_nonzero(~np.isnan(values)) and (bad or not any(map(str.strip, cells))):
            table.text.add(place)
    return table


def _fitted(cells: list[str], width: int, number: int, last: bool, dialect: Dialect) -> list[str]:
    """A row with the table's number of cells, where it differs only by empty ones at the end."""
    filled = len(_trimmed(cells))
    needed = width if dialect.names is None else len(_trimmed(dialect.names))
    if filled <= width and len(cells) >= needed:
        return (cells + [""] * width)[:width]
    hint = "; the file is cut short" if last and len(cells) < width == dialect.width else ""
    raise ValueError(f"line {number} has {len(cells)} cells where the table has {width} columns{hint}")


def _unproven_mark(cells: list[str], numbers: list[int], dialect: Dialect, source: Source) -> str:
    """The mark of a column with nothing but whole numbers and cells like 1,234 or 1.234."""
    for number, cell in zip(numbers, cells, strict=True):
        if "," in cell and parse(cell, ",") is not None:
            if dialect.separator == ";":
                source.notes.append(f"Took the comma in {cell.strip()} as the decimal mark.")
                return ","
            raise ValueError(
                f"line {number}: the comma in {cell.strip()!r} may mark decimals or thousands; "
                f"give {spell('decimal', ',')} or {spell('decimal', '.')}"
            )
    return "."


def _column_names(table: _Table, dialect: Dialect) -> dict[str, int]:
    """Each column's place by name. Units are left out of names that stay distinct without them."""
    given = dialect.names
    if given is None:
        return {str(place): place for place in range(len(table.values))}
    extra = [place for place in range(len(given), len(table.values)) if place not in table.text]
    if extra:
        hint = "; decimal commas need quotes or another separator" if dialect.separator == "," else ""
        raise ValueError(
            f"its header has {len(given)} names, but line {table.lines[0]} has {extra[-1] + 1} cells{hint}"
        )
    short = Counter(map(without_unit, given))
    seen: Counter[str] = Counter()
    places = {}
    for place, full in enumerate(given[: len(table.values)]):
        name = without_unit(full) if short[without_unit(full)] == 1 else full
        seen[name] += 1
        if name:  # A column without a name is a row count or empty.
            places[name if seen[name] == 1 else f"{name} ({seen[name]})"] = place
    return places


def _points(table: _Table, dialect: Dialect, unnamed: bool, source: Source) -> Points:
    places = _column_names(table, dialect)
    numeric = [name for name, place in places.items() if place not in table.text]
    if source.options.positions:
        positions: list[str] | None = named_positions(source.options.positions, list(places))
    elif unnamed:
        counted = len(numeric) > 3 and _counts_rows(table.values[places[numeric[0]]])
        positions = unnamed_positions(numeric[counted:], source)
    else:
        positions = _recognized_positions(places, table, dialect, source)
    if positions is None:
        past_labels = list(dropwhile(lambda name: table.values[places[name]].dtype.kind == "i", numeric))
        example = spell("positions", ",".join((past_labels if len(past_labels) > 1 else numeric)[:3]))
        raise ValueError(
            f"no columns are named like x and y; name them, as with {example}; it has: {listing(places)}"
        )
    skipped = [name for name in places if name not in numeric and name not in positions]
    if skipped and not source.options.field:
        source.notes.append(f"Skipped the columns without numbers: {listing(skipped)}.")
        places = {name: place for name, place in places.items() if name not in skipped}
    points = assemble(
        {name: partial(table.column, place, name) for name, place in places.items()}, positions, source
    )
    placed = np.isfinite(points.positions).all(axis=1)
    if placed.all():
        return points
    if not placed.any():
        raise ValueError(f"no row has all of {', '.join(positions)}")
    count, first = np.count_nonzero(~placed), table.lines[placed.argmin()]
    source.warn(f"Skipped {count} of {len(placed)} rows for lack of a position, the first at line {first}.")
    return Points(
        points.positions[placed], {name: values[placed] for name, values in points.attributes.items()}
    )


def _counts_rows(column: NDArray[Any]) -> bool:
    return column.dtype.kind == "i" and len(column) > 3 and bool((np.diff(column) == 1).all())


def _recognized_positions(
    places: dict[str, int], table: _Table, dialect: Dialect, source: Source
) -> list[str] | None:
    try:
        position_columns(dialect.names or [])  # With the names that are repeated.
        positions = position_columns(places)
    except ValueError as error:
        raise ValueError(f"{error}; choose with {spell('positions')}") from None
    if positions is None:
        return None
    if len(positions) == 3 and places[positions[2]] in table.text - set(table.problems):
        positions.pop()  # An empty z column.
    if [name.lower() for name in positions] != list("xyz"[: len(positions)]):
        source.notes.append(
            f"Took {', '.join(positions)} as the positions; {spell('positions')} names others."
        )
    headings = [(dialect.names or [])[places[name]] for name in positions]
    if len({heading.removeprefix(without_unit(heading)).strip(" []()") for heading in headings} - {""}) > 1:
        source.warn(f"The positions differ in unit and were not converted: {', '.join(headings)}.")
    return positions


def _image(table: _Table, dialect: Dialect, source: Source) -> Stored:
    places = _column_names(table, dialect)
    blank = table.text - set(table.problems)
    if not source.options.axes:
        source.notes.append(f"Took the table as an image; {spell('positions', '0,1,2')} reads particles.")
    last = max(place for place in places.values() if place not in blank)
    return Stored(np.column_stack([table.column(p, name) for name, p in places.items() if p <= last]), "yx")


_ENDINGS = (f".{e}{z}" for e in ("csv", "tsv", "tab", "txt", "xyz") for z in ("", ".gz", ".bz2", ".xz"))
FORMAT = Format("table", load, " ".join(_ENDINGS))
