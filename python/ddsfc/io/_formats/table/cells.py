"""Turning a table's rows into one array of numbers, a few rows at a time."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._base.memory import require_memory
from ..._files.options import spell
from ..._files.source import Source
from .dialect import BLANKS, Dialect, split, trimmed
from .numbers import evident_mark, has_marks, parse, parse_cells
from .text import Lines, Numbers

_UNSURE_POINT = re.compile(rb"(?<![\w.])[1-9]\d{0,2}\.\d{3}(?![\w.]|,\d)")
_COPIES_OF_PARTICLES = 3  # The table, the attributes and positions, and those of the rows that have one.


class Table:
    """The numbers of all rows, and for each column what else was in it."""

    def __init__(self, lines: Numbers, width: int, by_rows: bool) -> None:
        self.lines = lines  # The line number of each row, from 0.
        self.values = np.empty((len(lines), width), order="C" if by_rows else "F")  # NaN for all but numbers.
        self.empty_rows = np.zeros(len(lines), bool)
        self.empty, self.words, self.numbers = np.zeros((3, width), np.int64)  # Counts of cells.
        self.whole = np.ones(width, bool)  # The column has only integers, and its first has no point.
        self.large = np.zeros(width, bool)  # The column has a number that a float may not hold exactly.
        self.exact: dict[int, Numbers] = {}  # The integers of the columns that are both whole and large.
        self.problems: dict[int, str] = {}  # Why a column cannot be used.

    def is_blank(self, place: int) -> bool:
        return bool(self.empty[place] == len(self.lines))

    def is_text(self, place: int) -> bool:
        """Whether a column is one of words, or of nothing."""
        return self.is_blank(place) or bool(self.words[place] >= max(self.numbers[place], 1))

    def require_numbers(self, place: int, name: str) -> None:
        if place in self.problems:
            raise ValueError(f"column {name!r}, {self.problems[place]}")

    def column(self, place: int, name: str = "") -> NDArray[Any]:
        self.require_numbers(place, name)
        if place in self.exact:
            return self.exact[place]
        is_integer = self.whole[place] and not self.empty[place]
        return self.values[:, place].astype(np.int64 if is_integer else np.float64)


def parse_table(lines: Lines, numbers: Numbers, dialect: Dialect, source: Source, as_image: bool) -> Table:
    width = max(dialect.width, len(trimmed(dialect.names or [])))
    copies = 1 if as_image else _COPIES_OF_PARTICLES
    require_memory(8 * copies * len(numbers) * width, f"its table of {len(numbers)} rows and {width} columns")
    rows, table = _Rows(lines, numbers, dialect, width), Table(numbers, width, by_rows=as_image)
    marks = _decimal_marks(rows, source)
    marks = marks[:1] if len(set(marks)) == 1 else marks
    table.whole[:] = [not cell.strip().lstrip("+-0123456789") for cell in rows.cells(0, [lines[numbers[0]]])]
    for start, chunk in lines.in_chunks(numbers):
        part = table.values[start : start + len(chunk)]
        if len(marks) > 1 or not _parse_plain(chunk, dialect, marks[0], part):
            _parse_by_cell(rows.cells(start, chunk), marks, start, table)
        table.numbers += (~np.isnan(part)).sum(axis=0)
        table.whole &= (part == np.floor(part))[~table.empty_rows[start : start + len(chunk)]].all(axis=0)
        table.large |= (np.abs(part) >= 2**53).any(axis=0)
    if places := np.flatnonzero(table.whole & table.large).tolist():
        _parse_exactly(rows, places, table)
    return table


@dataclass(frozen=True)
class _Rows:
    lines: Lines
    numbers: Numbers
    dialect: Dialect
    width: int

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        """The cells of some rows at a time, with the place of the first row."""
        return ((start, self.cells(start, chunk)) for start, chunk in self.lines.in_chunks(self.numbers))

    def cells(self, start: int, chunk: list[str]) -> list[str]:
        flat: list[str] = []
        for row, line in enumerate(chunk, start):
            cells = split(line, self.dialect.separator)
            flat += cells if len(cells) == self.width else self._fitted(cells, row)
        return flat

    def _fitted(self, cells: list[str], row: int) -> list[str]:
        """A row with the table's number of cells, where it differs only by empty ones at the end."""
        width, names = self.width, self.dialect.names
        if len(trimmed(cells)) <= width and len(cells) >= (width if names is None else len(trimmed(names))):
            return (cells + [""] * width)[:width]
        is_cut = row == len(self.numbers) - 1 and len(cells) < width == self.dialect.width
        raise ValueError(
            f"line {self.numbers[row] + 1} has {len(cells)} cells where the table has {width} columns"
            + ("; the file is cut short" if is_cut else "")
        )


def _parse_plain(chunk: list[str], dialect: Dialect, mark: str, out: NDArray[np.float64]) -> bool:
    """Fills `out` by NumPy's fast parser, if every cell is a plain number."""
    if mark == ",":
        if dialect.separator == "," or any("." in line for line in chunk):
            return False
        chunk = [line.replace(",", ".") for line in chunk]
    if not all(map(str.strip, chunk)):  # NumPy would skip such a row.
        return False
    with suppress(ValueError):
        separator = None if dialect.separator == BLANKS else dialect.separator
        values = np.loadtxt(chunk, float, None, separator, quotechar='"', ndmin=2)
        if values.shape == out.shape:
            out[:] = values
            return True
    return False


def _parse_by_cell(cells: list[str], marks: list[str], start: int, table: Table) -> None:
    """Fills the rows from `start`. `marks` has one decimal mark for all columns, or one for each."""
    width = table.values.shape[1]
    end = start + len(cells) // width
    # By column, words slow down only their own. But for a wide table, the calls would cost more.
    ways = 1 if len(marks) == 1 and width > end - start else width
    values, wrong = np.empty(len(cells)), np.empty(len(cells), bool)
    for way in range(ways):
        values[way::ways], wrong[way::ways] = parse_cells(cells[way::ways], marks[way % len(marks)])
    gaps = np.flatnonzero(np.isnan(values) & ~wrong)
    empty: NDArray[np.bool_] = np.zeros(len(cells), bool)
    empty[gaps] = [not cells[place].strip() for place in gaps.tolist()]
    table.values[start:end] = values.reshape(-1, width)
    empty, words = empty.reshape(-1, width), wrong.reshape(-1, width)
    for place in np.flatnonzero(words.any(axis=0) & (table.words == 0)).tolist():
        row = int(words[:, place].argmax())
        cell = cells[row * width + place].strip()[:40]
        table.problems[place] = f"line {table.lines[start + row] + 1}: {cell!r} is not a number"
    table.words += words.sum(axis=0)
    table.empty += empty.sum(axis=0)
    table.empty_rows[start:end] = empty.all(axis=1)


def _parse_exactly(rows: _Rows, places: list[int], table: Table) -> None:
    table.exact = {place: np.empty(len(rows.numbers), np.int64) for place in places}
    for start, cells in rows:
        for place, column in list(table.exact.items()):
            try:
                column[start : start + len(cells) // rows.width] = list(map(int, cells[place :: rows.width]))
            except (ValueError, OverflowError):
                table.whole[place] = False
                del table.exact[place]


def _decimal_marks(rows: _Rows, source: Source) -> list[str]:
    """Each column's decimal mark: the one that a cell in it shows, or else that of all other columns."""
    width, separator = rows.width, rows.dialect.separator
    first_row = rows.lines.starts[rows.numbers[0]]
    if source.options.decimal or not has_marks(rows.lines.text, first_row, separator):
        return [source.options.decimal or "."] * width
    marks: dict[int, str] = {}
    doubts: dict[int, tuple[int, str]] = {}  # The first cell like 1,234 in each column, after its line.
    for start, cells in rows:
        for place, cell in enumerate(cells):
            if ("," in cell or "." in cell) and place % width not in marks:
                if mark := evident_mark(cell):
                    marks[place % width] = mark
                elif "," in cell and place % width not in doubts and parse(cell, ",") is not None:
                    doubts[place % width] = (rows.numbers[start + place // width] + 1, cell.strip())
        if len(marks) == width:
            break
    shown = set(marks.values())
    if len(shown) == 1:
        return [shown.pop()] * width
    if (shown or (separator == ";" and not doubts)) and _UNSURE_POINT.search(rows.lines.text):
        source.warn(
            "Its cells do not settle whether the point in one like 1.234 marks decimals or thousands; "
            f"{spell('decimal', ',')} or {spell('decimal', '.')} says which is the decimal mark."
        )
    if unproven := [doubt for place, doubt in doubts.items() if place not in marks]:
        number, cell = unproven[0]
        if separator != ";":
            raise ValueError(
                f"line {number}: the comma in {cell!r} may mark decimals or thousands; "
                f"give {spell('decimal', ',')} or {spell('decimal', '.')}"
            )
        source.notes.append(f"Took the comma in {cell} as the decimal mark.")
    return [marks.get(place, "," if place in doubts else ".") for place in range(width)]
