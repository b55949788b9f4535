"""NRRD, with attached or detached data, in every spelling that Teem accepts."""

from __future__ import annotations

import bz2
import re
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._model.geometry import TO_LPS, Axis, Geometry
from ..._files import binary
from ..._files.source import Source, Stored
from ..._selecting.axes import MOST_CHANNELS
from ..format import Format
from .calibration import in_one_unit, time_steps
from .nrrd_header import Header, read_header, read_line
from .payload import Shape, inflating, joined, text_values, unpacked

_SPACES = {"rightanteriorsuperior": "RAS", "leftanteriorsuperior": "LAS", "leftposteriorsuperior": "LPS"}


def load(source: Source) -> Stored:
    header, folder = read_header(source.path), source.path.parent

    def read(place: int, shape: Shape) -> NDArray[Any]:
        return _payload(header, folder / header.files[place], header.byte_skip(place), shape)

    data = joined(folder, header.files, header.sizes[::-1], header.dtype, read)
    roles = _roles(header, source)
    along = {len(roles) - 1 - axis: time for axis in range(len(roles)) if (time := _time(header, axis))}
    unit = header.fields.get("sampleunits", "").strip('"') or None
    return Stored(data, roles[::-1], _geometry(header, roles, source), along=along, unit=unit)


def companions(path: Path) -> list[Path]:
    return [path.parent / name for name in read_header(path).files]


def _payload(header: Header, path: Path, skip: int | None, shape: Shape) -> NDArray[Any]:
    """The array in one data file. A negative `skip` counts from the end: -1 leaves no byte after it."""
    encoding, dtype = header.encoding, header.dtype
    with path.open("rb") as file:
        file.seek(header.start)
        for _ in range(header.line_skip):
            if read_line(file) is None:
                break
        if encoding == "bzip2" or (encoding == "gzip" and file.peek(2).startswith(b"\x1f\x8b")):
            return _unpacked(file, bz2.open if encoding == "bzip2" else inflating, skip, shape, dtype)
        needed, start, size = binary.byte_count(shape, dtype), file.tell(), path.stat().st_size
        if encoding == "gzip" and size - start != needed + max(skip or 0, 0):  # Teem lets plain data pass.
            raise ValueError(f"cut short or mislabelled: the data of {path.name} does not start as gzip does")
        if skip is None and encoding == "raw":
            binary.refuse_surplus(shape, dtype, size - start, path.name)
        start = max(size - needed + skip + 1, start) if skip and skip < 0 else start + (skip or 0)
        if encoding in ("raw", "gzip"):
            return binary.plain_array(path, shape, dtype, start)
        file.seek(start)
        if encoding == "text":
            return text_values(file.read(), shape, dtype)
        digits = b"".join(file.read().split())[: 2 * needed]
        if len(digits) < 2 * needed:
            raise binary.cut_short(shape, dtype, len(digits) // 2, path.name)
        return np.frombuffer(bytearray.fromhex(digits.decode()), dtype).reshape(shape)


def _unpacked(file: Any, opener: Any, skip: int | None, shape: Shape, dtype: np.dtype[Any]) -> NDArray[Any]:
    """The array in a compressed stream, which `opener` decompresses. Here `skip` counts unpacked bytes."""
    name, start = Path(file.name).name, file.tell()
    if skip is None:
        return unpacked(opener(file), shape, dtype, name)
    binary.require_room(shape, dtype)
    if skip < 0:
        needed = binary.byte_count(shape, dtype)
        skip = max(binary.count_left(opener(file), needed + binary.MOST_UNUSED) - needed + skip + 1, 0)
        file.seek(start)
    if skip > binary.MOST_UNUSED:
        raise ValueError(f"wrong size: its byte skip passes over more than {binary.MOST_UNUSED >> 20} MiB")
    stream = opener(file)
    stream.read(skip)
    return binary.streamed_array(stream, shape, dtype, name)[0]


def _is_in_time(step: NDArray[np.float64] | None) -> bool:
    """Whether a space direction points along the fourth coordinate, which is time."""
    return step is not None and len(step) == 4 and not step[:3].any()


def _roles(header: Header, source: Source) -> str:
    """The role of each axis in the header's order, fastest first."""
    sizes, directions = header.sizes, header.directions
    kinds = [kind.lower() for kind in header.for_axes("kinds") or ["none"] * len(sizes)]
    kinds = ["time" if _is_in_time(row) else kind for kind, row in zip_longest(kinds, directions)]
    unstated = [kind in ("none", "???") for kind in kinds]
    if directions:
        spatial = [row is not None for row in directions]
    elif not all(unstated):
        spatial = [kind in ("domain", "space", "none", "???") for kind in kinds]
    elif np.isfinite(header.spacings).sum() > 1:
        spatial = list(np.isfinite(header.spacings))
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


def _time(header: Header, axis: int) -> Axis | None:
    count, step = header.sizes[axis], header.directions[axis] if header.directions else None
    if step is not None and _is_in_time(step):
        units = header.quoted("spaceunits")
        return time_steps(count, step[3], "".join(units[3:4]) or None, header.origin[3:4].sum())
    if "".join(header.for_axes("kinds")[axis : axis + 1]).lower() != "time":
        return None
    unit = "".join(header.quoted("units")[axis : axis + 1]) or None
    return time_steps(count, header.spacings[axis], unit, np.nan_to_num(header.first_places[axis]))


def _geometry(header: Header, roles: str, source: Source) -> Geometry | None:
    spatial = [axis for axis, role in enumerate(roles) if role in "xyz"]
    if not spatial:
        return None
    if not header.directions:
        units = dict(enumerate(header.quoted("units")))
        factors, unit = in_one_unit([units.get(axis) for axis in spatial], source)
        first = header.first_places[spatial] * factors
        corner = () if np.isnan(first).all() else first
        return replace(Geometry.aligned(header.spacings[spatial] * factors, corner), unit=unit)
    steps, origin, scale = np.zeros((3, 3)), np.zeros(3), np.ones(3)
    for column, axis in enumerate(spatial):
        step = np.asarray(header.directions[axis])[:3]
        steps[: len(step), column] = step
    origin[: len(header.origin[:3])] = header.origin[:3]
    factors, unit = in_one_unit(header.quoted("spaceunits")[:3] or [""], source)
    scale[: len(factors)] = factors
    name = re.sub("[^a-z]|time$", "", header.fields.get("space", "").lower())
    space = _SPACES.get(name, name.upper().removesuffix("T"))
    scale *= TO_LPS.get(space, 1)
    geometry = Geometry.from_steps(scale[:, None] * steps, scale * origin, len(spatial))
    return replace(geometry, space=space if space in TO_LPS else None, unit=unit)


FORMAT = Format("NRRD", load, ".nrrd .nhdr", rb"NRRD\d", literal=True, companions=companions)
