"""The file of a moving curve: a curve file with one entry for each step's order, which is read on demand."""

from __future__ import annotations

import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.atomic import StrPath
from .._base.errors import ReadError
from .._model.curve import Indices, check_order, stored_space
from .._model.domain import Domain
from .._model.files.archive import DAMAGE, STEP_PREFIX, Entries, archive_writer, entry


@dataclass(frozen=True, eq=False)
class SeriesHeader:
    """All that a moving curve knows apart from its orders."""

    shape: tuple[int, ...]
    length: int
    """The cells on each step's curve."""
    domain: Domain
    times: NDArray[np.float64]
    time_unit: str | None


@contextmanager
def order_writer(path: StrPath, header: SeriesHeader) -> Iterator[Callable[[int, Indices], None]]:
    """Yield a function that writes the order of a step. The file appears only if the block succeeds."""
    entries: dict[str, Any] = {"shape": np.array(header.shape, np.int64), "length": header.length}
    entries |= {"times": header.times, "time_unit": header.time_unit or ""} | header.domain.entries()
    with archive_writer(path, "moving", entries) as write:
        yield lambda step, order: write(f"{STEP_PREFIX}{step}", order)


def stored_header(entries: Entries) -> SeriesHeader:
    """The header in a file's entries, or ValueError saying what is wrong with them."""
    shape, domain = stored_space(entries, is_graph="edges" in entries)
    times = entry(entries, "times", "f", 1).astype(float)
    if not len(times) or not np.isfinite(times).all() or (np.diff(times) <= 0).any():
        raise ValueError("its times are not finite and rising")
    length, unit = int(entry(entries, "length", "iu", 0)), str(entry(entries, "time_unit", "U", 0))
    return SeriesHeader(shape, length, domain, times, unit or None)


def order_reader(path: StrPath, header: SeriesHeader) -> Callable[[int], Indices]:
    """A function that reads and checks the order of a step. The file stays open for as long as it lives."""
    archive = zipfile.ZipFile(path)
    names = set(archive.namelist())
    for step in range(len(header.times)):
        if f"{STEP_PREFIX}{step}.npy" not in names:
            archive.close()
            raise ValueError(f"it has no order for step {step}")

    def read(step: int) -> Indices:
        try:
            with archive.open(f"{STEP_PREFIX}{step}.npy") as file:
                order: Indices = np.lib.format.read_array(file, allow_pickle=False)
            if order.dtype.kind not in "iu" or order.shape != (header.length,):
                raise ValueError(f"the order is {order.dtype} of shape {order.shape}")
            check_order(order, header.shape, "the order")
        except DAMAGE as error:
            raise ReadError(f"{path}: the curve file is damaged in step {step}: {error}") from error
        return order

    return read
