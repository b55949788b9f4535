"""MetaImage (.mha, .mhd), through SimpleITK.

SimpleITK only prints a warning when the data is short or damaged, and cannot map it. So it reads the header,
and the data is checked, mapped or inflated here.
"""

from __future__ import annotations

import re
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._model.geometry import Geometry
from ..._files import binary
from ..._files.source import Source, Stored
from ..format import Format
from .itk import NEEDS, image_information, pixel_type

_CHUNK = 1 << 16


def load(source: Source) -> Stored:
    header, files, start = _read_header(source.path)
    for file in files:
        binary.require_payload(file)
    reader = image_information(source.path, "MetaImageIO")
    ndim, channels = reader.GetDimension(), reader.GetNumberOfComponents()
    # The header's own sides: SimpleITK's wrap around at 2**32.
    shape = (*(int(side) for side in header["DimSize"].split()[:ndim][::-1]), channels)
    big = _is_true(header.get("BinaryDataByteOrderMSB", header.get("ElementByteOrderMSB", "")))
    dtype = pixel_type(reader).newbyteorder(">" if big else "<")
    if not _is_true(header.get("BinaryData", "True")):
        data = _text_values(files[0], start, shape, dtype)
    elif len(files) == 1:
        data = _payload(header, files[0], start, shape, dtype)
    else:
        binary.require_room(shape, dtype, copies=2)
        each, left = divmod(binary.byte_count(shape, np.uint8), len(files))
        if left:
            raise ValueError(f"its shape {shape[:-1]} does not divide among its {len(files)} data files")
        data = np.concatenate([_payload(header, file, 0, (each,), dtype) for file in files]).reshape(shape)
    direction = np.reshape(reader.GetDirection(), (ndim, ndim))[:3, :3]
    geometry = Geometry.aligned(reader.GetSpacing()[:3], reader.GetOrigin()[:3], direction)
    roles = "xyzm??????"[:ndim][::-1]
    return Stored(
        data if channels > 1 else data[..., 0],
        roles + "c" * (channels > 1),
        replace(geometry, space="LPS" if ndim > 2 else None),
    )


def companions(path: Path) -> list[Path]:
    return _read_header(path)[1]


def _is_true(text: str) -> bool:
    return text[:1] in ("T", "t", "1")


def _read_header(path: Path) -> tuple[dict[str, str], list[Path], int]:
    """The header, the files that hold the data, and where the data starts in them."""
    header: dict[str, str] = {}
    with path.open("rb") as file:
        while "ElementDataFile" not in header:
            line = file.readline(1 << 20).decode("utf-8", "surrogateescape")
            if not line or "\0" in line:
                raise ValueError("not a MetaImage file, or cut short: its header has no ElementDataFile")
            key, _, value = line.partition("=")
            header[key.strip()] = value.strip()
        for key in ("NDims", "DimSize", "ElementType"):
            if key not in header:
                raise ValueError(f"its header has no {key}")
        where = header["ElementDataFile"]
        if where.upper() == "LOCAL":
            return header, [path], file.tell()
        if re.fullmatch(r"LIST( +\dD?)?", where):
            names = [line.strip() for line in file.read().decode("utf-8", "surrogateescape").splitlines()]
        else:
            names = binary.numbered_names(where)
    return header, [path.parent / name for name in names if name], 0


def _payload(
    header: dict[str, str], path: Path, start: int, shape: tuple[int, ...], dtype: np.dtype[Any]
) -> NDArray[Any]:
    skip = int(header.get("HeaderSize", 0))
    if not _is_true(header.get("CompressedData", "")):
        if not skip:
            binary.refuse_surplus(path, shape, dtype, start)
        return binary.plain_array(path, shape, dtype, skip or start)
    binary.require_room(shape, dtype)
    buffer, filled = np.empty(binary.byte_count(shape, dtype), np.uint8), 0
    inflater = zlib.decompressobj(zlib.MAX_WBITS | 32)  # With a zlib or a gzip header.
    with path.open("rb") as file:
        file.seek(skip if skip > 0 else start)
        while not inflater.eof and (chunk := file.read(_CHUNK)):
            part = np.frombuffer(inflater.decompress(chunk), np.uint8)[: len(buffer) - filled]
            buffer[filled : filled + len(part)] = part
            filled += len(part)
    if filled < len(buffer):
        raise binary.cut_short(shape, dtype, filled, path.name)
    return buffer.view(dtype).reshape(shape)


def _text_values(path: Path, start: int, shape: tuple[int, ...], dtype: np.dtype[Any]) -> NDArray[Any]:
    words, count = path.read_bytes()[start:].split(), binary.byte_count(shape, np.uint8)
    if len(words) < count:
        raise ValueError(f"cut short: it holds {len(words)} of {count} values")
    return np.array(words[:count], float).astype(dtype).reshape(shape)


FORMAT = Format("MetaImage", load, ".mha .mhd", rb"ObjectType *=|NDims *=", NEEDS, companions=companions)
