"""The data behind a text header, as NRRD and MetaImage store it: packed, as text, or in many files."""

from __future__ import annotations

import io
import math
import re
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._files import binary

Shape = tuple[int, ...]

_CHUNK = 1 << 16
_MOST_FILES = 1_000_000
_MOST_SIDE = 1 << 62


def inflating(file: binary.Stream) -> binary.Stream:
    """The zlib or gzip stream at the file's position. Unlike `gzip.open`, it lets other bytes follow."""
    return io.BufferedReader(_Inflater(file))


class _Inflater(io.RawIOBase):
    def __init__(self, file: binary.Stream) -> None:
        self._file, self._waiting = file, b""
        self._inflater = zlib.decompressobj(zlib.MAX_WBITS | 32)  # With either header.

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while True:
            if self._inflater.eof:
                self._waiting = self._inflater.unused_data + self._file.read(2)
                if not self._waiting.startswith(b"\x1f\x8b"):
                    return 0
                self._inflater = zlib.decompressobj(zlib.MAX_WBITS | 32)
            packed = self._waiting or self._file.read(_CHUNK)
            try:
                part = self._inflater.decompress(packed, len(buffer))
            except zlib.error as error:
                raise ValueError(f"its compressed data is damaged ({error})") from error
            self._waiting = self._inflater.unconsumed_tail
            if part or not packed:
                buffer[: len(part)] = part
                return len(part)


def number(word: str, field: str) -> float:
    """The number at the start of `word`, as C reads it: the rest is ignored, and Windows's 1.#QNAN is NaN."""
    if special := re.search("nan|inf", word.lower()):
        return float("-" * word.startswith("-") + special[0])
    if match := re.match(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", word):
        return float(match[0])
    raise ValueError(f"its {field} holds {word[:40]!r} where a number belongs")


def whole_number(word: str, field: str, least: int = 1, most: int = _MOST_SIDE) -> int:
    value = number(word, field)
    if not (least <= value <= most and value.is_integer()):
        raise ValueError(f"its {field} holds the impossible value {word.strip()[:40]}")
    return int(value)


def numbered_names(pattern: str, first: int, last: int, step: int) -> list[str]:
    """The names that a pattern such as slice%03d.raw stands for."""
    count = (last - first) // step + 1 if step else 0
    if not 0 < count <= _MOST_FILES:
        raise ValueError(f"its data file pattern {pattern!r} names {max(count, 0)} files")
    if not re.fullmatch(r"[^%]*%\d{0,2}(\.\d)?l?[diu][^%]*", pattern.replace("%%", "")):
        raise ValueError(f"its data file pattern {pattern!r} does not hold one number such as %03d")
    return [pattern % (first + step * place) for place in range(count)]


def joined(
    folder: Path,
    names: Sequence[str],
    shape: Shape,
    dtype: np.dtype[Any],
    read: Callable[[int, Shape], NDArray[Any]],
) -> NDArray[Any]:
    """The array of which each file holds an equal share. `read` takes a file's number and a shape."""
    for name in names:
        binary.require_payload(folder / name)
    if len(names) == 1:
        return read(0, shape)
    if not names or math.prod(shape) % len(names):
        raise ValueError(f"its shape {shape} does not divide among its {len(names)} data files")
    binary.require_room(shape, dtype)
    data = np.empty((len(names), math.prod(shape) // len(names)), dtype)
    for place, share in enumerate(data):
        share[:] = read(place, share.shape)
    return data.reshape(shape)


def unpacked(stream: binary.Stream, shape: Shape, dtype: np.dtype[Any], holder: str) -> NDArray[Any]:
    """The array that fills the rest of a decompressing stream."""
    array, rest = binary.streamed_array(stream, shape, dtype, holder)
    binary.refuse_surplus(shape, dtype, array.nbytes + len(rest), holder)
    return array


def text_values(text: bytes, shape: Shape, dtype: np.dtype[Any]) -> NDArray[Any]:
    """The first values of a text, separated by blanks or commas."""
    count = math.prod(shape)
    binary.require_room((len(text),), np.uint8, copies=16)  # As a list of words.
    words = text.replace(b",", b" ").split()[:count]
    if len(words) < count:
        raise ValueError(f"cut short: it holds {len(words)} of {count} values")
    if dtype.kind in "iu" and all(word.lstrip(b"+-").isdigit() for word in words):
        values: list[Any] = [int(word) for word in words]  # A float would round the 64-bit ones.
    else:
        try:
            values = [float(word) for word in words]
        except ValueError:
            values = [number(word.decode("latin-1"), "data") for word in words]
    if dtype.kind in "iu" and not np.iinfo(dtype).min <= min(values) <= max(values) <= np.iinfo(dtype).max:
        raise ValueError(f"its values, {min(values)} to {max(values)}, do not fit its type {dtype.name}")
    with np.errstate(over="ignore"):
        return np.array(values, dtype.newbyteorder("=")).reshape(shape)
