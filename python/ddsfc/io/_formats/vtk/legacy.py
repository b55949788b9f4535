"""Checking a legacy VTK file against its own declarations, before the vtk library trusts them."""

from __future__ import annotations

import itertools
import math
import mmap
import re

import numpy as np

from .legacy_cells import check_cells

_COUNTS = re.compile(
    rb"(?im)^(?:DIMENSIONS +(\d+) +(\d+) +(\d+)"
    rb"|(?:POINTS|POINT_DATA|CELL_DATA|[XYZ]_COORDINATES) +(\d+)"
    rb"|[!-~]+ +(\d+) +(\d+) +(?:float|double|int|unsigned_\w+))"
)
_FIELD = re.compile(rb"\n(?:FIELD +\S+ +(\d+) *\r?(?=\n)|POINT_DATA +\d|CELL_DATA +\d)")
_ARRAY_TYPE = re.compile(
    rb"(?i)\s(?:bit|char|short|int|long|float|double|(?:un)?signed_|vtk|string|utf8|variant|null_)"
)
_KEYWORD_LINE = re.compile(rb"(?im)^[ \t]*(?!nan\b|inf\b|infinity\b)[a-z_%][^\n]*")
_PER_ITEM = {"vectors": 3, "normals": 3, "tensors": 9, "tensors6": 6, "global_ids": 1}
_CHUNK = 1 << 20


def check_legacy(text: mmap.mmap) -> None:
    for match in _COUNTS.finditer(text):
        if math.prod(int(number) for number in match.groups() if number) > 8 * len(text):
            raise ValueError(
                f"cut short: {match[0].decode()!r} declares more than its {len(text)} bytes hold"
            )
    if heading := re.match(rb"(?i)[^\n]*\n[^\n]*\n\s*(?:ascii|(binary))", text[:4096]):
        if not heading[1]:
            _check_counts(text, heading.end())
        _check_fields(text, heading.end())
        check_cells(text, heading.end(), binary=bool(heading[1]))


def _check_fields(text: mmap.mmap, start: int) -> None:
    """vtk may crash where a field has fewer arrays than it declares."""
    for field, following in itertools.pairwise([*_FIELD.finditer(text, start), None]):
        if field and field[1]:
            arrays = _ARRAY_TYPE.finditer(text, field.end(), following.start() if following else len(text))
            declared = min(int(field[1]), len(text))
            if (found := len(list(itertools.islice(arrays, declared)))) < declared:
                raise ValueError(
                    f"damaged or cut short: {found} arrays follow {field[0].decode('latin-1').strip()!r}"
                )


def _check_counts(text: mmap.mmap, start: int) -> None:
    """vtk leaves the rest of an array as it was in memory, without a word, when the text ends early."""
    lines = [(line[0], *line.span()) for line in _KEYWORD_LINE.finditer(text, start)]
    items = expected = 0
    for (line, _, end), (_, following, _) in itertools.pairwise([*lines, (b"", len(text), 0)]):
        words = line.decode("latin-1").lower().split()
        if words[0] in ("point_data", "cell_data") and words[-1].isdecimal():
            items = int(words[-1])
        if words[0] == "scalars":
            expected = items * (int(words[3]) if len(words) > 3 else 1)
            continue  # The values follow the next line, which names a lookup table.
        if not (words[0] == "lookup_table" and len(words) == 2):
            expected = _declared_values(words, items)
        found = count_words(text, end, following) if expected else 0
        if found < expected:
            raise ValueError(
                f"cut short: {found} of {expected} values follow {line.decode('latin-1').strip()!r}"
            )


def _declared_values(words: list[str], items: int) -> int:
    counts = [int(word) for word in words[1:] if word.isdecimal()]
    if len(words) == 4 and len(counts) == 2 and words[3].isidentifier() and "string" not in words[3]:
        return counts[0] * counts[1]  # An array of a field: its name, components, tuples and type.
    if counts and (words[0] == "points" or words[0].endswith("_coordinates")):
        return counts[0] * (3 if words[0] == "points" else 1)
    return items * _PER_ITEM.get(words[0], 0) if len(words) == 3 else 0


def count_words(text: mmap.mmap, start: int, stop: int) -> int:
    """The number of words between two offsets, which are counted by their last bytes."""
    count = 0
    for first in range(start, stop, _CHUNK):
        in_word = np.frombuffer(text[first : min(first + _CHUNK + 1, stop)] + b" ", np.uint8) > ord(" ")
        count += int(np.count_nonzero((in_word[:-1] & ~in_word[1:])[:_CHUNK]))
    return count
