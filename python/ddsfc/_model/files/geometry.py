"""A grid's geometry as optional entries of a curve file: where its cells lie, and its axes' coordinates."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..geometry import TO_LPS, Axis, Geometry
from .archive import Entries, entry

_WORDS = ("axes", "placed", "space", "unit")


def geometry_entries(geometry: Geometry | None) -> dict[str, Any]:
    if geometry is None or not geometry.placed:
        return {}
    entries: dict[str, Any] = {"steps": geometry.steps, "origin": geometry.origin}
    entries |= {word: getattr(geometry, word) or "" for word in _WORDS}
    if geometry.qform is not None:
        entries["qform"] = geometry.qform
    for letter in geometry.axes:
        axis = geometry.along.get(letter, Axis())
        if axis.values is not None:
            entries |= {
                letter: axis.values,
                f"{letter}_name": axis.name or "",
                f"{letter}_unit": axis.unit or "",
            }
    return {f"geometry_{name}": value for name, value in entries.items()}


def geometry_in(entries: Entries) -> Geometry | None:
    """The geometry that a curve file records, if any, or ValueError saying what is wrong with it."""
    if "geometry_steps" not in entries:
        return None

    def word(name: str) -> str:
        return str(entry(entries, f"geometry_{name}", "U", 0))

    steps, origin = entry(entries, "geometry_steps", "f", 2), entry(entries, "geometry_origin", "f", 1)
    axes, placed, space, unit = map(word, _WORDS)
    if steps.shape != (3, 3) or origin.shape != (3,) or not np.isfinite([*steps, origin]).all():
        raise ValueError("its geometry is not a finite 3x3 matrix and an origin")
    if len(set(axes) & set("xyz")) != len(axes) or len(axes) < 2 or (space and space not in TO_LPS):
        raise ValueError(f"its geometry has the axes {axes!r} and the space {space!r}")
    along = {
        a: Axis(
            word(f"{a}_name") or None, word(f"{a}_unit") or None, entry(entries, f"geometry_{a}", "iuf", 1)
        )
        for a in axes
        if f"geometry_{a}" in entries
    }
    qform = entry(entries, "geometry_qform", "f", 2) if "geometry_qform" in entries else None
    if qform is not None and (qform.shape != (4, 4) or not np.isfinite(qform).all()):
        raise ValueError("its geometry's qform is not a finite 4x4 matrix")
    geometry = replace(Geometry.from_steps(steps, origin, 3 if "z" in axes else 2), qform=qform)
    return replace(geometry, axes=axes, placed=placed, space=space or None, unit=unit or None, along=along)
