"""`ddsfc view`: the linked views, in the browser or as one HTML file."""

from __future__ import annotations

import argparse
import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._base.arguments import Progress
from .._base.memory import format_bytes
from .._base.methods import CHOICES
from .._load import load
from .._model.course import AnyCurve, course_of
from .._model.data import Grid, Points, spatial_shape
from ..viewer import MAX_CELLS, view
from ._inputs import open_input
from ._job import (
    ONLY_FOR_CELLS,
    domain_options,
    grid_job,
    grid_options,
    read_again,
    read_source,
    refuse_flags,
)
from ._labels import title_of
from ._options import add_curve_arguments, add_domain_arguments, add_inputs, positive_integer
from ._outputs import check_ending, check_writable
from ._points import attributes_beside, point_job
from ._progress import progress_bar

HELP = "explore data along its curve in the browser: brush the chart, and find the cells in space"
EXAMPLES = """\
  ddsfc view volume.nrrd
  ddsfc view runs/*.vti --field pressure --outlier-share 0.01
  ddsfc view bold.nii.gz --follow correlation
  ddsfc view particles.csv --field density -o page.html"""

_GRID_FLAGS = (*ONLY_FOR_CELLS, "periodic", "tolerance")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the page").add_argument
    add("-o", "--output", metavar="FILE.html", help="write one file that works offline, instead of serving")
    add("--port", type=int, metavar="N", help="the loopback port to serve on (default: any free one)")
    add("--no-browser", action="store_true", help="print the address without opening it")
    add("--title", metavar="TEXT", help="the page's heading (default: the input's name)")
    add(
        "--max-cells",
        type=positive_integer,
        default=MAX_CELLS,
        metavar="N",
        help="thin the spatial views past N cells, or 4 N values in all (default: 256 cubed)",
    )
    add = parser.add_argument_group("an ensemble's boxplot").add_argument
    add("--factor", type=float, default=1.5, metavar="F", help="the fences, in band widths (default: 1.5)")
    add(
        "--outlier-share",
        type=_outlier_share,
        default="auto",
        metavar="S",
        help="an outlier has more than this share of its cells beyond the fences; 0: any cell "
        "(default: auto, a share that stands out from the other members')",
    )
    add(
        "--steps",
        action=argparse.BooleanOptionalAction,
        help="whether the members are time steps, with a heat map and no outliers (default: as in the file)",
    )
    group = parser.add_argument_group("the curve")
    group.add_argument("--curve", metavar="FILE", help="a stored or tiled curve, instead of computing one")
    group.add_argument(
        "--method",
        choices=CHOICES,
        metavar="NAME",
        help=f"one of {', '.join(CHOICES)} (default: auto, and nested for a mesh)",
    )
    add_curve_arguments(group)
    add_domain_arguments(group)
    add_inputs(parser)


def run(args: argparse.Namespace) -> None:
    _check_flags(args)
    stored = load(args.curve) if args.curve else None
    like = None if stored is None else course_of(stored).geometry
    source = _unread(args, stored)
    if source is None:
        source = read_source(args, ensemble=_follows_a_member(args), like=like)
    if stored is not None and course_of(stored).is_large:
        print(
            f"note: Reading the data along all {course_of(stored).length:,} cells of the curve.",
            file=sys.stderr,
        )
    with progress_bar("view") as progress:
        if isinstance(source, Points):
            source, options = _particle_options(source, args)
        else:
            options = _grid_options(source, args, progress)
        if stored is not None:
            options = {"curve": stored, "follow": options["follow"]}
        elif "curve" not in options:
            options |= {"method": args.method or _default_method(source), "progress": progress}
        result = view(
            source,
            times=args.steps,
            factor=args.factor,
            outlier_share=args.outlier_share,
            title=args.title or _title(args.inputs),
            max_cells=args.max_cells,
            **options,
        )
    if args.output is None:
        result.serve(args.port or 0, open_browser=not args.no_browser)
    else:
        result.save(args.output)
        print(f"wrote {args.output} ({format_bytes(Path(args.output).stat().st_size)})")


def _unread(args: argparse.Namespace, stored: AnyCurve | None) -> Any:
    """The one input of a large curve, to be read box by box; else None."""
    if stored is None or not course_of(stored).is_large or len(args.inputs) > 1:
        return None
    array = open_input(args)
    return array if sorted(spatial_shape(array.grid)) == sorted(stored.shape) else None


def _outlier_share(text: str) -> float | str:
    try:
        return text if text == "auto" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected auto or a number, not {text!r}") from None


def _check_flags(args: argparse.Namespace) -> None:
    check_writable([args.output], [*args.inputs, args.mask, args.labels, args.mesh, args.curve])
    check_ending("-o", args.output, [".html", ".htm"])
    if args.output is not None:
        refuse_flags(args, ("port",), "a page that is written to a file")
    if args.curve:
        refuse_flags(args, ("method", "labels", "scale", *_GRID_FLAGS), "a stored curve")
    if args.curve and args.multiscale:
        raise ValueError("--multiscale does not apply to a stored curve")
    if args.tolerance is not None and not args.multiscale:
        raise ValueError("--tolerance needs --multiscale")


def _follows_a_member(args: argparse.Namespace) -> bool:
    """Here --follow can also name a channel or an attribute. Failing those, it asks for an ensemble."""
    if args.follow is None or len(args.inputs) > 1 or args.channel_axis is not None:
        return False
    source = read_again(args)
    return isinstance(source, Grid) and source.channel_axis is None and source.name != args.follow


def _grid_options(grid: Grid, args: argparse.Namespace, progress: Progress) -> dict[str, Any]:
    if args.multiscale:
        tree = grid_job(grid, args).tree_curve(args.method or "auto", args, progress)
        return {"follow": args.follow, "curve": tree}
    return {"follow": args.follow, **domain_options(grid, args), **grid_options(args)}


def _particle_options(points: Points, args: argparse.Namespace) -> tuple[Points, dict[str, Any]]:
    """--field only names the attribute that the curve follows; all are shown, unless they have time steps."""
    refuse_flags(args, _GRID_FLAGS, "particles" if points.edges is None else "a mesh")
    options = {"alpha": args.alpha, "threads": args.threads, "scale": args.scale or "auto"}
    if args.labels is not None:
        options["labels"] = point_job(points, argparse.Namespace(**vars(args) | {"follow": None})).labels
    follow = args.follow
    if args.field is not None and not (points.mesh and points.mesh.steps):
        follow = follow or next(iter(points.attributes))
        points = replace(points, attributes=attributes_beside(points, args) | points.attributes)
    return points, {"follow": follow, **options}


def _default_method(source: Grid | Points) -> str:
    """A tree of a mesh's points would not know which of them touch."""
    return "nested" if isinstance(source, Points) and source.edges is not None else "auto"


def _title(inputs: list[str]) -> str:
    """Several files of one folder go by the folder's name."""
    folders = {Path(path).absolute().parent for path in inputs}
    return title_of([os.fspath(*folders)] if len(inputs) > 1 and len(folders) == 1 else inputs)
