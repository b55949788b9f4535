"""`ddsfc curve --moving`: a curve for each time step, the map of the series, and its features' tracks."""

from __future__ import annotations

import argparse
from functools import partial
from typing import Any

from numpy.typing import NDArray

from .._base.arguments import part_of
from .._model.data import Grid, Points, in_file_rows
from .._moving.curve import moving_curve
from .._moving.tracks import Tracks, labels_at, tracks, write_labels
from ..io import write_table
from ._features import FEATURE_FLAGS
from ._fields import with_file_rows
from ._inputs import read_series
from ._job import grid_options
from ._options import given_flags, refuse_flags
from ._outputs import check_ending, check_writable, note, title_of
from ._points import point_options
from ._progress import progress_bar

_NOT_FOR_MOVING = (
    "alpha", "block_size", "compact", "feature_labels", "feature_table", "features", "follow", "labels",
    "leaf_size", "multiscale", "rank", "scheduler", "seed", "segment_labels", "segment_table", "segments",
    "start", "tile", "tiled", "tolerance",
)  # fmt: skip


def run_moving(args: argparse.Namespace) -> None:
    check_ending("-o", args.output, [".npz"])
    check_ending("--tracks", args.tracks, [".csv", ".tsv"])
    check_ending("--events", args.events, [".csv", ".tsv"])
    check_ending("--track-labels", args.track_labels, [".npy"])
    of_tracks = list(filter(None, [args.plot, args.tracks, args.events, args.track_labels]))
    outputs = list(filter(None, [args.output, *of_tracks]))
    check_writable(args, outputs)
    source, options = moving_input(args)
    if not outputs:
        note("Nothing is kept without -o FILE.npz, --plot FILE or --tracks FILE.csv.")
    levels = options.pop("levels", 16)
    with progress_bar("curve") as progress:
        found = None
        if of_tracks:
            found = tracks(
                source, progress=part_of(progress, 0, 2), **options, **given_flags(args, *FEATURE_FLAGS)
            )
        ordering = part_of(progress, 1, 2) if of_tracks else progress
        curve = moving_curve(source, levels=levels, store=args.output, progress=ordering, **options)
    summary = f"moving curve through {len(curve):,} steps of {curve.shape}"
    if found is not None:
        summary += f"; {len(found):,} track{'s' * (len(found) != 1)}"
        if args.tracks:
            write_table(args.tracks, with_file_rows(found.table(), source))
        if args.events:
            write_table(args.events, found.events())
        if args.track_labels:
            write_labels(args.track_labels, len(curve), partial(_file_labels, found, source))
        if args.plot:
            from ._figures import moving_figure, save_figure

            save_figure(moving_figure(title_of(args.inputs), source, curve, found), args.plot)
    print(f"{summary}; wrote {', '.join(outputs) or 'nothing'}")


def moving_input(args: argparse.Namespace) -> tuple[Grid | Points, dict[str, Any]]:
    """The series, and the keywords of `ddsfc.moving_curve` that the flags give."""
    refuse_flags(args, _NOT_FOR_MOVING, "--moving")
    if args.method not in (None, "auto", "terraces"):
        raise ValueError(f"--moving orders each step by its terraces, and not by --method {args.method}")
    source = read_series(args)
    if isinstance(source, Points):
        if source.mesh is None:
            raise ValueError(
                f"{args.inputs[0]} holds particles, and --moving needs a grid or a mesh with steps"
            )
        return source, point_options(source, args)
    if source.channel_axis is not None:
        raise ValueError("--moving follows one field; choose a channel, or magnitude, with --component")
    return source, grid_options(source, args)


def _file_labels(found: Tracks, source: Grid | Points, step: int) -> NDArray[Any]:
    """The labels of one step, with one for each row of a mesh's file."""
    labels = labels_at(found, step)
    return labels if isinstance(source, Grid) else in_file_rows(source, labels, 0)
