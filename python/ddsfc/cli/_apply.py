"""`ddsfc apply`: other data along a stored curve."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.atomic import atomic_path
from .._base.errors import listing
from .._load import load
from .._model.channels import grid_last
from .._model.course import Columns, Course, course_of
from .._model.data import Grid, Points
from .._model.world import world_axes, world_positions
from ..io import write_table
from ..tiled import TiledCurve
from ._job import read_source
from ._labels import layer_names, numbered
from ._options import add_inputs
from ._outputs import check_ending, check_writable
from ._tiled import add_scheduler_argument, apply_tiled_curve

HELP = "write the values of other files along a stored curve"
EXAMPLES = """\
  ddsfc apply curve.npz temperature.nrrd -o temperature.npy
  ddsfc apply curve.npz runs/*.vti --field pressure -o pressure.csv"""


@dataclass(frozen=True)
class _Linearization:
    values: NDArray[Any]
    """With the curve on the last axis."""
    names: list[str]
    """One for each row of `values`, in C order."""
    places: Callable[[], Columns]
    """Where each value lies. Only a table needs that."""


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
    if isinstance(curve, TiledCurve):
        apply_tiled_curve(curve, args)
        return
    if args.scheduler is not None:
        raise ValueError(f"--scheduler is for a tiled curve, and {args.curve} is not one")
    check_writable([args.output], [args.curve, *args.inputs, args.mesh])
    check_ending("-o", args.output, [".npy", ".csv", ".tsv"])
    course = course_of(curve)
    source = read_source(args, like=course.geometry)
    try:
        result = _linearize(course, source, args.world)
    except ValueError as error:
        raise ValueError(f"{args.inputs[0]} does not fit {args.curve}: {error}") from error
    _write(result, args.output)
    print(f"{listing(result.names)} along the curve, of shape {result.values.shape}; wrote {args.output}")


def _write(result: _Linearization, path: str) -> None:
    values = result.values
    if np.ma.is_masked(values):
        values = np.ma.filled(values.astype(np.result_type(values, np.float32)), np.nan)
    if path.lower().endswith(".npy"):
        with atomic_path(path) as temporary, temporary.open("wb") as file:
            np.save(file, np.asarray(values))
    else:
        rows = zip(result.names, values.reshape(-1, values.shape[-1]), strict=True)
        write_table(path, _with_distinct_names([*result.places(), *rows]))


def _linearize(course: Course, source: Grid | Points, world: bool) -> _Linearization:
    if course.on_grid != isinstance(source, Grid):
        holds, orders = (
            ("particles or a mesh", "a grid's") if course.on_grid else ("a grid", f"one of {course.item}s")
        )
        raise ValueError(f"it holds {holds}, and the curve is {orders}")
    if isinstance(source, Points):
        return _linearize_points(course, source)
    curve = course.curve
    # The curve's shape settles what the reader could only guess, as for a volume 3 cells wide.
    channel_axis = None if source.data.shape == curve.shape else source.channel_axis
    values = curve.linearize(grid_last(source.data, curve.shape, channel_axis).read())
    names = layer_names(source, math.prod(values.shape[:-1]))
    return _Linearization(values, names, lambda: course.places() + (_world(course, source) if world else []))


def _world(course: Course, grid: Grid) -> Columns:
    """Where the centre of each cell or leaf lies."""
    names = [f"world_{name}" if name in ("x", "y", "z") else name for name, _ in world_axes(grid)]
    return list(zip(names, world_positions(grid, course.centres()).T, strict=True))


def _linearize_points(course: Course, points: Points) -> _Linearization:
    order = course.items.order
    if len(points.positions) != len(order):
        raise ValueError(f"it holds {len(points.positions)} {course.item}s, and the curve has {len(order)}")
    places = [*course.places(), *zip("xyz", points.positions[order].T, strict=False)]
    if not points.attributes:
        return _Linearization(points.positions[order].T, list("xyz"[: len(places) - 1]), lambda: places[:1])
    tables = {name: values[order].reshape(len(order), -1).T for name, values in points.attributes.items()}
    names = [row for name, table in tables.items() for row in numbered(name, len(table))]
    rows = np.concatenate(list(tables.values()))
    return _Linearization(rows[0] if len(rows) == 1 else rows, names, lambda: places)


def _with_distinct_names(columns: Iterable[tuple[str, NDArray[Any]]]) -> dict[str, NDArray[Any]]:
    table: dict[str, NDArray[Any]] = {}
    for name, column in columns:
        while name in table:
            name += "_"
        table[name] = column
    return table
