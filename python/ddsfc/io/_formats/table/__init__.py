"""Text as particles or as an image: CSV and other tables, XYZ files, LAMMPS dumps and ESRI grids."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...._model.data import Points
from ..._files.source import Source, Stored
from ..._selecting.particles import WIDEST_UNNAMED_TABLE
from ..format import Format
from .atoms import is_lammps, is_xyz, load_lammps, load_xyz
from .cells import parse_table
from .columns import column_names, is_unnamed, to_points
from .dialect import detect, with_wanted_names
from .esri import is_esri, load_esri
from .image import to_image
from .rows import among_empty_rows, row_numbers
from .text import read_lines


def load(source: Source) -> Stored | Points:
    lines, options = read_lines(source), source.options
    if is_esri(lines):
        return load_esri(lines, source)
    if is_lammps(lines):
        return load_lammps(lines, source)
    if not options.axes and is_xyz(lines):
        return load_xyz(lines, source)
    dialect = with_wanted_names(detect(lines, options.positions), lines, options.field)
    is_wide = is_unnamed(dialect) and max(dialect.width, len(dialect.names or ())) > WIDEST_UNNAMED_TABLE
    as_image = bool(options.axes) or (is_wide and not (options.positions or options.field))
    rows = row_numbers(lines, dialect, source, keep_gaps=as_image)
    table = parse_table(lines, rows, dialect, source, as_image)
    above = lines[dialect.start - 1] if dialect.start > 0 else ""
    titled = dialect.names is None and above.endswith(dialect.separator)
    filled = None if as_image else among_empty_rows(rows, lines, dialect)
    del lines  # This makes room in memory for the particles' copies of the columns.
    if as_image:
        return to_image(table, column_names(table, dialect), titled, source)
    points = to_points(table, dialect, source)
    if filled is None or filled.all():
        return points
    source.notes.append(f"Skipped {np.count_nonzero(~filled)} empty rows, which keep their row numbers.")
    filled[filled.copy()] = True if points.kept is None else points.kept
    return replace(points, kept=filled)


_ENDINGS = ("csv", "tsv", "tab", "txt", "xyz", "extxyz", "lammpstrj", "asc")
FORMAT = Format("table", load, " ".join(f".{e}{z}" for e in _ENDINGS for z in ("", ".gz", ".bz2", ".xz")))
