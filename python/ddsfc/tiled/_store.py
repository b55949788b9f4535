"""The Zarr group of a tiled curve. docs/large-volumes.md describes the format.

Whatever a run writes is followed by a small mark that says so, and only marked work is trusted on resuming:
the attribute `input` follows the statistics, a tile's record follows its steps, a stretch's flag follows its
part of the order, and the attribute `finished` follows everything.
"""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._curve import index_dtype
from .._errors import ReadError
from ._layout import Layout
from ._plan import Statistics
from ._regions import Regions
from ._zarr import Location

FORMAT_VERSION = 1
KIND = "ddsfc tiled curve"

_LEFT_ALONE = "It is left alone: choose another store"
_CHUNK_CELLS = (2**10, 2**21)


class Record(NamedTuple):
    """What splicing needs of a finished tile."""

    start: int
    """The first cell of its path, as a flat index of the tile."""
    checksum: int
    regions: Regions


def chunk_length(layout: Layout) -> int:
    """Of the stored order."""
    return min(max(layout.most_cells, _CHUNK_CELLS[0]), _CHUNK_CELLS[1], layout.cells)


def stretches(length: int, chunk: int, layout: Layout) -> list[tuple[int, int]]:
    """The curve cut into one task's worth each: whole chunks, and about as many cells as a tile."""
    step = chunk * max(1, layout.most_cells // chunk)
    return [(start, min(start + step, length)) for start in range(0, length, step)]


def checksum_of(steps: NDArray[np.uint8]) -> int:
    import xxhash

    return xxhash.xxh3_64_intdigest(steps.data) >> 11  # A record holds it as a double.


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

    def __init__(self, location: Location, layout: Layout, channels: int) -> None:
        self._widths = len(layout.shape), channels
        self.location = location
        self.layout = layout

    def claim(self, settings: Mapping[str, Any], digest: str | None = None) -> dict[str, Any]:
        """Its attributes, after creating it or checking that it was made from these settings and input."""
        from .. import __version__

        found = read_attributes(self.location)
        if found is None:
            self._require_vacant()
            found = {"kind": KIND, "format_version": FORMAT_VERSION, "ddsfc_version": __version__}
            found |= {**settings, "input": None, "finished": False}
            self.location.group("a").attrs.put(found)
        others = [f"{k} {found.get(k)!r}, not {v!r}" for k, v in settings.items() if found.get(k) != v]
        if others:
            self._refuse(f"was made from other input or options ({'; '.join(others)})")
        if digest is not None and found.get("input") not in (None, digest):
            self._refuse("was made from other input: the shape is the same, but the values differ")
        if not found.get("finished") and found.get("ddsfc_version") != __version__:
            self._refuse(
                f"was begun by ddsfc {found.get('ddsfc_version')}, and only that version can finish it"
            )
        return found

    def begin(self, statistics: Statistics, digest: str) -> None:
        layout, create = self.layout, self.location.create
        chunk, dtype = chunk_length(layout), index_dtype(layout.cells)
        create("order", [layout.cells], [chunk], dtype, _compressor(dtype))
        work = self.location.group("r+").require_group("work")
        work.attrs.put({"statistics": statistics})
        width = max(layout.most_cells // 2, 1)
        create("work/steps", [len(layout), width], [1, width], np.uint8)
        width = 2 + Regions.packed_length(*self._widths)
        create("work/records", [len(layout), width], [1, width], np.float64)
        create("work/written", [len(self.stretches()), 1], [1, 1], np.int64)
        self._update(input=digest)

    def statistics(self) -> Statistics:
        return [tuple(channel) for channel in self.location.group("r")["work"].attrs["statistics"]]

    def stretches(self) -> list[tuple[int, int]]:
        return stretches(self.layout.cells, chunk_length(self.layout), self.layout)

    def write_tile(self, tile: int, steps: NDArray[np.uint8], record: Record) -> None:
        self._open("work/steps", "r+")[tile, : len(steps)] = steps
        numbers = np.concatenate([[1 + record.start, record.checksum], record.regions.pack()])
        self._open("work/records", "r+")[tile, : len(numbers)] = numbers

    def records(self) -> dict[int, Record]:
        """Of the finished tiles."""
        return {
            tile: Record(int(row[0]) - 1, int(row[1]), Regions.unpack(row[2:], *self._widths))
            for tile, row in self._marks("work/records").items()
        }

    def all_records(self) -> list[Record]:
        """By tile, once every tile has been built."""
        records = self.records()
        if len(records) < len(self.layout):
            raise OSError(self._not_shared())
        return [records[tile] for tile in range(len(self.layout))]

    def read_steps(self, tile: int, count: int, checksum: int) -> NDArray[np.uint8]:
        array = self._open("work/steps")
        with suppress(ValueError, TypeError):  # A chunk that was cut short.
            steps: NDArray[np.uint8] = np.ascontiguousarray(array[tile, :count])
            if checksum_of(steps) == checksum:
                return steps
        self._open("work/records", "r+")[tile] = -1
        raise ReadError(
            f"{self.location.name}: the working data of tile {tile} is missing or damaged; "
            "run again to rebuild it"
        )

    def write_stretch(self, number: int, start: int, cells: NDArray[Any]) -> None:
        self._open("order", "r+")[start : start + len(cells)] = cells
        self._open("work/written", "r+")[number] = 1

    def written(self) -> set[int]:
        """The numbers of the finished stretches."""
        return set(self._marks("work/written"))

    def finish(self, visits: Sequence[tuple[int, int]]) -> None:
        """`visits` are the tile and the length of each piece of the curve."""
        if len(self.written()) < len(self.stretches()):
            raise OSError(self._not_shared())
        self.location.create("pieces", [len(visits), 2], [len(visits), 2], np.int64)[:] = np.array(visits)
        self._update(finished=True)

    def tidy(self) -> None:
        """Delete the working data of a finished store."""
        if "work" in self.location.group("r"):
            del self.location.group("r+")["work"]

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
        array = self._open(name)
        try:
            rows = dict(enumerate(array[:]))
        except (ValueError, TypeError):  # Not every store writes atomically, so a kill can tear a mark.
            rows = {}
            for number in range(array.shape[0]):
                with suppress(ValueError, TypeError):
                    rows[number] = array[number]
        return {number: row for number, row in rows.items() if row[0] > 0}

    def _update(self, **changes: Any) -> None:
        attributes = self.location.group("r+").attrs
        attributes.put({**attributes, **changes})

    def _require_vacant(self) -> None:
        name, path = self.location.name, self.location.path
        if path is not None and not path.parent.is_dir():
            raise FileNotFoundError(f"cannot write {name}: its folder does not exist")
        if self.location.is_taken():
            raise FileExistsError(f"{name} exists and is not a tiled curve. {_LEFT_ALONE}")

    def _refuse(self, cause: str) -> None:
        raise ValueError(f"{self.location.name} {cause}. {_LEFT_ALONE}, or delete this one")


def _compressor(dtype: type) -> Any:
    """Compressing 64-bit indices, to a sixth, costs no more than writing them. For 32 bits it would."""
    from numcodecs import Blosc

    return Blosc("lz4", 1, Blosc.BITSHUFFLE) if dtype is np.int64 else None
