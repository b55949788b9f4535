"""Checking the lists of cells in a legacy VTK file. With a wrong count, vtk writes past its buffers."""

from __future__ import annotations

import mmap
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

_SECTION = re.compile(
    rb"(?i)(CELLS|VERTICES|LINES|POLYGONS|TRIANGLE_STRIPS)\s+(-?\d+)\s+(-?\d+)\b(?![ \t]*[a-np-z])"
    rb"|(CELL_TYPES)\s+(-?\d+)|(?:POINT|CELL)_DATA\s+\d"
)
_ARRAY = re.compile(rb"(?is)\s*(?:METADATA.*?\n\s*\n\s*)?(?:OFFSETS|CONNECTIVITY)\s+(\w+)")
_NUMBERS = re.compile(rb"[\s\d+-]*")
_VERSION = re.compile(rb"# vtk DataFile Version\s*\+?(\d{1,9})\.\s*[+-]?\d")  # vtk takes any other for 0.
_POLYHEDRON = 42

Numbers = NDArray[Any]


def check_cells(text: mmap.mmap, start: int, binary: bool) -> None:
    """Raise ValueError unless all counts agree. `start` is the place after the file's heading."""
    cells, has_types = None, False
    if re.match(rb"[^\n]*\d{10}", text[:256]):  # It would overflow in vtk.
        raise ValueError("damaged: the version in its first line is no version")
    version = _VERSION.match(text)
    has_offsets = version is not None and int(version[1]) >= 5
    while (match := _SECTION.search(text, start)) and match.lastindex:
        heading = " ".join(match[0].decode().split())
        counts = [int(word) for word in heading.split()[1:]]
        if not all(0 <= count <= len(text) for count in counts):
            raise ValueError(
                f"damaged or cut short: {heading!r} declares more than its {len(text)} bytes hold"
            )
        reader = _Reader(text, match.end(), binary, heading)
        if match[4]:
            types = reader.numbers(counts[0])
            if cells is not None:
                _check_types(types, *cells, heading)
            has_types = True
        else:
            by_offsets = _ARRAY.match(text, match.end()) is not None
            if by_offsets != has_offsets and counts[0]:
                raise ValueError(f"damaged: {heading!r} must have OFFSETS from version 5 on, and only then")
            lists = reader.by_offsets(*counts) if by_offsets else reader.by_sizes(*counts)
            cells = lists if match[1].upper() == b"CELLS" else None
        start = reader.place
    if cells is not None and len(cells[0]) and not has_types:
        raise ValueError("damaged or cut short: its CELLS have no CELL_TYPES")


class _Reader:
    """Of one section. Cells come as where each starts, where it ends, and all their numbers."""

    def __init__(self, text: mmap.mmap, place: int, binary: bool, heading: str) -> None:
        self._text, self.place, self._binary, self._heading = text, place, binary, heading

    def numbers(self, count: int, dtype: str = ">i4") -> Numbers:
        if self._binary:
            start = self._text.find(b"\n", self.place) + 1 or len(self._text)
            self.place = start + count * np.dtype(dtype).itemsize
            if self.place > len(self._text):
                raise ValueError(f"cut short: it ends within {self._heading!r}")
            return np.frombuffer(self._text[start : self.place], dtype).astype(np.int64)
        words = _NUMBERS.match(self._text, self.place)
        assert words is not None
        self.place = words.end()
        found = np.fromstring(words[0], np.int64, sep=" ") if words[0].strip() else np.zeros(0, np.int64)
        if len(found) != count:
            raise self._damaged(f"declares {count} numbers, and {len(found)} follow")
        return found

    def by_sizes(self, count: int, size: int) -> tuple[Numbers, Numbers, Numbers]:
        """Before version 5, each cell begins with its size."""
        numbers = self.numbers(size)
        stride = size // max(count, 1)
        if stride and stride * count == size and (numbers[::stride] == stride - 1).all():
            heads = np.arange(count) * stride
        else:
            heads = np.array(_heads(numbers.data, count) or (), np.int64)
        if len(heads) != count or (size and not count):
            raise self._damaged(f"does not fit the sizes of the cells in its {size} numbers")
        return heads + 1, heads + 1 + numbers[heads], numbers

    def by_offsets(self, count: int, size: int) -> tuple[Numbers, Numbers, Numbers]:
        offsets, numbers = self._array(count), self._array(size)
        if count and (offsets[0] != 0 or offsets[-1] != size or (np.diff(offsets) < 0).any()):
            raise self._damaged(f"has OFFSETS that do not rise from 0 to {size}")
        return offsets[:-1], offsets[1:], numbers

    def _array(self, count: int) -> Numbers:
        match = _ARRAY.match(self._text, self.place)
        if match is None:
            raise self._damaged("does not fit the lengths of its OFFSETS and CONNECTIVITY")
        self.place = match.end()
        return self.numbers(count, ">i8" if re.search(rb"(?i)64|long", match[1]) else ">i4")

    def _damaged(self, cause: str) -> ValueError:
        return ValueError(f"damaged or cut short: {self._heading!r} {cause}")


def _heads(numbers: memoryview, count: int) -> list[int] | None:
    """The places of `count` lists that each begin with their size, or None unless they fill the numbers."""
    heads, place = [], 0
    while place < len(numbers) and numbers[place] >= 0:
        heads.append(place)
        place += numbers[place] + 1
    return heads if place == len(numbers) and len(heads) == count else None


def _check_types(types: Numbers, starts: Numbers, ends: Numbers, numbers: Numbers, heading: str) -> None:
    if len(types) != len(starts):
        raise ValueError(f"damaged: {heading!r} does not fit its {len(starts)} CELLS")
    for cell in np.flatnonzero(types == _POLYHEDRON):  # The number of its faces, and then each like a cell.
        faces = numbers[starts[cell] : ends[cell]].data
        if not len(faces) or _heads(faces[1:], faces[0]) is None:
            raise ValueError(f"damaged: the faces of polyhedron {cell} do not fit its size in CELLS")
