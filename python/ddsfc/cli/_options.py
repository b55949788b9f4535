"""The flags that shape a curve, which `curve`, `compare` and `view` share, and checks of any flags.

A flag that was not given is None or False, and is not passed on, so that the library's own default applies.
"""

from __future__ import annotations

import argparse
import re
from typing import Any

from .._base.methods import CHOICES, METHODS
from .._base.scale import SCALES

GRID_FLAGS = ("block_size", "mask", "seed", "start", "periodic")
"""The flags that apply only to a curve through a grid's cells."""


def given_flags(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """The values, by name, of those of the named flags that the user gave."""
    values = {name: getattr(args, name, None) for name in names}
    return {name: value for name, value in values.items() if value is not None and value is not False}


def refuse_flags(args: argparse.Namespace, names: tuple[str, ...], what: str) -> None:
    """Raise ValueError if one of the named flags was given, saying that it does not apply to `what`."""
    for name in given_flags(args, *names):
        raise ValueError(f"--{name.replace('_', '-')} does not apply to {what}")


def add_curve_arguments(group: argparse._ArgumentGroup, default_method: str | None = None) -> None:
    """Add the keywords of `ddsfc.curve`, and the flags for ensembles and trees.

    `default_method` says in words what the command does without --method. None leaves that flag out.
    """
    add = group.add_argument
    if default_method is not None:
        methods = "; ".join(f"{name}: {row.summary}" for name, row in METHODS.items())
        summary = f"auto: the best for the input; {methods} (default: {default_method})"
        add("--method", choices=CHOICES, metavar="NAME", help=summary)
    add(
        "--alpha",
        type=_share,
        metavar="A",
        help="from 0 to 1; raising it trades value coherence for locality (default: 0.1)",
    )
    add(
        "--block-size",
        type=_sides,
        metavar="N",
        help="for mst: the side of its position blocks in cells, or Z,Y,X (default: a quarter of each side)",
    )
    add(
        "--levels",
        type=positive_integer,
        metavar="N",
        help="for terraces: about how many lead from the least value to the greatest (default: 16)",
    )
    add("--mask", metavar="FILE", help="a grid of the same shape; the curve leaves out its zeros and NaNs")
    add("--start", type=_integers, metavar="[Z,]Y,X", help="the first cell")
    add("--seed", type=int, metavar="N", help="in 3D, choose each block's cycle at random, as the paper does")
    add("--threads", type=positive_integer, metavar="N", help="the most threads to use (default: all)")
    add(
        "--follow",
        metavar="WHICH",
        help="what an ensemble's curve follows: median (the default), all, correlation (for time series), "
        "spread, or a member's name or index",
    )
    add("--multiscale", action="store_true", help="order the leaves of a quadtree or an octree")
    add(
        "--tolerance",
        type=_share,
        metavar="T",
        help="with --multiscale: split a node while its range exceeds T times the data's (default: 0.08)",
    )
    add(
        "--labels",
        metavar="FILE",
        help="for nested and terraces: a grid of whole numbers, or a mesh's field; each becomes one stretch",
    )
    add("--periodic", metavar="AXES", help="for nested and terraces: the axes that wrap, as in x, lon or 0,1")
    add(
        "--scale",
        choices=SCALES,
        help="how differences in value count (default: auto, linear but not thrown by a few extreme cells)",
    )


def add_tiled_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("volumes beyond memory")
    group.add_argument(
        "--tiled",
        action="store_true",
        help="work tile by tile, with Dask; -o, --rank and all labels are then .zarr, "
        "and running again resumes",
    )
    group.add_argument(
        "--tile",
        type=_sides,
        metavar="N",
        help="a tile's side in cells, or Z,Y,X (default: 256 for a volume, 4096 for an image)",
    )
    add_scheduler_argument(group)


def add_scheduler_argument(group: argparse._ActionsContainer) -> None:
    group.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="for a tiled curve: a Dask cluster whose workers see the same files, as in tcp://head:8786",
    )


def positive_integer(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 1, not {text!r}")
    return int(text)


def _sides(text: str) -> int | tuple[int, ...]:
    """Parse the sides of a box: one number for all axes, or one for each."""
    numbers = _integers(text)
    return numbers[0] if len(numbers) == 1 else numbers


def _share(text: str) -> float:
    try:
        if 0 <= float(text) <= 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a number from 0 to 1, not {text!r}")


def _integers(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"[(\[ ]*-?\d+([, ]+-?\d+)*[)\] ]*", text):
        raise argparse.ArgumentTypeError(f"expected whole numbers in array order, as in 8,4, not {text!r}")
    return tuple(int(number) for number in re.findall(r"-?\d+", text))
