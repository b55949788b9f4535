"""`ddsfc curve`: from a file to a stored curve, a picture and a grid of ranks."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from typing import Any

from .._base.methods import CHOICES, METHODS
from .._model.course import course_of
from .._model.curve import Curve
from .._model.data import Grid, Points
from .._model.tree_curve import TreeCurve
from ..io import check_grid_path, write_grid
from ._figures import grid_figure, particle_figure, save_figure, tree_figure
from ._job import grid_job, grid_options, particle_curve, read_again, read_source, refuse_flags
from ._labels import title_of
from ._options import add_curve_arguments, add_inputs, positive_integer
from ._outputs import PICTURE_ENDINGS, check_ending, check_writable
from ._progress import progress_bar
from ._tiled import add_tiled_arguments, refuse_tiled_flags, run_tiled_curve

HELP = "compute the curve of an image, a volume, an ensemble or particles"
EXAMPLES = """\
  ddsfc curve volume.nrrd -o curve.npz --plot curve.png
  ddsfc curve runs/*.vti --field pressure --follow all -o runs.npz
  ddsfc curve scan.nii.gz --multiscale --tolerance 0.05 --rank rank.nii.gz
  ddsfc curve big.zarr -o curve.zarr --tiled
  ddsfc curve particles.csv --field density -o particles.npz"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("outputs").add_argument
    add("-o", "--output", metavar="FILE.npz", help="the curve, for `ddsfc apply`, ddsfc.load or NumPy")
    add("--plot", metavar="FILE", help="a picture of the values along the curve: .png, .pdf, .svg or .jpg")
    add(
        "--rank",
        metavar="FILE",
        help="each cell's place on the curve, with the input's geometry: .nrrd, .nii, .nii.gz, .vti or .npy",
    )
    group = parser.add_argument_group("the curve")
    group.add_argument(
        "--method",
        choices=CHOICES,
        default="auto",
        metavar="NAME",
        help="auto (the default): the best for the input; "
        + "; ".join(f"{name}: {row.summary}" for name, row in METHODS.items()),
    )
    add_curve_arguments(group)
    group.add_argument(
        "--leaf-size",
        type=positive_integer,
        metavar="N",
        help="for particles: the most in a leaf (default: 1)",
    )
    add_tiled_arguments(parser)
    add_inputs(parser)


def run(args: argparse.Namespace) -> None:
    if args.tiled:
        run_tiled_curve(args)
        return
    refuse_tiled_flags(args)
    outputs = _checked_outputs(args)
    source = read_source(args, ensemble=args.follow is not None)
    curve = _run_grid(source, args) if isinstance(source, Grid) else _run_particles(source, args)
    print(f"{course_of(curve).summary}; wrote {', '.join(outputs) or 'nothing'}")


def _checked_outputs(args: argparse.Namespace) -> list[str]:
    outputs = [path for path in (args.output, args.rank, args.plot) if path is not None]
    if not outputs:
        print("note: Nothing is kept without -o FILE.npz, --plot FILE or --rank FILE.", file=sys.stderr)
    check_writable(outputs, [*args.inputs, args.mask])
    check_ending("-o", args.output, [".npz"])
    check_ending("--plot", args.plot, PICTURE_ENDINGS)
    if args.rank is not None:
        check_grid_path(args.rank)
    return outputs


def _run_grid(grid: Grid, args: argparse.Namespace) -> Curve | TreeCurve:
    refuse_flags(args, ("leaf_size",), "a grid")
    job, title = grid_job(grid, args), title_of(args.inputs)
    draw: Callable[..., Any] = tree_figure if args.multiscale else grid_figure
    curve: Curve | TreeCurve
    with progress_bar("curve") as progress:
        if args.multiscale:
            curve = job.tree_curve(args.method, args, progress)
        else:
            curve = job.curve(args.method, progress, **grid_options(args))
    if args.output:
        curve.save(args.output)
    if args.rank:
        write_grid(args.rank, course_of(curve).items.rank, grid, name="rank")
    if args.plot:
        save_figure(draw(title, job, curve), args.plot)
    return curve


def _run_particles(points: Points, args: argparse.Namespace) -> TreeCurve:
    with progress_bar("curve") as progress:
        curve = particle_curve(points, args, progress)
    if args.output:
        curve.save(args.output)
    if args.plot:
        save_figure(
            particle_figure(title_of(args.inputs), _with_all_attributes(points, args), curve), args.plot
        )
    return curve


def _with_all_attributes(points: Points, args: argparse.Namespace) -> Points:
    """`--field` reads one attribute, and the picture shows the others below it."""
    whole = read_again(args, field=None, component=None) if args.field else points
    others = whole.attributes if isinstance(whole, Points) else {}
    followed = {
        f"{name} {args.component or ''}".strip(): values for name, values in points.attributes.items()
    }
    return Points(points.positions, followed | others)
