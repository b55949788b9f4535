"""Writing a lazy result chunk by chunk, for the commands. It appears whole or not at all."""

from __future__ import annotations

import secrets
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Progress
from .._base.atomic import atomic_path
from .._base.boxes import Box
from ._curve import TiledCurve
from ._engine import Engine, naming_full_disk, task
from ._zarr import Location


def check_new_zarr(path: str) -> None:
    if Path(path).exists():
        raise FileExistsError(f"{path} exists, and a folder is never overwritten; choose another name")
    if not Path(path).absolute().parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: its folder does not exist")


def write_cells(curve: TiledCurve, values: Any, path: str, progress: Progress) -> None:
    """Write a value for each cell, chunked like the curve's `rank`, as Zarr."""
    _write_zarr(path, values, curve.tile, Engine(None, None, progress))


def write_values(curve: TiledCurve, values: Any, path: str, progress: Progress) -> None:
    """Write what `curve` has linearized as .npy, or else as Zarr in chunks like those of its order."""
    engine = Engine(None, None, progress)
    if path.lower().endswith(".npy"):
        _write_npy(path, values, engine)
    else:
        _write_zarr(path, values, [1] * (values.ndim - 1) + [curve._order.chunk], engine)


def _write_zarr(path: str, array: Any, chunks: Sequence[int], engine: Engine) -> None:
    """Write a Dask array in Zarr chunks of these sides. No two of its own chunks may meet in one of those."""
    check_new_zarr(path)
    temporary = Path(path).absolute().with_name(f".{secrets.token_hex(6)}-{Path(path).name[-48:]}")
    try:
        location = Location.of(temporary)
        tasks = [task(_write_box, location, box, inputs=[delayed]) for box, delayed in _delayed_chunks(array)]
        with naming_full_disk(path):
            location.create("", array.shape, chunks, array.dtype)
            engine.run(tasks, (0, 1))
        temporary.rename(path)
    finally:
        shutil.rmtree(temporary, ignore_errors=True)


def _write_npy(path: str, array: Any, engine: Engine) -> None:
    """`array` must be chunked along its last axis only."""
    header = {
        "descr": np.lib.format.dtype_to_descr(array.dtype),
        "fortran_order": False,
        "shape": array.shape,
    }
    with atomic_path(path) as temporary:
        with temporary.open("wb") as file:
            np.lib.format.write_array_header_1_0(file, header)
            offset = file.tell()
        row_bytes = array.shape[-1] * array.itemsize
        tasks = [
            task(_write_rows, temporary, offset + box[-1].start * array.itemsize, row_bytes, inputs=[delayed])
            for box, delayed in _delayed_chunks(array)
        ]
        engine.run(tasks, (0, 1))


def _delayed_chunks(array: Any) -> list[tuple[Box, Any]]:
    from dask.array.core import slices_from_chunks

    boxes = slices_from_chunks(array.chunks)  # type: ignore[no-untyped-call]
    return list(zip(boxes, array.to_delayed(optimize_graph=False).flat, strict=True))


def _write_box(location: Location, box: Box, values: NDArray[Any]) -> None:
    location.array("", "r+")[box] = values


def _write_rows(path: Path, offset: int, row_bytes: int, values: NDArray[Any]) -> None:
    with path.open("r+b") as file:
        for number, row in enumerate(values.reshape(-1, values.shape[-1])):
            file.seek(offset + number * row_bytes)
            file.write(np.ascontiguousarray(row).data)
