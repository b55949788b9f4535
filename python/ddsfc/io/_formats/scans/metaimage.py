"""MetaImage (.mha, .mhd), in every spelling that MetaIO accepts.

MetaIO itself hangs or ends the process on some bad headers, and only prints a warning on short data.
"""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._model.geometry import Geometry
from ..._files import binary
from ..._files.source import Source, Stored
from ..format import Format
from .payload import Shape, inflating, joined, number, numbered_names, text_values, unpacked, whole_number

Header = dict[str, str]

_ROLES = "xyzm??????"  # MetaIO has at most ten axes.
_MOST_HEADER_BYTES = 16 << 20
_TYPES = {
    "CHAR": "i1", "UCHAR": "u1", "SHORT": "i2", "USHORT": "u2", "INT": "i4", "UINT": "u4", "LONG": "i4",
    "ULONG": "u4", "LONG_LONG": "i8", "ULONG_LONG": "u8", "FLOAT": "f4", "DOUBLE": "f8", "ASCII_CHAR": "i1",
}  # fmt: skip


def load(source: Source) -> Stored:
    header, names, start = _read_header(source.path)
    sides = _sides(header)
    channels = whole_number(header.get("ElementNumberOfChannels", "1"), "ElementNumberOfChannels")
    shape, dtype, folder = (*sides[::-1], channels), _dtype(header), source.path.parent

    def read(place: int, share: Shape) -> NDArray[Any]:
        return _payload(header, folder / names[place], start, share, dtype)

    data, roles = joined(folder, names, shape, dtype, read), _ROLES[: len(sides)][::-1]
    geometry = _geometry(header, len(sides))
    return Stored(data, roles + "c", geometry) if channels > 1 else Stored(data[..., 0], roles, geometry)


def companions(path: Path) -> list[Path]:
    return [path.parent / name for name in _read_header(path)[1]]


def _read_header(path: Path) -> tuple[Header, list[str], int]:
    """The header, the names of the files that hold the data, and where the data starts in them."""
    lines: dict[str, list[str]] = {}
    value: list[str] = []
    alone = ""
    with path.open("rb") as file:
        while not any(lines.get("ElementDataFile", ())):
            line = file.readline(_MOST_HEADER_BYTES).decode("utf-8", "surrogateescape")
            if not line or "\0" in line or file.tell() > _MOST_HEADER_BYTES:
                raise ValueError("not a MetaImage file, or cut short: its header has no ElementDataFile")
            key, *rest = re.split("[=:]", line.strip().removeprefix("\ufeff"), maxsplit=1)
            if rest:
                value = lines[key.strip() or alone] = [rest[0].lstrip("=: \t")]
            elif re.match(r"[-+.\d]", key) or value == [""]:  # A value may go on in the next lines.
                value.append(key)
            else:
                alone = key
        header = {key: " ".join(parts).strip() for key, parts in lines.items()}
        if header["ElementDataFile"].upper() == "LOCAL":
            return header, [path.name], file.tell()
        return header, _data_files(header, path.parent, file), 0


def _data_files(header: Header, folder: Path, rest: binary.Stream) -> list[str]:
    where, sides = header["ElementDataFile"], _sides(header)
    if listed := re.fullmatch(r"LIST(?:\s+(\d+)[dD]?)?", where):
        lines = rest.read().decode("utf-8", "surrogateescape").splitlines()
        count = np.prod(sides[int(listed[1] or 0) or -1 :], dtype=object)
        return [line.strip() for line in lines if line.strip()][:count]
    numbered = re.fullmatch(r"(.*%.*?)((?:\s+-?\d+){0,4})", where)
    if numbered and not (folder / where).is_file():
        first, *others = [int(word) for word in numbered[2].split()] or [1]
        last = others[0] if others else first + sides[-1] - 1
        step = others[1] if others[1:] else max((last - first) // sides[-1], 1)
        return numbered_names(numbered[1], first, last, step)[: sides[-1]]
    packed = [where + end for end in (".gz", ".Z") if (folder / (where + end)).is_file()]
    if packed and not (folder / where).is_file():
        header["CompressedData"] = "True"
        return packed[:1]
    return [where]


def _words(header: Header, key: str, count: int) -> list[str]:
    if key not in header:
        raise ValueError(f"its header has no {key}")
    words = header[key].split()[:count]
    if len(words) < count:
        raise ValueError(f"its {key} holds {len(words)} of {count} values")
    return words


def _sides(header: Header) -> list[int]:
    ndim = whole_number(_words(header, "NDims", 1)[0], "NDims", most=len(_ROLES))
    return [whole_number(word, "DimSize") for word in _words(header, "DimSize", ndim)]


def _is_true(text: str) -> bool:
    return text[:1] in ("T", "t", "1")


def _dtype(header: Header) -> np.dtype[Any]:
    (word,) = _words(header, "ElementType", 1)
    name = re.sub("^MET_|_(ARRAY|MATRIX)$", "", word)
    if name not in _TYPES:
        raise ValueError(f"its ElementType {word!r} is not a number type")
    big = _is_true(header.get("BinaryDataByteOrderMSB", header.get("ElementByteOrderMSB", "")))
    return np.dtype((">" if big else "<") + _TYPES[name])


def _payload(header: Header, path: Path, start: int, shape: Shape, dtype: np.dtype[Any]) -> NDArray[Any]:
    skip = whole_number(header.get("HeaderSize", "0"), "HeaderSize", least=-1)
    is_text = not _is_true(header.get("BinaryData", "T"))
    is_packed = _is_true(header.get("CompressedData", ""))
    if not (is_text or is_packed):
        if not skip:
            binary.refuse_surplus(shape, dtype, path.stat().st_size - start, path.name)
        return binary.plain_array(path, shape, dtype, skip or start)
    with path.open("rb") as file:
        file.seek(skip if skip > 0 else start)
        if is_text:
            return text_values(file.read(), shape, dtype)
        return unpacked(inflating(file), shape, dtype, path.name)


def _geometry(header: Header, ndim: int) -> Geometry:
    def first_of(keys: str, count: int) -> list[float]:
        key = next((key for key in keys.split() if key in header), None)
        return [number(word, key) for word in _words(header, key, count)] if key else []

    spacing = first_of("ElementSpacing ElementSize", ndim) or [1.0] * ndim
    origin = first_of("Origin Offset Position ImagePosition", ndim)
    matrix = first_of("TransformMatrix Rotation Orientation", ndim * ndim)
    direction = np.reshape(matrix, (ndim, ndim)).T[:3, :3] if matrix else None
    geometry = Geometry.aligned(spacing[:3], origin[:3], direction)
    unit = header["DistanceUnits"] if header.get("DistanceUnits") in ("um", "mm", "cm") else None
    return replace(geometry, space="LPS" if ndim > 2 else None, unit=unit)


_SIGNATURE = rb"\s*(Comment\s*[=:][^\n]*\s+)?(ObjectType\s*[=:]|NDims\s*[=:])"
FORMAT = Format("MetaImage", load, ".mha .mhd", _SIGNATURE, literal=True, companions=companions)
