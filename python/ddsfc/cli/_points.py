"""From a command's flags and particles or a mesh to the values that their curve follows, and to the curve."""

from __future__ import annotations

import argparse
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Progress
from .._base.errors import listing
from .._build.choice import Choice, point_curve
from .._ensemble.follow import followed
from .._model.curve import Curve
from .._model.data import Points
from .._model.given import series_of
from .._model.tree_curve import TreeCurve
from ._inputs import read_again, read_beside
from ._options import GRID_FLAGS, given_flags, refuse_flags


@dataclass(frozen=True)
class PointJob:
    """Particles or a mesh as they were read, with the values that their curves follow and the options."""

    points: Points
    values: NDArray[Any]
    """The one attribute, or zeros if there is none. It has a number or a row for each point."""
    has_members: bool
    """Whether the columns of `values` are the members of an ensemble, such as time steps, or channels."""
    followed: NDArray[Any]
    """`values` itself, one of its columns, or what `--follow` makes of all columns."""
    member: int | None
    """The number of the column that is followed, if it is a single one."""
    options: dict[str, Any]
    """The keywords of `point_curve` that the flags give."""

    def build(self, choice: Choice, progress: Progress) -> Curve | TreeCurve:
        """The chosen curve, with the job's options."""
        return point_curve(choice, self.points, self.followed, progress=progress, **self.options)


def point_job(points: Points, args: argparse.Namespace) -> PointJob:
    """The job that the flags ask for. The points must have at most one attribute."""
    options = point_options(points, args)
    if len(points.attributes) > 1:
        raise ValueError(
            f"{args.inputs[0]}: choose what to follow with --field: {listing(points.attributes)}"
        )
    values = next(iter(points.attributes.values()), np.zeros(len(points.positions)))
    steps = series_of(points, values)
    if args.follow is None:
        return PointJob(points, values, bool(steps), values, None, options)
    if values.ndim == 1:
        raise ValueError("--follow needs a field with several values for each point, such as steps in time")
    chosen = followed(values.T, args.follow, names=steps or [str(i) for i in range(values.shape[1])])
    return PointJob(points, values, True, chosen.values, chosen.member, chosen.curve_options | options)


def point_options(points: Points, args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for the points' curve that the flags give, with the labels read."""
    refuse_flags(args, (*GRID_FLAGS, "tolerance"), "particles" if points.edges is None else "a mesh")
    options = given_flags(args, "alpha", "leaf_size", "levels", "scale", "threads")
    if args.labels is not None:
        options["labels"] = _read_labels(args, len(points.positions))
    return options


def all_attributes(points: Points, args: argparse.Namespace) -> dict[str, NDArray[Any]]:
    """Every attribute that the file has on these points, of which --field has read only one.

    If that one lies on a mesh's cells and the others on its vertices, the result is empty.
    """
    whole = read_again(args, field=None, component=None) if args.field else points
    is_same = isinstance(whole, Points) and np.array_equal(whole.positions, points.positions, equal_nan=True)
    return dict(whole.attributes) if isinstance(whole, Points) and is_same else {}


def with_all_attributes(points: Points, args: argparse.Namespace) -> Points:
    """The points with the followed attribute first, and after it the file's other attributes."""
    component = f" {args.component}" if args.component else ""
    first = {name + component: values for name, values in points.attributes.items()}
    return replace(points, attributes=first | all_attributes(points, args))


def _read_labels(args: argparse.Namespace, count: int) -> NDArray[Any]:
    """--labels names a field of the input, or a file with one field on the same points."""
    if Path(args.labels).is_file():
        found = read_beside(args.labels, mesh=args.mesh)
    else:
        found = read_again(args, field=args.labels, component=None)
    fields = list(found.attributes.values()) if isinstance(found, Points) else []
    if len(fields) != 1 or fields[0].shape != (count,):
        raise ValueError(f"the labels {args.labels} are not one number for each of the {count:,} points")
    return fields[0]
