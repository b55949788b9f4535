"""`ddsfc compare`: the measures and the time of each method on one input."""

from __future__ import annotations

import argparse
import json
import math
import time
from collections.abc import Mapping

from .._base.arguments import Progress, part_of
from .._base.methods import CHOICES, METHODS
from .._measures.evaluate import Evaluation, evaluate
from .._model.data import Points
from ._figures import comparison_figure, save_figure
from ._job import GridJob, grid_job, grid_options, read_source
from ._labels import title_of
from ._options import add_curve_arguments, add_inputs, positive_integer
from ._outputs import PICTURE_ENDINGS, check_ending, check_writable
from ._progress import progress_bar

HELP = "measure and time each method on an image, a volume or an ensemble"
EXAMPLES = """\
  ddsfc compare volume.nrrd --plot autocorrelation.png
  ddsfc compare image.png --methods mst,hilbert --alpha 0.3 --json > measures.json"""

_TREE = "tree"
_COLUMNS = {
    "value": ".3f", "radial": ".3f", "distance": ".2f", "step": ".2f", "brushes": "d", "jumps": "d",
    "seconds": ".3f",
}  # fmt: skip
_KEY = """\
value     mean autocorrelation of the values, over lags 1 to {max_lag}{form}: higher is better
radial    the same for the distance from the origin: higher is better
distance  mean distance between cells a lag apart: lower is better
step      mean step in value, in percent of the range: lower is better
brushes   intervals needed to select the top 5% of the cells: lower is better
jumps     steps between cells that share no face"""

Row = dict[str, float]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the comparison").add_argument
    add(
        "--methods",
        type=_methods,
        default=",".join(METHODS),
        metavar="A,B",
        help="the methods to compare (default: %(default)s)",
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
    add_curve_arguments(parser.add_argument_group("the curves (each method gets the flags that it takes)"))
    add_inputs(parser)


def run(args: argparse.Namespace) -> None:
    check_writable([args.plot], [*args.inputs, args.mask])
    check_ending("--plot", args.plot, PICTURE_ENDINGS)
    source = read_source(args, ensemble=args.follow is not None)
    if isinstance(source, Points):
        raise ValueError(f"{args.inputs[0]} holds particles, and the methods to compare need a grid")
    job = grid_job(source, args)
    methods = [*args.methods, _TREE] if args.multiscale else args.methods
    evaluations, rows = {}, {}
    with progress_bar("compare") as progress:
        for i, method in enumerate(methods):
            evaluations[method], rows[method] = _measure(
                job, method, args, part_of(progress, i, len(methods))
            )
    some = evaluations[args.methods[0]]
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


def _measure(
    job: GridJob, method: str, args: argparse.Namespace, progress: Progress
) -> tuple[Evaluation, Row]:
    begin = time.perf_counter()
    if method == _TREE:
        curve = job.tree_curve("auto", args, part_of(progress, 0, 2)).to_grid()
    else:
        curve = job.curve(method, part_of(progress, 0, 2), **grid_options(args, comparing=method))
    seconds = time.perf_counter() - begin
    grid = job.grid
    result = evaluate(grid.data, curve, channel_axis=grid.channel_axis, max_lag=args.max_lag, form=args.form)
    progress(1)
    return result, {name: seconds if name == "seconds" else getattr(result, name) for name in _COLUMNS}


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
