"""Raw values, plain or compressed, described by options or by a name like fuel_64x64x64_uint8.raw."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from ..._files import binary
from ..._files.options import spell
from ..._files.paths import ending
from ..._files.source import Source, Stored
from ..format import Format
from ..recognize import by_content, refuse_payload

_SIDES = re.compile(r"(?<!\d)(?<!\d\.)\d+(?:x\d+){1,3}(?!\d|\.\d)")
_TYPE = re.compile(
    r"(?<![a-z])(u?int(?:8|16|32|64)|float(?:16|32|64)|[ui](?:8|16|32)|f(?:32|64)|uchar|u?short|float|double)"
    r"(be|le)?(?![a-z\d])"
)
_C_TYPES = {"uchar": "uint8", "ushort": "uint16", "short": "int16", "float": "float32", "double": "float64"}
_SHORT_KINDS = {"u": "uint", "i": "int", "f": "float"}


def load(source: Source) -> Stored:
    path, options = source.path, source.options
    shape, offset = options.shape or _shape_in(path.name), options.offset or 0
    dtype = _dtype_in(path.name) if options.dtype is None else options.dtype
    if options.shape is None and (shape is None or dtype is None):
        refuse_payload(path)
    if shape is None:
        raise ValueError(_why_no_shape(path, dtype))
    if dtype is None:
        dtype = np.dtype(np.uint8)
        source.notes.append(f"Took one byte for each cell as uint8; {spell('dtype')} names another type.")
    if options.shape and len(shape) <= 3 and shape != shape[::-1] and not options.axes:
        sides = ", ".join(f"{axis}={side}" for axis, side in zip("zyx"[-len(shape) :], shape, strict=True))
        source.notes.append(f"Took the shape as {sides}, with x varying fastest.")
    size = path.stat().st_size - offset
    # Plain values can start like a compressed stream by chance. Then the size fits, and the name has no .gz.
    is_plain = size == binary.byte_count(shape, dtype) and ending(path).count(".") < 2
    if binary.is_compressed(path) and not is_plain:
        with binary.decompressing(path) as stream:
            stream.seek(offset)
            data, rest = binary.streamed_array(stream, shape, dtype)
        _check_size(data.nbytes + len(rest), shape, dtype)
    else:
        _check_size(size, shape, dtype)
        data = binary.plain_array(path, shape, dtype, offset)
    return Stored(data, "zyx"[-len(shape) :] if len(shape) <= 3 else None)


def _shape_in(name: str) -> tuple[int, ...] | None:
    found = set(_SIDES.findall(name.lower()))
    return tuple(int(side) for side in found.pop().split("x"))[::-1] if len(found) == 1 else None


def _dtype_in(name: str) -> np.dtype[Any] | None:
    found = _TYPE.findall(re.sub(r"unsigned[ _-]?", "u", name.lower()))
    if not found:
        return None
    word, order = max(reversed(found), key=lambda match: match[0][-1].isdigit())  # uint8_short.raw is uint8.
    big = order == "be" or re.search(rf"{word}[_.-](be|big|msb)(?![a-z])|big[_-]?endian", name.lower())
    word = _SHORT_KINDS[word[0]] + word[1:] if word[1].isdigit() else _C_TYPES.get(word, word)
    return np.dtype(word).newbyteorder(">" if big else "<")


def _why_no_shape(path: Path, dtype: np.dtype[Any] | None) -> str:
    if found := by_content(binary.first_bytes(path)):
        return f"its ending says raw, but its content is {found[0].name}; rename it"
    example = spell("shape", (64, 256, 256)) + (f" and {spell('dtype', 'uint8')}" if dtype is None else "")
    return (
        f"a raw file does not tell its shape; give it, as with {example} for 64 slices, "
        "or name the file like volume_256x256x64_uint8.raw"
    )


def _check_size(found: int, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    needed, cells = binary.byte_count(shape, dtype), math.prod(shape)
    if found == needed:
        return
    if cells and found % cells == 0 and found // cells in (1, 2, 4, 8):
        hint = f"that is {found // cells} per cell, so check {spell('dtype')}"
    elif found > needed:
        hint = f"check the shape and type, or skip a header with {spell('offset', found - needed)}"
    else:
        hint = "it is cut short, or the shape or type is wrong"
    raise ValueError(f"wrong size: {binary.size_mismatch(shape, dtype, found)}; {hint}")


FORMAT = Format("raw", load, ".raw .raw.gz .raw.bz2 .raw.xz .bin .bin.gz .vol", slices=True)
