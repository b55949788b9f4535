"""NumPy's .npy. Nothing is unpickled."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._model.data import Points
from ._binary import Stream, decompressing, drain, is_compressed, plain_array, streamed_array
from ._fields import choose
from ._particles import from_matrix, is_particle_matrix, note_if_table_like
from ._source import Source, Stored
from ._variable import Variable


@dataclass(frozen=True)
class Header:
    shape: tuple[int, ...]
    fortran: bool
    dtype: np.dtype[Any]

    @property
    def stored_shape(self) -> tuple[int, ...]:
        return self.shape[::-1] if self.fortran else self.shape


def read_header(file: Stream) -> Header:
    version = np.lib.format.read_magic(file)
    parse = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    return Header(*parse(file))


def refuse_objects(dtype: np.dtype[Any]) -> None:
    if dtype.hasobject:
        raise ValueError("it holds pickled Python objects, which are never loaded; save a numeric array")


def load(source: Source) -> Stored | Points:
    path = source.path
    with decompressing(path) as file:
        header = read_header(file)
        refuse_objects(header.dtype)
        if is_compressed(path):
            array = streamed_array(file, header.stored_shape, header.dtype)
            drain(file)
        else:
            array = plain_array(path, header.stored_shape, header.dtype, file.tell())
    array = array.T if header.fortran else array
    if array.dtype.names:
        return choose({name: Variable.of(array[name]) for name in array.dtype.names}, source)
    if is_particle_matrix(array, source):
        return from_matrix(array, source)
    note_if_table_like(array, source)
    return Stored(array)
