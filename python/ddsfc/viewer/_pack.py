"""Arrays as compressed blobs, each with a description from which js/core/decode.js restores it."""

from __future__ import annotations

import math
import zlib
from concurrent.futures import Executor, Future
from typing import Any

import numpy as np
from numpy.typing import NDArray

Json = dict[str, Any]

_MISSING_CODE = 0xFFFF
_LEVEL = 3  # Higher levels take several times as long for a few percent.


def as_browser_values(values: NDArray[Any]) -> NDArray[Any]:
    """Flat values in a type that JavaScript has, with NaN for masked and infinite ones."""
    dtype = values.dtype
    if dtype.kind != "f" and dtype.itemsize <= 4 and not np.ma.is_masked(values):
        return np.asarray(values, np.uint8 if dtype.kind == "b" else dtype.newbyteorder("=")).ravel()
    wide = dtype.itemsize > 4 or (dtype.kind != "f" and dtype.itemsize == 4)
    floats = np.array(values, np.float64 if wide else np.float32, order="C").ravel()
    floats[np.isinf(floats) | np.ma.getmaskarray(values).ravel()] = np.nan
    return floats


def difference_of(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    """As js/core/decode.js computes it."""
    with np.errstate(over="ignore"):
        return np.asarray(
            first.astype(np.float64) - second, np.float64 if first.dtype == np.float64 else np.float32
        )


def value_range(values: NDArray[Any]) -> tuple[float, float]:
    """The least and greatest value that is not NaN, or two NaNs."""
    return float(np.fmin.reduce(values)), float(np.fmax.reduce(values))


def rounding_step(low: float, high: float, whole: bool) -> float:
    """The least of 1, 2, 5, 10, ... times a power of ten with which 16 bits cover a range."""
    rough = high / (_MISSING_CODE - 3) - low / (_MISSING_CODE - 3)
    rough = max(rough, 1 if whole else 1e-300, 1e-15 * max(abs(low), abs(high)))
    exponent = math.floor(math.log10(rough))
    return next(step for factor in (1, 2, 5, 10) if (step := float(f"{factor}e{exponent}")) >= rough)


class Packer:
    """Collects blobs, and compresses them in a pool of threads."""

    def __init__(self, pool: Executor) -> None:
        self._pool = pool
        self._blobs: list[Future[bytes]] = []

    def blobs(self) -> list[bytes]:
        return [blob.result() for blob in self._blobs]

    def exact(self, values: NDArray[Any]) -> Json:
        self._blobs.append(self._pool.submit(_compress, values))
        return {"blob": len(self._blobs) - 1, "dtype": values.dtype.name}

    def rounded(self, values: NDArray[Any], low: float, step: float) -> Json:
        """As 16-bit multiples of `step`, counted from the last one at or below `low`."""
        first = math.floor(low / step)
        codes = np.rint(np.divide(values, step, dtype=np.float64)) - first
        codes[np.isnan(codes)] = _MISSING_CODE
        dtype = "float32" if abs(first) < 2**20 and 1e-30 < step < 1e30 else "float64"
        return self.exact(codes.astype(np.uint16)) | {
            "rounding": {"first": first, "step": step, "dtype": dtype}
        }

    def order(self, order: NDArray[Any], steps: list[int]) -> Json:
        """A byte for each move: its index in `steps`, or else their count, with the move in `jumps`."""
        moves = np.diff(order.astype(np.int32, copy=False), prepend=np.int32(0))
        codes = np.full(len(moves), len(steps), np.uint8)
        for code, step in enumerate(steps):
            codes -= (moves == step).view(np.uint8) * np.uint8(len(steps) - code)
        return {"steps": steps, "codes": self.exact(codes), "jumps": self.exact(moves[codes == len(steps)])}


def _compress(values: NDArray[Any]) -> bytes:
    """All first bytes, then all second bytes, and so on: the high ones change slowly and shrink well."""
    little = np.ascontiguousarray(values, values.dtype.newbyteorder("<")).reshape(-1)
    return zlib.compress(little.view(np.uint8).reshape(-1, values.itemsize).T.tobytes(), _LEVEL)


def unpacked(packed: Json, blobs: list[bytes]) -> NDArray[Any]:
    """The values that the page gets."""
    dtype = np.dtype(packed["dtype"]).newbyteorder("<")
    planes = np.frombuffer(zlib.decompress(blobs[packed["blob"]]), np.uint8).reshape(dtype.itemsize, -1)
    values = planes.T.copy().view(dtype).ravel()
    if not (rounding := packed.get("rounding")):
        return values
    multiples = (values.astype(np.float64) + rounding["first"]) * rounding["step"]
    return np.where(values == _MISSING_CODE, np.nan, multiples).astype(rounding["dtype"])
