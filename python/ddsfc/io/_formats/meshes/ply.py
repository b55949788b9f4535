"""PLY point clouds and surfaces, through plyfile."""

from __future__ import annotations

import io
import itertools
import re
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._base.memory import require_memory
from ...._model.data import Points
from ...._model.mesh import Fields, Original
from ..._files.binary import decompressing, is_compressed, unpacked_size
from ..._files.source import Source
from ..._files.views import native
from ..._selecting.names import position_columns
from ..._selecting.particles import assemble, named_positions
from ..format import Format, Library
from .choose import apart_from, lies_on_cells
from .topology import Block, Shape, centres_of, on_mesh, polygons, require_nodes
from .write import require_unchanged

plyfile = Library("plyfile")

_CORNERS = ("vertex_indices", "vertex_index")
_PADDING = b"\0\x1a \t\r\n"
_TO_ASCII = bytes(range(128)).ljust(256, b"?")
_NO_ROW = re.compile(rb"(?m)^[ \t]*((comment|#).*)?\n")  # An empty line, or a comment among the rows.
_BYTES_PER_FACE = 200  # The memory taken when plyfile makes a separate array of each face.


def load(source: Source) -> Points:
    elements = {element.name: element.data for element in _read(source.path)}
    if "vertex" not in elements:
        raise ValueError(f"it has no vertices, only: {', '.join(elements) or 'nothing'}")
    columns = _columns(elements["vertex"])
    on_faces = apart_from(columns, _columns(elements.get("face")))
    positions = named_positions(source.options.positions or position_columns(columns) or "xy", list(columns))
    blocks = _blocks(elements)
    vertices = np.column_stack([columns[name]() for name in positions]).astype(float)
    names, drawn = frozenset([*columns, *on_faces]), None
    if lies_on_cells([name for name in columns if name not in positions], on_faces, source):
        count, drawn = len(elements["face"]), vertices
        blocks = [block for block in blocks if block.shape.ndim == 2 and block.cells[0] < count]
        columns, positions = on_faces | {"": partial(centres_of, blocks, vertices, count)}, [""]
    path, element = source.path.absolute(), "vertex" if drawn is None else "face"
    original = Original(partial(_write, path, element), (".ply",), (path,), names)
    return on_mesh(assemble(columns, positions, source), blocks, vertices, source, original, drawn=drawn)


class _AsciiHeader(io.BufferedReader):
    """A binary PLY file whose header has ? for each byte beyond ASCII, which plyfile refuses in a comment."""

    def __init__(self, stream: Any, header_size: int) -> None:
        super().__init__(stream)
        self._header_size = header_size

    def read(self, size: int | None = -1, /) -> bytes:
        data = super().read(size)
        return data.translate(_TO_ASCII) if self.tell() <= self._header_size else data


def _read(path: Path) -> Any:
    with decompressing(path) as stream:
        start = stream.read(1 << 20)
    if not (end := re.search(rb"(?<=[\r\n])[ \t]*end_header", start)):
        raise ValueError("cut short: its PLY header has no end_header")
    header = start[: end.start()].replace(b"\r", b"\n")
    size = unpacked_size(path)
    counts = dict(re.findall(rb"(?m)^\s*element\s+(\S+)\s+(-?\d+)", header))
    for name, count in counts.items():
        if not 0 <= int(count) <= size:
            raise ValueError(f"cut short: its {size} bytes cannot hold {int(count)} of {name.decode()!r}")
    require_memory(4 * size + _BYTES_PER_FACE * int(counts.get(b"face", 0)), "reading it")
    declared = " and ".join(f"{int(count):,} of {name.decode()!r}" for name, count in counts.items())
    surplus = ValueError(f"damaged: it holds more than the {declared} that its header declares")
    if not re.search(rb"[\r\n]\s*format\s+ascii", header):
        content, rest = _read_binary(path, header)
        if rest.strip(_PADDING):
            raise surplus
        return content
    with decompressing(path) as stream:
        text = stream.read().translate(_TO_ASCII).replace(b"\r", b"\n")
    head, body = text[: end.start()] + b"end_header\n", _NO_ROW.sub(b"", text[end.end() :])
    rows = itertools.islice(io.BytesIO(body), sum(map(int, counts.values())), None)
    if any(re.match(rb"\s*[-+.\d]", row) for row in rows):
        raise surplus
    return plyfile.PlyData.read(io.BytesIO(re.sub(rb"\n\s+", b"\n", head) + body), mmap=False)


def _read_binary(path: Path, header: bytes) -> tuple[Any, bytes]:
    """The parsed file, and the first bytes that follow its last element."""

    def read(**options: Any) -> tuple[Any, bytes]:
        with decompressing(path) as file:
            stream = file if header.isascii() else _AsciiHeader(file, len(header))
            return plyfile.PlyData.read(stream, **options), stream.read(1 << 16)

    if is_compressed(path):
        return read(mmap=False)
    for corners in (3, 4):  # Faces that are all alike are read at once, and not one by one.
        with suppress(plyfile.PlyElementParseError):
            return read(known_list_len={"face": dict.fromkeys(_CORNERS, corners)})
    return read()


def _numbers(table: NDArray[Any], name: str) -> NDArray[Any]:
    return native(np.array(table[name]))


def _columns(table: NDArray[Any] | None) -> dict[str, Any]:
    if table is None or not len(table):
        return {}
    names = [name for name in table.dtype.names or () if table.dtype[name].kind in "iuf"]
    return {name: partial(_numbers, table, name) for name in names}


def _blocks(elements: dict[str, Any]) -> list[Block]:
    """The cells of the faces, of the triangle strips, which are numbered after them, and of the edges."""
    blocks = []
    faces: Any = elements.get("face", ())
    edges: Any = elements.get("edge", ())
    if len(faces) and (name := next((n for n in _CORNERS if n in faces.dtype.names), None)):
        rows = faces[name]
        if rows.ndim == 2:
            blocks = polygons(np.full(len(rows), rows.shape[1]), rows.ravel())
        else:
            blocks = polygons(np.fromiter(map(len, rows), np.int64), np.concatenate(list(rows)))
    strips: Any = elements.get("tristrips", ())
    if len(strips) and (name := next((n for n in _CORNERS if n in strips.dtype.names), None)):
        # Any three vertices in a row are a triangle, unless -1 ends the strip or a repeat turns it.
        chain = np.concatenate([np.append(strip.astype(np.int64), -1) for strip in strips[name]])
        rows = np.column_stack([chain[:-2], chain[1:-1], chain[2:]])
        rows = rows[((rows != -1) & (rows != np.roll(rows, 1, axis=1))).all(axis=1)]
        blocks += [Block(Shape.polygon(3), len(faces) + np.arange(len(rows)), rows)] if len(rows) else []
    if len(edges) and {"vertex1", "vertex2"} <= set(edges.dtype.names):
        ends = np.column_stack([edges["vertex1"], edges["vertex2"]])
        blocks.append(Block(Shape.line(2), np.arange(len(ends)), ends.astype(np.int64)))
    for block in blocks:
        require_nodes(block.nodes, len(elements["vertex"]))
    return blocks


def _write(original: Path, element: str, path: Path, fields: Fields) -> None:
    content = _read(original)
    part = content[element]
    require_unchanged(original, part.count, fields)
    types = [(name, part.data.dtype[name]) for name in part.data.dtype.names]
    columns = [part.data[name] for name, _ in types] + list(fields.values())
    part.data = np.rec.fromarrays(columns, types + [(name, v.dtype) for name, v in fields.items()])
    part.properties += tuple(plyfile.PlyProperty(name, v.dtype.str[1:]) for name, v in fields.items())
    content.write(path)


_SIGNATURE = rb"ply\s+(format|comment|obj_info)"
FORMAT = Format("PLY", load, ".ply .ply.gz", _SIGNATURE, needs=("plyfile", "ply"), kin=("table",))
