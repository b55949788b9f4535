"""`ddsfc compare`: the measures and the time of each method on one input."""

from __future__ import annotations

import argparse
import json
import math
import time
from collections.abc import Mapping
from dataclasses import replace

from .._base.arguments import part_of
from .._base.methods import CHOICES, METHODS
from .._build.choice import Choice, choose_curve, input_kind
from .._measures.evaluate import Evaluation, evaluate, share_features
from .._measures.matching import FoundFeatures
from .._model.course import course_of
from .._model.curve import Curve, domain_of
from .._model.data import Grid, Points
from .._model.domain import Domain
from ._inputs import add_inputs, read_input
from ._job import GridJob, grid_job
from ._options import add_curve_arguments, positive_integer
from ._outputs import PICTURE_ENDINGS, check_ending, check_writable, title_of
from ._points import PointJob, point_job
from ._progress import progress_bar

EXAMPLES = """\
  ddsfc compare volume.nrrd --plot autocorrelation.png
  ddsfc compare image.png --methods mst,hilbert --alpha 0.3 --json > measures.json"""

_TREE = "tree"
_COLUMNS = {
    "value": ".3f", "radial": ".3f", "distance": ".2f", "step": ".2f", "brushes": "d", "jumps": "d",
    "seconds": ".3f", "chart": ".3f", "overlap": ".3f", "spread": ".3f", "peaks": ".3f",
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
spread    radius in space of a column, over the side of a cube of as many cells: lower is better
peaks     how well the chart's humps match the features, one to one: higher is better"""

Row = dict[str, float]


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
    add_inputs(parser)


def run(args: argparse.Namespace) -> None:
    check_writable(args, [args.plot])
    check_ending("--plot", args.plot, PICTURE_ENDINGS)
    source = read_input(args, ensemble=args.follow is not None)
    choices = _choices(source, args)
    job: GridJob | PointJob
    if isinstance(source, Grid):
        job = grid_job(source, args, next(iter(choices.values())))
        data, channel_axis, graph = source.data, source.channel_axis, None
        if args.methods is None and job.channel_axis is not None:
            del choices["terraces"]  # They follow one field.
    else:
        job = point_job(source, args)
        data, channel_axis = job.values, None
        graph = None if source.edges is None else Domain(positions=source.positions, edges=source.edges)

    evaluations, rows, features = {}, {}, FoundFeatures()
    with progress_bar("compare") as progress:
        for i, (name, choice) in enumerate(choices.items()):
            options = {key: value for key, value in job.options.items() if _takes(choice, key)}
            begin = time.perf_counter()
            built = replace(job, options=options).build(choice, part_of(progress, 2 * i, 2 * len(choices)))
            curve = course_of(built).items
            seconds = time.perf_counter() - begin
            if isinstance(source, Points):  # A tree's order is measured on the same edges as the graph's.
                graph = graph or domain_of(curve)
                curve = Curve(curve.order, curve.shape, curve.method, graph)
            result = evaluate(data, curve, channel_axis=channel_axis, max_lag=args.max_lag, form=args.form)
            share_features(result, features)
            evaluations[name] = result
            rows[name] = {key: seconds if key == "seconds" else getattr(result, key) for key in _COLUMNS}
    if args.json:
        print(_as_json(rows, result))
    else:
        form = ", in the paper's form" if args.form == "paper" else ""
        print(_as_table(rows), _KEY.format(max_lag=result.max_lag, form=form), sep="\n\n")
    if args.plot:
        from ._figures import comparison_figure, save_figure

        save_figure(comparison_figure(title_of(args.inputs), evaluations), args.plot)


def _methods(text: str) -> list[str]:
    names = list(dict.fromkeys(text.replace(",", " ").split()))
    if not names or not set(names) <= set(CHOICES):
        raise argparse.ArgumentTypeError(f"expected some of {','.join(CHOICES)}, not {text!r}")
    return names


def _choices(source: Grid | Points, args: argparse.Namespace) -> dict[str, Choice]:
    """The curves to compare, by the names of their rows."""
    if isinstance(source, Grid):
        names = [*(args.methods or METHODS), *([_TREE] if args.multiscale else [])]
    elif source.edges is None and not {"nested", "terraces"} & set(args.methods or ()):
        raise ValueError(
            f"{args.inputs[0]} holds particles, and the methods to compare need a grid; "
            "--methods nested,regions compares the curve of their near neighbours with their tree's"
        )
    else:  # A graph's curve comes first, since the near neighbours that it finds are the particles' edges.
        names = sorted(args.methods or ["nested", _TREE], key=lambda name: name not in ("nested", "terraces"))
    kind = input_kind(source)
    tree = choose_curve(kind, "ddsfc compare", None, ["multiscale"])
    return {name: tree if name == _TREE else choose_curve(kind, "ddsfc compare", name) for name in names}


def _takes(choice: Choice, option: str) -> bool:
    """Whether a curve gets an option. Those that it has no use for are left out, and not refused."""
    if option == "levels":
        return choice.method == "terraces"
    if choice.kind != "grid":
        return option != "labels" or choice.kind == "graph"
    if choice.method == "auto":
        return option not in ("block_size", "tolerance")
    # A fixed curve gets no start: it starts only at a corner, which would rule out most comparisons.
    method = METHODS[choice.method]
    return option in ("alpha", "threads") or (method.is_data_driven and option in method.options)


def _as_table(rows: Mapping[str, Row]) -> str:
    lines = ["method    " + "".join(f"{name:>10}" for name in _COLUMNS)]
    for method, row in rows.items():
        lines.append(f"{method:10}" + "".join(f" {row[name]:9{style}}" for name, style in _COLUMNS.items()))
    return "\n".join(lines)


def _as_json(rows: Mapping[str, Row], evaluation: Evaluation) -> str:
    methods = {
        method: {name: None if math.isnan(number) else number for name, number in row.items()}
        for method, row in rows.items()
    }
    return json.dumps({"max_lag": evaluation.max_lag, "form": evaluation.form, "methods": methods}, indent=2)
