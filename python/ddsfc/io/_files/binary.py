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

from ..._base.memory import available_memory, require_memory

MAP_FROM_BYTES = 4 << 20
MOST_UNUSED = 16 << 20  # The most bytes unpacked beyond an array: a small file can unpack to terabytes.
_CHUNK = 4 << 20
_TOLERATED_SURPLUS = 2  # A line break after the data.
_DECOMPRESSORS = {rb"\x1f\x8b\x08": gzip.open, rb"BZh\d1AY": bz2.open, rb"\xfd7zXZ": lzma.open}

Stream = Any  # A binary file object; the decompressors' classes share no type that has `readinto`.


def _decompressor(path: Path) -> Any:
    """The function that opens the file, if its first bytes are those of gzip, bzip2 or xz. Else None."""
    head = first_bytes(path, 8)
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
    """Raise MemoryError unless `copies` arrays of this shape and type fit in memory."""
    require_memory(copies * byte_count(shape, dtype), f"its array, {describe(shape, dtype)},")


def size_mismatch(shape: Sequence[int], dtype: DTypeLike, found: int, holder: str = "it") -> str:
    """The part of a message that compares the bytes an array needs with those `found` in `holder`."""
    needed = byte_count(shape, dtype)
    return f"{describe(shape, dtype)} takes {needed} bytes, and {holder} holds {max(found, 0)}"


def cut_short(shape: Sequence[int], dtype: DTypeLike, found: int, holder: str = "it") -> ValueError:
    return ValueError(f"cut short: {size_mismatch(shape, dtype, found, holder)}")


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
    if found > byte_count(shape, dtype) + _TOLERATED_SURPLUS:
        raise ValueError(f"wrong size: {size_mismatch(shape, dtype, found, holder)}")


def streamed_array(
    stream: Stream, shape: Sequence[int], dtype: DTypeLike, holder: str = "it"
) -> tuple[NDArray[Any], bytes]:
    """The C-order array in a decompressing stream, and the bytes that follow it.

    The array is filled in place, without a second copy. Reading to the end makes the stream verify its
    checksum. `holder` names the file in messages.
    """
    require_room(shape, dtype)
    buffer = np.empty(byte_count(shape, dtype), np.uint8)
    filled = 0
    while filled < len(buffer):
        count = stream.readinto(buffer[filled : filled + _CHUNK].data)
        if not count:
            raise cut_short(shape, dtype, filled, holder)
        filled += count
    rest = stream.read(MOST_UNUSED + 1)
    if len(rest) > MOST_UNUSED:
        raise ValueError(
            f"wrong size: it unpacks to over {MOST_UNUSED >> 20} MiB more than its shape and type take"
        )
    return buffer.view(dtype).reshape(tuple(shape)), rest


def array_at(path: Path, shape: Sequence[int], dtype: DTypeLike, offset: int) -> NDArray[Any]:
    """The C-order array at `offset` of a file's content, be that plain or compressed."""
    if not is_compressed(path):
        return plain_array(path, shape, dtype, offset)
    with decompressing(path) as stream:
        stream.seek(offset)
        return streamed_array(stream, shape, dtype)[0]


def count_left(stream: Stream, limit: int) -> int:
    """The bytes left in a stream, or a number above `limit`, where the counting stops."""
    count = 0
    while count <= limit and (chunk := stream.read(_CHUNK)):
        count += len(chunk)
    return count


def unpacked_size(path: Path) -> int:
    """The bytes in a file once it is decompressed. The counting stops beyond the available memory."""
    if not is_compressed(path):
        return path.stat().st_size
    with decompressing(path) as stream:
        return count_left(stream, available_memory() or 1 << 40)


def first_bytes(path: Path, count: int = 1024) -> bytes:
    with path.open("rb") as file:
        return file.read(count)
