"""`ddsfc curve`: from a file to a stored curve, a picture and a grid of ranks."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from .._base.arguments import Progress, part_of
from .._base.methods import CHOICES, METHODS
from .._measures.segments import Segments, segments
from .._model.course import course_of
from .._model.curve import Curve
from .._model.data import Grid, Points
from .._model.tree_curve import TreeCurve
from ..io import write_table
from ._fields import add_segment_arguments, check_field_path, segment_paths, write_field
from ._figures import carpet_figure, grid_figure, particle_figure, save_figure, tree_figure
from ._job import grid_job, grid_options, read_source, refuse_flags
from ._labels import title_of
from ._options import add_curve_arguments, add_domain_arguments, add_inputs, positive_integer
from ._outputs import PICTURE_ENDINGS, check_ending, check_writable, note
from ._points import NESTED, attributes_beside, point_job, wants_graph
from ._progress import progress_bar
from ._tiled import add_tiled_arguments, refuse_tiled_flags, run_tiled_curve

HELP = "compute the curve of an image, a volume, an ensemble, a mesh or particles"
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
    add("--compact", action="store_true", default=None, help="a far smaller file for -o, which needs ddsfc")
    add("--plot", metavar="FILE", help="a picture of the values along the curve: .png, .pdf, .svg or .jpg")
    add(
        "--rank",
        metavar="FILE",
        help="each cell's place on the curve, with the input's geometry: .nrrd, .nii, .nii.gz, .vti or .npy; "
        "for a mesh, its own format",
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
    add_domain_arguments(group)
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
    if args.tiled:
        refuse_flags(args, ("compact",), "--tiled, whose store is compressed")
        run_tiled_curve(args)
        return
    refuse_tiled_flags(args)
    if args.compact and args.output is None:
        raise ValueError("--compact needs -o FILE.npz")
    inputs = [*args.inputs, args.mask, args.labels, args.mesh]
    check_writable([args.output, args.rank, args.plot], inputs)
    check_ending("-o", args.output, [".npz"])
    check_ending("--plot", args.plot, PICTURE_ENDINGS)
    source = read_source(args, ensemble=args.follow is not None)
    work = _grid_work(source, args) if isinstance(source, Grid) else _point_work(source, args)
    if args.rank is not None:
        check_field_path("--rank", args.rank, source)
    paths = segment_paths(args, source)
    outputs = [path for path in (args.output, args.rank, args.plot, *paths) if path is not None]
    check_writable(outputs, inputs)
    if not outputs:
        note("Nothing is kept without -o FILE.npz, --plot FILE, --rank FILE or --segments N.")

    with progress_bar("curve") as progress:
        curve = work.build(part_of(progress, 0, 2) if paths else progress)
        found = work.cut(curve, part_of(progress, 1, 2)) if paths else None
    course = course_of(curve)
    if args.output:
        curve.save(args.output, compact=bool(args.compact))
    if args.rank:
        write_field(args.rank, course.items.rank, source, "rank")
    if found is not None:
        write_table(paths[0], found.table())
        write_field(paths[1], found.labels, source, "segment")
    if args.plot:
        save_figure(work.draw(curve), args.plot)
    print(f"{course.summary}; wrote {', '.join(outputs) or 'nothing'}")


class _Work(NamedTuple):
    """The steps that differ between grids and points."""

    build: Callable[[Progress], Curve | TreeCurve]
    cut: Callable[[Any, Progress], Segments]
    draw: Callable[[Any], Any]


def _grid_work(grid: Grid, args: argparse.Namespace) -> _Work:
    refuse_flags(args, ("leaf_size",), "a grid")
    job = grid_job(grid, args)

    def build(progress: Progress) -> Curve | TreeCurve:
        if args.multiscale:
            return job.tree_curve(args.method, args, progress)
        return job.curve(args.method, progress, **grid_options(args), **job.options)

    def cut(curve: Any, progress: Progress) -> Segments:
        return segments(grid, curve, args.segments, follow=args.follow or "all", progress=progress)

    is_carpet = args.follow == "correlation" and grid.channel_axis is None
    figure: Any = tree_figure if args.multiscale else carpet_figure if is_carpet else grid_figure
    return _Work(build, cut, lambda curve: figure(title_of(args.inputs), job, curve))


def _point_work(points: Points, args: argparse.Namespace) -> _Work:
    is_graph, job = wants_graph(points, args), point_job(points, args)
    if not is_graph and points.edges is not None:
        note(f"The mesh is ordered as loose points; --method {NESTED} follows its edges.")

    def build(progress: Progress) -> Curve | TreeCurve:
        return job.graph_curve(args, progress) if is_graph else job.tree_curve(args.method, args, progress)

    def cut(curve: Any, progress: Progress) -> Segments:
        if not is_graph or not (job.steps or args.follow):
            return segments(job.values, curve, args.segments, progress=progress)
        follow = args.follow or "all" if job.member is None else job.member
        return segments(
            job.values.T[..., None], curve, args.segments, channel_axis=-1, follow=follow, progress=progress
        )

    return _Work(
        build,
        cut,
        lambda curve: particle_figure(title_of(args.inputs), _with_all_attributes(points, args), curve),
    )


def _with_all_attributes(points: Points, args: argparse.Namespace) -> Points:
    """`--field` reads one attribute, and the picture shows the others below it."""
    followed = {
        f"{name} {args.component or ''}".strip(): values for name, values in points.attributes.items()
    }
    return replace(points, attributes=followed | attributes_beside(points, args))
