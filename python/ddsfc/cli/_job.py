"""From a command's arguments to the data that a curve follows, and from there to the curve."""

from __future__ import annotations

import argparse
import io
from collections.abc import Callable
from contextlib import redirect_stderr
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Progress, part_of
from .._base.errors import listing
from .._build.grid import curve
from .._build.tree import Tree, tree_curve
from .._ensemble.follow import followed
from .._model.course import course_of
from .._model.curve import Curve
from .._model.data import Grid, Points, spatial_axes, spatial_shape
from .._model.geometry import Geometry
from .._model.tree_curve import TreeCurve
from .._model.world import cell_sizes
from ._inputs import axes_with_channels, read_beside, read_input
from ._outputs import note

ONLY_FOR_CELLS = ("block_size", "mask", "seed", "start")


@dataclass(frozen=True)
class GridJob:
    """A grid as it was read, with what its curves follow."""

    grid: Grid
    followed: NDArray[Any]
    """The grid's data, one member, or what `--follow` makes of all. Channels come last."""
    mask: NDArray[np.bool_] | None = None
    labels: NDArray[Any] | None = None
    options: dict[str, Any] = field(default_factory=dict)
    """`labels`, `periodic` and `scale`, where they are given. Not every method takes them."""

    @property
    def channel_axis(self) -> int | None:
        """Of `followed`."""
        return -1 if self.followed.ndim > len(self.grid.spacing) else None

    def curve(self, method: str, progress: Progress | None = None, **options: Any) -> Curve:
        made = curve(
            self.followed,
            method=method,
            channel_axis=self.channel_axis,
            mask=self.mask,
            spacing=cell_sizes(self.grid),
            progress=progress,
            **options,
        )
        return cast(Curve, course_of(made).located(self.grid.geometry))

    def tree_curve(self, method: str, args: argparse.Namespace, progress: Progress) -> TreeCurve:
        given = {"scale": self.options.get("scale", "auto")}
        given |= {} if args.tolerance is None else {"tolerance": args.tolerance}
        building, ordering = part_of(progress, 0, 2), part_of(progress, 1, 2)
        tree = Tree.from_grid(self.followed, channel_axis=self.channel_axis, progress=building, **given)
        made = tree_curve(tree, args.alpha, method=method, threads=args.threads, progress=ordering)
        return cast(TreeCurve, course_of(made).located(self.grid.geometry))


def read_source(
    args: argparse.Namespace, *, ensemble: bool = False, like: Geometry | None = None
) -> Grid | Points:
    if args.channel_axis is None:
        return read_input(args.inputs, args, ensemble=ensemble, like=like)

    def count_axes() -> int:
        guessed = read_again(args, component=None, spacing=None)
        return guessed.data.ndim if isinstance(guessed, Grid) else 0

    axes = axes_with_channels(args, count_axes)
    return read_input(args.inputs, argparse.Namespace(**{**vars(args), "axes": axes}), like=like)


def read_again(args: argparse.Namespace, **changes: object) -> Grid | Points:
    """The input as read with other flags, and without its notes."""
    with redirect_stderr(io.StringIO()):
        return read_input(args.inputs, argparse.Namespace(**{**vars(args), **changes}))


def grid_job(grid: Grid, args: argparse.Namespace) -> GridJob:
    if args.tolerance is not None and not args.multiscale:
        raise ValueError("--tolerance needs --multiscale")
    refuse_flags(args, (*ONLY_FOR_CELLS, "labels", "periodic") if args.multiscale else (), "--multiscale")
    options = domain_options(grid, args)
    mask = options.pop("mask", None)
    if grid.members is None:
        if args.follow is not None:
            raise ValueError(
                "--follow needs an ensemble: several files, or one with a member axis (see --axes)"
            )
        return GridJob(grid, grid.data, mask, options.get("labels"), options)
    chosen = followed(grid.data, args.follow, grid.channel_axis, names=grid.members, mask=mask)
    if chosen.member is not None:
        which = f"the {'median ' * chosen.is_median}member {grid.members[chosen.member]}"
        note(f"The curve follows {which}; --follow chooses another.")
    return GridJob(grid, chosen.values, mask, options.get("labels"), chosen.curve_options | options)


def domain_options(grid: Grid, args: argparse.Namespace) -> dict[str, Any]:
    """`mask`, `labels`, `periodic` and `scale` for `ddsfc.curve`, as far as the flags give them."""
    readers: dict[str, Callable[[Any], object]] = {
        "mask": lambda path: read_mask(path, spatial_shape(grid), grid.geometry),
        "labels": lambda path: _read_labels(path, grid),
        "periodic": lambda words: [_spatial_axis(word, grid) for word in words.replace(",", " ").split()],
        "scale": str,
    }
    given = {name: getattr(args, name, None) for name in readers}
    return {name: readers[name](flag) for name, flag in given.items() if flag is not None}


def grid_options(args: argparse.Namespace) -> dict[str, Any]:
    """The options of `ddsfc.curve` that the flags give without a look at the grid."""
    sides = args.block_size
    block_size = sides[0] if sides and len(sides) == 1 else sides
    return {
        "block_size": block_size,
        **{name: getattr(args, name) for name in ("alpha", "threads", "start", "seed")},
    }


def refuse_flags(args: argparse.Namespace, names: tuple[str, ...], what: str) -> None:
    for name in names:
        if getattr(args, name, None) is not None:
            raise ValueError(f"--{name.replace('_', '-')} does not apply to {what}")


def read_mask(path: str, shape: tuple[int, ...], like: Geometry | None = None) -> NDArray[np.bool_]:
    mask = _read_grid(path, "the mask", like)
    kept: NDArray[np.bool_] = np.ma.filled((mask.data != 0) & ~np.isnan(mask.data), False)
    if kept.shape != shape and mask.channel_axis is not None:
        kept = np.logical_or.reduce(kept[..., : 3 if kept.shape[-1] > 2 else 1], axis=-1)  # Not opacity.
    if kept.shape != shape:
        raise ValueError(f"the mask {path} has shape {kept.shape}, and the grid has shape {shape}")
    return kept


def _read_labels(path: str, grid: Grid) -> NDArray[Any]:
    """Missing cells, such as those outside an atlas, get the label 0. Each colour of a picture is a label."""
    labels, shape = _read_grid(path, "the labels", grid.geometry), spatial_shape(grid)
    values = np.ma.filled(labels.data, 0)
    if values.shape[:-1] == shape and labels.channel_axis is not None:
        values = np.unique(values.reshape(-1, values.shape[-1]), axis=0, return_inverse=True)[1].reshape(
            shape
        )
    if values.shape != shape:
        raise ValueError(f"the labels {path} have shape {values.shape}, and the grid has shape {shape}")
    return np.where(np.isnan(values), 0, values) if values.dtype.kind == "f" else values


def _read_grid(path: str, role: str, like: Geometry | None) -> Grid:
    found = read_beside(path, like)
    if isinstance(found, Points):
        raise ValueError(f"{role} {path} holds particles, not a grid")
    return found


def _spatial_axis(word: str, grid: Grid) -> int:
    """By the file's name for it, by its letter, or by its number in array order."""
    names = [grid.axis_names[axis] for axis in spatial_axes(grid)]
    for spellings in (names, list("zyx"[-len(names) :])):
        if word in spellings:
            return spellings.index(word)
    if word.removeprefix("-").isdecimal():
        return int(word)
    raise ValueError(f"--periodic {word!r} is neither a number nor one of the axes {listing(names)}")
