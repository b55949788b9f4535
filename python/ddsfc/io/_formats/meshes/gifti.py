"""GIFTI surfaces and the values on their vertices, through nibabel."""

from __future__ import annotations

import gzip
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._base.memory import require_memory
from ...._model.data import Points
from ...._model.geometry import Axis
from ...._model.mesh import Fields, Original
from ..._files.binary import decompressing, unpacked_size
from ..._files.explain import explained
from ..._files.options import spell
from ..._files.source import Source
from ..._files.views import float_for, native
from ..._selecting.particles import assemble
from ..arrays import conventions
from ..format import Format, Library, SeriesReader
from .choose import chosen_places
from .topology import on_mesh, polygons, require_nodes

gifti = Library("nibabel.gifti")

_VERTICES, _TRIANGLES, _VERTEX_NUMBERS, _TIME_SERIES = 1008, 1009, 2002, 2001  # NIfTI's intent codes.
_COPIES = 4  # The text, its Base64, the packed bytes and the arrays.
_ENDINGS = (".gii", ".gii.gz")


def load(source: Source) -> Points:
    image, other = _image(source.path), source.options.mesh
    with explained(other or source.path, "GIFTI"):
        surface = _image(other) if other else image
        vertices, triangles = _first(surface, _VERTICES), _first(surface, _TRIANGLES)
        if vertices is None:
            raise ValueError(
                f"it holds values but no surface; give the file with the surface as {spell('mesh')}, "
                f"as in {spell('mesh', 'lh.pial.surf.gii')}"
            )
        if triangles is not None:
            require_nodes(triangles, len(vertices), "its triangles")
    if len(parts := {part for one in (image, surface) if (part := _structure(one))}) > 1:
        source.warn(f"The values and the surface are of different structures: {', '.join(sorted(parts))}.")
    fields, steps = _fields(image, len(vertices), source)
    columns = {name: values.copy for name, values in fields.items()}
    points = assemble({"": vertices.copy} | columns, [""], source)
    if triangles is None:
        return points
    files = tuple(path.absolute() for path in (source.path, other) if path)
    original = Original(partial(_write, files[0]), _ENDINGS, files, frozenset(fields))
    blocks = polygons(np.full(len(triangles), 3), triangles.ravel())
    return on_mesh(points, blocks, vertices, source, original, steps=steps)


def _image(path: Path) -> Any:
    require_memory(_COPIES * unpacked_size(path), "reading it")
    with decompressing(path) as stream:
        _check_text(stream.read())
        stream.seek(0)
        parser = gifti.GiftiImage.parser(mmap=False)
        parser.parse(fptr=stream)
    return parser.img


def _check_text(text: bytes) -> None:
    if b"<GIFTI" not in text[:4096]:
        raise ValueError("not a GIFTI file: it does not start with <GIFTI>")
    for match in re.finditer(rb"""Dimensionality\s*=\s*["']([^"']*)""", text):
        if not re.fullmatch(rb"\s*[1-6]\s*", match[1]):  # nibabel would count up to any number.
            raise ValueError(f"damaged: an array has the Dimensionality {match[1][:20].decode('latin-1')!r}")


def _first(image: Any, intent: int) -> NDArray[Any] | None:
    return next((native(array.data) for array in image.darrays if array.intent == intent), None)


def _structure(image: Any) -> str | None:
    names = (part.meta.get("AnatomicalStructurePrimary") for part in (image, *image.darrays))
    return next((name for name in names if name and name != "Invalid"), None)


def _fields(image: Any, count: int, source: Source) -> tuple[Fields, Axis | None]:
    """The arrays of values by name, and the time steps. Arrays without names of their own are a series."""
    numbers = _first(image, _VERTEX_NUMBERS)  # Where only some vertices have values.
    series: dict[str, list[NDArray[Any]]] = defaultdict(list)
    for array in image.darrays:
        if array.intent not in (_VERTICES, _TRIANGLES, _VERTEX_NUMBERS):
            name = re.split(r"[/\\]", array.meta.get("Name") or "")[-1]  # FreeSurfer's are whole paths.
            values = _on_all_vertices(native(array.data), numbers, count)
            timed = array.intent == _TIME_SERIES
            series["values" if timed or not name else name] += list(values.T) if timed else [values]
    length = max(map(len, series.values()), default=1)
    place = chosen_places({"time": length} if length > 1 else {}, source).get("time")
    fields = {}
    for name, arrays in series.items():
        whole = np.column_stack(arrays if place is None or len(arrays) < length else [arrays[place]])
        fields[name] = whole[:, 0] if whole.shape[1] == 1 else whole
    return fields, _times(image, length) if length > 1 and place is None else None


def _times(image: Any, count: int) -> Axis:
    """The times of a series. Its `TimeStep` has no unit, and programs write seconds or milliseconds."""
    stated = (step for one in (image, *image.darrays) for step in conventions.numbers(one.meta, "TimeStep"))
    step = next((step for step in stated if 0 < step < np.inf), 1)
    return Axis("time", None, step * np.arange(count), is_time=True)


def _on_all_vertices(values: NDArray[Any], numbers: NDArray[Any] | None, count: int) -> NDArray[Any]:
    expected = count if numbers is None else len(numbers)
    if len(values) != expected:
        raise ValueError(f"it has {len(values)} values, and the surface has {expected} vertices")
    if numbers is None:
        return values.reshape(count, -1)
    require_nodes(numbers, count, "its values")
    spread = np.full((count, values.size // len(values)), np.nan, float_for(values.dtype))
    spread[numbers.ravel()] = values.reshape(len(values), -1)
    return spread


def _write(original: Path, path: Path, fields: Fields) -> None:
    image = _image(original)
    numbers = _first(image, _VERTEX_NUMBERS)
    for array in image.darrays:  # The copy must not point to the original's external data.
        array.encoding, array.ext_fname, array.ext_offset = gifti.util.gifti_encoding_codes["B64GZ"], "", 0
    for name, values in fields.items():
        kept = values if numbers is None else values[numbers.ravel()]
        data = kept.astype(np.float32) if kept.dtype.kind == "f" else kept
        image.add_gifti_data_array(gifti.GiftiDataArray(data, meta={"Name": name}))
    text = image.to_bytes(mode="force")
    path.write_bytes(gzip.compress(text) if path.suffix.lower() == ".gz" else text)


def _load_pair(paths: Sequence[Path], source: Source) -> Points:
    """Read two files, in either order: one with values, and one with their surface."""
    surfaces = [path for path in paths if len(paths) == 2 and _first(_image(path), _VERTICES) is not None]
    values = [path for path in paths if path not in surfaces]
    if len(values) != 1:
        raise ValueError(f"give one GIFTI file of values, and one with their surface or {spell('mesh')}")
    source.path, source.options = values[0], replace(source.options, mesh=[*surfaces, source.options.mesh][0])
    return load(source)


_SIGNATURE = rb"\s*(<[?!][^>]*>\s*)*<GIFTI"
FORMAT = Format(
    "GIFTI", load, " ".join(_ENDINGS), _SIGNATURE, series=SeriesReader(_load_pair, lambda _: True)
)
