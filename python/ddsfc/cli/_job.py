"""From a command's arguments to the data that a curve follows, and from there to the curve."""

from __future__ import annotations

import argparse
import io
import sys
from contextlib import redirect_stderr
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Progress, part_of
from .._base.errors import listing
from .._base.methods import METHODS
from .._build.grid import curve
from .._build.tree import Tree, tree_curve
from .._ensemble.follow import followed
from .._model.curve import Curve
from .._model.data import Grid, Points, spatial_shape
from .._model.tree_curve import TreeCurve
from ..io import read
from ._inputs import axes_with_channels, read_input

_ONLY_FOR_CELLS = ("block_size", "mask", "seed", "start")


@dataclass(frozen=True)
class GridJob:
    """A grid as it was read, with what its curves follow."""

    grid: Grid
    followed: NDArray[Any]
    """The grid's data, one member, or all members as channels. Channels come last."""
    mask: NDArray[np.bool_] | None = None
    labels: NDArray[Any] | None = None

    @property
    def channel_axis(self) -> int | None:
        """Of `followed`."""
        return -1 if self.followed.ndim > len(self.grid.spacing) else None

    def curve(self, method: str, progress: Progress | None = None, **options: Any) -> Curve:
        return curve(
            self.followed,
            method=method,
            channel_axis=self.channel_axis,
            mask=self.mask,
            progress=progress,
            **options,
        )

    def tree_curve(self, method: str, args: argparse.Namespace, progress: Progress) -> TreeCurve:
        given = {} if args.tolerance is None else {"tolerance": args.tolerance}
        tree = Tree.from_grid(
            self.followed, channel_axis=self.channel_axis, progress=part_of(progress, 0, 2), **given
        )
        return tree_curve(
            tree, args.alpha, method=method, threads=args.threads, progress=part_of(progress, 1, 2)
        )


def particle_curve(points: Points, args: argparse.Namespace, progress: Progress) -> TreeCurve:
    refuse_flags(args, (*_ONLY_FOR_CELLS, "follow", "rank", "tolerance"), "particles")
    if len(points.attributes) > 1:
        raise ValueError(
            f"{args.inputs[0]}: choose what to follow with --field: {listing(points.attributes)}"
        )
    values = next(iter(points.attributes.values()), np.zeros(len(points.positions)))
    tree = Tree.from_points(points.positions, values, args.leaf_size or 1, progress=part_of(progress, 0, 2))
    return tree_curve(
        tree, args.alpha, method=args.method, threads=args.threads, progress=part_of(progress, 1, 2)
    )


def read_source(args: argparse.Namespace, *, ensemble: bool = False) -> Grid | Points:
    if args.channel_axis is None:
        return read_input(args.inputs, args, ensemble=ensemble)

    def count_axes() -> int:
        guessed = read_again(args, component=None, spacing=None)
        return guessed.data.ndim if isinstance(guessed, Grid) else 0

    axes = axes_with_channels(args, count_axes)
    return read_input(args.inputs, argparse.Namespace(**{**vars(args), "axes": axes}))


def read_again(args: argparse.Namespace, **changes: object) -> Grid | Points:
    """The input as read with other flags, and without its notes."""
    with redirect_stderr(io.StringIO()):
        return read_input(args.inputs, argparse.Namespace(**{**vars(args), **changes}))


def grid_job(grid: Grid, args: argparse.Namespace) -> GridJob:
    if args.tolerance is not None and not args.multiscale:
        raise ValueError("--tolerance needs --multiscale")
    refuse_flags(args, _ONLY_FOR_CELLS if args.multiscale else (), "--multiscale")
    mask = None if args.mask is None else read_mask(args.mask, spatial_shape(grid))
    return GridJob(grid, _followed(grid, args.follow), mask)


def grid_options(args: argparse.Namespace, comparing: str | None = None) -> dict[str, Any]:
    """The options of `ddsfc.curve` that the flags give: all, or those that the method `comparing` takes."""
    sides = args.block_size
    block_size = sides[0] if sides and len(sides) == 1 else sides
    options = {"start": args.start, "seed": args.seed, "block_size": block_size}
    if comparing is not None:
        row = METHODS["regions" if comparing == "auto" else comparing]
        # A fixed curve starts only at a corner, which would rule out most comparisons.
        options = {name: options[name] for name in options if name in row.options and row.is_data_driven}
    return {"alpha": args.alpha, "threads": args.threads, **options}


def refuse_flags(args: argparse.Namespace, names: tuple[str, ...], what: str) -> None:
    for name in names:
        if getattr(args, name) is not None:
            raise ValueError(f"--{name.replace('_', '-')} does not apply to {what}")


def _followed(grid: Grid, follow: str | None) -> NDArray[Any]:
    if grid.members is None:
        if follow is not None:
            raise ValueError(
                "--follow needs an ensemble: several files, or one with a member axis (see --axes)"
            )
        return grid.data
    chosen = followed(grid.data, follow, grid.channel_axis, names=grid.members)
    if chosen.member is not None:
        which = f"the {'median ' * chosen.is_median}member {grid.members[chosen.member]}"
        print(f"note: The curve follows {which}; --follow chooses another.", file=sys.stderr)
    return chosen.values


def read_mask(path: str, shape: tuple[int, ...]) -> NDArray[np.bool_]:
    mask = read(path)
    if isinstance(mask, Points):
        raise ValueError(f"the mask {path} holds particles, not a grid")
    kept: NDArray[np.bool_] = np.ma.filled((mask.data != 0) & ~np.isnan(mask.data), False)
    if kept.shape != shape and mask.channel_axis is not None:
        kept = np.logical_or.reduce(kept[..., : 3 if kept.shape[-1] > 2 else 1], axis=-1)  # Not opacity.
    if kept.shape != shape:
        raise ValueError(f"the mask {path} has shape {kept.shape}, and the grid has shape {shape}")
    return kept
