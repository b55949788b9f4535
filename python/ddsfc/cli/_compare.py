"""`ddsfc compare`: the measures and the time of each method on one input."""

from __future__ import annotations

import argparse
import json
import math
import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from numpy.typing import NDArray

from .._base.arguments import Progress, part_of
from .._base.methods import CHOICES, METHODS
from .._measures.chart import FeatureMarks as Features
from .._measures.evaluate import Evaluation, evaluate, share_features
from .._model.course import course_of
from .._model.curve import Curve, domain_of
from .._model.data import Grid, Points
from .._model.domain import Domain
from ._figures import comparison_figure, save_figure
from ._job import grid_job, grid_options, read_source
from ._labels import title_of
from ._options import add_curve_arguments, add_domain_arguments, add_inputs, positive_integer
from ._outputs import PICTURE_ENDINGS, check_ending, check_writable
from ._points import NESTED, point_job
from ._progress import progress_bar

HELP = "measure and time each method on an image, a volume, an ensemble or a mesh"
EXAMPLES = """\
  ddsfc compare volume.nrrd --plot autocorrelation.png
  ddsfc compare image.png --methods mst,hilbert --alpha 0.3 --json > measures.json"""

_TREE = "tree"
_COLUMNS = {
    "value": ".3f", "radial": ".3f", "distance": ".2f", "step": ".2f", "brushes": "d", "jumps": "d",
    "seconds": ".3f", "chart": ".3f", "overlap": ".3f", "spread": ".3f",
}  # fmt: skip
_KEY = """\
value     mean autocorrelation of the values, over lags 1 to {max_lag}{form}: higher is better
radial    the same for the distance from the origin: higher is better
distance  mean distance between cells a lag apart: lower is better
step      mean step in value, in percent of the range: lower is better
brushes   intervals needed to select the top 5% of the cells: lower is better
jumps     steps between cells that share no face, or nodes that share no edge
chart     share of the variance that a chart of 1,000 columns keeps: higher is better
overlap   of a feature with its best single stretch: higher is better
spread    radius in space of a column, over the side of a cube of as many cells: lower is better"""

Row = dict[str, float]
Builder = Callable[[Progress], Curve]


class _Trials(NamedTuple):
    builders: dict[str, Builder]
    data: NDArray[Any]
    channel_axis: int | None
    measured: Callable[[Curve], Curve]
    """The curve as it is measured."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the comparison").add_argument
    add(
        "--methods",
        type=_methods,
        metavar="A,B",
        help=f"the methods to compare (default: {','.join(METHODS)}; for a mesh, nested and the tree)",
    )
    add(
        "--max-lag", type=positive_integer, metavar="N", help="the longest lag (default: 64 in 2D, 500 in 3D)"
    )
    add(
        "--form",
        choices=("standard", "paper"),
        default="standard",
        help="of the autocorrelation: paper leaves the mean in and averages over the lags so far",
    )
    add("--json", action="store_true", help="print JSON in place of the table")
    add("--plot", metavar="FILE", help="a picture of the autocorrelations: .png, .pdf, .svg or .jpg")
    group = parser.add_argument_group("the curves (each method gets the flags that it takes)")
    add_curve_arguments(group)
    add_domain_arguments(group)
    add_inputs(parser)


def run(args: argparse.Namespace) -> None:
    check_writable([args.plot], [*args.inputs, args.mask, args.labels, args.mesh])
    check_ending("--plot", args.plot, PICTURE_ENDINGS)
    source = read_source(args, ensemble=args.follow is not None)
    trials = _grid_trials(source, args) if isinstance(source, Grid) else _graph_trials(source, args)
    evaluations, rows, features = {}, {}, Features()
    with progress_bar("compare") as progress:
        for i, (method, build) in enumerate(trials.builders.items()):
            begin = time.perf_counter()
            curve = build(part_of(progress, 2 * i, 2 * len(trials.builders)))
            seconds = time.perf_counter() - begin
            options = {"channel_axis": trials.channel_axis, "max_lag": args.max_lag, "form": args.form}
            result = evaluations[method] = evaluate(trials.data, trials.measured(curve), **options)
            share_features(result, features)
            rows[method] = {
                name: seconds if name == "seconds" else getattr(result, name) for name in _COLUMNS
            }
    some = next(iter(evaluations.values()))
    if args.json:
        print(_as_json(rows, some))
    else:
        form = ", in the paper's form" if args.form == "paper" else ""
        print(_as_table(rows), _KEY.format(max_lag=some.max_lag, form=form), sep="\n\n")
    if args.plot:
        save_figure(comparison_figure(title_of(args.inputs), evaluations), args.plot)


def _methods(text: str) -> list[str]:
    names = list(dict.fromkeys(text.replace(",", " ").split()))
    if not names or not set(names) <= set(CHOICES):
        raise argparse.ArgumentTypeError(f"expected some of {','.join(CHOICES)}, not {text!r}")
    return names


def _grid_trials(grid: Grid, args: argparse.Namespace) -> _Trials:
    job = grid_job(grid, args)
    given = grid_options(args) | job.options

    def builder(method: str) -> Builder:
        if method == "auto":
            taken = set(given) - {"block_size"}
        else:  # A fixed curve starts only at a corner, which would rule out most comparisons.
            taken = {"alpha", "threads", *(METHODS[method].options if METHODS[method].is_data_driven else ())}
        return partial(job.curve, method, **{name: given[name] for name in taken & set(given)})

    builders = {method: builder(method) for method in args.methods or METHODS}
    if args.multiscale:
        builders[_TREE] = lambda progress: job.tree_curve("auto", args, progress).to_grid()
    return _Trials(builders, grid.data, grid.channel_axis, lambda curve: curve)


def _graph_trials(points: Points, args: argparse.Namespace) -> _Trials:
    """Other methods than `nested` order a tree of the loose points. All are measured on the same edges."""
    methods = args.methods or ([] if points.edges is None else [NESTED, _TREE])
    if points.edges is None and NESTED not in methods:
        raise ValueError(
            f"{args.inputs[0]} holds particles, and the methods to compare need a grid; "
            f"--methods {NESTED},regions compares the curve of their near neighbours with their tree's"
        )
    job, domain = point_job(points, args), Domain(positions=points.positions, edges=points.edges)

    def builder(method: str) -> Builder:
        if method == NESTED:
            return partial(job.graph_curve, args)
        top = "auto" if method == _TREE else method
        return lambda progress: course_of(job.tree_curve(top, args, progress)).items

    def on_the_graph(curve: Curve) -> Curve:
        nonlocal domain
        if domain.edges is None:
            domain = domain_of(curve)
        return Curve(curve.order, curve.shape, curve.method, domain)

    # First, since its near neighbours are the particles' edges.
    builders = {method: builder(method) for method in sorted(methods, key=lambda name: name != NESTED)}
    return _Trials(builders, job.values, None, on_the_graph)


def _as_table(rows: Mapping[str, Row]) -> str:
    lines = ["method    " + "".join(f"{name:>10}" for name in _COLUMNS)]
    for method, row in rows.items():
        lines.append(f"{method:10}" + "".join(f" {row[name]:9{style}}" for name, style in _COLUMNS.items()))
    return "\n".join(lines)


def _as_json(rows: Mapping[str, Row], some: Evaluation) -> str:
    methods = {
        method: {name: None if math.isnan(number) else number for name, number in row.items()}
        for method, row in rows.items()
    }
    return json.dumps({"max_lag": some.max_lag, "form": some.form, "methods": methods}, indent=2)
