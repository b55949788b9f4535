"""A NRRD file's header. It is parsed here, since pynrrd takes only some of the spellings that are allowed."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._files.binary import Stream
from .payload import number, numbered_names, whole_number

_MOST_AXES = 16
_MOST_LINE_BYTES = 16 << 20
_C_SIZES = {"char": 1, "short": 2, "longlong": 8, "int": 4}
_ENCODINGS = {
    "raw": "raw", "txt": "text", "text": "text", "ascii": "text", "hex": "hex",
    "gz": "gzip", "gzip": "gzip", "bz2": "bzip2", "bzip2": "bzip2",
}  # fmt: skip


@dataclass(frozen=True)
class Header:
    """The parsed header. Values that are given for each axis keep the header's order, fastest axis first."""

    fields: dict[str, str]  # By their names in lower case and without blanks.
    files: list[str]  # The files that hold the data. For attached data, that is the header's own file.
    start: int  # Where the data starts in them, before any skip.
    skips: list[str]  # The byte skip of each file, if they have their own.

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        ndim = whole_number(self.fields["dimension"], "dimension", most=_MOST_AXES)
        words = self.fields["sizes"].split()
        if len(words) != ndim:
            raise ValueError(f"its header gives {len(words)} sizes for dimension {ndim}")
        return tuple(whole_number(word, "field 'sizes'") for word in words)

    @cached_property
    def encoding(self) -> str:
        if (word := self.fields["encoding"].lower()) not in _ENCODINGS:
            raise ValueError(f"its encoding {word!r} is none that ddsfc reads: raw, text, hex, gzip or bzip2")
        return _ENCODINGS[word]

    @cached_property
    def dtype(self) -> np.dtype[Any]:
        name = self.fields["type"].lower().replace(" ", "")
        if sized := re.fullmatch(r"(u?int(8|16|32|64))(_t)?", name):
            dtype = np.dtype(sized[1])
        elif plain := re.fullmatch(r"(u|unsigned|signed)?(char|short|longlong|int)(int)?", name):
            dtype = np.dtype(("u" if name.startswith("u") else "i") + str(_C_SIZES[plain[2]]))
        elif name in ("float", "double"):
            dtype = np.dtype("f4" if name == "float" else "f8")
        else:
            raise ValueError(f"its type {self.fields['type']!r} is not a number type")
        order = self.fields.get("endian", "").lower()
        if dtype.itemsize > 1 and order not in ("big", "little") and self.encoding != "text":
            raise ValueError(f"its header does not give the byte order ('endian') of its {dtype} values")
        return dtype.newbyteorder(">" if order == "big" else "<")

    @property
    def line_skip(self) -> int:
        return whole_number(self.fields.get("lineskip", "0"), "line skip", least=0)

    def byte_skip(self, place: int) -> int | None:
        word = self.skips[place] if self.skips else self.fields.get("byteskip")
        return None if word is None else whole_number(word, "byte skip", least=-(1 << 31))

    def for_axes(self, key: str) -> list[str]:
        words = self.fields.get(key, "").split()
        if words and len(words) < len(self.sizes):
            raise ValueError(f"its header gives {len(words)} {key} for dimension {len(self.sizes)}")
        return words[: len(self.sizes)]

    def quoted(self, key: str) -> list[str]:
        words = re.findall(r'"((?:\\"|[^"])*)"|(\S+)', self.fields.get(key, ""))
        return ["".join(word).replace('\\"', '"') for word in words]

    @cached_property
    def directions(self) -> list[NDArray[np.float64] | None]:
        """Each axis's step in space, or None for an axis that is not spatial. Empty without a space."""
        steps = self._vectors("spacedirections")
        if steps and len(steps) != len(self.sizes):
            raise ValueError(
                f"its header gives {len(steps)} space directions for dimension {len(self.sizes)}"
            )
        return steps if any(step is not None for step in steps) else []

    @cached_property
    def origin(self) -> NDArray[np.float64]:
        return next((row for row in self._vectors("spaceorigin") if row is not None), np.zeros(0))

    @cached_property
    def spacings(self) -> NDArray[np.float64]:
        """Each axis's spacing, as stated or else from its `axis mins` and `axis maxs`; NaN without either."""
        stated, gaps = self._numbers("spacings"), np.maximum(np.subtract(self.sizes, self._at_nodes), 1)
        extents = self._numbers("axismaxs") - self._numbers("axismins")
        return np.where(np.isnan(stated), extents / gaps, stated)

    @cached_property
    def first_places(self) -> NDArray[np.float64]:
        """The first cell's centre. An axis starts at that cell's edge unless it is centred on nodes."""
        return self._numbers("axismins") + np.where(self._at_nodes, 0, np.nan_to_num(self.spacings) / 2)

    @property
    def _at_nodes(self) -> list[bool]:
        words = self.for_axes("centers") or self.for_axes("centerings") or [""] * len(self.sizes)
        return [word.lower() == "node" for word in words]

    def _numbers(self, key: str) -> NDArray[np.float64]:
        values = np.array([number(word, key) for word in self.for_axes(key) or ["nan"] * len(self.sizes)])
        return np.where(np.isfinite(values), values, np.nan)

    def _vectors(self, key: str) -> list[NDArray[np.float64] | None]:
        found = re.findall(r"(?i)\(([^()]*)\)|none", self.fields.get(key, ""))
        rows = [np.array([number(word, key) for word in text.replace(",", " ").split()]) for text in found]
        return [None if np.isnan(row).all() else row for row in rows]


def read_line(file: Stream) -> str | None:
    """The next line, which may end as on any system, or None at the file's end."""
    line = file.readline(_MOST_LINE_BYTES)
    if match := re.search(rb"\r\n?|\n", line):
        file.seek(match.end() - len(line), 1)
    return line[: match.start() if match else None].decode("utf-8", "surrogateescape") if line else None


def read_header(path: Path) -> Header:
    fields: dict[str, str] = {}
    listed: list[str] = []
    with path.open("rb") as file:
        if not (read_line(file) or "").startswith("NRRD"):
            raise ValueError("not a NRRD file: it does not start with 'NRRD'")
        for line in filter(None, map(str.strip, iter(lambda: read_line(file) or "", ""))):
            if re.match(r"(SKIP)?LIST\b(?!\.)", fields.get("datafile", "")):
                listed.append(line)
            elif field := re.match(r"([A-Za-z ]+):(?!=)(.*)", line):
                key = field[1].lower().replace(" ", "")
                if fields.setdefault(key, field[2].strip()) != field[2].strip():
                    raise ValueError(f"its header gives {field[1]!r} twice, with different values")
            elif not (line.startswith("#") or ":" in line):
                raise ValueError(f"cut short or damaged: its header's line {line[:40]!r} is not a field")
        start = file.tell()
    for key in ("type", "dimension", "sizes", "encoding"):
        if key not in fields:
            raise ValueError(f"its header has no {key!r}: it is cut short or damaged")
    where = fields.get("datafile")
    if where is None:
        return Header(fields, [path.name], start, [])
    if listed and where.startswith("SKIP"):
        pairs = [line.replace("\t", " ").partition(" ") for line in listed]
        return Header(fields, [name.strip() for _, _, name in pairs], 0, [skip for skip, _, _ in pairs])
    if numbered := re.fullmatch(r"(.*%.*?)\s+(-?\d+)\s+(-?\d+)\s+(-?\d+)(\s+\d+)?", where):
        listed = numbered_names(numbered[1], int(numbered[2]), int(numbered[3]), int(numbered[4]))
    return Header(fields, listed or [where], 0, [])
