"""Which curve an input gets.

`choose_curve` looks the answer up in the table `RULES`, for the commands and for the viewer alike.
`point_curve` then builds the chosen curve of particles or of a mesh. To change a default, add a rule above
the more general one that it overrides.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, Literal, NamedTuple

from numpy.typing import NDArray

from .._base.arguments import Progress, check_progress, part_of
from .._model.curve import Curve
from .._model.data import Grid, Points
from .._model.tree_curve import TreeCurve
from .graph import graph_curve
from .tree import Tree, tree_curve

Input = Literal["field", "ensemble", "particles", "mesh"]
"""A field is one image or volume, perhaps with channels. An ensemble is several, or a time series."""

Caller = Literal["ddsfc curve", "ddsfc compare", "ddsfc view", "ddsfc.view"]
"""One of three commands, or the Python function `ddsfc.view`."""

Kind = Literal["grid", "tree", "graph"]
"""What a curve orders: a grid's cells, the leaves of a quadtree or an octree, or the nodes of a graph."""


class Choice(NamedTuple):
    """The curve to build."""

    kind: Kind
    method: str = "auto"
    """For a tree, the method that orders its top level. The core resolves "auto"."""
    follow: str | None = None
    """What the curve of an ensemble follows, unless the user says otherwise."""


class Rule(NamedTuple):
    """One row of the table. It applies if all of its conditions hold, and an empty condition always holds."""

    inputs: tuple[Input, ...]
    choice: Choice
    callers: tuple[Caller, ...] = ()
    methods: tuple[str | None, ...] = ()
    """The method that the user named must be one of these. None stands for naming no method."""
    option: str | None = None
    """The user must have given this keyword or flag. "channels" stands for following several values."""


_POINTS: tuple[Input, ...] = ("particles", "mesh")
_AUTO = (None, "auto")
_GRAPH = Choice("graph", "nested")
_VIEWERS: tuple[Caller, ...] = ("ddsfc view", "ddsfc.view")
_GRIDS: tuple[Input, ...] = ("field", "ensemble")

RULES = (
    # A grid is ordered cell by cell, unless the user asks for its quadtree or octree.
    Rule(("field",), Choice("tree"), option="multiscale"),
    # Someone who asks for features wants the curve on which each of them is one hump.
    Rule(("field",), Choice("grid", "terraces"), methods=(None,), option="features"),
    Rule(("ensemble",), Choice("tree", follow="median"), option="multiscale"),
    # The viewer needs no unbroken curve, so it takes the one with the truest chart: terraces for one field,
    # and for an ensemble the nested curve of all members. Options that tune an unbroken curve still get one.
    *(
        Rule(_GRIDS, Choice("grid"), _VIEWERS, (None,), option)
        for option in ("alpha", "block_size", "seed", "start")
    ),
    Rule(("ensemble",), Choice("grid", "nested", "all"), _VIEWERS, (None,), "channels"),
    Rule(("field",), Choice("grid"), option="channels"),
    Rule(_GRIDS, Choice("grid", "terraces"), _VIEWERS, (None,)),
    Rule(("field",), Choice("grid")),
    Rule(("ensemble",), Choice("grid", follow="median")),
    Rule(_POINTS, Choice("graph", "terraces"), methods=(None,), option="features"),
    # The methods for graphs follow a mesh's edges, or join particles to near neighbours.
    Rule(_POINTS, _GRAPH, methods=("nested", "terraces")),
    # Only the curve of a graph can keep each label in one stretch.
    Rule(_POINTS, _GRAPH, methods=_AUTO, option="labels"),
    # A tree of a mesh's points would not know which of them touch, so a brush would select scattered cells.
    Rule(("mesh",), _GRAPH, ("ddsfc view",), (None,), "channels"),
    Rule(_POINTS, Choice("graph", "terraces"), ("ddsfc view",), (None,)),
    # `ddsfc curve` takes --follow and --rank only for the curve of a graph, and released calls with either
    # write that curve. So --rank, although it names an output, is meant to change the curve of a mesh.
    Rule(("mesh",), _GRAPH, callers=("ddsfc curve",), methods=_AUTO, option="follow"),
    Rule(("mesh",), _GRAPH, callers=("ddsfc curve",), methods=_AUTO, option="rank"),
    # Particles get their quadtree or octree, as in the paper. So does a mesh in all other cases, because
    # released programs rely on it: `ddsfc curve -o` stores a TreeCurve, and `View.curve` is one.
    Rule(_POINTS, Choice("tree")),
)
"""The first rule that applies decides."""


def input_kind(data: Grid | Points) -> Input:
    """Which of the table's four kinds of input the data is."""
    if isinstance(data, Grid):
        return "field" if data.members is None else "ensemble"
    return "particles" if data.edges is None else "mesh"


def choose_curve(
    kind: Input, caller: Caller, method: str | None = None, options: Collection[str] = ()
) -> Choice:
    """The curve that an input gets.

    Args:
        kind: The kind of input, as from `input_kind`.
        caller: The command or function that asks.
        method: The method that the user named, or None. Any but "auto" replaces the rule's own method.
        options: The names of the other keywords or flags that the user gave.
    """
    choice = next(
        rule.choice
        for rule in RULES
        if kind in rule.inputs
        and (not rule.callers or caller in rule.callers)
        and (not rule.methods or method in rule.methods)
        and (rule.option is None or rule.option in options)
    )
    return choice if method is None or method == "auto" else choice._replace(method=method)


def point_curve(
    choice: Choice,
    points: Points,
    values: NDArray[Any],
    *,
    scale: str = "auto",
    progress: Progress | None = None,
    **options: Any,
) -> Curve | TreeCurve:
    """Build the chosen curve of particles or of a mesh: a `Curve` for a graph, and else a `TreeCurve`.

    Args:
        choice: From `choose_curve`.
        points: The positions of n points, and a mesh's edges.
        values: What the curve follows, of shape (n,) or (n, channels).
        scale, progress: As for `ddsfc.curve`.
        **options: Passed to `graph_curve` or to `tree_curve`. A tree also takes `leaf_size`.
    """
    if choice.kind == "graph":
        options |= {"method": choice.method, "scale": scale, "progress": progress}
        return graph_curve(values, points, **options)
    check_progress(progress)
    building, ordering = (progress and part_of(progress, half, 2) for half in (0, 1))
    leaf_size = options.pop("leaf_size", 1)
    tree = Tree.from_points(points.positions, values, leaf_size, scale=scale, progress=building)
    return tree_curve(tree, method=choice.method, progress=ordering, **options)
