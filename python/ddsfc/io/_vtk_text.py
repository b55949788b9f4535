"""What a VTK file's text declares, checked before the vtk library allocates or trusts any of it."""

from __future__ import annotations

import math
import mmap
import re
from pathlib import Path
from xml.sax.saxutils import unescape

from .._memory import require_memory
from ._binary import require_payload

_KINDS = ("ImageData", "RectilinearGrid", "StructuredGrid", "PolyData", "UnstructuredGrid")
_LEGACY_COUNT = re.compile(
    rb"(?im)^(?:DIMENSIONS +(\d+) +(\d+) +(\d+)"
    rb"|(?:POINTS|POINT_DATA|CELL_DATA|[XYZ]_COORDINATES) +(\d+)"
    rb"|(?:CELLS|VERTICES|LINES|POLYGONS) +\d+ +(\d+)"
    rb"|[!-~]+ +(\d+) +(\d+) +(?:float|double|int|unsigned_\w+))"
)
_XML_TAG = re.compile(rb"<(\w+)\s([^<>]*)>")
_XML_ATTRIBUTE = re.compile(r"""(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")

Tag = tuple[str, dict[str, str]]


def check_file(path: Path) -> str | None:
    """The kind of data set in an XML file, such as "ImageData", or None for a legacy file."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        if text[:14].lower() == b"# vtk datafile":
            _check_legacy(text)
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
    require_memory(_declared_bytes(tags), "the data that its header declares")
    return kind


def companions(path: Path) -> list[Path]:
    return _pieces(path, _tags(path.read_bytes()))


def _check_legacy(text: mmap.mmap) -> None:
    """Legacy files are not compressed, so none can hold more values than it has bits."""
    for match in _LEGACY_COUNT.finditer(text):
        count = math.prod(int(number) for number in match.groups() if number)
        if count > 8 * len(text):
            raise ValueError(
                f"cut short: {match[0].decode()!r} declares more values than its {len(text)} bytes hold"
            )


def _tags(text: mmap.mmap | bytes) -> list[Tag]:
    end = text.find(b"<AppendedData")
    return [
        (
            tag[1].decode(),
            {k: unescape(a or b) for k, a, b in _XML_ATTRIBUTE.findall(tag[2].decode("utf-8", "replace"))},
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
        elif name.endswith("DataArray"):
            bits = int(re.sub(r"\D", "", tag.get("type", "")) or 8)
            total += (
                int(tag.get("NumberOfTuples", count)) * int(tag.get("NumberOfComponents") or 1) * bits // 8
            )
    return total
