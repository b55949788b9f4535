"""NumPy's .npz. Nothing is unpickled."""

from __future__ import annotations

import struct
import zipfile
from functools import partial
from pathlib import Path

from .._model.data import Points
from ._binary import MAP_FROM_BYTES, byte_count, cut_short, drain, plain_array, streamed_array
from ._fields import choose
from ._npy import read_header, refuse_objects
from ._source import Source, Stored
from ._variable import Variable

_LOCAL_HEADER = struct.Struct("<26xHH")  # Ends with the lengths of the name and of the extra field.


def load(source: Source) -> Stored | Points:
    archive = source.resources.enter_context(zipfile.ZipFile(source.path))
    variables = {}
    for entry in archive.infolist():
        if entry.filename.endswith(".npy"):
            with archive.open(entry) as file:
                header = read_header(file)
            opener = partial(_open, archive, entry, source.path)
            variables[entry.filename.removesuffix(".npy")] = Variable(header.shape, header.dtype, opener)
    if {"format_version", "kind"} <= set(variables) and not source.options.field:
        raise ValueError("it is a curve file, not data; ddsfc.load and `ddsfc apply` read it")
    if not any(variable.is_numeric or variable.dtype.names for variable in variables.values()):
        for variable in variables.values():
            refuse_objects(variable.dtype)
    return choose(variables, source)


def _open(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, path: Path) -> Stored:
    with archive.open(entry) as file:
        header = read_header(file)
        refuse_objects(header.dtype)
        shape, start = header.stored_shape, file.tell()
        if entry.file_size - start < byte_count(shape, header.dtype):
            raise cut_short(shape, header.dtype, entry.file_size - start, entry.filename)
        if entry.compress_type == zipfile.ZIP_STORED and entry.file_size >= MAP_FROM_BYTES:
            array = plain_array(path, shape, header.dtype, _data_offset(path, entry) + start)
        else:
            array = streamed_array(file, shape, header.dtype)
            drain(file)
    return Stored(array.T if header.fortran else array)


def _data_offset(path: Path, entry: zipfile.ZipInfo) -> int:
    with path.open("rb") as file:
        file.seek(entry.header_offset)
        lengths: tuple[int, int] = _LOCAL_HEADER.unpack(file.read(_LOCAL_HEADER.size))
    return entry.header_offset + _LOCAL_HEADER.size + sum(lengths)
