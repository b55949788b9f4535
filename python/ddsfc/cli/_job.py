"""From a command's flags and a grid to the values that its curve follows, and from there to the curve."""

from __future__ import annotations

import argparse
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Progress, part_of
from .._build.choice import Choice
from .._build.grid import curve
from .._build.tree import Tree, tree_curve
from .._ensemble.follow import followed
from .._model.align import ELSEWHERE, plan_alignment
from .._model.curve import Curve
from .._model.data import Grid, Points, spatial_shape
from .._model.geometry import Geometry
from .._model.places import periodic_axes
from .._model.tree_curve import TreeCurve
from ..io import LazyArray, open_lazy
from ._inputs import print_notes, read_beside
from ._options import GRID_FLAGS, given_flags, refuse_flags
from ._outputs import note


@dataclass(frozen=True)
class GridJob:
    """A grid as it was read, with the values that its curves follow and the options for them."""

    grid: Grid
    followed: NDArray[Any]
    """The grid's data, one member, or what `--follow` makes of all members. Channels come last."""
    mask: NDArray[np.bool_] | None = None
    options: dict[str, Any] = field(default_factory=dict)
    """The other keywords that the flags give, for `ddsfc.curve` or for a tree."""

    @property
    def channel_axis(self) -> int | None:
        """The axis of `followed` that holds channels."""
        return -1 if self.followed.ndim > len(self.grid.spacing) else None

    @property
    def followed_grid(self) -> Grid:
        """`followed` with the grid's spacing and geometry, which the curve honours and stores."""
        return replace(self.grid, data=self.followed, channel_axis=self.channel_axis, members=None)

    def curve(self, method: str, **options: Any) -> Curve:
        """A curve through the cells within the mask. It takes only the given options, and not the job's."""
        return curve(self.followed_grid, method=method, mask=self.mask, **options)

    def build(self, choice: Choice, progress: Progress) -> Curve | TreeCurve:
        """The chosen curve, with the job's options."""
        if choice.kind == "grid":
            return self.curve(choice.method, progress=progress, **self.options)
        options = dict(self.options)
        splitting = {name: options.pop(name) for name in ("scale", "tolerance") if name in options}
        tree = Tree.from_grid(self.followed_grid, progress=part_of(progress, 0, 2), **splitting)
        return tree_curve(tree, method=choice.method, progress=part_of(progress, 1, 2), **options)


def grid_job(grid: Grid, args: argparse.Namespace, choice: Choice) -> GridJob:
    """The job that the flags ask for. A note names the member that an ensemble's curve follows."""
    options = grid_options(grid, args)
    mask = options.pop("mask", None)
    if grid.members is None:
        refuse_flags(args, ("follow",), "a grid without members; give several files, or see --axes")
        return GridJob(grid, grid.data, mask, options)
    chosen = followed(
        grid.data, args.follow or choice.follow, grid.channel_axis, names=grid.members, mask=mask
    )
    if chosen.member is not None:
        which = f"the {'median ' * chosen.is_median}member {grid.members[chosen.member]}"
        note(f"The curve follows {which}; --follow chooses another.")
    return GridJob(grid, chosen.values, mask, chosen.curve_options | options)


def grid_options(grid: Grid, args: argparse.Namespace, is_large: bool = False) -> dict[str, Any]:
    """The keywords for the grid's curve that the flags give. The mask of a large grid is opened, not read."""
    if args.tolerance is not None and not args.multiscale:
        raise ValueError("--tolerance needs --multiscale")
    refuse_flags(args, (*GRID_FLAGS, "labels", "levels") if args.multiscale else (), "--multiscale")
    options = given_flags(
        args, "alpha", "block_size", "levels", "scale", "seed", "start", "threads", "tolerance"
    )
    if args.mask is not None:
        options["mask"] = (open_mask if is_large else read_mask)(args.mask, grid)
    if args.labels is not None:
        options["labels"] = _read_labels(args.labels, grid)
    if args.periodic is not None:
        words = args.periodic.replace(",", " ").split()
        axes = [int(word) if word.removeprefix("-").isdecimal() else word for word in words]
        options["periodic"] = periodic_axes(axes, grid, len(grid.spacing))
    return options


def read_mask(path: str, grid: Grid) -> NDArray[np.bool_]:
    """True where the file is neither zero nor missing, in any colour of a picture but its opacity."""
    mask = _read_cells(path, "the mask", grid)
    colours = mask[..., : 3 if mask.shape[-1] > 2 else 1]
    return np.asarray((colours != 0).any(axis=-1))


def open_mask(path: str, grid: Grid) -> Any:
    """A mask with colour channels is loaded. Any other mask is read as it is sliced."""
    mask = open_lazy(path)
    if mask.channel_axis is not None:
        return read_mask(path, grid)
    print_notes(mask.notes)
    note_alignment(mask, grid.geometry, "the mask")
    return mask


def note_alignment(array: LazyArray, like: Geometry | None, name: str) -> None:
    """Say how the library will align the array to `like`. It warns by itself if they lie apart."""
    _, notes = plan_alignment(array.grid.geometry, spatial_shape(array.grid), like, name)
    print_notes(text for text in notes if ELSEWHERE not in text)


def _read_labels(path: str, grid: Grid) -> NDArray[Any]:
    """Missing cells, such as those outside an atlas, get the label 0. Each colour of a picture is a label."""
    labels = _read_cells(path, "the labels", grid)
    if labels.shape[-1] > 1:
        labels = np.unique(labels.reshape(-1, labels.shape[-1]), axis=0, return_inverse=True)[1]
    return labels.reshape(spatial_shape(grid))


def _read_cells(path: str, role: str, grid: Grid) -> NDArray[Any]:
    """A file's values on the grid's cells, of shape (*grid, channels), with 0 where they are missing."""
    found, shape = read_beside(path, grid.geometry), spatial_shape(grid)
    if isinstance(found, Points):
        raise ValueError(f"{role} {path} holds particles, not a grid")
    values = np.ma.filled(found.data, 0)
    # The grid's shape settles what the reader could only guess, as for a volume 3 cells wide.
    if values.shape != shape and (found.channel_axis is None or values.shape[:-1] != shape):
        verb = "have" if role.endswith("s") else "has"
        raise ValueError(f"{role} {path} {verb} shape {values.shape}, and the grid has shape {shape}")
    return (np.where(np.isnan(values), 0, values) if values.dtype.kind == "f" else values).reshape(*shape, -1)
