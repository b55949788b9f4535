"""Writing a mesh again in its own format, with more fields."""

from __future__ import annotations

import itertools
from pathlib import Path

import numpy as np

from ...._base.atomic import StrPath, atomic_path
from ...._model.data import Points, in_file_rows
from ...._model.mesh import Fields, Original
from ..._files.explain import writing
from ..._files.paths import ending


def check_mesh_path(path: StrPath, points: Points) -> Original:
    """Raise ValueError unless `write_mesh` can write these points there."""
    original = points.mesh.original if points.mesh else None
    if original is None:
        raise ValueError(f"cannot write {path}: the points were not read from a file with a mesh")
    target = Path(path)
    if ending(target) not in original.endings:
        raise ValueError(
            f"cannot write {path}: a mesh is written in the format that it came in; "
            f"end the name in {' or '.join(original.endings)}"
        )
    if target.exists() and any(file.exists() and target.samefile(file) for file in original.files):
        raise ValueError(f"the output {path} would overwrite the mesh's own file; choose another name")
    return original


def write_mesh(path: StrPath, points: Points, fields: Fields) -> list[str]:
    """Write the points' file again, with fields of one number for each point. Returns their names there.

    A name that the file uses already gets a number, as in `rank_2`. The rows that the reader left out get
    -1, or NaN.
    """
    original = check_mesh_path(path, points)
    added = {}
    for name, values in fields.items():
        if values.shape != (len(points.positions),):
            raise ValueError(f"{name!r} has the shape {values.shape} for {len(points.positions)} points")
        rows = in_file_rows(points, values.astype(np.int8) if values.dtype.kind == "b" else values)
        names = itertools.chain([name], (f"{name}_{number}" for number in itertools.count(2)))
        free = next(one for one in names if one not in original.names and one not in added)
        # GIFTI, PLY and classic NetCDF have no wider integers.
        narrow = rows.dtype.kind in "iu" and np.array_equal(rows.astype(np.int32), rows)
        added[free] = rows.astype(np.int32 if narrow else np.float64)
    with atomic_path(path) as temporary, writing(path, temporary):
        original.write(temporary, added)
    return list(added)


def require_unchanged(path: Path, count: int, fields: Fields) -> None:
    if any(len(values) != count for values in fields.values()):
        raise ValueError(f"{path} has changed since it was read")
