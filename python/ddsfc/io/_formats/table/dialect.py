"""Finding a table in lines of text: its separator, its header and its first row."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from ..._selecting.names import components, lookup, position_columns
from ..._selecting.particles import WIDEST_UNNAMED_TABLE
from .numbers import is_missing, is_number
from .text import Lines

BLANKS = " "  # As a separator: any run of white space.
_SEPARATORS = ("\t", ";", "|", ",", BLANKS)  # The first wins a tie.
# A spreadsheet's errors, such as #N/A, are cells and not comments.
_COMMENT = re.compile(r"""[\s"]*(#(?!N/A|NV\b|NAME\?|[A-Z/0]+!)|%|//|!|```)""")
_HEADER_PREFIX = re.compile(r"(?i)\s*(#+|%+|//|!|item: atoms|variables *=)?( *(columns|fields) *:)? *")
_NO_CONTENT = re.compile(r"""[\s,;|"=+:_-]*""")
_WORD = re.compile(r""""([^"]*)"|(\S+(?: +(?:\[[^\]]*\]|\([^)]*\))(?!\S))?)""")
_PROSE = {"and", "are", "the", "of", "vs", "versus", "against", "from", "with"}  # In a title, not a header.
_SAMPLE = 200  # The most lines that are looked at, and the most cells in each.
_SAMPLE_LETTERS = 1 << 15
_LONGEST_PREAMBLE = 2000
_MOST_HEADER_ROWS = 6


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


def trimmed(cells: Sequence[str]) -> list[str]:
    kept = [cell.strip() for cell in cells]
    while kept and not kept[-1]:
        kept.pop()
    return kept


def is_gaps(line: str, dialect: Dialect) -> bool:
    """Whether a line is a row of which every cell is empty or says so."""
    cells = split(line, dialect.separator)
    return len(cells) == dialect.width and all(map(is_missing, cells))


def is_marked_row(line: str, dialect: Dialect) -> bool:
    """Whether a line begins like a comment, and yet has all the cells of a row."""
    if not _is_marked(line):
        return False
    cells = split(line, dialect.separator)
    return len(cells) == dialect.width and _is_row(cells)


def _is_marked(line: str) -> bool:
    """Whether a line begins with a comment mark but may be a row, since no space follows the mark."""
    mark = _COMMENT.match(line)
    return mark is not None and line[mark.end() : mark.end() + 1] != " "


def detect(lines: Lines, positions: Sequence[str] | None) -> Dialect:
    """The table's layout. `positions` are names that its header is known to have."""
    content, separator, width = _layout(lines, is_content)
    if not width:  # Every row may begin like a comment.
        content, separator, width = _layout(lines, lambda line: is_content(line) or _is_marked(line))
    if not content:
        raise ValueError("it holds no rows")
    if not width and len(content) == 1:
        raise ValueError(f"it holds no rows of numbers, only the line {lines[content[0]][:60]!r}")
    if not width:
        raise ValueError(
            f"it holds no rows of two or more numbers; it starts with {lines[content[0]][:60]!r}"
        )
    first = next(n for n in content if len(cells := split(lines[n], separator)) == width and _is_row(cells))
    candidates = islice((n for n in range(first)[::-1] if re.search(r"[^\W\d]", lines[n])), _SAMPLE)
    plain = Dialect(separator, width, None, first)
    worded = (n for n in candidates if not is_gaps(lines[n], plain))
    separators = dict.fromkeys((separator, *_SEPARATORS))
    headers = [(n, header_names(lines[n], other)) for n in worded for other in separators]
    for number, names in sorted(headers, key=lambda header: len(header[1]) != width):
        sentence = len(set(map(str.lower, names)) & _PROSE) > 0
        line = lines[number]
        fits = len(names) == width or is_content(line) or names == header_names(line, separator)
        if fits and not sentence and names_positions(names, positions):
            first_rows = [lines[first + n] for n in range(3)]
            if len(names) == width - 1 and _start_with_labels(first_rows, separator):
                names.insert(0, "")  # R's write.table and pandas's to_string do not name that column.
            return Dialect(separator, width, names, number + 1)
    start = _first_row(lines, plain)
    return _without_positions(lines, [*(n for n in content if n < start), start], replace(plain, start=start))


def with_wanted_names(dialect: Dialect, lines: Lines, field: str | None) -> Dialect:
    """The layout with the names that `field` uses, where another row of a header of several has them.

    TrackMate, for one, writes a row each of keys, names, short names and units.
    """
    if dialect.names is None or field is None:
        return dialect
    names = list(dialect.names)
    near = range(max(dialect.start - _MOST_HEADER_ROWS, 0), dialect.start + _MOST_HEADER_ROWS - 1)
    rows = [header_names(lines[number], dialect.separator) for number in near]
    rows = [row for row in rows if len(row) == len(names) and not any(map(is_number, row))]
    for wanted in (field, *field.split(",")):
        for row in rows:
            if not (lookup(wanted, names) or components(wanted, names)):
                found = lookup(wanted, row) or components(wanted, row)
                names = [other if other in found else own for own, other in zip(names, row, strict=True)]
    return replace(dialect, names=names)


def _layout(lines: Lines, counts: Callable[[str], bool]) -> tuple[list[int], str, int]:
    """The first lines that count, and the separator and width of the rows among them. Else the width is 0."""
    content = list(islice((n for n, line in enumerate(lines) if counts(line)), _LONGEST_PREAMBLE))
    sample: list[str] = []
    letters = 0
    for line in (lines[n] for n in reversed(content)):
        if len(sample) == _SAMPLE or (letters > _SAMPLE_LETTERS and len(sample) > 8):
            break
        if re.search(r"\d", line):
            sample.append(line)
            letters += len(line)
    fits = {separator: _fit(sample, separator) for separator in _SEPARATORS}
    separator = max(fits, key=lambda separator: fits[separator][0])
    return content, separator, fits[separator][1]


def _first_row(lines: Lines, plain: Dialect) -> int:
    """Above the first row with numbers, there may be rows with one or none, or with a mark in front."""
    start = plain.start
    for number in range(plain.start)[::-1]:
        cells = split(lines[number], plain.separator)
        is_sparse = len(cells) == plain.width and all(is_missing(cell) or is_number(cell) for cell in cells)
        if is_sparse or is_marked_row(lines[number], plain):
            start = number
        elif lines[number].strip():
            break
    return start


def _without_positions(lines: Lines, content: list[int], plain: Dialect) -> Dialect:
    """The layout of a table whose header, if it has one, names no positions."""
    above = [n for n in range(plain.start) if _NO_CONTENT.fullmatch(lines[n]) is None]
    for number in [n for n in content[-3:-1] if n in above] + above[-1:]:
        names = header_names(lines[number], plain.separator)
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
    below = lines[plain.start + 1] + lines[plain.start + 2]
    counts_up = len(counted) > 1 and counted == [str(place) for place in range(len(counted))]
    if counts_up and (not cells[0] or "." in below):
        return Dialect(plain.separator, plain.width, cells, plain.start + 1)  # pandas numbers its columns.
    return plain


def _start_with_labels(rows: Sequence[str], separator: str) -> bool:
    """Whether the rows' first cells are quoted, or count up."""
    if re.match(r'"[^"]*"\W+\d', rows[0]):
        return True
    starts = [(split(row, separator) or [""])[0] for row in rows]
    return starts in (["0", "1", "2"], ["1", "2", "3"]) and separator != ","


def _is_row(cells: Sequence[str]) -> bool:
    """Whether it has two numbers or, as an image with few cells filled may, one among many gaps."""
    filled = list(islice((cell for cell in cells if not is_missing(cell)), _SAMPLE))
    least = 1 if len(filled) == 1 and len(cells) > WIDEST_UNNAMED_TABLE else 2
    return len(list(islice(filter(is_number, filled), least))) == least


def _fit(lines: Sequence[str], separator: str) -> tuple[float, int]:
    """How well `separator` splits the lines into rows of numbers, and the width of those rows."""
    scores: Counter[int] = Counter()
    for line in lines:
        cells = split(line, separator)
        if _is_row(cells):
            filled = list(islice((cell for cell in cells if not is_missing(cell)), _SAMPLE))
            scores[len(cells)] += round(1000 * sum(map(is_number, filled)) / len(filled))
    width, score = max(scores.items(), key=lambda item: (item[1], item[0]), default=(0, 0))
    return score, width


def header_names(line: str, separator: str) -> list[str]:
    rest = _HEADER_PREFIX.sub("", line, count=1)
    has_prefix = line.lstrip() != rest.lstrip()
    # A tab in front is an empty first name, and a # before a separator is the name of a column of numbers.
    if has_prefix and (separator == BLANKS or not rest.startswith(separator)):
        line = rest
    cells = [q or w for q, w in _WORD.findall(line)] if separator == BLANKS else split(line, separator)
    names = [" ".join(cell.split()).strip("\ufeff\u200b") for cell in cells]
    return [name.strip("'") if name.startswith("'") else name for name in names]  # x' keeps its prime.


def names_positions(names: list[str], positions: Sequence[str] | None) -> bool:
    if positions and not all(name.isdecimal() for name in positions):
        return all(lookup(name, names) or name.isdecimal() for name in positions)
    try:
        return position_columns(names) is not None
    except ValueError:
        return True
