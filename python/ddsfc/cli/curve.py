"""`ddsfc curve`: from a file to a stored curve, a picture and a grid of ranks."""

from __future__ import annotations

import argparse

from ..io import Grid
from ..io._write import check_grid_path, write_grid
from ._figures import grid_figure, save_figure
from ._job import grid_job, grid_options, read_source
from ._options import METHODS, add_curve_arguments, add_inputs, title_of
from ._outputs import PICTURE_ENDINGS, check_ending, check_writable
from ._progress import progress_bar

HELP = "compute the curve of an image, a volume, an ensemble or particles"
EXAMPLES = """\
  ddsfc curve volume.nrrd -o curve.npz --plot curve.png
  ddsfc curve runs/*.vti --field pressure --follow all -o curve.npz
  ddsfc curve scan.nii.gz --multiscale --tolerance 0.05 --rank rank.nii.gz
  ddsfc curve particles.csv --field density -o curve.npz"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("outputs (at least one)").add_argument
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
        choices=METHODS,
        default="auto",
        metavar="NAME",
        help="auto (the default: the best for the input); the data-driven regions, mst (the paper's) or "
        "context; the fixed hilbert, morton or scanline",
    )
    add_curve_arguments(group)
    add_inputs(parser)


def run(args: argparse.Namespace) -> None:
    outputs = _checked_outputs(args)
    source = read_source(args)
    assert isinstance(source, Grid)
    summary = _run_grid(source, args)
    print(f"{summary}; wrote {', '.join(outputs)}")


def _checked_outputs(args: argparse.Namespace) -> list[str]:
    outputs = [path for path in (args.output, args.rank, args.plot) if path is not None]
    if not outputs:
        raise ValueError("there is nothing to write: give -o FILE.npz, --plot FILE or --rank FILE")
    check_writable(outputs, [*args.inputs, args.mask])
    check_ending("-o", args.output, [".npz"])
    check_ending("--plot", args.plot, PICTURE_ENDINGS)
    if args.rank is not None:
        check_grid_path(args.rank)
    return outputs


def _run_grid(grid: Grid, args: argparse.Namespace) -> str:
    job = grid_job(grid, args)
    with progress_bar("curve") as progress:
        curve = job.curve(args.method, progress, **grid_options(args))
    if args.output:
        curve.save(args.output)
    if args.rank:
        write_grid(args.rank, curve.rank, grid, name="rank")
    if args.plot:
        save_figure(grid_figure(title_of(args.inputs), job, curve), args.plot)
    return f"{curve.method} curve through {len(curve):,} cells of {curve.shape}"
