"""Numbers as they are spelled in tables: decimal commas, digit groups, Fortran's exponents, gaps."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

_MISSING = {
    "", "na", "n/a", "<na>", "null", "none", "-", "--", "?", "\u2013", "\u2014",
    "#n/a", "#nv", "#div/0!", "#num!", "#value!", "#ref!", "#name?", "#null!", "#wert!", "#zahl!",
}  # fmt: skip
_TRUTH = {"true": 1.0, "false": 0.0, "wahr": 1.0, "falsch": 0.0, "vrai": 1.0, "faux": 0.0}
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "d": "e", "\u200b": None, "\ufeff": None})
_GROUP = "[ '\u00a0\u2009\u202f\u2019{}]"
_NUMBER = {
    mark: re.compile(
        rf"([+-]?)(\d*|[1-9]\d{{0,2}}(?:{_GROUP.format(other)}\d{{3}})+)(?:\{mark}(\d*))?(e[+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_PLAIN = re.compile(r" *-?\d+([.,]\d*)?([eE][+-]?\d+)? *")
_EITHER = re.compile(r" *-?[1-9]\d{0,2}[.,]\d{3} *")
_GROUPING_POINTS = re.compile(rb"\.\d{3}\.\d")


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def parse(cell: str, mark: str) -> float | None:
    """The cell's value with `mark` as the decimal mark: NaN for a gap, and None if it is no number."""
    word = cell.strip().lower()
    if word in _MISSING or word in _TRUTH:
        return _TRUTH.get(word, math.nan)
    word = unicodedata.normalize("NFKC", word).translate(_SIGNS)
    if re.fullmatch("[+-]?(nan|inf|infinity)", word):
        return float(word)
    match = _NUMBER[mark].fullmatch(word)
    if not match or not (match[2] or match[3]):
        return None
    sign, whole, fraction, exponent = match.groups("")
    return float(sign + re.sub(r"\D", "", whole) + "." + fraction + exponent)


def is_number(cell: str) -> bool:
    if _PLAIN.fullmatch(cell):
        return True
    return not is_missing(cell) and (parse(cell, ".") is not None or parse(cell, ",") is not None)


def has_marks(text: bytearray, start: int, separator: str) -> bool:
    """Whether a cell from `start` on may have a comma in it, or points between its digit groups."""
    if separator == ";":  # It is the separator of those who write them.
        return True
    has_commas = text.find(b'"' if separator == "," else b",", start) >= 0
    return has_commas or _GROUPING_POINTS.search(text, start) is not None


def evident_mark(cell: str) -> str | None:
    """The decimal mark of a cell that is a number with only one of the two."""
    marks = [] if _EITHER.fullmatch(cell) else [mark for mark in ".," if parse(cell, mark) is not None]
    return marks[0] if len(marks) == 1 else None


def parse_cells(cells: Sequence[str], mark: str) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """The values, and which of the cells are neither numbers nor gaps."""
    joined = "\n".join(cells)
    wrong, plain = np.zeros(len(cells), bool), cells
    if "_" in joined or (mark == "," and "." in joined):  # Python's float would misread them.
        plain = ["" if "_" in cell or (mark == "," and "." in cell) else cell for cell in cells]
    if mark == ",":
        plain = [cell.replace(",", ".") for cell in plain]
    with suppress(ValueError):
        return np.fromiter(map(float, plain), float, len(cells)), wrong
    distinct = dict(zip(cells, plain, strict=True))
    known = {cell: _value(cell, simple, mark) for cell, simple in distinct.items()}
    values = [known[cell] for cell in cells]
    wrong[:] = [value is None for value in values]
    return np.array(values, float), wrong


def _value(cell: str, plain: str, mark: str) -> float | None:
    try:
        return float(plain)
    except ValueError:
        value = parse(cell, mark)
        return parse(cell, "," if mark == "." else ".") if value is None else value
