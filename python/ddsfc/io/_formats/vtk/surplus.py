"""XML arrays that hold more than their piece declares. The vtk library would read a part, and say nothing."""

from __future__ import annotations

import base64
import math
import mmap
import re
from bisect import bisect_right
from pathlib import Path

import numpy as np

from .legacy import count_words
from .text import NUMBER, Tag, attributes_of, length_type, mapped, tags_in

_CELL_LISTS = ("Cells", "Verts", "Lines", "Strips", "Polys")


def require_no_surplus(path: Path) -> None:
    """Raise ValueError if an array has more values than its piece declares.

    One array is checked for each count: the points, a cell list's offsets, or a grid's first field of each
    kind.
    """
    with mapped(path) as text:
        tags = tags_in(text)
        arrays, counts, section = _Arrays(text, tags), {}, ""
        for name, tag, end in tags:
            if name == "Piece":
                counts = _declared(tag)
            elif name in ("Points", "PointData", "CellData", "FieldData", "Coordinates", *_CELL_LISTS):
                section = name
            elif name == "DataArray" and section in counts:
                if section in _CELL_LISTS and tag.get("Name") != "offsets":
                    continue
                declared, held = counts.pop(section), arrays.count(tag, end)
                if held > declared:
                    items = "points" if section.startswith("Point") else "cells"
                    raise ValueError(
                        f"damaged: {path.name} declares {declared:,} {items}, and its {section} hold {held:,}"
                    )


def _declared(piece: dict[str, str]) -> dict[str, int]:
    """The number of points or cells that a piece declares for each of its sections."""
    if "Extent" in piece:
        sides = np.diff(np.array(piece["Extent"].split(), np.int64))[::2].tolist()
        points, cells = math.prod(side + 1 for side in sides), math.prod(max(side, 1) for side in sides)
        return {"Points": points, "PointData": points, "CellData": cells}
    stated = {section: piece.get(f"NumberOf{section}", "").strip() for section in ("Points", *_CELL_LISTS)}
    return {section: int(count) for section, count in stated.items() if count.isdecimal()}


class _Arrays:
    """The sizes of a file's arrays, from their own headers."""

    def __init__(self, text: mmap.mmap, tags: list[Tag]) -> None:
        self._text, self._word = text, length_type(tags)
        self._compressed = bool(attributes_of("VTKFile", tags).get("compressor"))
        at = max(text.find(b"<AppendedData"), 0)
        appended = re.match(rb"<AppendedData([^>]*)>\s*_", text[at : at + 1000])
        self._start = at + appended.end() if appended else None
        self._is_raw = appended is not None and b"raw" in appended[1]
        offsets = (tag.attributes.get("offset", "").strip() for tag in tags)
        self._offsets = sorted(int(offset) for offset in offsets if offset.isdecimal())

    def count(self, tag: dict[str, str], end: int) -> int:
        """The number of tuples in the array whose tag ends at `end`. It is 0 where that is unclear."""
        number = NUMBER.fullmatch(tag.get("type", ""))
        components, offset = tag.get("NumberOfComponents", "1").strip(), tag.get("offset", "").strip()
        if number is None or not components.isdecimal() or int(components) == 0:
            return 0
        if tag.get("format") == "ascii":
            return count_words(self._text, end, self._text.find(b"<", end)) // int(components)
        if tag.get("format") == "binary":
            size = self._bytes(end, self._text.find(b"<", end), is_raw=False)
        elif self._start is not None and offset.isdecimal():
            later = self._offsets[bisect_right(self._offsets, int(offset)) :]
            stop = self._start + later[0] if later else self._text.rfind(b"</AppendedData")
            size = self._bytes(self._start + int(offset), stop, self._is_raw)
        else:
            return 0
        return size // (int(components) * int(number[1]) // 8)

    def _bytes(self, start: int, stop: int, is_raw: bool) -> int:
        head, tail = self._text[start : min(start + 1000, stop)], self._text[max(stop - 1000, start) : stop]
        room = stop - start - len(tail) + len(tail.rstrip(b"= \t\r\n"))
        size = self._word.itemsize * (3 if self._compressed else 1)
        if not is_raw:
            letters = re.match(rb"\s*([A-Za-z0-9+/]*)", head)
            assert letters is not None
            head = base64.b64decode(letters[1][:32].ljust(32, b"A"))
            room = (room - letters.start(1)) * 3 // 4
        if len(head) < size:
            return 0
        words = np.frombuffer(head[:size], self._word).tolist()
        if self._compressed:
            blocks, whole, last = words
            return int((blocks - 1) * whole + (last or whole)) if blocks else 0
        return int(words[0]) if words[0] <= room - size else 0  # Some writers overstate it, which vtk allows.
