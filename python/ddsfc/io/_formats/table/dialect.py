"""Finding a table in lines of text: its separator, its header and its first row."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from ..._selecting.names import lookup, position_columns
from .numbers import is_missing, is_number

BLANKS = " "  # As a separator: any run of white space.
_SEPARATORS = ("\t", ";", "|", ",", BLANKS)  # The first wins a tie.
_COMMENT = re.compile(r"""[\s"]*(#(?!N/A|NV|DIV/|NUM!)|%|//|!|```)""")
_HEADER_PREFIX = re.compile(r"(?i)\s*(#+|%+|//|!|item: atoms|variables *=)?( *(columns|fields) *:)? *")
_NO_CONTENT = re.compile(r"""[\s,;|"=+:_-]*""")
_WORD = re.compile(r""""([^"]*)"|(\S+(?: +(?:\[[^\]]*\]|\([^)]*\))(?!\S))?)""")
_PROSE = {"and", "are", "the", "of", "vs", "versus", "against", "from", "with"}  # In a title, not a header.
_SAMPLE = 200
_LONGEST_PREAMBLE = 2000


@dataclass(frozen=True)
class Dialect:
    separator: str
    width: int  # The cells of a row.
    names: list[str] | None  # None without a header.
    start: int  # The first line after the header or, without one, the first row.


def is_content(line: str) -> bool:
    """Whether a line is more than a comment, a rule or an empty row."""
    return line[:1].isdigit() or not (_NO_CONTENT.fullmatch(line) or _COMMENT.match(line))


def split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split(None if separator == BLANKS else separator)
    if separator == BLANKS:
        return [quoted or word for quoted, word in _WORD.findall(line)]
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def detect(lines: Sequence[str], positions: Sequence[str] | None) -> Dialect:
    """The table's layout. `positions` are names that its header is known to have."""
    content = list(islice((n for n, line in enumerate(lines) if is_content(line)), _LONGEST_PREAMBLE))
    if not content:
        raise ValueError("it holds no rows")
    with_digits = [lines[n] for n in content if re.search(r"\d", lines[n])][-_SAMPLE:]
    fits = {separator: _fit(with_digits, separator) for separator in _SEPARATORS}
    separator = max(fits, key=lambda separator: fits[separator][0])
    score, width = fits[separator]
    if not score and len(content) == 1:
        raise ValueError(f"it holds no rows of numbers, only the line {lines[content[0]][:60]!r}")
    if not score:
        raise ValueError(
            f"it holds no rows of two or more numbers; it starts with {lines[content[0]][:60]!r}"
        )
    first = next(n for n in content if _is_row(cells := split(lines[n], separator)) and len(cells) == width)
    candidates = [n for n in range(first) if lines[n].strip()][::-1][:_SAMPLE]
    headers = [(n, _names(lines[n], other)) for n in candidates for other in (separator, *_SEPARATORS)]
    for number, names in sorted(headers, key=lambda header: len(header[1]) != width):
        sentence = len(set(map(str.lower, names)) & _PROSE) > 0
        stray = (
            len(names) != width
            and not is_content(lines[number])
            and names != _names(lines[number], separator)
        )
        if not (sentence or stray) and _names_positions(names, positions):
            if len(names) == width - 1 and _start_with_labels(lines[first : first + 3], separator):
                names.insert(0, "")  # R's write.table and pandas's to_string do not name that column.
            return Dialect(separator, width, names, number + 1)
    return _without_positions(
        lines, [n for n in content if n <= first], Dialect(separator, width, None, first)
    )


def _without_positions(lines: Sequence[str], content: list[int], plain: Dialect) -> Dialect:
    """The layout of a table whose header, if it has one, names no positions."""
    above = [n for n in range(plain.start) if _NO_CONTENT.fullmatch(lines[n]) is None]
    for number in [n for n in content[-3:-1] if n in above] + above[-1:]:
        names = _names(lines[number], plain.separator)
        if len(names) == plain.width and sum(map(bool, names)) > 1 and not _is_row(names):
            return Dialect(plain.separator, plain.width, names, number + 1)
    for number in content[-2:-1]:  # A row of numbers above the first may be one with a cell too few.
        cells = split(lines[number], plain.separator)
        if len(cells) > 1 and all(map(is_number, cells)):
            raise ValueError(
                f"line {number + 1} has {len(cells)} cells where the table has {plain.width} columns"
            )
    cells = [cell.strip() for cell in split(lines[plain.start], plain.separator)]
    counted = cells[not cells[0] :]
    below = "".join(lines[plain.start + 1 : plain.start + 3])
    if counted == [str(place) for place in range(len(counted))] and (not cells[0] or "." in below):
        return Dialect(plain.separator, plain.width, cells, plain.start + 1)  # pandas numbers its columns.
    return plain


def _start_with_labels(rows: Sequence[str], separator: str) -> bool:
    """Whether the rows' first cells are quoted, or count up."""
    if re.match(r'"[^"]*"\W+\d', rows[0]):
        return True
    starts = [(split(row, separator) or [""])[0] for row in rows]
    return starts in (["0", "1", "2"], ["1", "2", "3"]) and separator != ","


def _is_row(cells: Sequence[str]) -> bool:
    return sum(map(is_number, cells)) >= 2


def _fit(lines: Sequence[str], separator: str) -> tuple[float, int]:
    """How well `separator` splits the lines into rows of numbers, and the width of those rows."""
    scores: Counter[int] = Counter()
    for line in lines:
        cells = split(line, separator)
        numbers = sum(map(is_number, cells[:_SAMPLE]))
        if numbers >= 2:
            share = numbers / sum(not is_missing(cell) for cell in cells[:_SAMPLE])
            scores[len(cells)] += round(1000 * share)
    width, score = max(scores.items(), key=lambda item: (item[1], item[0]), default=(0, 0))
    return score, width


def _names(line: str, separator: str) -> list[str]:
    prefix = _HEADER_PREFIX.match(line)
    # A tab in front is an empty first name, and a # before a separator is the name of a column of numbers.
    if (
        prefix
        and prefix[0].strip()
        and not (separator != BLANKS and line[prefix.end() :].startswith(separator))
    ):
        line = line[prefix.end() :]
    cells = [q or w for q, w in _WORD.findall(line)] if separator == BLANKS else split(line, separator)
    names = [" ".join(cell.split()).strip("\ufeff\u200b") for cell in cells]
    return [name.strip("'") if name.startswith("'") else name for name in names]  # x' keeps its prime.


def _names_positions(names: list[str], positions: Sequence[str] | None) -> bool:
    if positions and not all(name.isdecimal() for name in positions):
        return all(lookup(name, names) or name.isdecimal() for name in positions)
    try:
        return position_columns(names) is not None
    except ValueError:
        return True
