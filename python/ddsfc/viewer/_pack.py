"""Converts values to the page's types, and packs them as compressed blobs that js/core/decode.js restores."""

from __future__ import annotations

import math
import zlib
from concurrent.futures import Executor, Future
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arguments import core_values, thread_count

Json = dict[str, Any]

_MISSING_CODE = 0xFFFF
_LEVEL = 3  # Higher levels of zlib take several times as long for a few percent.
_PIECE = 1 << 21  # The bytes that one task deflates.
_PROBES, _PROBE = 16, 2048  # How bytes are best deflated is tried on so many probes of so many bytes.
_TRIED = 1 << 16  # Whether residuals are smaller is tried on so many values.
_LAST_BLOCK = b"\x03\x00"  # An empty block that ends a deflated stream.
_THREADS = thread_count(None)


def as_browser_values(values: NDArray[Any]) -> NDArray[Any]:
    """Flat values in a type that JavaScript has, with NaN for masked and infinite ones. Perhaps no copy."""
    dtype = values.dtype
    if dtype.kind != "f" and dtype.itemsize <= 4 and not np.ma.is_masked(values):
        return np.asarray(values, np.uint8 if dtype.kind == "b" else dtype.newbyteorder("=")).ravel()
    wide = dtype.itemsize > 4 or (dtype.kind != "f" and dtype.itemsize == 4)
    floats = np.ma.filled(values.astype(np.float64 if wide else np.float32, copy=False), np.nan).ravel()
    return np.where(infinite, np.nan, floats) if (infinite := np.isinf(floats)).any() else floats


def magnitude(values: NDArray[Any], axis: int) -> NDArray[Any]:
    """The length of each vector along `axis`, or NaN where a component is masked."""
    floats = values.astype(np.result_type(values.dtype, np.float32), copy=False)
    lengths: NDArray[Any] = np.hypot.reduce(np.ma.filled(floats, np.nan), axis=axis, initial=0)
    return lengths


def difference_of(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    """`first - second`, in the same type and with the same rounding as in js/core/decode.js."""
    dtype = np.float64 if first.dtype == np.float64 else np.float32
    with np.errstate(over="ignore"):
        return np.asarray(first.astype(np.float64) - second, dtype)


def value_range(values: NDArray[Any]) -> tuple[float, float]:
    """The least and greatest value that is not NaN, or two NaNs."""
    return float(np.fmin.reduce(values)), float(np.fmax.reduce(values))


class Packer:
    """Collects blobs, and compresses them in a pool of threads."""

    def __init__(self, pool: Executor) -> None:
        self._pool = pool
        self._blobs: list[list[Future[bytes]]] = []
        self.rounding_steps: set[float] = set()
        """The steps to which values have been rounded so far."""

    def blobs(self) -> list[bytes]:
        return [b"".join([*(piece.result() for piece in blob), _LAST_BLOCK]) for blob in self._blobs]

    def exact(self, values: NDArray[Any], row: int = 0) -> Json:
        """Add the values without loss, and return their `PackedArray`. A grid has rows of length `row`."""
        flat = core_values(values).ravel()
        row = row if _is_smooth(flat, row) else 0
        planes = _core.byte_planes(flat, row, _THREADS)
        pieces = (plane[at : at + _PIECE] for plane in planes for at in range(0, len(plane), _PIECE))
        self._blobs.append([self._pool.submit(_compress, piece) for piece in pieces])
        return {"blob": len(self._blobs) - 1, "dtype": values.dtype.name, "row": row}

    def rounded(self, values: NDArray[Any], low: float, high: float, row: int) -> Json:
        """Add values from `low` to `high` as 16-bit multiples of a step, and return their `PackedArray`.

        The step is the least that serves among 1, 2 and 5 times the powers of ten.
        """
        rough = high / (_MISSING_CODE - 3) - low / (_MISSING_CODE - 3)
        rough = max(rough, 1e-300 if values.dtype.kind == "f" else 1, 1e-15 * max(abs(low), abs(high)))
        exponent = math.floor(math.log10(rough))
        step = min(s for s in (float(f"{factor}e{exponent}") for factor in (1, 2, 5, 10)) if s >= rough)
        self.rounding_steps.add(step)
        first = math.floor(low / step)
        codes = _core.round_to_codes(core_values(values), step, first, _THREADS)
        dtype = "float32" if abs(first) < 2**20 and 1e-30 < step < 1e30 else "float64"
        rounding = {"first": first, "step": step, "dtype": dtype}
        return self.exact(codes, row) | {"rounding": rounding}

    def order(self, order: NDArray[Any], steps: list[int]) -> Json:
        """Add an order as the phrases of cpp/src/display/packing.hpp, and return its `PackedOrder`.

        Each move of a new phrase is a byte: its index in `steps`, or `len(steps)` if it is listed in "jumps".
        """
        repeats, moves = _core.phrases(order, _THREADS)
        codes = np.full(len(moves), len(steps), np.uint8)
        for code, step in enumerate(steps):
            codes -= (moves == step).view(np.uint8) * np.uint8(len(steps) - code)
        arrays = {"repeats": repeats, "codes": codes, "jumps": moves[codes == len(steps)]}
        return {"length": len(order), "steps": steps} | {key: self.exact(one) for key, one in arrays.items()}


def _is_smooth(values: NDArray[Any], row: int) -> bool:
    """Whether residuals would save enough to be worth the page's time, judged by the middle of the values."""
    if row < 2 or values.itemsize > 2 or len(values) < row + _TRIED:
        return False
    middle = values[(len(values) - row - _TRIED) // 2 :][: row + _TRIED]
    plain, rest = ([_compress(plane[row:]) for plane in _core.byte_planes(middle, by, 1)] for by in (0, row))
    return sum(map(len, rest)) < 0.95 * sum(map(len, plain))


def _compress(piece: NDArray[np.uint8]) -> bytes:
    """Deflate part of a stream. The search for repeats is slow in noise, so it runs only where it pays."""
    probes = b"".join(part[:_PROBE].tobytes() for part in np.array_split(piece, _PROBES))
    runs, repeats = (len(_deflate(probes, _LEVEL, way)) for way in (zlib.Z_RLE, zlib.Z_DEFAULT_STRATEGY))
    level = _LEVEL if min(runs, repeats) < 0.98 * len(probes) else 0
    return _deflate(piece.data, level, zlib.Z_RLE if runs < 1.05 * repeats else zlib.Z_DEFAULT_STRATEGY)


def _deflate(data: bytes | memoryview, level: int, strategy: int) -> bytes:
    """Blocks without a header that end on a whole byte, so that others can follow them."""
    deflater = zlib.compressobj(level, wbits=-zlib.MAX_WBITS, strategy=strategy)
    return deflater.compress(data) + deflater.flush(zlib.Z_SYNC_FLUSH)
