"""The flags for features and their tracks, and the search that `ddsfc curve --features` asks for."""

from __future__ import annotations

import argparse

from .._base.arguments import Progress
from .._features import features
from .._measures.features import Features
from ._job import GridJob
from ._options import given_flags, positive_integer, refuse_flags
from ._points import PointJob, with_all_attributes

FEATURE_FLAGS = ("level", "prominence", "min_size")
"""The flags that say what counts as a feature."""


def add_feature_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("features").add_argument
    add(
        "--features",
        action="store_true",
        help="find the hills and hollows, and write their table and their labels; "
        "the default method for one field is then terraces",
    )
    add("--level", type=float, metavar="V", help="take the connected parts beyond exactly this value instead")
    add(
        "--prominence",
        type=float,
        metavar="V",
        help="how far a peak must stand out (default: a tenth of the range, or more in noise)",
    )
    add(
        "--min-size",
        type=positive_integer,
        metavar="N",
        help="a feature's fewest cells (default: 8 in a volume and 4 elsewhere, or 1 with --level)",
    )
    add(
        "--feature-table",
        metavar="FILE.csv",
        help="peak, size, place and values (default: NAME-features.csv, after -o or else the input)",
    )
    add(
        "--feature-labels",
        metavar="FILE",
        help="each cell's feature, or 0, in any format of --rank (default: NAME-features, like the input)",
    )


def add_track_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("moving features").add_argument
    add(
        "--moving",
        action="store_true",
        help="give each time step its own curve; --plot then draws the series as one map, with its tracks",
    )
    add("--tracks", metavar="FILE.csv", help="a row for each feature and step, with its track and velocity")
    add("--events", metavar="FILE.csv", help="the tracks' merges and splits")
    add("--track-labels", metavar="FILE.npy", help="each cell's track at each step, or 0")


def check_feature_flags(args: argparse.Namespace) -> None:
    """Refuse the flags of features and of tracks where those were not asked for."""
    if not args.moving:
        refuse_flags(args, ("tracks", "events", "track_labels"), "a curve without --moving")
        refuse_flags(args, () if args.features else FEATURE_FLAGS, "a curve without --features or --moving")


def job_features(job: GridJob | PointJob, args: argparse.Namespace, progress: Progress | None) -> Features:
    """The features of the field that the curve follows, measured in all members or attributes."""
    options = given_flags(args, *FEATURE_FLAGS, "scale", "threads")
    options["progress"] = progress
    # A curve can follow all members at once, but features lie in one: the median.
    follow = None if args.follow in ("all", "correlation") else args.follow
    if isinstance(job, GridJob):
        if job.channel_axis is not None and job.grid.channel_axis is not None:
            raise ValueError("features lie in one field; choose a channel, or magnitude, with --component")
        return features(
            job.grid, follow=follow, mask=job.mask, periodic=job.options.get("periodic"), **options
        )
    if not job.points.attributes or (job.values.ndim > 1 and not job.has_members):
        raise ValueError(
            "features lie in one field; choose it with --field, and of a vector with --component"
        )
    if job.has_members:
        return features(job.points, follow=follow if job.member is None else job.member, **options)
    return features(with_all_attributes(job.points, args), follow=0, **options)
