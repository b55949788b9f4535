"""Arrays stored as plain or compressed bytes, checked against the size that a header declares."""

from __future__ import annotations

import bz2
import gzip
import lzma
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..._base.memory import require_memory

MAP_FROM_BYTES = 4 << 20
MOST_UNUSED = 16 << 20  # No more is unpacked beside an array, since a small file can unpack to terabytes.
_CHUNK = 4 << 20
_TOLERATED_SURPLUS = 2  # A line break after the data.
_DECOMPRESSORS = {rb"\x1f\x8b\x08": gzip.open, rb"BZh\d1AY": bz2.open, rb"\xfd7zXZ": lzma.open}

Stream = Any  # A binary file object; the decompressors' classes share no type that has `readinto`.


def _decompressor(path: Path) -> Any:
    with path.open("rb") as file:
        head = file.read(8)
    return next((opener for mark, opener in _DECOMPRESSORS.items() if re.match(mark, head)), None)


def is_compressed(path: Path) -> bool:
    return _decompressor(path) is not None


def decompressing(path: Path) -> Stream:
    """The file opened for reading, through gzip, bzip2 or xz if its first bytes ask for it."""
    return (_decompressor(path) or open)(path, "rb")


def byte_count(shape: Sequence[int], dtype: DTypeLike) -> int:
    if any(side < 0 for side in shape):
        raise ValueError(f"its header declares the impossible shape {tuple(map(int, shape))}")
    return math.prod(int(side) for side in shape) * np.dtype(dtype).itemsize


def describe(shape: Sequence[int], dtype: DTypeLike) -> str:
    return f"{np.dtype(dtype).name} of shape {tuple(int(side) for side in shape)}"


def require_room(shape: Sequence[int], dtype: DTypeLike, copies: int = 1) -> None:
    """Raise MemoryError unless the array fits in memory as often as its library holds it."""
    require_memory(copies * byte_count(shape, dtype), f"its array, {describe(shape, dtype)},")


def cut_short(shape: Sequence[int], dtype: DTypeLike, found: int, holder: str = "it") -> ValueError:
    return ValueError(
        f"cut short: {describe(shape, dtype)} takes {byte_count(shape, dtype)} bytes, "
        f"and {holder} holds {max(found, 0)}"
    )


def require_payload(path: Path) -> None:
    if not path.is_file():
        raise ValueError(f"its data file {path} does not exist")


def plain_array(path: Path, shape: Sequence[int], dtype: DTypeLike, offset: int = 0) -> NDArray[Any]:
    """The C-order array at `offset`, or at the file's end for -1. A large one is memory-mapped."""
    needed, size = byte_count(shape, dtype), path.stat().st_size
    if offset < -1:
        raise ValueError(f"its header declares the impossible offset {offset}")
    start = max(size - needed, 0) if offset == -1 else offset
    if size - start < needed:
        raise cut_short(shape, dtype, size - start, path.name)
    sides = tuple(int(side) for side in shape)
    if needed >= MAP_FROM_BYTES:
        return np.memmap(path, np.dtype(dtype), "r", start, sides)
    return np.fromfile(path, dtype, math.prod(sides), offset=start).reshape(sides)


def refuse_surplus(shape: Sequence[int], dtype: DTypeLike, found: int, holder: str) -> None:
    """Much more data than a header declares means that its sizes or its type are wrong."""
    needed = byte_count(shape, dtype)
    if found > needed + _TOLERATED_SURPLUS:
        raise ValueError(
            f"wrong size: {describe(shape, dtype)} takes {needed} bytes, and {holder} holds {found}"
        )


def streamed_array(
    stream: Stream, shape: Sequence[int], dtype: DTypeLike, holder: str = "it"
) -> NDArray[Any]:
    """The next C-order array of a decompressing stream, without a second copy in memory."""
    require_room(shape, dtype)
    buffer = np.empty(byte_count(shape, dtype), np.uint8)
    filled = 0
    while filled < len(buffer):
        count = stream.readinto(buffer[filled : filled + _CHUNK].data)
        if not count:
            raise cut_short(shape, dtype, filled, holder)
        filled += count
    return buffer.view(dtype).reshape(tuple(shape))


def array_at(path: Path, shape: Sequence[int], dtype: DTypeLike, offset: int) -> NDArray[Any]:
    """The C-order array at `offset` of a file's content, be that plain or compressed."""
    if not is_compressed(path):
        return plain_array(path, shape, dtype, offset)
    with decompressing(path) as stream:
        stream.seek(offset)
        array = streamed_array(stream, shape, dtype)
        drain(stream)
    return array


def drain(stream: Stream) -> int:
    """Count the bytes left after an array. Reaching the end also makes the stream verify its checksum."""
    left = count_left(stream, MOST_UNUSED)
    if left > MOST_UNUSED:
        raise ValueError(
            f"wrong size: it unpacks to over {MOST_UNUSED >> 20} MiB more than its shape and type take"
        )
    return left


def count_left(stream: Stream, limit: int) -> int:
    """The bytes left in a stream, or a number above `limit`, where the counting stops."""
    count = 0
    while count <= limit and (chunk := stream.read(_CHUNK)):
        count += len(chunk)
    return count


def first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(1024)
