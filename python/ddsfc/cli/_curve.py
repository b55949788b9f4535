"""`ddsfc curve`: from a file to a stored curve, a picture, the cells' ranks, features and segments."""

from __future__ import annotations

import argparse
import itertools
from functools import partial

from .._base.arguments import Progress, part_of
from .._build.choice import Choice, choose_curve, input_kind
from .._measures.features import Features
from .._measures.segments import Segments, segments
from .._model.course import course_of
from .._model.curve import Curve
from .._model.data import Grid, Points
from .._model.tree_curve import TreeCurve
from ..io import write_table
from ._features import add_feature_arguments, add_track_arguments, check_feature_flags, job_features
from ._fields import add_segment_arguments, check_field_path, part_paths, with_file_rows, write_field
from ._inputs import add_inputs, read_input
from ._job import GridJob, grid_job
from ._options import add_curve_arguments, add_tiled_arguments, given_flags, positive_integer, refuse_flags
from ._outputs import (
    PICTURE_ENDINGS,
    check_ending,
    check_writable,
    has_ending,
    note,
    preparing_picture,
    title_of,
)
from ._points import PointJob, point_job, with_all_attributes
from ._progress import progress_bar

EXAMPLES = """\
  ddsfc curve volume.nrrd -o curve.npz --plot curve.png
  ddsfc curve volume.nrrd --features --plot features.png
  ddsfc curve runs/*.vti --field pressure --follow all -o runs.npz
  ddsfc curve runs/*.vti --field pressure --moving --plot map.png --tracks tracks.csv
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
        help="each cell's place on the curve, with the input's geometry: .nrrd, .nii, .nii.gz, .vti, .tif, "
        ".nc or .npy; for a mesh, its own format",
    )
    group = parser.add_argument_group("the curve")
    add_curve_arguments(group, default_method="auto")
    group.add_argument(
        "--leaf-size",
        type=positive_integer,
        metavar="N",
        help="for particles: the most in a leaf (default: 1)",
    )
    add_feature_arguments(parser)
    add_track_arguments(parser)
    add_segment_arguments(parser)
    add_tiled_arguments(parser)
    add_inputs(parser)


def run(args: argparse.Namespace) -> None:
    check_ending("--plot", args.plot, PICTURE_ENDINGS)
    check_feature_flags(args)
    if args.moving:
        from ._moving import run_moving

        run_moving(args)
        return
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
    asked = {part: paths for part in ("segment", "feature") if (paths := part_paths(args, source, part))}
    outputs = [*filter(None, [args.output, args.rank, args.plot]), *itertools.chain(*asked.values())]
    check_writable(args, outputs)
    if not outputs:
        note("Nothing is kept without -o FILE.npz, --plot FILE, --rank FILE, --features or --segments N.")

    found: dict[str, Segments | Features] = {}
    with preparing_picture(bool(args.plot)) as meanwhile:
        with progress_bar("curve") as progress:
            stages = (part_of(progress, stage, 1 + len(asked)) for stage in itertools.count())
            if "feature" in asked:
                found["feature"] = job_features(job, args, next(stages))
            curve = job.build(choice, next(stages))
            if "segment" in asked:
                found["segment"] = _segments(job, curve, args, next(stages))
        if args.output:
            meanwhile(partial(curve.save, args.output, compact=args.compact))
        course = course_of(curve)
        if args.rank:
            write_field(args.rank, course.items.rank, source, "rank")
        for part, (table, labels) in asked.items():
            write_table(table, with_file_rows(found[part].table(), source))
            write_field(labels, found[part].labels, source, part)
        if args.plot:
            if not found and curve.method == "terraces":
                found["feature"] = job_features(job, args, None)
            _plot(job, curve, next(iter(found.values()), None), args)
    count = len(found["feature"]) if args.features else None
    counted = "" if count is None else f"; {count:,} feature{'s' * (count != 1)}"
    print(f"{course.summary}{counted}; wrote {', '.join(outputs) or 'nothing'}")


def _job(source: Grid | Points, choice: Choice, args: argparse.Namespace) -> GridJob | PointJob:
    """The job for the input, after refusing the flags that the chosen curve cannot honour."""
    if choice.method != "terraces":
        refuse_flags(args, ("levels",), "any method but terraces")
    if isinstance(source, Grid):
        refuse_flags(args, ("leaf_size",), "a grid")
        return grid_job(source, args, choice)
    if choice.kind == "graph":
        refuse_flags(args, ("leaf_size",), f"--method {choice.method}")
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


def _plot(
    job: GridJob | PointJob,
    curve: Curve | TreeCurve,
    parts: Segments | Features | None,
    args: argparse.Namespace,
) -> None:
    """Write the picture that suits the input. Without `parts`, it finds segments of its own to colour."""
    from . import _figures

    title = title_of(args.inputs)
    if isinstance(job, PointJob):
        figure = _figures.particle_figure(title, with_all_attributes(job.points, args), curve, parts)
    elif isinstance(curve, TreeCurve):
        figure = _figures.tree_figure(title, job, curve, parts)
    elif args.follow == "correlation" and job.grid.channel_axis is None:
        figure = _figures.carpet_figure(title, job, curve)
    else:
        figure = _figures.grid_figure(title, job, curve, parts)
    _figures.save_figure(figure, args.plot)
