"""Gadget's HDF5 snapshots that are split into parts, as Arepo, GIZMO and SWIFT also write them."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...._base.errors import listing
from ...._model.data import Points
from ..._files.binary import require_room
from ..._files.source import Source, Stored
from ..._selecting.fields import choose
from ..._selecting.variable import Variable
from ..format import Format
from .conventions import numbers
from .hdf5 import attributes_of, contents, datasets, h5py

_NUMBERED = re.compile(r"(.*\.)(\d+)(\.\w+)")
_SPLIT = re.compile(r"(PartType\d+|Group|Subhalo)/")  # Every part repeats what lies in other groups.


def load(source: Source) -> Stored | Points:
    count = _count_parts(source.path)
    parts = [path for path in _siblings(source.path, count) if path.is_file()] or [source.path]
    if len(parts) < count:
        source.warn(
            f"Read only {len(parts)} of the snapshot's {count} parts, since the others are not beside it: "
            f"{listing((path.name for path in parts), 5)}."
        )
    else:
        source.notes.append(f"Joined the snapshot's {count} parts, {parts[0].name} to {parts[-1].name}.")
    pieces: dict[str, list[tuple[Path, tuple[int, ...], np.dtype[Any]]]] = {}
    for path in parts:
        with h5py.File(path, "r") as file:
            for name, dataset in datasets(file).items():
                if _SPLIT.match(name) and dataset.shape and dataset.shape[0]:
                    pieces.setdefault(name, []).append((path, dataset.shape, dataset.dtype))
    variables = {}
    for name, found in pieces.items():
        paths, shapes, dtypes = zip(*found, strict=True)
        shape, dtype = (sum(shape[0] for shape in shapes), *shapes[0][1:]), np.result_type(*dtypes)
        variables[name] = Variable(shape, dtype, partial(_joined, name, paths, shape, dtype))
    return choose(variables, source)


def _joined(name: str, paths: tuple[Path, ...], shape: tuple[int, ...], dtype: np.dtype[Any]) -> Stored:
    require_room(shape, dtype)
    values, filled = np.empty(shape, dtype), 0
    for path in paths:
        with h5py.File(path, "r") as file:
            piece = contents(file[name])[...]
        values[filled : filled + len(piece)] = piece
        filled += len(piece)
    return Stored(values)


def _count_parts(path: Path) -> int:
    with h5py.File(path, "r") as file:
        header = attributes_of(file["Header"])
    if any(numbers(header, "Virtual")):  # SWIFT's one file that links to all parts.
        return 1
    return int([*numbers(header, "NumFilesPerSnapshot", "NumFiles"), 1][0])


def _siblings(path: Path, count: int) -> list[Path]:
    """The parts that lie beside this one, in order."""
    own = _NUMBERED.fullmatch(path.name)
    others = (_NUMBERED.fullmatch(other.name) for other in path.parent.iterdir())
    found = [m for m in others if own and m and m.group(1, 3) == own.group(1, 3) and int(m[2]) < count]
    return [path.with_name(match[0]) for match in sorted(found, key=lambda match: int(match[2]))]


FORMAT = Format(
    "split snapshot",
    load,
    "",
    needs=("h5py", "hdf5"),
    kin=("HDF5",),
    claims=lambda path: _count_parts(path) > 1,
    # The first part stands for all in a folder.
    companions=lambda path: parts[1:] if (parts := _siblings(path, _count_parts(path)))[:1] == [path] else [],
)
