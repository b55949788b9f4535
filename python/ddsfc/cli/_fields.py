"""What `ddsfc curve` writes beside the curve: ranks, and the tables and labels of segments or features."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.data import Grid, Points, in_file_rows
from .._model.places import Table
from ..io import check_grid_path, check_mesh_path, write_grid, write_mesh
from ._options import positive_integer, refuse_flags
from ._outputs import check_ending, has_ending, note, write_npy

# The ending of the segments' labels for each ending of an input grid. All others get .nrrd.
_LABEL_ENDINGS = {".nii": ".nii.gz", ".vti": ".vti", ".vtk": ".vti", ".npy": ".npy"}


def add_segment_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("segments").add_argument
    add(
        "--segments",
        type=positive_integer,
        metavar="N",
        help="cut the curve into N features, and write their table and their labels",
    )
    add(
        "--segment-table",
        metavar="FILE.csv",
        help="size, volume, centroid and means (default: NAME-segments.csv, after -o or else the input)",
    )
    add(
        "--segment-labels",
        metavar="FILE",
        help="each cell's segment, in any format of --rank (default: NAME-segments, like the input)",
    )


def part_paths(args: argparse.Namespace, source: Grid | Points, part: str) -> list[str]:
    """The checked paths of a table and of its labels, or an empty list if they were not asked for.

    `part` is "segment" or "feature", which names the flags and the files.
    """
    if not getattr(args, f"{part}s"):
        request = "--segments N" if part == "segment" else f"--{part}s"
        refuse_flags(args, (f"{part}_table", f"{part}_labels"), f"a curve without {request}")
        return []
    plain = Path(Path(args.inputs[0]).absolute().name.removesuffix(".gz"))
    stem = f"{Path(args.output or plain).with_suffix('')}-{part}s"
    if args.tiled:
        ending = ".zarr"
    elif isinstance(source, Grid):
        ending = _LABEL_ENDINGS.get(plain.suffix.lower(), ".nrrd")
        ending = ".tif" if part == "feature" and plain.suffix.lower() in (".tif", ".tiff") else ending
    else:
        endings = source.mesh.original.endings if source.mesh and source.mesh.original else [".npy"]
        ending = plain.suffix.lower() if plain.suffix.lower() in endings else endings[0]
    table = getattr(args, f"{part}_table") or f"{stem}.csv"
    labels = getattr(args, f"{part}_labels") or stem + ending
    check_ending(f"--{part}-table", table, [".csv", ".tsv"])
    if args.tiled:
        check_ending(f"--{part}-labels, with --tiled,", labels, [".zarr"])
    else:
        check_field_path(f"--{part}-labels", labels, source)
    return [table, labels]


def check_field_path(flag: str, path: str, source: Grid | Points) -> None:
    """Raise unless `write_field` can write a field of this source in the format that the path names."""
    if isinstance(source, Grid):
        check_grid_path(path)
    elif source.mesh is None:
        check_ending(f"{flag}, for particles,", path, [".npy"])
    elif not has_ending(path, ".npy"):
        check_mesh_path(path, source)


def with_file_rows(table: Table, source: Grid | Points) -> Table:
    """The table with its `peak_index` counting the file's rows, as the labels that are written with it do."""
    if isinstance(source, Grid) or source.kept is None or "peak_index" not in table:
        return table
    return table | {"peak_index": np.flatnonzero(source.kept)[table["peak_index"]]}


def write_field(path: str, values: NDArray[Any], source: Grid | Points, name: str) -> None:
    """Write a value for each cell or point: as a grid with the source's geometry, in its mesh, or as .npy.

    The file has a value for each row of the source's file, with -1 for those that the reader left out.
    """
    if isinstance(source, Grid):
        write_grid(path, values, source, name=name)
    elif has_ending(path, ".npy"):
        write_npy(path, in_file_rows(source, values))
    elif (written := write_mesh(path, source, {name: values})) != [name]:
        note(f"The mesh has a field {name} already, so the new one is {written[0]}.")
