"""ESRI's ASCII grids: a few named numbers, and then the cells from the top left."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...._model.geometry import Geometry
from ..._files.binary import require_room
from ..._files.source import Source, Stored
from .numbers import parse, parse_cells
from .text import Lines

_ENTRY = re.compile(
    r"(?i)\s*(ncols|nrows|[xy]ll(?:corner|center)|cellsize|d[xy]|nodata(?:_value)?)\s+(\S+)\s*"
)
_DEFAULT_NODATA = -9999


def is_esri(lines: Lines) -> bool:
    return {"ncols", "nrows"} <= set(_header(lines)[0])


def _header(lines: Lines) -> tuple[dict[str, str], int]:
    """Its entries, and the number of its lines."""
    entries: dict[str, str] = {}
    count = 0
    while count < min(len(lines), 20) and (
        (match := _ENTRY.fullmatch(lines[count][:200])) or not lines[count].strip()
    ):
        entries |= {match[1].lower(): match[2]} if match else {}
        count += 1
    return entries, count


def load_esri(lines: Lines, source: Source) -> Stored:
    entries, start = _header(lines)
    mark = source.options.decimal or ("," if b"," in lines.text else ".")
    header = {}
    for key, word in entries.items():
        value = parse(word, mark)
        if value is None or (key in ("ncols", "nrows") and not (value >= 1 and value.is_integer())):
            raise ValueError(f"its ESRI header has {word!r} for {key}")
        header[key.removesuffix("_value")] = value
    shape = int(header["nrows"]), int(header["ncols"])
    if shape[0] * shape[1] > len(lines.text):
        raise ValueError(f"cut short: its ESRI header declares {shape[0]} rows of {shape[1]} cells")
    require_room(shape, np.float64)
    values, count, nodata = np.empty(shape[0] * shape[1]), 0, header.get("nodata", _DEFAULT_NODATA)
    for _, chunk in lines.in_chunks(np.arange(start, len(lines))):  # A row may take any number of lines.
        cells = " ".join(chunk).split()
        part, wrong = parse_cells(cells, mark)
        if wrong.any():
            raise ValueError(f"its ESRI grid has {cells[wrong.argmax()][:40]!r} among its numbers")
        # The largest float32 is written with any number of digits.
        part[np.isclose(part, nodata, rtol=1e-5 if abs(nodata) > 1e30 else 0, atol=0)] = np.nan
        values[count : count + len(part)] = part[: max(len(values) - count, 0)]
        count += len(part)
    if count != len(values):
        raise ValueError(
            f"its ESRI header declares {shape[0]} rows of {shape[1]} cells, and it has {count} cells"
        )
    dx, dy = (header.get(key, header.get("cellsize", 1)) for key in ("dx", "dy"))
    x = header.get("xllcenter", header.get("xllcorner", 0) + dx / 2)
    y = header.get("yllcenter", header.get("yllcorner", 0) + dy / 2)
    geometry = Geometry.aligned((dx, -dy), (x, y + (shape[0] - 1) * dy))
    return Stored(values.reshape(shape), "yx", replace(geometry, y_up=True))
