"""The reading options, checked once, and their spelling in messages."""

from __future__ import annotations

import math
import operator
import os
from collections.abc import Iterable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

# Set while a command reads, so that messages advise `--axes zyx` instead of `axes='zyx'`.
AS_FLAGS: ContextVar[bool] = ContextVar("as_flags", default=False)


def spell(option: str, value: object = None) -> str:
    """An option, with an example value if one is given, as this caller would type it."""
    if not AS_FLAGS.get():
        return f"{option}=" + ("" if value is None else repr(value))
    if isinstance(value, dict):
        value = " ".join(f"{key}={item}" for key, item in value.items())
    elif isinstance(value, tuple):
        value = ",".join(map(str, value))
    return f"--{option}" + ("" if value is None else f" {value}")


@dataclass(frozen=True)
class Options:
    field: str | None = None
    component: int | str | None = None  # A number or "magnitude".
    axes: str | None = None
    index: tuple[tuple[str, int], ...] = ()
    spacing: tuple[float, ...] | None = None
    shape: tuple[int, ...] | None = None
    dtype: np.dtype[Any] | None = None
    offset: int | None = None
    positions: tuple[str, ...] | None = None
    encoding: str | None = None
    decimal: str | None = None
    mesh: Path | None = None

    @property
    def roles(self) -> str:
        """The letters of `axes` with m for t, since time steps are arranged as members are."""
        return (self.axes or "").replace("t", "m")


def checked(**keywords: Any) -> Options:
    """The options, or ValueError or TypeError quoting the one that is wrong."""
    given = {name: value for name, value in keywords.items() if value is not None}
    for name, value in given.items():
        check, expected = _CHECKS[name]
        try:
            given[name] = check(value)
        except (TypeError, ValueError, LookupError, AttributeError, SyntaxError) as error:
            kind = TypeError if isinstance(error, TypeError | AttributeError) else ValueError
            raise kind(f"{spell(name).rstrip('=')} must be {expected}, not {value!r}") from None
    return Options(**given)


def _require(condition: object) -> None:
    if not condition:
        raise ValueError


def _field(value: str | Iterable[str]) -> str:
    text = value if isinstance(value, str) else ",".join(value)
    _require(text)
    return text


def _component(value: int | str) -> int | str:
    if isinstance(value, str):
        word = value.lower()
        if word == "magnitude":
            return word
        value = {"x": 0, "y": 1, "z": 2}[word] if word.isalpha() else int(word)
    return _natural(value)


def _axes(value: str) -> str:
    letters = value.lower().replace(",", "")
    roles = set(letters.replace("t", "m"))
    _require({"x", "y"} <= roles <= set("mzyxc") and len(roles) == len(letters))
    return letters


def _index(value: Mapping[Any, int]) -> tuple[tuple[str, int], ...]:
    return tuple((str(axis), operator.index(place)) for axis, place in value.items())


def _spacing(value: Iterable[float]) -> tuple[float, ...]:
    sizes = tuple(float(size) for size in value)
    _require(len(sizes) in (2, 3) and all(0 < size < math.inf for size in sizes))
    return sizes


def _shape(value: Iterable[int]) -> tuple[int, ...]:
    sides = tuple(operator.index(side) for side in value)
    _require(2 <= len(sides) <= 5 and min(sides) > 0)
    return sides


def _dtype(value: DTypeLike) -> np.dtype[Any]:
    _require(not (isinstance(value, str) and value in ("float", "int", "uint", "long")))  # Not C's sizes.
    dtype = np.dtype(value)
    _require(dtype.kind in "biufc")
    return dtype


def _natural(value: int) -> int:
    _require(operator.index(value) >= 0)
    return int(value)


def _positions(value: str | Iterable[str | int]) -> tuple[str, ...]:
    names = tuple(str(name).strip() for name in (value.split(",") if isinstance(value, str) else value))
    _require(1 <= len(names) <= 3 and all(names) and len(set(names)) == len(names))
    return names


def _encoding(value: str) -> str:
    "a".encode(value)
    return value


def _decimal(value: str) -> str:
    _require(value in (".", ","))
    return value


_CHECKS: dict[str, tuple[Any, str]] = {
    "field": (_field, "a name or several names"),
    "component": (_component, "a number from 0, x, y, z or magnitude"),
    "axes": (
        _axes,
        "distinct letters of m (members) or t (time), z, y, x and c (channels), with y and x among them",
    ),
    "index": (_index, "a mapping from an axis's name or number to a place on it"),
    "spacing": (_spacing, "2 or 3 positive numbers"),
    "shape": (_shape, "2 to 5 positive whole numbers"),
    "dtype": (_dtype, "a number type with its size, such as uint8, float32 or >u2 (big-endian)"),
    "offset": (_natural, "a number of bytes"),
    "positions": (_positions, "the names of 2 or 3 different columns, or of one array"),
    "encoding": (_encoding, "the name of a text encoding, such as cp1252"),
    "decimal": (_decimal, "'.' or ','"),
    "mesh": (lambda value: Path(os.fsdecode(value)).expanduser(), "a path"),
}
