"""XYZ files and LAMMPS dumps: frames of atoms, each under a header that counts them."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...._model.data import Points
from ..._files.source import Source
from ..._selecting.particles import assemble, named_positions
from ..meshes.choose import chosen_places, note_first_step
from .cells import Table, parse_table
from .columns import to_points
from .dialect import BLANKS, Dialect, header_names, names_positions, split
from .numbers import is_number
from .text import Lines

Frame = TypeVar("Frame")

_PROPERTIES = re.compile(r"""(?i)\bproperties\s*=\s*["']?((?:[^\s:"']+:[SRIL]:\d{1,4}:?)+)""")
_ITEM = re.compile(rb"(?m)^ITEM: *([A-Z]+(?: OF [A-Z]+| BOUNDS)?)")


def is_xyz(lines: Lines) -> bool:
    """Whether the text is a count, a comment and atoms. In a table, the rows follow a count at once."""
    if not re.fullmatch(r"\s*\d{1,18}\s*", lines[0]):
        return False
    count, comment, atom = int(lines[0]), lines[1].split(), lines[2].split()
    if _PROPERTIES.search(lines[1]):
        return True
    if len(atom) < 3 or not all(map(is_number, atom[1:4])) or "," in lines[2]:
        return False
    if not is_number(atom[0]) or (count and lines[count + 1].strip() and not lines[count + 2].split()[1:]):
        return True
    is_table = (comment and all(map(is_number, comment))) or names_positions(comment, None)
    return atom[0].isdecimal() and len(atom) > 3 and not is_table  # With a wrong count.


def load_xyz(lines: Lines, source: Source) -> Points:
    frames, start = [], 0
    while start < len(lines):
        if count := lines[start].strip():
            if not count.isdecimal():
                raise ValueError(
                    f"line {start + 1} is {count[:40]!r}, where an XYZ frame's count of atoms is due"
                )
            frames.append((start + 2, int(count)))
            start += int(count) + 1
        start += 1
    start, atoms = _chosen(frames, "XYZ frames", source)
    first = split(lines[start], BLANKS)
    if not (properties := _PROPERTIES.search(lines[start - 1])):
        names = header_names(lines[start - 1], BLANKS)
        if len(names) != len(first) or not names_positions(names, source.options.positions):
            names = _plain_names(first)
        return to_points(*_frame(lines, start, atoms, names, "XYZ", source), source)
    words = properties[1].strip(":").split(":")
    sizes = {name: int(size) for name, size in zip(words[::3], words[2::3], strict=True)}
    names = [name for name, size in sizes.items() for _ in range(size)]
    table, _ = _frame(lines, start, atoms, names, "XYZ", source)
    ends = np.cumsum(list(sizes.values())).tolist()
    columns = {
        name: partial(_property, table, range(end - size, end), name)
        for (name, size), kind, end in zip(sizes.items(), words[1::3], ends, strict=True)
        if kind.upper() in "RI" and size
    }
    found = source.options.positions or ["pos" if "pos" in map(str.lower, columns) else "positions"]
    return assemble(columns, named_positions(found, list(columns)), source)


def _plain_names(atom: list[str]) -> list[str]:
    """The kind of atom comes first, as a symbol or a whole number. Others are named by their place."""
    has_kind = len(atom) > 3 and (atom[0].isdecimal() or not is_number(atom[0]))
    names = ["type"] * has_kind + ["x", "y", "z"]
    return names + [str(place) for place in range(len(names), len(atom))]


def _property(table: Table, places: range, name: str) -> NDArray[Any]:
    columns = [table.column(place, name) for place in places]
    return columns[0] if len(columns) == 1 else np.column_stack(columns)


def is_lammps(lines: Lines) -> bool:
    return re.match(r"ITEM: *(TIME|UNITS)", lines[0]) is not None


def load_lammps(lines: Lines, source: Source) -> Points:
    frames: list[dict[str, int]] = [{}]  # The line of each item.
    for item in _ITEM.finditer(lines.text):
        frames[-1][item[1].decode()] = int(np.searchsorted(lines.starts, item.start()))
        frames += [{}] if item[1] == b"ATOMS" else []
    if len(frames) == 1:
        raise ValueError("it is a LAMMPS dump without ITEM: ATOMS; ddsfc reads dumps of atoms")
    frame = _chosen(frames[:-1], "LAMMPS frames", source)
    start = frame["ATOMS"] + 1
    following = _ITEM.search(lines.text, lines.starts[start])
    end = int(np.searchsorted(lines.starts, following.start())) if following else len(lines)
    while end > start and not lines[end - 1].strip():
        end -= 1
    count = lines[frame["NUMBER OF ATOMS"] + 1].strip() if "NUMBER OF ATOMS" in frame else str(end - start)
    if count != str(end - start):
        raise ValueError(f"its LAMMPS frame declares {count[:20]} atoms, and has {end - start}")
    names = lines[start - 1].partition("ATOMS")[2].split()
    table, dialect = _frame(lines, start, end - start, names, "LAMMPS", source)
    # A dump may have several kinds of coordinates: plain, unwrapped, and scaled to the box.
    kinds = ([axis + kind for axis in "xyz" if axis + kind in names] for kind in ("", "u", "s", "su"))
    positions = source.options.positions or next((found for found in kinds if len(found) > 1), None)
    points = to_points(table, dialect, source, positions)
    if source.options.positions or not positions or "s" not in positions[0] or "BOX BOUNDS" not in frame:
        return points
    source.notes.append(f"Took {', '.join(positions)} as shares of the box.")
    edges, corner = _box(lines, frame["BOX BOUNDS"])
    axes = ["xyz".index(name[0]) for name in positions]
    return replace(points, positions=corner[axes] + points.positions @ edges[np.ix_(axes, axes)])


def _box(lines: Lines, start: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The simulation box: its three edge vectors as rows, and the corner where they meet."""
    rows = np.array([lines[start + row].split() for row in (1, 2, 3)], float)
    if rows.shape[1] == 4:
        return rows[:, :3], rows[:, 3]
    xy, xz, yz = rows[:, 2] if rows.shape[1] == 3 else (0, 0, 0)
    # The bounds are those of an upright box around the tilted one.
    low = rows[:, 0] - [min(0, xy, xz, xy + xz), min(0, yz), 0]
    x, y, z = rows[:, 1] - [max(0, xy, xz, xy + xz), max(0, yz), 0] - low
    return np.array([[x, 0, 0], [xy, y, 0], [xz, yz, z]]), low


def _chosen(frames: list[Frame], what: str, source: Source) -> Frame:
    place = chosen_places({"time": len(frames)}, source, "time").get("time")
    if place is None:
        note_first_step(len(frames), what, source)
    return frames[place or 0]


def _frame(
    lines: Lines, start: int, count: int, names: list[str], what: str, source: Source
) -> tuple[Table, Dialect]:
    if not count:
        raise ValueError(f"its {what} frame has no atoms")
    if not lines[start + count - 1].strip():
        raise ValueError(
            f"cut short: line {start + count} is empty or missing, and its {what} frame has {count} atoms"
        )
    dialect = Dialect(BLANKS, len(names), names, start)
    return parse_table(lines, np.arange(start, start + count), dialect, source, as_image=False), dialect
