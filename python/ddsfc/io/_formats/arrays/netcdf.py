"""NetCDF, classic and 4, through netCDF4."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ...._model.data import Points
from ..._files.binary import require_room
from ..._files.source import Source, Stored
from ..._files.views import whole
from ..._selecting.fields import choose
from ..._selecting.variable import Variable
from ..format import Format, Library
from .conventions import Coordinate, described, masked, referenced

netcdf4 = Library("netCDF4")

_MOST_BYTES_TO_SCAN = 1 << 28
_CLASSIC_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}  # By type code.


def load(source: Source) -> Stored | Points:
    _check_classic_size(source.path)
    # An absolute path, since the library would take a name like http://host for an address.
    root: Any = source.resources.enter_context(netcdf4.Dataset(source.path.absolute()))
    root.set_auto_maskandscale(False)
    found = dict(_walk(root, ""))
    auxiliary = {name for variable in found.values() for name in referenced(_attributes(variable))}
    variables = {}
    for name, one in found.items():
        describes = one.dimensions == (one.name,) or (one.name in auxiliary and one.ndim > 1)
        dtype = np.dtype(one.dtype if _holds_numbers(one) else object)
        variables[name] = Variable(one.shape, dtype, partial(_open, one, source), describes)
    return choose(variables, source)


def _walk(group: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    for name, variable in group.variables.items():
        yield prefix + name, variable
    for name, inner in group.groups.items():
        yield from _walk(inner, f"{prefix}{name}/")


def _holds_numbers(variable: Any) -> bool:
    return isinstance(variable.datatype, np.dtype | netcdf4.EnumType)


def _default_fill(variable: Any) -> Any:
    """What cells hold that were masked or never written, where the variable names no fill value."""
    return netcdf4.default_fillvals.get(variable.dtype.str[1:])


def _attributes(variable: Any) -> dict[str, Any]:
    attributes = {key: variable.getncattr(key) for key in variable.ncattrs()}
    wide = _holds_numbers(variable) and variable.dtype.itemsize > 1
    if wide and (variable.dtype.kind == "f" or "scale_factor" in attributes):
        attributes.setdefault("_FillValue", _default_fill(variable))
    return attributes


def _open(variable: Any, source: Source) -> Stored:
    if not _holds_numbers(variable):
        raise ValueError(f"its variable {variable.name!r} holds text or records, not numbers")
    attributes = _attributes(variable)
    if not {"_FillValue", "_Unsigned"} & set(attributes) and _may_have_unwritten_integers(variable):
        attributes["_FillValue"] = _default_fill(variable)
    coordinate = partial(_coordinate, variable.group())
    return described(variable, attributes, variable.dimensions, coordinate, source)


def _may_have_unwritten_integers(variable: Any) -> bool:
    """Integers stay integers unless the default fill occurs, or they are too many to look through first."""
    if variable.dtype.str[1:] not in ("i2", "i4", "i8", "u4", "u8"):  # For others it is an ordinary value.
        return False
    size = math.prod(variable.shape) * variable.dtype.itemsize
    return size > _MOST_BYTES_TO_SCAN or bool((whole(variable) == _default_fill(variable)).any())


def _coordinate(group: Any, name: str) -> Coordinate | None:
    while group is not None and name not in group.variables:
        group = group.parent
    if group is None:
        return None
    variable = group.variables[name]
    attributes = _attributes(variable)
    require_room(variable.shape, np.float64)
    packing = {key: value for key, value in attributes.items() if key in ("scale_factor", "add_offset")}
    return whole(masked(variable, packing) if packing else variable), attributes


def _check_classic_size(path: Path) -> None:
    """The library reads zeros past the end of a classic file, so its size is checked against its header."""
    with path.open("rb") as file:
        magic = file.read(4)
        if magic[:3] != b"CDF" or len(magic) < 4:
            return
        try:
            needed = _ClassicHeader(file, magic[3]).end_of_data()
        except struct.error:
            raise ValueError("cut short: it ends inside its header") from None
    if needed > path.stat().st_size:
        raise ValueError(f"cut short: its header declares {needed} bytes, and it has {path.stat().st_size}")


class _ClassicHeader:
    """Just enough of a parser for the header of format versions 1, 2 and 5 to find where the data ends."""

    def __init__(self, file: BinaryIO, version: int) -> None:
        self._file = file
        self._count_format = ">q" if version == 5 else ">i"
        self._offset_format = ">i" if version == 1 else ">q"

    def end_of_data(self) -> int:
        records = self._count()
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
        return self._read(self._count_format)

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
FORMAT = Format("NetCDF", load, ".nc .nc4 .cdf", _SIGNATURE, needs=("netCDF4", "netcdf"), kin=("HDF5",))
