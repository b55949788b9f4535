"""What a VTK file's text declares, checked before the vtk library allocates or trusts any of it."""

from __future__ import annotations

import html
import math
import mmap
import re
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._base.memory import require_memory
from ..._files.binary import MAP_FROM_BYTES, first_bytes, plain_array, require_payload
from .legacy import check_legacy

_KINDS = ("ImageData", "RectilinearGrid", "StructuredGrid", "PolyData", "UnstructuredGrid")
LISTS = ".pvti .pvtu .pvtp .pvtr .pvts .pvd .vtm .vtmb .vtpd .vtpc"  # The files that name others.
MULTIBLOCK = ("vtkMultiBlockDataSet", "vtkPartitionedDataSet", "vtkPartitionedDataSetCollection")
NUMBER = re.compile(r"(?:U?Int|Float)(8|16|32|64)")  # The name of an array's type, with its bits.
_XML_TAG = re.compile(rb"""(?s)<(?:!--.*?--|(\w+)((?:[^<>"']|"[^"<]*"|'[^'<]*')*))>""")
_XML_ATTRIBUTE = re.compile(r"""(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")


class Tag(NamedTuple):
    """An opening XML tag."""

    name: str
    attributes: dict[str, str]
    end: int  # The offset of the byte after it.


def mapped(path: Path) -> mmap.mmap:
    """The file's bytes as a read-only memory map, which a `with` block closes."""
    with path.open("rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)


def attributes_of(name: str, tags: list[Tag]) -> dict[str, str]:
    """The attributes of the first tag with this name. They are empty if there is no such tag."""
    return next((tag.attributes for tag in tags if tag.name == name), {})


def number_type(name: str, tags: list[Tag]) -> np.dtype[Any]:
    """The type that VTK names like UInt32 or Float64, in the byte order of the file with these tags."""
    is_big_endian = attributes_of("VTKFile", tags).get("byte_order") == "BigEndian"
    return np.dtype(name.lower()).newbyteorder(">" if is_big_endian else "<")


def length_type(tags: list[Tag]) -> np.dtype[Any]:
    """The type of the byte counts in front of each binary array."""
    is_wide = attributes_of("VTKFile", tags).get("header_type") == "UInt64"
    return number_type("UInt64" if is_wide else "UInt32", tags)


def check_file(path: Path) -> str | None:
    """The kind of data set in an XML file, such as "ImageData", or None for a legacy file."""
    with mapped(path) as text:
        if text[:14].lower() == b"# vtk datafile":
            check_legacy(text)
            return None
        if b"<VTKFile" not in text[:4096]:
            raise ValueError("not a VTK file: it starts with neither '# vtk DataFile' nor '<VTKFile'")
        if b"</VTKFile>" not in text[-4096:]:
            raise ValueError("cut short: it does not end with </VTKFile>")
        tags = tags_in(text)
    kind = attributes_of("VTKFile", tags).get("type", "")
    if kind not in (*_KINDS, "Collection", *MULTIBLOCK) and kind.removeprefix("P") not in _KINDS:
        raise ValueError(f"it holds a VTK {kind or 'file of no type'}; ddsfc reads {', '.join(_KINDS)}")
    _check_counts(tags)
    files = _listed(path, tags)
    if not files and kind not in _KINDS:
        raise ValueError(f"it is a VTK {kind} that lists no files")
    for listed in files:
        require_payload(listed)
    return kind


def _check_counts(tags: list[Tag]) -> None:
    """vtk crashes on a negative count, and leaves what no piece covers as it was in memory."""
    for tag in tags:
        for key, value in tag.attributes.items():
            if key.startswith("NumberOf") and value.strip().startswith("-"):
                raise ValueError(f"damaged: it declares {key} = {value}")
    wholes = [_box(tag.attributes["WholeExtent"]) for tag in tags if "WholeExtent" in tag.attributes]
    pieces = [_box(tag.attributes["Extent"]) for tag in tags if "Extent" in tag.attributes]
    if not wholes:
        return
    if (np.diff(wholes[0]) < 0).any():
        raise ValueError("damaged: its WholeExtent ends before it begins")
    boxes = np.clip([wholes[0], *pieces], wholes[0][:, :1], wholes[0][:, 1:])
    bounds = [np.unique(boxes[:, axis]) for axis in range(3)]
    require_memory(math.prod(map(len, bounds)), "checking its pieces")
    covered = np.zeros([len(along) - 1 for along in bounds], bool)
    for box in boxes[1:]:
        covered[tuple(slice(*along.searchsorted(box[axis])) for axis, along in enumerate(bounds))] = True
    if not covered.all():
        raise ValueError(
            "its pieces cover only part of its WholeExtent; if it is one of several, read the parallel file"
        )


def _box(extent: str) -> NDArray[Any]:
    """For each axis, the first point and the one after the last."""
    if not re.fullmatch(r"\s*(-?\d{1,10}\s+){6}", extent + " "):
        raise ValueError(f"damaged: its extent {extent!r} is not six whole numbers")
    return np.asarray(np.array(extent.split(), np.int64).reshape(3, 2) + np.array([0, 1]))


def require_declared_room(path: Path) -> None:
    """Raise MemoryError unless the arrays that an XML file and its pieces declare fit in memory."""
    total = sum(_declared_bytes(_file_tags(part)) for part in (path, *listed_files(path)))
    require_memory(total, "the data that its header declares")


def mappable_image(path: Path) -> tuple[dict[str, str], dict[str, dict[str, NDArray[Any]]]] | None:
    """The ImageData tag's attributes, and the memory-mapped arrays by section and name.

    None unless the file is a large .vti with one piece of raw appended data.
    """
    if path.stat().st_size < MAP_FROM_BYTES:
        return None
    head = first_bytes(path, 1 << 20)
    appended, tags = re.search(rb"<AppendedData\s+encoding=.raw.\s*>\s*_", head), tags_in(head)
    image, is_compressed = attributes_of("ImageData", tags), attributes_of("VTKFile", tags).get("compressor")
    pieces = [tag.attributes["Extent"].split() for tag in tags if tag.name == "Piece"]
    if not appended or is_compressed or pieces != [image["WholeExtent"].split()]:
        return None
    sections: dict[str, dict[str, NDArray[Any]]] = defaultdict(dict)
    section, lengths = "", length_type(tags)
    for name, array, _ in tags:
        if name in ("PointData", "CellData", "FieldData"):
            section = name
        elif name == "DataArray" and array.get("format") == "appended" and NUMBER.fullmatch(array["type"]):
            start, dtype = appended.end() + int(array["offset"]), number_type(array["type"], tags)
            count = int(plain_array(path, (1,), lengths, start)[0]) // dtype.itemsize
            values = plain_array(path, (count,), dtype, start + lengths.itemsize)
            width = int(array.get("NumberOfComponents") or 1)
            sections[section][array.get("Name", "")] = values.reshape(-1, width) if width > 1 else values
        elif name == "DataArray" and section != "FieldData":
            return None
    return image, sections


def count_pieces(path: Path) -> int:
    return sum(tag.name == "Piece" for tag in _file_tags(path))


def listed_files(path: Path) -> list[Path]:
    """The pieces of a parallel file, the blocks of a multiblock file, or the steps of a collection."""
    return _listed(path, _file_tags(path))


def companions(path: Path, depth: int = 3) -> list[Path]:
    """The files that this one lists, and those that they list: a step may have blocks, and a block pieces."""
    files = listed_files(path) if depth and path.suffix.lower() in LISTS.split() and path.is_file() else []
    return [file for listed in files for file in (listed, *companions(listed, depth - 1))]


def time_steps(path: Path) -> dict[float, list[Path]]:
    """The files of a collection by their time, the earliest first."""
    steps: dict[float, list[Path]] = defaultdict(list)
    for tag in _file_tags(path):
        for file in _listed(path, [tag]):
            time = tag.attributes.get("timestep") or "0"
            if not re.fullmatch(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*", time):
                raise ValueError(f"the time of {file.name} is {time!r}, not a number")
            if file not in steps[float(time)]:  # A restarted run lists steps again.
                steps[float(time)].append(file)
    return dict(sorted(steps.items()))


def _file_tags(path: Path) -> list[Tag]:
    with mapped(path) as text:
        return tags_in(text)


def tags_in(text: mmap.mmap | bytes) -> list[Tag]:
    """The opening tags before the appended data. An XML parser would fail on that data, which is binary."""
    end, tags = text.find(b"<AppendedData"), []
    for match in _XML_TAG.finditer(text, 0, len(text) if end < 0 else end):
        if match[1]:  # A match without a name is a comment.
            pairs = _XML_ATTRIBUTE.findall(match[2].decode("utf-8", "replace"))
            attributes = {key: html.unescape(double or single) for key, double, single in pairs}
            tags.append(Tag(match[1].decode(), attributes, match.end()))
    return tags


def _listed(path: Path, tags: list[Tag]) -> list[Path]:
    keys = {"Piece": "Source", "DataSet": "file"}  # The attribute with which each kind of tag names a file.
    names = (tag.attributes.get(keys[tag.name]) for tag in tags if tag.name in keys)
    return [path.parent / name.replace("\\", "/") for name in names if name]


def _declared_bytes(tags: list[Tag]) -> int:
    count = total = 0
    for name, tag, _ in tags:
        if extent := [int(bound) for bound in tag.get("Extent", tag.get("WholeExtent", "")).split()]:
            count = math.prod(high - low + 1 for low, high in zip(extent[::2], extent[1::2], strict=False))
            total = max(total, count)
        elif name == "Piece":
            count = max((int(value) for key, value in tag.items() if key.startswith("NumberOf")), default=0)
        elif name == "DataArray":
            bits = int(re.sub(r"\D", "", tag.get("type", "")) or 8)
            values = int(tag.get("NumberOfTuples", count)) * int(tag.get("NumberOfComponents") or 1)
            total += values * bits // 8
    return total
