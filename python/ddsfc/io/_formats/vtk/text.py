"""What a VTK file's text declares, checked before the vtk library allocates or trusts any of it."""

from __future__ import annotations

import html
import math
import mmap
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._base.memory import require_memory
from ..._files.binary import MAP_FROM_BYTES, plain_array, require_payload
from .legacy import check_legacy

_KINDS = ("ImageData", "RectilinearGrid", "StructuredGrid", "PolyData", "UnstructuredGrid")
LISTS = ".pvti .pvtu .pvtp .pvtr .pvts .pvd .vtm .vtmb .vtpd .vtpc"  # The files that name others.
MULTIBLOCK = ("vtkMultiBlockDataSet", "vtkPartitionedDataSet", "vtkPartitionedDataSetCollection")
_XML_TAG = re.compile(rb"""(?s)<(?:!--.*?--|(\w+)((?:[^<>"']|"[^"<]*"|'[^'<]*')*))>""")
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
    for _, tag in tags:
        for key, value in tag.items():
            if key.startswith("NumberOf") and value.strip().startswith("-"):
                raise ValueError(f"damaged: it declares {key} = {value}")
    wholes, pieces = ([_box(tag[key]) for _, tag in tags if key in tag] for key in ("WholeExtent", "Extent"))
    if not wholes:
        return
    if (np.diff(wholes[0]) < 0).any():
        raise ValueError("damaged: its WholeExtent ends before it begins")
    boxes = np.clip([wholes[0], *pieces], wholes[0][:, :1], wholes[0][:, 1:])
    cuts = [np.unique(boxes[:, axis]) for axis in range(3)]
    require_memory(math.prod(map(len, cuts)), "checking its pieces")
    covered = np.zeros([len(cut) - 1 for cut in cuts], bool)
    for box in boxes[1:]:
        covered[tuple(slice(*np.searchsorted(cut, ends)) for cut, ends in zip(cuts, box, strict=True))] = True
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
        if name == "DataArray":
            if tag.get("format") != "appended" or not re.fullmatch(r"(U?Int|Float)\d+", tag["type"]):
                if section == "FieldData":
                    continue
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


def count_pieces(path: Path) -> int:
    return sum(name == "Piece" for name, _ in _file_tags(path))


def listed_files(path: Path) -> list[Path]:
    """The pieces of a parallel file, the blocks of a multiblock file, or the steps of a collection."""
    return _listed(path, _file_tags(path))


def companions(path: Path, depth: int = 3) -> list[Path]:
    """With the files that those list in turn: a step may have blocks, and a block pieces."""
    files = listed_files(path) if depth and path.suffix.lower() in LISTS.split() and path.is_file() else []
    return [file for listed in files for file in (listed, *companions(listed, depth - 1))]


def time_steps(path: Path) -> dict[float, list[Path]]:
    """The files of a collection by their time, the earliest first."""
    steps: dict[float, list[Path]] = defaultdict(list)
    for tag in _file_tags(path):
        for file in _listed(path, [tag]):
            time = tag[1].get("timestep") or "0"
            if not re.fullmatch(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*", time):
                raise ValueError(f"the time of {file.name} is {time!r}, not a number")
            if file not in steps[float(time)]:  # A restarted run lists steps again.
                steps[float(time)].append(file)
    return dict(sorted(steps.items()))


def _file_tags(path: Path) -> list[Tag]:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        return _tags(text)


def _tags(text: mmap.mmap | bytes) -> list[Tag]:
    return [(name, attributes) for name, attributes, _ in placed_tags(text)]


def placed_tags(text: mmap.mmap | bytes) -> list[tuple[str, dict[str, str], int]]:
    """Each opening tag's name, its attributes and where it ends."""
    end = text.find(b"<AppendedData")
    return [
        (
            tag[1].decode(),
            {
                k: html.unescape(a or b)
                for k, a, b in _XML_ATTRIBUTE.findall(tag[2].decode("utf-8", "replace"))
            },
            tag.end(),
        )
        for tag in _XML_TAG.finditer(text, 0, len(text) if end < 0 else end)
        if tag[1]  # Else it is a comment.
    ]


def _listed(path: Path, tags: list[Tag]) -> list[Path]:
    names = (
        tag.get("Source" if name == "Piece" else "file") for name, tag in tags if name in ("Piece", "DataSet")
    )
    return [path.parent / name.replace("\\", "/") for name in names if name]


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
