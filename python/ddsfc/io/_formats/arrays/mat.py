"""MATLAB's .mat: up to version 7 through SciPy, and 7.3 through h5py. Arrays keep MATLAB's index order."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ...._base.boxes import BoxView
from ...._model.data import Points
from ..._files.binary import first_bytes, require_room
from ..._files.explain import require_extra
from ..._files.options import spell
from ..._files.source import Sliceable, Source, Stored
from ..._files.views import Converted
from ..._selecting.fields import choose
from ..._selecting.variable import Variable
from ..format import Format, Library
from .conventions import text_of
from .hdf5 import contents, datasets, h5py

scipy_io = Library("scipy.io")

_CLASSES = {"double": "f8", "single": "f4", "logical": "?"} | {
    f"{sign}int{bits}": f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def load(source: Source) -> Stored | Points:
    is_hdf5 = b"\x89HDF\r\n" in first_bytes(source.path)
    content = choose(dict(_hdf5_variables(source) if is_hdf5 else _classic_variables(source)), source)
    is_volume = isinstance(content, Stored) and sum(side > 1 for side in content.data.shape) == 3
    if is_volume and not source.options.axes:
        source.notes.append(f"Kept MATLAB's index order; {spell('axes', 'yxz')} takes its pages as slices.")
    return content


def _variable(shape: tuple[int, ...], dtype: np.dtype[Any], read: Any) -> Variable:
    """MATLAB has no 1D arrays, so a row or a column stands for one."""
    if len(shape) == 2 and 1 in shape:
        return Variable((shape[0] * shape[1],), dtype, lambda: Stored(np.ravel(read()[:, :])))
    return Variable(shape, dtype, lambda: Stored(read()))


def _classic_variables(source: Source) -> Iterator[tuple[str, Variable]]:
    def read(name: str, shape: tuple[int, ...], dtype: np.dtype[Any] | None) -> Any:
        require_room(shape, dtype or np.float64, copies=2)
        with source.path.open("rb") as file:
            array: Any = scipy_io.loadmat(file, variable_names=[name])[name]
        # MATLAB stores doubles that are whole in the smallest type that holds them.
        return array if dtype is None or array.dtype.kind == "c" else array.astype(dtype, copy=False)

    with source.path.open("rb") as file:
        listed = scipy_io.whosmat(file)
    for name, shape, kind in listed:
        if kind in _CLASSES and not name.startswith("__"):
            dtype = np.dtype(_CLASSES[kind])
            yield name, _variable(shape, dtype, partial(read, name, shape, dtype))
        elif kind in ("struct", "cell"):
            yield from _nested(name, read(name, shape, None))
        else:
            yield name, Variable(shape, np.dtype(object), partial(_refuse, name, kind))


def _refuse(name: str, kind: str) -> Stored:
    raise ValueError(f"its variable {name!r} is of class {kind}, not a full array of numbers")


def _nested(name: str, value: Any) -> Iterator[tuple[str, Variable]]:
    """The arrays within a struct or a cell array, as `name/field` and `name/1`."""
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.names:
        for number, record in enumerate(value.ravel("F"), 1):
            prefix = name if value.size == 1 else f"{name}/{number}"
            for key in value.dtype.names:
                yield from _nested(f"{prefix}/{key}", record[key])
    elif value.dtype.hasobject:
        for number, item in enumerate(value.ravel("F"), 1):
            yield from _nested(f"{name}/{number}", item)
    elif value.dtype.kind in "biufc":
        yield name, _variable(value.shape, value.dtype, lambda: value)


def _hdf5_variables(source: Source) -> Iterator[tuple[str, Variable]]:
    require_extra("MATLAB 7.3", "h5py", "mat")

    def read(dataset: Any, dtype: np.dtype[Any]) -> Sliceable:
        data = contents(dataset)
        if dataset.dtype.names:
            data = Converted(data, dtype, lambda part: part["real"] + 1j * part["imag"])
        elif dtype.kind == "b":
            data = Converted(data, dtype, lambda part: part != 0)
        return (
            data.T
            if isinstance(data, np.ndarray)
            else BoxView.of(data).transposed(range(len(data.shape))[::-1])
        )

    for name, dataset in datasets(source.resources.enter_context(h5py.File(source.path, "r"))).items():
        kind = text_of(dataset.attrs.get("MATLAB_class", "double"))
        if name.startswith("#") or kind not in _CLASSES or "MATLAB_empty" in dataset.attrs:
            continue
        dtype: Any = np.dtype(bool) if kind == "logical" else dataset.dtype
        dtype = np.result_type(dtype["real"], np.complex64) if dtype.names else dtype
        yield name, _variable(dataset.shape[::-1], dtype, partial(read, dataset, dtype))


FORMAT = Format("MATLAB", load, ".mat", rb"MATLAB \d", needs=("scipy", "mat"), kin=("HDF5",))
