"""From a command's arguments to the curve of particles or of a mesh."""

from __future__ import annotations

import argparse
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Progress, part_of
from .._base.errors import listing
from .._build.graph import graph_curve
from .._build.tree import Tree, tree_curve
from .._ensemble.follow import followed
from .._model.curve import Curve
from .._model.data import Points
from .._model.tree_curve import TreeCurve
from ._inputs import read_input
from ._job import ONLY_FOR_CELLS, read_again, refuse_flags

NESTED = "nested"
_ONLY_FOR_GRAPHS = ("follow", "labels", "rank")


@dataclass(frozen=True)
class PointJob:
    """Particles or a mesh as they were read, with what their curves follow."""

    points: Points
    values: NDArray[Any]
    """The one attribute, or zeros: a number or a row for each point."""
    steps: tuple[str, ...]
    """The names of the columns of `values`, where they are steps in time."""
    followed: NDArray[Any]
    member: int | None
    """The column that is followed, if it is one."""
    labels: NDArray[Any] | None
    options: dict[str, Any]

    def graph_curve(self, args: argparse.Namespace, progress: Progress) -> Curve:
        return graph_curve(
            self.followed,
            self.points.edges,
            positions=self.points.positions,
            labels=self.labels,
            alpha=args.alpha,
            threads=args.threads,
            progress=progress,
            **self.options,
        )

    def tree_curve(self, method: str, args: argparse.Namespace, progress: Progress) -> TreeCurve:
        leaf_size = getattr(args, "leaf_size", None) or 1
        building, ordering = part_of(progress, 0, 2), part_of(progress, 1, 2)
        tree = Tree.from_points(
            self.points.positions, self.followed, leaf_size, progress=building, **self.options
        )
        return tree_curve(tree, args.alpha, method=method, threads=args.threads, progress=ordering)


def wants_graph(points: Points, args: argparse.Namespace) -> bool:
    """`auto` gives a mesh the tree of its points, unless a flag asks for what only a graph has."""
    asked = points.edges is not None and any(getattr(args, name) is not None for name in _ONLY_FOR_GRAPHS)
    if args.method == NESTED or (args.method == "auto" and asked):
        refuse_flags(args, ("leaf_size",), f"--method {NESTED}")
        return True
    refuse_flags(args, _ONLY_FOR_GRAPHS, f"the tree of particles; use --method {NESTED}")
    return False


def point_job(points: Points, args: argparse.Namespace) -> PointJob:
    refuse_flags(
        args, (*ONLY_FOR_CELLS, "periodic", "tolerance"), "particles" if points.edges is None else "a mesh"
    )
    if len(points.attributes) > 1:
        raise ValueError(
            f"{args.inputs[0]}: choose what to follow with --field: {listing(points.attributes)}"
        )
    values = next(iter(points.attributes.values()), np.zeros(len(points.positions)))
    steps = (points.mesh and points.mesh.steps) or ()
    steps = steps if values.shape[1:] == (len(steps),) else ()
    chosen, member, options = values, None, {}
    if args.follow is not None:
        if values.ndim == 1:
            raise ValueError(
                "--follow needs a field with several values for each point, such as steps in time"
            )
        series = followed(values.T, args.follow, names=steps)
        chosen, member, options = series.values, series.member, series.curve_options
    if args.scale is not None:
        options["scale"] = args.scale
    labels = None if args.labels is None else _read_labels(args, len(values))
    return PointJob(points, values, steps, chosen, member, labels, options)


def attributes_beside(points: Points, args: argparse.Namespace) -> dict[str, NDArray[Any]]:
    """All that the file has on these points. Those on a mesh's vertices do not go with one on its cells."""
    whole = read_again(args, field=None, component=None) if args.field else points
    is_same = isinstance(whole, Points) and np.array_equal(whole.positions, points.positions, equal_nan=True)
    return dict(whole.attributes) if isinstance(whole, Points) and is_same else {}


def _read_labels(args: argparse.Namespace, count: int) -> NDArray[Any]:
    """A field of the input, or a file with one field on the same points."""
    if not Path(args.labels).is_file():
        found = read_again(args, field=args.labels, component=None)
    else:
        found = read_input(args.labels, argparse.Namespace(mesh=args.mesh))
    fields = list(found.attributes.values()) if isinstance(found, Points) else []
    if len(fields) != 1 or fields[0].shape != (count,):
        raise ValueError(f"the labels {args.labels} are not one number for each of the {count:,} points")
    return fields[0]
