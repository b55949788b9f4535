"""`ddsfc apply`: other data along a stored curve."""

from __future__ import annotations

import argparse
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import listing
from .._load import load
from .._model.channels import grid_last
from .._model.course import Columns, Course, course_of
from .._model.curve import Curve
from .._model.data import Grid, Points
from .._model.tree_curve import TreeCurve
from .._model.world import world_axes, world_positions
from .._moving.curve import MovingCurve
from ..io import write_table
from ._inputs import add_inputs, read_input, read_series
from ._options import add_scheduler_argument, refuse_flags
from ._outputs import check_ending, check_writable, has_ending, layer_names, numbered, write_npy

EXAMPLES = """\
  ddsfc apply curve.npz temperature.nrrd -o temperature.npy
  ddsfc apply curve.npz runs/*.vti --field pressure -o pressure.csv"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("curve", metavar="CURVE", help="a curve that `ddsfc curve -o` wrote")
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="FILE",
        help=".npy for an array with the curve on its last axis; .csv or .tsv for a table with coordinates; "
        "with a tiled curve, .zarr or .npy",
    )
    parser.add_argument(
        "--world",
        action="store_true",
        help="add each cell's world coordinates to a table, as the input has them",
    )
    add_scheduler_argument(parser)
    add_inputs(parser)


def run(args: argparse.Namespace) -> None:
    curve = load(args.curve)
    if args.world:
        check_ending("-o, with --world,", args.output, [".csv", ".tsv"])
    if isinstance(curve, MovingCurve):
        _apply_moving_curve(curve, args)
        return
    if not isinstance(curve, Curve | TreeCurve):
        from ._tiled import apply_tiled_curve

        apply_tiled_curve(curve, args)
        return
    refuse_flags(args, ("scheduler",), f"{args.curve}, which is not a tiled curve")
    check_writable(args, [args.output])
    check_ending("-o", args.output, [".npy", ".csv", ".tsv"])
    course = course_of(curve)
    source = read_input(args, like=course.geometry)
    try:
        values, names = _linearize(course, source)
    except ValueError as error:
        raise ValueError(f"{args.inputs[0]} does not fit {args.curve}: {error}") from error
    if np.ma.is_masked(values):
        values = np.ma.filled(values.astype(np.result_type(values, np.float32)), np.nan)
    if has_ending(args.output, ".npy"):
        write_npy(args.output, values)
    else:
        layers = zip(names, values.reshape(-1, values.shape[-1]), strict=True)
        write_table(args.output, _with_distinct_names([*_places(course, source, args.world), *layers]))
    print(f"{listing(names)} along the curve, of shape {values.shape}; wrote {args.output}")


def _apply_moving_curve(curve: MovingCurve, args: argparse.Namespace) -> None:
    refuse_flags(args, ("scheduler",), f"{args.curve}, which is not a tiled curve")
    check_ending("-o, with a moving curve,", args.output, [".npy"])
    check_writable(args, [args.output])
    series = read_series(args)
    try:
        rows = curve.linearize(series)
    except ValueError as error:
        raise ValueError(f"{args.inputs[0]} does not fit {args.curve}: {error}") from error
    write_npy(args.output, rows)
    print(f"each step along its own curve, of shape {rows.shape}; wrote {args.output}")


def _linearize(course: Course, source: Grid | Points) -> tuple[NDArray[Any], list[str]]:
    """The values with the curve on their last axis, and a name for each of their rows in C order."""
    if course.on_grid != isinstance(source, Grid):
        holds = "particles or a mesh" if course.on_grid else "a grid"
        raise ValueError(f"it holds {holds}, and the curve is one of {course.item}s")
    if isinstance(source, Points):
        return _linearize_points(course, source)
    curve = course.curve
    # The curve's shape settles what the reader could only guess, as for a volume 3 cells wide.
    channel_axis = None if source.data.shape == curve.shape else source.channel_axis
    values = curve.linearize(grid_last(source.data, curve.shape, channel_axis).read())
    return values, layer_names(source, math.prod(values.shape[:-1]))


def _linearize_points(course: Course, points: Points) -> tuple[NDArray[Any], list[str]]:
    """A row for each component of each attribute. Points without attributes give their coordinates."""
    order = course.items.order
    if len(points.positions) != len(order):
        skipped = "" if points.kept is None else f" in its {len(points.kept)} rows"
        count = f"{len(points.positions)} {course.item}s{skipped}"
        raise ValueError(f"it holds {count}, and the curve has {len(order)}")
    attributes = points.attributes or dict(zip("xyz", points.positions.T, strict=False))
    tables = {name: values[order].reshape(len(order), -1).T for name, values in attributes.items()}
    names = [row for name, table in tables.items() for row in numbered(name, len(table))]
    rows = np.concatenate(list(tables.values()))
    return rows[0] if len(rows) == 1 else rows, names


def _places(course: Course, source: Grid | Points, world: bool) -> Columns:
    """The first columns of a table, which say where each value lies."""
    places = course.places()
    if isinstance(source, Points) and source.kept is not None:  # Their numbers are the file's own rows.
        places = [(name, np.flatnonzero(source.kept)[numbers]) for name, numbers in places]
    if isinstance(source, Points) and source.attributes:
        return [*places, *zip("xyz", source.positions[course.items.order].T, strict=False)]
    if isinstance(source, Grid) and world:
        names = [f"world_{name}" if name in ("x", "y", "z") else name for name, _ in world_axes(source)]
        return [*places, *zip(names, world_positions(source, course.centres()).T, strict=True)]
    return places


def _with_distinct_names(columns: Columns) -> dict[str, NDArray[Any]]:
    """The columns by name. A name that is taken gets underscores until it is not."""
    table: dict[str, NDArray[Any]] = {}
    for name, column in columns:
        while name in table:
            name += "_"
        table[name] = column
    return table
