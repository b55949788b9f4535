"""The Zarr group of a tiled curve. docs/large-volumes.md describes the format.

Whatever a run writes is followed by a small mark that says so, and only marked work is trusted on resuming:
the statistics follow the empty arrays, a tile's record follows its path, a stretch's flag follows its part of
the order, and the attribute `finished` follows everything. Terraces save their working data by name, instead
of as paths and records.
"""

from __future__ import annotations

import io
import json
import secrets
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .. import _core
from .._base import __version__
from .._base.errors import ReadError
from .._model.curve import index_dtype
from ._tiling import Tiling
from ._zarr import Location

FORMAT_VERSION = 2
_WITHOUT_MASK = 1  # Such a store keeps the first format, which every release reads.
KIND = "ddsfc tiled curve"

# Raise it whenever the group `work` changes its layout or meaning. Other working data is then begun afresh.
_WORK_VERSION = 3
# All releases before 0.3.0 wrote this number, so only _WORK_VERSION can judge their working data.
_EARLY_RELEASES = "0.1.0"
_LEFT_ALONE = "It is left alone: choose another store"
_CHUNK_CELLS = (2**10, 2**21)
_ANCHOR_SPACING = 2**16  # A stored path can be decoded from every so many places.

Bytes = NDArray[np.uint8]
Answers = list[tuple[list[tuple[float, float, int]], list[int]]]


class Statistics(NamedTuple):
    """The statistics of the whole grid; see statistics.hpp and survey.hpp in cpp/src/grid/tiled."""

    moments: NDArray[np.float64]
    answers: Answers


class Record(NamedTuple):
    """What splicing needs of a finished tile: its path's checksum, and the core's outline."""

    checksum: int
    outline: NDArray[np.uint32]


def stretches(length: int, chunk: int, tiling: Tiling) -> list[tuple[int, int]]:
    """The curve in stretches of one task each, which hold whole chunks and about as many cells as a tile."""
    step = chunk * max(1, tiling.most_cells // chunk)
    return [(start, min(start + step, length)) for start in range(0, length, step)]


def _checksum_of(values: NDArray[Any]) -> int:
    import xxhash

    return xxhash.xxh3_64_intdigest(values.data) % 2**32


def read_attributes(location: Location) -> dict[str, Any] | None:
    """A tiled curve's attributes, finished or not. None if something else is there, or nothing."""
    try:
        group = location.find_group()
        attributes = {} if group is None else dict(group.attrs)
    except json.JSONDecodeError as error:
        raise ReadError(f"{location.name}: the store is damaged: its metadata is not JSON") from error
    except (ValueError, TypeError, NotADirectoryError):
        return None
    if attributes.get("kind") != KIND:
        return None
    version = attributes.get("format_version")
    if type(version) is not int or version < 1:
        raise ReadError(f"{location.name}: the store is damaged: its format_version is {version!r}")
    if version > FORMAT_VERSION:
        raise ReadError(
            f"{location.name}: format version {version} is newer than this ddsfc reads ({FORMAT_VERSION}); "
            "upgrade ddsfc"
        )
    return attributes


class Store:
    """A store being written. Tasks take a copy and open the arrays that they need."""

    def __init__(self, location: Location, tiling: Tiling, channels: int, length: int) -> None:
        """`length` counts the cells that the mask keeps."""
        self._record_length = 3 + _core.outline_length(channels)
        self.location = location
        self.tiling = tiling
        self.length = length
        self.is_masked = length < tiling.cells
        # The order's chunks.
        self.chunk = min(max(tiling.most_cells, _CHUNK_CELLS[0]), _CHUNK_CELLS[1], length)

    def claim(self, settings: Mapping[str, Any], digest: str | None = None) -> dict[str, Any]:
        """The store's attributes, after creating it or checking that it was made from these settings and
        input.

        A store from before a setting existed lacks it, and is not held to it.
        """
        found = read_attributes(self.location)
        if found is None:
            self._require_vacant()
            found = {"kind": KIND, "format_version": _WITHOUT_MASK, "ddsfc_version": __version__}
            found |= {**settings, "input": None, "finished": False}
            self.location.group("a").attrs.put(found)
        others = [f"{k} {found.get(k)!r}, not {v!r}" for k, v in settings.items() if found.get(k, v) != v]
        if others:
            self._refuse(f"was made from other input or options ({'; '.join(others)})")
        if digest is not None and found.get("input") not in (None, digest):
            self._refuse(
                "was made from other input: the shape is the same, but the values differ, or the mask"
            )
        if not found.get("finished") and found.get("ddsfc_version") not in (__version__, _EARLY_RELEASES):
            self._refuse(
                f"was begun by ddsfc {found.get('ddsfc_version')}, and only that version can finish it"
            )
        return found

    def begin(self, statistics: Statistics, attributes: Mapping[str, Any]) -> None:
        tiling, create = self.tiling, self.location.create
        self.tidy()
        work = self.location.group("r+").create_group("work")
        create("order", [self.length], [self.chunk], index_dtype(tiling.cells), compressor())
        size = self.coder(0).nbytes
        create("work/paths", [len(tiling) * size], [size], np.uint8)
        create("work/records", [len(tiling) * self._record_length], [self._record_length], np.uint32)
        create("work/written", [len(self.stretches())], [1], np.int64)
        masked = {"format_version": FORMAT_VERSION, "length": self.length} if self.is_masked else {}
        self._update(**attributes, **masked)
        work.attrs.put(
            {"version": _WORK_VERSION, "moments": statistics.moments.tolist(), "answers": statistics.answers}
        )

    def statistics(self) -> Statistics | None:
        """The statistics that the run began with, or None if there is no working data to go on from."""
        group = self.location.group("r")
        found = dict(group["work"].attrs) if "work" in group else {}
        if found.get("version") != _WORK_VERSION:
            return None
        return Statistics(np.array(found["moments"]), found["answers"])

    def stretches(self) -> list[tuple[int, int]]:
        return stretches(self.length, self.chunk, self.tiling)

    def coder(self, tile: int) -> _core.PathCoder:
        """What turns a tile's path into bytes and back. All tiles take the same number of bytes."""
        return _core.PathCoder(
            self.tiling.place(tile), self.tiling.most_cells, self.is_masked, _ANCHOR_SPACING
        )

    def write_tile(self, tile: int, path: Bytes, outline: NDArray[np.uint32]) -> None:
        self._write_chunk("work/paths", tile, path)
        row = np.empty(self._record_length, np.uint32)
        row[2], row[3:] = _checksum_of(path), outline
        row[:2] = 1, _checksum_of(row[2:])
        self._write_chunk("work/records", tile, row)

    def records(self) -> dict[int, Record]:
        """The finished tiles' records. The core trusts an outline, so a damaged one counts as not written."""
        rows = self._marks("work/records").items()
        return {tile: Record(int(row[2]), row[3:]) for tile, row in rows if row[1] == _checksum_of(row[2:])}

    def all_records(self) -> list[Record]:
        """The record of each tile, once every tile has been built."""
        records = self.records()
        if len(records) < len(self.tiling):
            raise OSError(self._not_shared())
        return [records[tile] for tile in range(len(self.tiling))]

    def read_path(self, tile: int, checksum: int) -> Bytes:
        with suppress(ValueError, TypeError, FileNotFoundError):  # A chunk that was cut short, or is gone.
            path = self._read_chunk("work/paths", tile, np.uint8)
            if _checksum_of(path) == checksum:
                return path
        self._write_chunk("work/records", tile, np.zeros(self._record_length, np.uint32))
        raise ReadError(
            f"{self.location.name}: the working data of tile {tile} is missing or damaged; "
            "run again to rebuild it"
        )

    def write_order(self, chunk: int, cells: NDArray[Any]) -> None:
        padded = (
            cells
            if len(cells) == self.chunk
            else np.pad(cells, (0, self.chunk - len(cells)), constant_values=-1)
        )
        self._write_chunk("order", chunk, padded, compressor())

    def save(self, name: str, data: Any) -> None:
        """Keep bytes, or those of a flat array, among the working data. A checksum comes first."""
        body = np.frombuffer(data, np.uint8)
        checked = np.array([_checksum_of(body)], "<u4").view(np.uint8), body
        if self.location.path is None:
            shape = [4 + len(body)]
            self.location.create(f"work/{name}", shape, shape, np.uint8)[:] = np.concatenate(checked)
        else:
            self._write_file(self.location.path, f"work/{name}", *checked)

    def saved(self, name: str) -> bytes | None:
        """What was saved, or None if it is missing, damaged or empty."""
        with suppress(ValueError, TypeError, FileNotFoundError):
            path = self.location.path
            with (
                io.BytesIO(self.location.array(f"work/{name}")[:])
                if path is None
                else (path / "work" / name).open("rb") as file
            ):
                checksum, body = int.from_bytes(file.read(4), "little"), file.read()
            return body if body and checksum == _checksum_of(np.frombuffer(body, np.uint8)) else None
        return None

    def load(self, name: str, mark: str | None = None) -> bytes:
        """What was saved. If it is gone, so must be the `mark` that says that its work is done."""
        if (data := self.saved(name)) is not None:
            return data
        if mark is not None:
            self.save(mark, b"")
        raise ReadError(
            f"{self.location.name}: the working data {name} is missing or damaged; run again to rebuild it"
        )

    def mark_written(self, stretch: int) -> None:
        self._write_chunk("work/written", stretch, np.ones(1, np.int64))

    def written(self) -> set[int]:
        """The numbers of the finished stretches."""
        return set(self._marks("work/written"))

    def finish(self, pieces: Sequence[tuple[int, int]]) -> None:
        """Mark the store as finished. Each piece of the curve is given as its tile and its length."""
        if len(self.written()) < len(self.stretches()):
            raise OSError(self._not_shared())
        self.location.create("pieces", [len(pieces), 2], [len(pieces), 2], np.int64)[:] = np.array(pieces)
        self._update(finished=True)

    def tidy(self) -> None:
        """Delete the working data."""
        self.location.delete("work")

    def _open(self, name: str, mode: str = "r") -> Any:
        # Not chained: zarr's errors do not survive pickling, and would take this one's type with them.
        with suppress(FileNotFoundError, ValueError):
            return self.location.array(name, mode)
        raise OSError(self._not_shared())

    def _not_shared(self) -> str:
        return (
            f"{self.location.name}: a part of the store is missing; every worker must see the same store, "
            "on a shared file system or at a URL, and nothing else may change it"
        )

    def _marks(self, name: str) -> dict[int, NDArray[Any]]:
        """The chunks that begin with a positive number."""
        array = self._open(name)
        count, (length,) = array.nchunks, array.chunks
        rows: dict[int, NDArray[Any]] = {}
        if self.location.path is None:  # At a URL, asking for all at once is much faster.
            with suppress(ValueError, TypeError):
                rows = dict(enumerate(array[:].reshape(count, length)))
        for number in range(len(rows), count):
            with suppress(ValueError, TypeError, FileNotFoundError):  # Not written, or torn by a kill.
                rows[number] = self._read_chunk(name, number, array.dtype).reshape(length)
        return {number: row for number, row in rows.items() if row[0] > 0}

    # In a folder, a chunk is one file, named by its number. Going through zarr would copy each several
    # times, which takes about as long as building the curve.

    def _read_chunk(self, name: str, number: int, dtype: DTypeLike) -> NDArray[Any]:
        if self.location.path is None:
            return np.ascontiguousarray(self._open(name).blocks[number])
        return np.fromfile(self.location.path / name / str(number), np.dtype(dtype).newbyteorder("<"))

    def _write_chunk(self, name: str, number: int, values: NDArray[Any], codec: Any = None) -> None:
        folder = self.location.path
        if folder is None:
            array, start = self._open(name, "r+"), number * len(values)
            array[start : start + len(values)] = values[: array.shape[0] - start]
            return
        values = values.astype(values.dtype.newbyteorder("<"), copy=False)
        self._write_file(folder, f"{name}/{number}", codec.encode(values) if codec else values.data)

    def _write_file(self, folder: Path, name: str, *parts: Any) -> None:
        temporary = folder / "work" / f"{secrets.token_hex(8)}.partial"
        try:
            with temporary.open("wb") as file:
                file.writelines(parts)
            temporary.replace(folder / name)
        except FileNotFoundError as error:
            raise OSError(self._not_shared()) from error
        finally:
            temporary.unlink(missing_ok=True)

    def _update(self, **changes: Any) -> None:
        attributes = self.location.group("r+").attrs
        attributes.put({**attributes, **changes})

    def _require_vacant(self) -> None:
        name, path = self.location.name, self.location.path
        if path is not None and self.location.is_plain_path and not path.parent.is_dir():
            raise FileNotFoundError(f"cannot write {name}: its folder does not exist")
        if self.location.is_taken():
            raise FileExistsError(f"{name} exists and is not a tiled curve. {_LEFT_ALONE}")

    def _refuse(self, cause: str) -> None:
        raise ValueError(f"{self.location.name} {cause}. {_LEFT_ALONE}, or delete this one")


def compressor() -> Any:
    """The order shrinks to a tenth or less, in less time than writing it whole would take."""
    from numcodecs import Blosc

    return Blosc("lz4", 5, Blosc.SHUFFLE)
