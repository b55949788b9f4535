"""NRRD, with attached or detached data, through pynrrd."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._model.geometry import TO_LPS, Geometry
from ..._files.binary import numbered_names, plain_array, refuse_surplus, require_payload, require_room
from ..._files.source import Source, Stored
from ..._selecting.axes import MOST_CHANNELS
from ..format import Format, Library

nrrd = Library("nrrd")

Header = dict[str, Any]

_C_SIZES = {"char": 1, "short": 2, "longlong": 8, "int": 4}
_ALIASES = {
    "datafile": "data file",
    "lineskip": "line skip",
    "byteskip": "byte skip",
    "axismins": "axis mins",
}


def load(source: Source) -> Stored:
    header, files, start = _read_header(source.path)
    shape, dtype = tuple(int(side) for side in header["sizes"][::-1]), _dtype(header)
    for file in files:
        require_payload(file)
    if len(files) == 1:
        data = _payload(header, files[0], start, shape, dtype)
    else:
        require_room(shape, dtype, copies=2)
        each, left = divmod(int(np.prod(shape)), len(files))
        if left:
            raise ValueError(f"its shape {shape} does not divide among its {len(files)} data files")
        data = np.concatenate([_payload(header, file, 0, (each,), dtype) for file in files]).reshape(shape)
    roles = _roles(header, source)
    return Stored(data, roles[::-1], _geometry(header, roles))


def companions(path: Path) -> list[Path]:
    return _read_header(path)[1]


def _read_header(path: Path) -> tuple[Header, list[Path], int]:
    """The header, the files that hold the data, and where the data starts in them."""
    lines: list[str] = []
    listed: list[str] | None = None
    with path.open("rb") as file:
        if file.read(4) != b"NRRD":
            raise ValueError("not a NRRD file: it does not start with 'NRRD'")
        file.seek(0)
        # Decoded here, since pynrrd drops every accented letter, also from a data file's name.
        while line := file.readline(1 << 24).decode("utf-8", "surrogateescape").rstrip("\r\n"):
            if listed is not None:
                listed.append(line)
            elif re.match(r"data ?file: *LIST\b", line):
                listed = []
            elif ":=" not in line:
                lines.append(line)
        start = file.tell()
    header = {_ALIASES.get(key, key): value for key, value in nrrd.read_header(lines).items()}
    for key in ("type", "dimension", "sizes", "encoding"):
        if key not in header:
            raise ValueError(f"its header has no {key!r}: it is cut short or damaged")
    if header["dimension"] != len(header["sizes"]):
        raise ValueError(f"its header gives {len(header['sizes'])} sizes for dimension {header['dimension']}")
    if listed is None and "data file" not in header:
        return header, [path], start
    return header, [path.parent / name for name in listed or numbered_names(header["data file"])], 0


def _dtype(header: Header) -> np.dtype[Any]:
    name = header["type"].lower().replace(" ", "")
    sized = re.fullmatch(r"(u?int(8|16|32|64))(_t)?", name)
    plain = re.fullmatch(r"(u|unsigned|signed)?(char|short|longlong|int)(int)?", name)
    if sized:
        dtype = np.dtype(sized[1])
    elif plain:
        dtype = np.dtype(("u" if name.startswith("u") else "i") + str(_C_SIZES[plain[2]]))
    elif name in ("float", "double"):
        dtype = np.dtype("f4" if name == "float" else "f8")
    else:
        raise ValueError(f"its type {header['type']!r} is not a number type")
    if dtype.itemsize > 1 and "endian" not in header and header["encoding"].lower()[0] not in "at":
        raise ValueError(f"its header does not give the byte order ('endian') of its {dtype} values")
    return dtype.newbyteorder(">" if header.get("endian") == "big" else "<")


def _payload(
    header: Header, path: Path, start: int, shape: tuple[int, ...], dtype: np.dtype[Any]
) -> NDArray[Any]:
    encoding = header["encoding"].lower()
    with path.open("rb") as file:
        file.seek(start)
        for _ in range(header.get("line skip", 0)):
            if not file.readline():
                break
        skip = header.get("byte skip", 0)
        if encoding == "raw":
            if "byte skip" not in header:
                refuse_surplus(path, shape, dtype, file.tell())
            return plain_array(path, shape, dtype, -1 if skip == -1 else file.tell() + skip)
        require_room(shape, dtype, copies=2)
        if encoding == "hex":
            return np.frombuffer(bytearray.fromhex(file.read().decode()), dtype).reshape(shape)
        part: Header = {key: header[key] for key in ("type", "endian", "byte skip") if key in header}
        part |= {"encoding": encoding, "dimension": len(shape), "sizes": np.array(shape[::-1])}
        return np.asarray(nrrd.read_data(part, file, index_order="C"))


def _directions(header: Header) -> list[NDArray[np.float64] | None]:
    """Each axis's step in space, or None for an axis that is not spatial."""
    rows = [None if row is None else np.array(row, float) for row in header.get("space directions", [])]
    return [None if row is None or np.isnan(row).all() else row for row in rows]


def _roles(header: Header, source: Source) -> str:
    """The role of each axis in the header's order, fastest first."""
    sizes = header["sizes"]
    kinds = [kind.lower() for kind in header.get("kinds", ["none"] * len(sizes))]
    unstated = [kind in ("none", "???") for kind in kinds]
    if directions := _directions(header):
        spatial = [row is not None for row in directions]
    elif not all(unstated):
        spatial = [kind in ("domain", "space", "none", "???") for kind in kinds]
    elif "spacings" in header:
        spatial = list(np.isfinite(header["spacings"]))
    elif len(sizes) == 3 and min(sizes) > MOST_CHANNELS:
        return "xyz"
    else:
        return "?" * len(sizes)
    if sum(spatial) > 3 and spatial[0] and sizes[0] <= MOST_CHANNELS and not directions:
        spatial[0], unstated[0] = False, True
    letters = iter("xyz")
    roles = ""
    for axis, kind in enumerate(kinds):
        if spatial[axis] and kind != "time":
            roles += next(letters, "?")
        elif kind == "time" or (axis > 0 and (kind == "list" or unstated[axis])):
            roles += "m"
        elif kind == "list" and sizes[axis] > MOST_CHANNELS and "time" not in kinds:
            roles += "m"  # 3D Slicer stores a sequence's frames along the fastest axis.
        else:
            roles += "c"
            if unstated[axis] and sizes[axis] > 1 and not source.options.axes:
                source.notes.append(f"Took the fastest axis, of length {sizes[axis]}, as channels.")
    return roles


def _geometry(header: Header, roles: str) -> Geometry | None:
    spatial = [axis for axis, role in enumerate(roles) if role in "xyz"]
    if not spatial:
        return None
    directions = _directions(header)
    if not directions:
        spacings = header.get("spacings", np.ones(len(roles)))
        origin = header.get("axis mins", np.zeros(len(roles)))
        geometry = Geometry.aligned(np.take(spacings, spatial), np.take(origin, spatial))
        return replace(geometry, unit=header.get("units", [""] * len(roles))[spatial[0]] or None)
    steps, origin = np.zeros((3, 3)), np.zeros(3)
    for column, step in enumerate([row[:3] for row in directions if row is not None][:3]):
        steps[: len(step), column] = step
    corner = np.asarray(header.get("space origin", ()), float)[:3]
    origin[: len(corner)] = corner
    name = header.get("space", "").upper()
    space = ("".join(word[:1] for word in name.split("-")) if "-" in name else name)[:3]
    signs = TO_LPS.get(space, np.ones(3))
    geometry = Geometry.from_steps(signs[:, None] * steps, signs * origin, len(spatial))
    unit = header.get("space units", [""])[0] or None
    return replace(geometry, space=space if space in TO_LPS else None, unit=unit)


FORMAT = Format("NRRD", load, ".nrrd .nhdr", rb"NRRD\d", companions=companions)
