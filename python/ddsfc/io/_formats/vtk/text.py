"""What a VTK file's text declares, checked before the vtk library allocates or trusts any of it."""

from __future__ import annotations

import html
import math
import mmap
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._base.memory import require_memory
from ..._files.binary import MAP_FROM_BYTES, plain_array, require_payload
from .legacy import check_legacy

_KINDS = ("ImageData", "RectilinearGrid", "StructuredGrid", "PolyData", "UnstructuredGrid")
_XML_TAG = re.compile(rb"<(\w+)([^<>]*)>")
_XML_ATTRIBUTE = re.compile(r"""(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")

Tag = tuple[str, dict[str, str]]


def check_file(path: Path) -> str | None:
    """The kind of data set in an XML file, such as "ImageData", or None for a legacy file."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        if text[:14].lower() == b"# vtk datafile":
            check_legacy(text)
            return None
        if b"<VTKFile" not in text[:4096]:
            raise ValueError("not a VTK file: it starts with neither '# vtk DataFile' nor '<VTKFile'")
        if b"</VTKFile>" not in text[-4096:]:
            raise ValueError("cut short: it does not end with </VTKFile>")
        tags = _tags(text)
    kind = next((attributes.get("type", "") for name, attributes in tags if name == "VTKFile"), "")
    if kind not in _KINDS and kind.removeprefix("P") not in _KINDS:
        raise ValueError(f"it holds a VTK {kind or 'file of no type'}; ddsfc reads {', '.join(_KINDS)}")
    for piece in _pieces(path, tags):
        require_payload(piece)
    return kind


def require_declared_room(path: Path) -> None:
    """Raise MemoryError unless the arrays that an XML file and its pieces declare fit in memory."""
    total = sum(_declared_bytes(_file_tags(part)) for part in (path, *companions(path)))
    require_memory(total, "the data that its header declares")


def mappable_image(path: Path) -> tuple[dict[str, str], dict[tuple[str, str], NDArray[Any]]] | None:
    """The ImageData tag and the arrays, by section and name, of a large .vti with one uncompressed piece."""
    if path.stat().st_size < MAP_FROM_BYTES:
        return None
    with path.open("rb") as file:
        head = file.read(1 << 20)
    appended = re.search(rb"<AppendedData\s+encoding=.raw.\s*>\s*_", head)
    tags = _tags(head)
    named = dict(tags)
    pieces = [tag["Extent"].split() for name, tag in tags if name == "Piece"]
    if (
        not appended
        or named["VTKFile"].get("compressor")
        or pieces != [named["ImageData"]["WholeExtent"].split()]
    ):
        return None
    order: Any = ">" if named["VTKFile"].get("byte_order") == "BigEndian" else "<"
    length_type = np.dtype(named["VTKFile"].get("header_type", "UInt32").lower()).newbyteorder(order)
    arrays, section = {}, ""
    for name, tag in tags:
        section = name if name in ("PointData", "CellData", "FieldData") else section
        if name == "DataArray" and section != "FieldData":
            if tag.get("format") != "appended" or not re.fullmatch(r"(U?Int|Float)\d+", tag["type"]):
                return None
            start, dtype = (
                appended.end() + int(tag["offset"]),
                np.dtype(tag["type"].lower()).newbyteorder(order),
            )
            count = int(plain_array(path, (1,), length_type, start)[0]) // dtype.itemsize
            values = plain_array(path, (count,), dtype, start + length_type.itemsize)
            components = int(tag.get("NumberOfComponents") or 1)
            arrays[section, tag.get("Name", "")] = (
                values.reshape(-1, components) if components > 1 else values
            )
    return named["ImageData"], arrays


def companions(path: Path) -> list[Path]:
    return _pieces(path, _file_tags(path))


def _file_tags(path: Path) -> list[Tag]:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        return _tags(text)


def _tags(text: mmap.mmap | bytes) -> list[Tag]:
    end = text.find(b"<AppendedData")
    return [
        (
            tag[1].decode(),
            {
                k: html.unescape(a or b)
                for k, a, b in _XML_ATTRIBUTE.findall(tag[2].decode("utf-8", "replace"))
            },
        )
        for tag in _XML_TAG.finditer(text, 0, len(text) if end < 0 else end)
    ]


def _pieces(path: Path, tags: list[Tag]) -> list[Path]:
    return [path.parent / tag["Source"] for name, tag in tags if name == "Piece" and "Source" in tag]


def _declared_bytes(tags: list[Tag]) -> int:
    count = total = 0
    for name, tag in tags:
        if extent := [int(bound) for bound in tag.get("Extent", tag.get("WholeExtent", "")).split()]:
            count = math.prod(high - low + 1 for low, high in zip(extent[::2], extent[1::2], strict=False))
            total = max(total, count)
        elif name == "Piece":
            count = max((int(value) for key, value in tag.items() if key.startswith("NumberOf")), default=0)
        elif name == "DataArray":
            bits = int(re.sub(r"\D", "", tag.get("type", "")) or 8)
            total += (
                int(tag.get("NumberOfTuples", count)) * int(tag.get("NumberOfComponents") or 1) * bits // 8
            )
    return total
