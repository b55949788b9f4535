"""Which of a table's lines are its rows."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from ..._files.source import Source
from .dialect import Dialect, is_content, is_gaps, is_marked_row, split, trimmed
from .numbers import is_missing, is_number
from .text import Lines, Numbers

_SUMMARY = re.compile(r"(?i)\W*((grand |sub)?totals?|sum(me)?|mean|average|gesamt|count|min|max|sd|std)\b")
_SKIPPED, _ROW, _MARKED = range(3)
_SAMPLE = 200


def row_numbers(lines: Lines, dialect: Dialect, source: Source, keep_gaps: bool) -> Numbers:
    """The rows' line numbers, from 0. Comments, units under the header and final remarks are left out.

    With `keep_gaps`, a row counts even if all its cells are empty.
    """
    header = lines[dialect.start - 1] if dialect.names else None  # It recurs where files were joined.

    def kind(line: str) -> int:
        if is_content(line):
            return _SKIPPED if line.lstrip("\ufeff") == header else _ROW
        if keep_gaps and is_gaps(line, dialect):
            return _ROW
        return _MARKED if is_marked_row(line, dialect) else _SKIPPED

    def cells(number: int) -> list[str]:
        return split(lines[number], dialect.separator)

    kinds = np.fromiter(map(kind, lines), np.uint8, len(lines))
    kinds[: dialect.start] = _SKIPPED
    numbers = np.flatnonzero(kinds == _ROW)
    while len(numbers) and _is_words(cells(numbers[0])):
        kinds[numbers[0]], numbers = _SKIPPED, numbers[1:]
    if len(numbers) > 1 and lines[numbers[0]].strip() == str(len(numbers) - 1):
        kinds[numbers[0]], numbers = _SKIPPED, numbers[1:]  # The number of rows, as CloudCompare writes it.
    if len(marked := np.flatnonzero(kinds == _MARKED)):
        # Among numbers, the mark has put a row out of use. Among words, it is the start of one: #ff0000.
        starts = [cells(number)[0] for number in numbers[: max(len(numbers) - 1, 1)][:_SAMPLE]]
        if any(map(is_number, starts)) and all(is_number(start) or is_missing(start) for start in starts):
            _note_skipped(marked, "as commented out", lines, source)
        else:
            numbers = np.flatnonzero(kinds != _SKIPPED)
    if not len(numbers):
        raise ValueError("it holds no rows")
    labelled, count = not is_number(_first_filled(cells(numbers[0]))), len(numbers)
    while count > 1 and _is_remark(cells(numbers[count - 1]), labelled):
        count -= 1
    _note_skipped(numbers[count:], "below the table", lines, source)
    return numbers[:count]


def among_empty_rows(rows: Numbers, lines: Lines, dialect: Dialect) -> NDArray[np.bool_]:
    """For each row as pandas counts them, whether it is among `rows`, or else has only separators."""
    others = np.setdiff1d(np.arange(dialect.start, rows[-1]), rows, assume_unique=True)
    empty = np.array([number for number in others if is_gaps(lines[number], dialect)], np.int64)
    return np.insert(np.ones(len(rows), bool), np.searchsorted(rows, empty), False)


def _is_words(cells: list[str]) -> bool:
    """Whether a row has text and no number, as a row of units has."""
    return not any(map(is_number, cells)) and not all(map(is_missing, cells))


def _first_filled(cells: list[str]) -> str:
    return next((cell for cell in cells if not is_missing(cell)), "0")


def _is_remark(cells: list[str], labelled: bool) -> bool:
    first = _first_filled(cells)
    if is_number(first) or not re.search(r"[^\W\d_]{2}", first):
        return False
    alone = len(trimmed(cells)) == 1 or sum(map(is_number, cells)) < 2
    return bool(_SUMMARY.match(first)) or (alone and not (labelled and len(cells) > 1))


def _note_skipped(numbers: Numbers, why: str, lines: Lines, source: Source) -> None:
    if len(numbers):
        more = f" and {len(numbers) - 1} more" if len(numbers) > 1 else ""
        source.notes.append(f"Skipped line {numbers[0] + 1}{more} {why}: {lines[numbers[0]][:40]!r}.")
