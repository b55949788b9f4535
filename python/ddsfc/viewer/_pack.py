"""Converts values to the page's types, and packs them as compressed blobs that js/core/decode.js restores."""

from __future__ import annotations

import math
import zlib
from concurrent.futures import Executor, Future
from typing import Any

import numpy as np
from numpy.typing import NDArray

Json = dict[str, Any]

_MISSING_CODE = 0xFFFF
_LEVEL = 3  # Higher levels of zlib take several times as long for a few percent.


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
        self._blobs: list[Future[bytes]] = []
        self.rounding_steps: set[float] = set()
        """The steps to which values have been rounded so far."""

    def blobs(self) -> list[bytes]:
        return [blob.result() for blob in self._blobs]

    def exact(self, values: NDArray[Any]) -> Json:
        """Add the values as they are, and return their `PackedArray`."""
        self._blobs.append(self._pool.submit(_compress, values))
        return {"blob": len(self._blobs) - 1, "dtype": values.dtype.name}

    def rounded(self, values: NDArray[Any], low: float, high: float) -> Json:
        """Add values from `low` to `high` as 16-bit multiples of a step, and return their `PackedArray`.

        The step is the least that serves among 1, 2 and 5 times the powers of ten.
        """
        rough = high / (_MISSING_CODE - 3) - low / (_MISSING_CODE - 3)
        rough = max(rough, 1e-300 if values.dtype.kind == "f" else 1, 1e-15 * max(abs(low), abs(high)))
        exponent = math.floor(math.log10(rough))
        step = min(s for s in (float(f"{factor}e{exponent}") for factor in (1, 2, 5, 10)) if s >= rough)
        self.rounding_steps.add(step)
        first = math.floor(low / step)
        codes = np.rint(np.divide(values, step, dtype=np.float64)) - first
        codes[np.isnan(codes)] = _MISSING_CODE
        dtype = "float32" if abs(first) < 2**20 and 1e-30 < step < 1e30 else "float64"
        rounding = {"first": first, "step": step, "dtype": dtype}
        return self.exact(codes.astype(np.uint16)) | {"rounding": rounding}

    def order(self, order: NDArray[Any], steps: list[int]) -> Json:
        """Add an order as a byte for each move from cell to cell, and return its `PackedOrder`.

        The byte is the move's index in `steps`. Any other move gets `len(steps)`, and is listed in "jumps".
        """
        moves = np.diff(order.astype(np.int32, copy=False), prepend=np.int32(0))
        codes = np.full(len(moves), len(steps), np.uint8)
        for code, step in enumerate(steps):
            codes -= (moves == step).view(np.uint8) * np.uint8(len(steps) - code)
        return {"steps": steps, "codes": self.exact(codes), "jumps": self.exact(moves[codes == len(steps)])}


def _compress(values: NDArray[Any]) -> bytes:
    """Deflate all first bytes, then all second bytes, and so on: high bytes vary little and shrink well."""
    little = np.ascontiguousarray(values, values.dtype.newbyteorder("<")).reshape(-1)
    return zlib.compress(little.view(np.uint8).reshape(-1, values.itemsize).T.tobytes(), _LEVEL)
