"""`ddsfc curve`: from a file to a stored curve, a picture, the cells' ranks and segments."""

from __future__ import annotations

import argparse
from dataclasses import replace

from .._base.arguments import Progress, part_of
from .._build.choice import Choice, choose_curve, input_kind
from .._measures.segments import Segments, segments
from .._model.course import course_of
from .._model.curve import Curve
from .._model.data import Grid, Points
from .._model.tree_curve import TreeCurve
from ..io import write_table
from ._fields import add_segment_arguments, check_field_path, segment_paths, write_field
from ._inputs import add_inputs, read_input
from ._job import GridJob, grid_job
from ._options import add_curve_arguments, add_tiled_arguments, given_flags, positive_integer, refuse_flags
from ._outputs import PICTURE_ENDINGS, check_ending, check_writable, has_ending, note, title_of
from ._points import PointJob, all_attributes, point_job
from ._progress import progress_bar

EXAMPLES = """\
  ddsfc curve volume.nrrd -o curve.npz --plot curve.png
  ddsfc curve runs/*.vti --field pressure --follow all -o runs.npz
  ddsfc curve scan.nii.gz --multiscale --tolerance 0.05 --rank rank.nii.gz
  ddsfc curve scan.nii.gz --method nested --segments 12
  ddsfc curve bold.nii.gz --follow correlation --mask brain.nii.gz --plot carpet.png
  ddsfc curve mesh.vtu --field stress --method nested --rank ranked.vtu
  ddsfc curve big.zarr -o curve.zarr --tiled
  ddsfc curve particles.csv --field density -o particles.npz"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("outputs").add_argument
    add("-o", "--output", metavar="FILE.npz", help="the curve, for `ddsfc apply`, ddsfc.load or NumPy")
    add("--compact", action="store_true", help="a far smaller file for -o, which needs ddsfc")
    add("--plot", metavar="FILE", help="a picture of the values along the curve: .png, .pdf, .svg or .jpg")
    add(
        "--rank",
        metavar="FILE",
        help="each cell's place on the curve, with the input's geometry: .nrrd, .nii, .nii.gz, .vti or .npy; "
        "for a mesh, its own format",
    )
    group = parser.add_argument_group("the curve")
    add_curve_arguments(group, default_method="auto")
    group.add_argument(
        "--leaf-size",
        type=positive_integer,
        metavar="N",
        help="for particles: the most in a leaf (default: 1)",
    )
    add_segment_arguments(parser)
    add_tiled_arguments(parser)
    add_inputs(parser)


def run(args: argparse.Namespace) -> None:
    check_ending("--plot", args.plot, PICTURE_ENDINGS)
    if args.tiled:
        from ._tiled import run_tiled_curve

        run_tiled_curve(args)
        return
    for name in given_flags(args, "tile", "scheduler"):
        raise ValueError(f"--{name} needs --tiled")
    refuse_flags(args, () if args.output else ("compact",), "a curve without -o FILE.npz")
    if has_ending(args.output, ".zarr"):
        raise ValueError(f"a curve in {args.output} needs --tiled; without it, -o ends in .npz")
    check_writable(args, [args.output, args.rank, args.plot])
    check_ending("-o", args.output, [".npz"])
    source = read_input(args, ensemble=args.follow is not None)
    choice = choose_curve(input_kind(source), "ddsfc curve", args.method, given_flags(args, *vars(args)))
    job = _job(source, choice, args)
    if args.rank is not None:
        check_field_path("--rank", args.rank, source)
    paths = segment_paths(args, source)
    outputs = [path for path in (args.output, args.rank, args.plot, *paths) if path is not None]
    check_writable(args, outputs)
    if not outputs:
        note("Nothing is kept without -o FILE.npz, --plot FILE, --rank FILE or --segments N.")

    with progress_bar("curve") as progress:
        curve = job.build(choice, part_of(progress, 0, 2) if paths else progress)
        found = _segments(job, curve, args, part_of(progress, 1, 2)) if paths else None
    course = course_of(curve)
    if args.output:
        curve.save(args.output, compact=args.compact)
    if args.rank:
        write_field(args.rank, course.items.rank, source, "rank")
    if found is not None:
        write_table(paths[0], found.table())
        write_field(paths[1], found.labels, source, "segment")
    if args.plot:
        _plot(job, curve, args)
    print(f"{course.summary}; wrote {', '.join(outputs) or 'nothing'}")


def _job(source: Grid | Points, choice: Choice, args: argparse.Namespace) -> GridJob | PointJob:
    """The job for the input, after refusing the flags that the chosen curve cannot honour."""
    if isinstance(source, Grid):
        refuse_flags(args, ("leaf_size",), "a grid")
        return grid_job(source, args, choice)
    if choice.kind == "graph":
        refuse_flags(args, ("leaf_size",), "--method nested")
    else:
        refuse_flags(args, ("follow", "labels", "rank"), "the tree of particles; use --method nested")
        if source.edges is not None:
            note("The mesh is ordered as loose points; --method nested follows its edges.")
    return point_job(source, args)


def _segments(
    job: GridJob | PointJob, curve: Curve | TreeCurve, args: argparse.Namespace, progress: Progress
) -> Segments:
    """Cut the curve into the features of what --follow names, and by default of all members."""
    follow = args.follow or "all"
    if isinstance(job, GridJob):
        return segments(job.grid, curve, args.segments, follow=follow, progress=progress)
    if isinstance(curve, TreeCurve) or not job.has_members:
        return segments(job.values, curve, args.segments, progress=progress)
    members = job.values.T[..., None]  # (member, node, channel), which even a square table cannot confuse.
    follow = follow if job.member is None else job.member
    return segments(members, curve, args.segments, channel_axis=-1, follow=follow, progress=progress)


def _plot(job: GridJob | PointJob, curve: Curve | TreeCurve, args: argparse.Namespace) -> None:
    from . import _figures

    title = title_of(args.inputs)
    if isinstance(job, PointJob):
        # The picture shows the followed attribute first, and the file's other attributes below it.
        component = f" {args.component}" if args.component else ""
        first = {name + component: values for name, values in job.points.attributes.items()}
        points = replace(job.points, attributes=first | all_attributes(job.points, args))
        figure = _figures.particle_figure(title, points, curve)
    elif isinstance(curve, TreeCurve):
        figure = _figures.tree_figure(title, job, curve)
    elif args.follow == "correlation" and job.grid.channel_axis is None:
        figure = _figures.carpet_figure(title, job, curve)
    else:
        figure = _figures.grid_figure(title, job, curve)
    _figures.save_figure(figure, args.plot)
