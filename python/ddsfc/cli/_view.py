"""`ddsfc view`: the linked views, in the browser or as one HTML file."""

from __future__ import annotations

import argparse
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._base.arguments import Progress, part_of, thread_count
from .._base.memory import format_bytes
from .._build.choice import choose_curve, input_kind
from .._load import load
from .._measures.features import feature_options
from .._model.course import AnyCurve, course_of
from .._model.curve import Curve
from .._model.data import Grid, Points, spatial_shape
from .._model.tree_curve import TreeCurve
from .._moving.curve import MovingCurve, moving_curve, steps_under
from .._moving.tracks import follow_features, tracks
from ..io import LazyArray
from ..viewer import View, least_tiled_cells, view
from ._features import FEATURE_FLAGS
from ._inputs import add_inputs, open_input, open_large_input, read_again, read_input
from ._job import grid_job, grid_options
from ._moving import moving_input
from ._options import GRID_FLAGS, add_curve_arguments, given_flags, positive_integer, refuse_flags
from ._outputs import check_ending, check_writable, note, title_of
from ._points import all_attributes, point_options
from ._progress import logged_progress, progress_bar

EXAMPLES = """\
  ddsfc view volume.nrrd
  ddsfc view runs/*.vti --field pressure --outlier-share 0.01
  ddsfc view bold.nii.gz --follow correlation
  ddsfc view steps/*.vti --moving
  ddsfc view particles.csv --field density -o page.html"""

_CURVE_FLAGS = ("method", "labels", "levels", "scale", "multiscale", "tolerance", *GRID_FLAGS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the page").add_argument
    add("-o", "--output", metavar="FILE.html", help="write one file that works offline, instead of serving")
    add("--port", type=int, metavar="N", help="the loopback port to serve on (default: any free one)")
    add("--no-browser", action="store_true", help="print the address without opening it")
    add("--title", metavar="TEXT", help="the page's heading (default: the input's name)")
    add(
        "--max-cells",
        type=positive_integer,
        metavar="N",
        help="thin the spatial views past N cells, or 4 N values in all (default: 256 cubed)",
    )
    add = parser.add_argument_group("an ensemble's boxplot").add_argument
    add("--factor", type=float, metavar="F", help="the fences, in band widths (default: 1.5)")
    add(
        "--outlier-share",
        type=_outlier_share,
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
    group.add_argument(
        "--curve", metavar="FILE", help="a stored, tiled or moving curve, instead of computing one"
    )
    add_curve_arguments(group, default_method="terraces for one field, and nested for an ensemble")
    add = parser.add_argument_group("moving features").add_argument
    add("--moving", action="store_true", help="give each time step its own curve, and select whole tracks")
    add("--level", type=float, metavar="V", help="track the connected parts beyond exactly this value")
    add("--prominence", type=float, metavar="V", help="how far a tracked peak must stand out")
    add("--min-size", type=positive_integer, metavar="N", help="a tracked feature's fewest cells")
    add_inputs(parser)


def run(args: argparse.Namespace) -> None:
    check_writable(args, [args.output])
    check_ending("-o", args.output, [".html", ".htm"])
    if args.output is not None:
        refuse_flags(args, ("port",), "a page that is written to a file")
    stored = load(args.curve) if args.curve else None
    if stored is not None:
        refuse_flags(args, _CURVE_FLAGS, "a stored curve")
    if args.moving or isinstance(stored, MovingCurve):
        page = _moving_page(args, stored)
    else:
        refuse_flags(args, FEATURE_FLAGS, "a view without --moving")
        page = _fixed_page(args, stored)
    if args.output is None:
        page.serve(args.port or 0, open_browser=not args.no_browser)
    else:
        page.save(args.output)
        print(f"wrote {args.output} ({format_bytes(Path(args.output).stat().st_size)})")


def _moving_page(args: argparse.Namespace, stored: AnyCurve | MovingCurve | None) -> View:
    """The view along the stored moving curve, or else along one that is computed."""
    if stored is not None and not isinstance(stored, MovingCurve):
        raise ValueError(
            f"{args.curve} holds one fixed curve; `ddsfc curve --moving -o FILE` stores a moving one"
        )
    refuse_flags(args, ("factor", "outlier_share"), "--moving")
    source, options = moving_input(args)
    levels, criteria = options.pop("levels", 16), given_flags(args, *FEATURE_FLAGS)
    with progress_bar("view") as progress:
        if stored is None:
            stored = moving_curve(source, levels=levels, progress=part_of(progress, 0, 2), **options)
            found = tracks(source, progress=part_of(progress, 1, 2), **options, **criteria)
        else:
            series = steps_under(stored, source)
            chosen = feature_options(series.space, args.level, args.prominence, args.min_size, "auto")
            found = follow_features(series, chosen, thread_count(args.threads), progress)
    title = args.title or _title(args.inputs)
    return view(
        source,
        stored,
        tracks=found,
        times=args.steps if args.steps is False else None,
        title=title,
        **given_flags(args, "max_cells"),
    )


def _fixed_page(args: argparse.Namespace, stored: AnyCurve | None) -> View:
    """The view along the stored curve, or else along one that is computed."""
    options = given_flags(args, "factor", "follow", "max_cells", "outlier_share")
    source: Any
    if stored is not None:
        source, options["curve"] = _input_beside(stored, args), stored
    elif args.follow or args.multiscale or (source := open_large_input(args, least_tiled_cells())) is None:
        source = read_input(args, ensemble=_follows_a_member(args))
    if isinstance(source, Points) and args.field and not (source.mesh and source.mesh.steps):
        # --field only names the attribute to follow, and the page shows all. Time steps fill it alone.
        options.setdefault("follow", next(iter(source.attributes)))
        source = replace(source, attributes=all_attributes(source, args) | source.attributes)
    with (logged_progress if isinstance(source, LazyArray) else progress_bar)("view") as progress:
        options |= {} if args.curve else _curve_options(source, args, progress)
        title = args.title or _title(args.inputs)
        return view(source, times=args.steps, title=title, progress=progress, **options)


def _input_beside(curve: AnyCurve, args: argparse.Namespace) -> Any:
    """A tiled curve may be larger than memory, so its one input is opened to be read box by box."""
    if not isinstance(curve, Curve | TreeCurve):
        note(f"Reading the data along all {len(curve):,} cells of the curve.")
        if len(args.inputs) == 1 and args.component is None:  # Only a full read can take a component.
            array = open_input(args)
            if sorted(spatial_shape(array.grid)) == sorted(curve.shape):
                return array
    return read_input(args, ensemble=_follows_a_member(args), like=course_of(curve).geometry)


def _curve_options(
    source: Grid | Points | LazyArray, args: argparse.Namespace, progress: Progress
) -> dict[str, Any]:
    """The keywords with which `ddsfc.view` computes the chosen curve. It must be handed a grid's tree."""
    if isinstance(source, LazyArray):
        return {"method": args.method} | grid_options(source.grid, args, is_large=True)
    named = [*given_flags(args, *vars(args))]
    if isinstance(source, Points) and source.mesh and source.mesh.steps:
        named.append("channels")
    choice = choose_curve(input_kind(source), "ddsfc view", args.method, named)
    if isinstance(source, Points):
        return {"method": choice.method} | point_options(source, args)
    if choice.kind == "tree":
        return {"curve": grid_job(source, args, choice).build(choice, progress)}
    return {"method": args.method} | grid_options(source, args)


def _follows_a_member(args: argparse.Namespace) -> bool:
    """Whether --follow asks to read one array as an ensemble. It may also name a channel or an attribute."""
    if args.follow is None or len(args.inputs) > 1:
        return False
    source = read_again(args)
    return isinstance(source, Grid) and source.channel_axis is None and source.name != args.follow


def _outlier_share(text: str) -> float | str:
    try:
        return text if text == "auto" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected auto or a number, not {text!r}") from None


def _title(inputs: list[str]) -> str:
    """The page's default heading. Several files of one folder go by the folder's name."""
    folders = {Path(path).absolute().parent for path in inputs}
    return title_of([os.fspath(*folders)] if len(inputs) > 1 and len(folders) == 1 else inputs)
