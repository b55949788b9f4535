"""`ddsfc apply`: other data along a stored curve."""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._atomic import atomic_path
from .._curve import Curve
from .._layers import grid_last
from .._load import load
from ..io import Grid, Points
from ..io._write import write_table
from ._inputs import read_input
from ._options import add_inputs
from ._outputs import check_ending, check_writable

HELP = "write the values of other files along a stored curve"
EXAMPLES = """\
  ddsfc apply curve.npz temperature.nrrd -o temperature.npy
  ddsfc apply curve.npz runs/*.vti --field pressure -o pressure.csv"""

Columns = list[tuple[str, NDArray[Any]]]


@dataclass(frozen=True)
class _Linearization:
    values: NDArray[Any]
    """With the curve on the last axis."""
    names: list[str]
    """One for each row of `values`, in C order."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("curve", metavar="CURVE", help="a curve that `ddsfc curve -o` wrote")
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="FILE",
        help=".npy for an array with the curve on its last axis; .csv or .tsv for a table with coordinates",
    )
    add_inputs(parser)


def run(args: argparse.Namespace) -> None:
    check_writable([args.output], [args.curve, *args.inputs])
    check_ending("-o", args.output, [".npy", ".csv", ".tsv"])
    curve = load(args.curve)
    source = read_input(args.inputs, args)
    try:
        result = _linearize(curve, source)
    except ValueError as error:
        raise ValueError(f"{args.inputs[0]} does not fit {args.curve}: {error}") from error
    values = result.values
    if np.ma.is_masked(values):
        values = np.ma.filled(values.astype(np.result_type(values, np.float32)), np.nan)
    if args.output.lower().endswith(".npy"):
        with atomic_path(args.output) as temporary, temporary.open("wb") as file:
            np.save(file, np.asarray(values))
    else:
        rows = zip(result.names, values.reshape(-1, values.shape[-1]), strict=True)
        write_table(args.output, _with_distinct_names([*_places(curve), *rows]))
    print(f"values of shape {values.shape} along the curve; wrote {args.output}")


def _linearize(curve: Curve, source: Grid | Points) -> _Linearization:
    if isinstance(source, Points):
        raise ValueError("it holds particles, and the curve is a grid's")
    values = curve.linearize(grid_last(source.data, curve.shape, _channel_axis(source, curve.shape)))
    return _Linearization(values, _layer_names(source, math.prod(values.shape[:-1])))


def _channel_axis(grid: Grid, shape: tuple[int, ...]) -> int | None:
    """The curve's shape settles what the reader could only guess, as for a volume 3 cells wide."""
    return None if grid.data.shape == shape else grid.channel_axis


def _layer_names(grid: Grid, count: int) -> list[str]:
    names = list(grid.members or [grid.name or "value"])
    if count % len(names):
        names = [grid.name or "value"]
    each = count // len(names)
    return names if each == 1 else [f"{name}_{i}" for name in names for i in range(each)]


def _places(curve: Curve) -> Columns:
    return list(zip("xyz", curve.coords().T[::-1], strict=False))


def _with_distinct_names(columns: Iterable[tuple[str, NDArray[Any]]]) -> dict[str, NDArray[Any]]:
    table: dict[str, NDArray[Any]] = {}
    for name, column in columns:
        while name in table:
            name += "_"
        table[name] = column
    return table
