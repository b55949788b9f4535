"""NumPy's .npy and .npz. Nothing is unpickled."""

from __future__ import annotations

import struct
import zipfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...._model.data import Points
from ..._files import binary
from ..._files.source import Source, Stored
from ..._selecting.fields import choose
from ..._selecting.particles import grid_or_rows
from ..._selecting.variable import Variable
from ..format import Format

_LOCAL_HEADER = struct.Struct("<26xHH")  # Ends with the lengths of the name and of the extra field.


def _read_header(file: binary.Stream) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """The shape, whether it is in Fortran's order, and the type."""
    version = np.lib.format.read_magic(file)
    parse = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    return parse(file)


def _refuse_objects(dtype: np.dtype[Any]) -> None:
    if dtype.hasobject:
        raise ValueError("it holds pickled Python objects, which are never loaded; save a numeric array")


def load(source: Source) -> Stored | Points:
    with binary.decompressing(source.path) as file:
        (shape, fortran, dtype), start = _read_header(file), file.tell()
    _refuse_objects(dtype)
    array = binary.array_at(source.path, shape[::-1] if fortran else shape, dtype, start)
    array = array.T if fortran else array
    if dtype.names:
        return choose({name: Variable.of(array[name]) for name in dtype.names}, source)
    return grid_or_rows(Stored(array), source)


def load_archive(source: Source) -> Stored | Points:
    archive = source.resources.enter_context(zipfile.ZipFile(source.path))
    variables = {}
    for entry in archive.infolist():
        if entry.filename.endswith(".npy"):
            with archive.open(entry) as file:
                shape, _, dtype = _read_header(file)
            opener = partial(_open, archive, entry, source.path)
            variables[entry.filename.removesuffix(".npy")] = Variable(shape, dtype, opener)
    if {"format_version", "kind"} <= set(variables) and not source.options.field:
        raise ValueError("it is a curve file, not data; ddsfc.load and `ddsfc apply` read it")
    if not any(variable.is_numeric or variable.dtype.names for variable in variables.values()):
        for variable in variables.values():
            _refuse_objects(variable.dtype)
    return choose(variables, source)


def _open(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, path: Path) -> Stored:
    with archive.open(entry) as file:
        (shape, fortran, dtype), start = _read_header(file), file.tell()
        _refuse_objects(dtype)
        shape = shape[::-1] if fortran else shape
        if entry.file_size - start < binary.byte_count(shape, dtype):
            raise binary.cut_short(shape, dtype, entry.file_size - start, entry.filename)
        if entry.compress_type == zipfile.ZIP_STORED and entry.file_size >= binary.MAP_FROM_BYTES:
            array = binary.plain_array(path, shape, dtype, _data_offset(path, entry) + start)
        else:
            array, _ = binary.streamed_array(file, shape, dtype)
    return Stored(array.T if fortran else array)


def _data_offset(path: Path, entry: zipfile.ZipInfo) -> int:
    with path.open("rb") as file:
        file.seek(entry.header_offset)
        lengths: tuple[int, int] = _LOCAL_HEADER.unpack(file.read(_LOCAL_HEADER.size))
    return entry.header_offset + _LOCAL_HEADER.size + sum(lengths)


FORMATS = (
    Format("NumPy", load, ".npy .npy.gz", rb"\x93NUMPY", slices=True),
    Format("NumPy archive", load_archive, ".npz", rb"PK\x03\x04.{26,300}\.npy"),
)
