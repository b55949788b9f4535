"""Numbers as they are spelled in tables: decimal commas, digit groups, Fortran's exponents, gaps."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MISSING = {
    "",
    "na",
    "n/a",
    "#n/a",
    "#nv",
    "<na>",
    "null",
    "none",
    "-",
    "--",
    "?",
    "\u2013",
    "\u2014",
    "#div/0!",
    "#num!",
}
_TRUTH = {"true": 1.0, "false": 0.0, "wahr": 1.0, "falsch": 0.0, "vrai": 1.0, "faux": 0.0}
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "d": "e", "\u200b": None, "\ufeff": None})
_GROUP = "[ '\u00a0\u2009\u202f\u2019{}]"
_NUMBER = {
    mark: re.compile(
        rf"([+-]?)(\d*|[1-9]\d{{0,2}}(?:{_GROUP.format(other)}\d{{3}})+)(?:\{mark}(\d*))?(e[+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def parse(cell: str, mark: str) -> float | None:
    """The cell's value with `mark` as the decimal mark: NaN for a gap, and None if it is no number."""
    word = cell.strip().lower()
    if word in _MISSING or word in _TRUTH:
        return _TRUTH.get(word, math.nan)
    word = unicodedata.normalize("NFKC", word).translate(_SIGNS)
    if word.lstrip("+-") in ("nan", "inf", "infinity"):
        return float(word[-3:] if "nan" in word else ("-" if word[0] == "-" else "") + "inf")
    match = _NUMBER[mark].fullmatch(word)
    if not match or not (match[2] or match[3]):
        return None
    sign, whole, fraction, exponent = match.groups("")
    return float(sign + re.sub(r"\D", "", whole) + "." + fraction + exponent)


def is_number(cell: str) -> bool:
    return not is_missing(cell) and (parse(cell, ".") is not None or parse(cell, ",") is not None)


def evident_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that is a number with only one of the two."""
    for cell in cells:
        if "," in cell or "." in cell:
            marks = [mark for mark in ".," if parse(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None


def parse_column(cells: Sequence[str], mark: str) -> tuple[NDArray[Any], list[int]]:
    """The values, as int64 if all are whole, and the places of the cells that are not numbers."""
    joined = "\n".join(cells)
    if "_" not in joined and (mark == "." or "." not in joined):
        plain = joined.replace(",", ".").split("\n") if mark == "," else cells
        for kind, dtype in ((int, np.int64), (float, np.float64)):
            with suppress(ValueError, OverflowError):
                if len(plain) == len(cells):
                    return np.fromiter(map(kind, plain), dtype, len(cells)), []
    other = "," if mark == "." else "."
    known = {c: value if (value := parse(c, mark)) is not None else parse(c, other) for c in set(cells)}
    values = [known[cell] for cell in cells]
    return np.array(values, float), [place for place, value in enumerate(values) if value is None]
