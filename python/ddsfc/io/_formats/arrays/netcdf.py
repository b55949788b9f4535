"""NetCDF, classic and 4, through netCDF4."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ...._model.data import Points
from ..._files.source import Sliceable, Source, Stored
from ..._selecting.fields import choose
from ..foreign import refuse_unless_field
from ..format import Format, Library
from .conventions import Attributes, masked, with_default_fill
from .labelled import Labelled, variables_of

netcdf4 = Library("netCDF4")

_CLASSIC_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}  # By type code.


def load(source: Source) -> Stored | Points:
    root = open_root(source.path, source)
    if "api_version" in root.ncattrs() and "num_nodes" in root.dimensions:
        refuse_unless_field("an Exodus mesh", "pyvista or meshio", source)
    return choose(variables_of(dict(_walk(root, "")), attributes_of(root), source), source)


def open_root(path: Path, source: Source) -> Any:
    """The file, open for as long as `source` is, with its values as they are stored."""
    root = source.resources.enter_context(checked_dataset(path))
    root.set_auto_maskandscale(False)
    root.set_auto_chartostring(False)
    return root


def checked_dataset(path: Path) -> Any:
    """The library's Dataset, once the file is known not to crash it."""
    _check_classic_size(path)
    # An absolute path, since the library would take a name like http://host for an address.
    return netcdf4.Dataset(path.absolute())


def unpacked(variable: Any) -> Sliceable:
    """A variable of `open_root`, with NaN for its missing values."""
    return masked(*_open(variable))


def attributes_of(item: Any) -> Attributes:
    attributes = {}
    for key in item.ncattrs():
        with suppress(KeyError):  # Of a type that the library lacks.
            attributes[key] = item.getncattr(key)
    return attributes


def _walk(group: Any, prefix: str) -> Iterator[tuple[str, Labelled]]:
    for name, one in group.variables.items():
        dtype = np.dtype(one.dtype if _is_plain(one) else object)
        array = Labelled(one.shape, dtype, attributes_of(one), one.dimensions, partial(_open, one))
        yield prefix + name, array
    for name, inner in group.groups.items():
        yield from _walk(inner, f"{prefix}{name}/")


def _is_plain(variable: Any) -> bool:
    return isinstance(variable.datatype, np.dtype | netcdf4.EnumType)


def _open(variable: Any) -> tuple[Sliceable, Attributes]:
    attributes = attributes_of(variable)
    return variable, with_default_fill(variable, attributes) if _is_plain(variable) else attributes


def _check_classic_size(path: Path) -> None:
    """The library reads zeros past the end of a classic file, so its size is checked against its header."""
    with path.open("rb") as file:
        magic = file.read(4)
        if magic[:3] != b"CDF" or len(magic) < 4:
            return
        try:
            needed = _ClassicHeader(file, magic[3]).end_of_data()
        except (struct.error, OverflowError, OSError, ValueError):
            raise ValueError("cut short or damaged: it ends inside its header") from None
        except LookupError:
            raise ValueError("damaged: its header has an impossible type, count or dimension") from None
    if needed > path.stat().st_size:
        raise ValueError(f"cut short: its header declares {needed} bytes, and it has {path.stat().st_size}")


class _ClassicHeader:
    """Just enough of a parser for the header of format versions 1, 2 and 5 to find where the data ends."""

    def __init__(self, file: BinaryIO, version: int) -> None:
        self._file = file
        self._count_format = ">q" if version == 5 else ">i"
        self._offset_format = ">i" if version == 1 else ">q"

    def end_of_data(self) -> int:
        records = self._read(self._count_format)  # It is -1 in a file that is still being written.
        sides = [self._count() for _ in self._named_items()]
        self._skip_attributes()
        fixed, recorded = [0], []
        for _ in self._named_items():
            shape = [sides[self._count()] for _ in range(self._count())]
            self._skip_attributes()
            size = _CLASSIC_SIZES[self._read(">i")] * math.prod(side or 1 for side in shape)
            self._count()
            start = self._read(self._offset_format)
            if shape[:1] == [0]:
                recorded.append((start, size))
            else:
                fixed.append(start + size)
        stride = recorded[0][1] if len(recorded) == 1 else sum(size + -size % 4 for _, size in recorded)
        return max(fixed + [start + (records - 1) * stride + size for start, size in recorded if records > 0])

    def _read(self, format: str) -> int:
        return int(struct.unpack(format, self._file.read(struct.calcsize(format)))[0])

    def _count(self) -> int:
        count = self._read(self._count_format)
        if count < 0:
            raise IndexError(count)
        return count

    def _skip_padded(self, size: int) -> None:
        self._file.seek(max(size + -size % 4, 0), 1)

    def _named_items(self) -> Iterator[None]:
        self._read(">i")
        for _ in range(self._count()):
            self._skip_padded(self._count())
            yield

    def _skip_attributes(self) -> None:
        for _ in self._named_items():
            self._skip_padded(_CLASSIC_SIZES[self._read(">i")] * self._count())


_SIGNATURE = rb"CDF[\1\2\5]|\x89HDF\r\n\x1a\n"
FORMAT = Format("NetCDF", load, ".nc .nc4 .cdf", _SIGNATURE, ("netCDF4", "netcdf"), kin=("HDF5",), y_up=True)
