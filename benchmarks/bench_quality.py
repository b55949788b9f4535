"""The quality tables of docs/methods.md: what `ddsfc.evaluate` says of each curve on real data.

Every method is scored. A variant is a row of CURVES, a measure a row of MEASURES, and data one of SUITES.
"""

import math
import statistics
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import ddsfc
from ddsfc._base.methods import METHODS
from harness import argument_parser, row, table
from real_data import Array, full_size_suite, real_data_folder, small_suite

Scores = dict[str, float]


def tree_cells(data: Array, *, regroup: bool) -> ddsfc.Curve:
    return ddsfc.tree_curve(ddsfc.Tree.from_grid(data), regroup=regroup).to_grid()


def mean_of_known(scores: Iterable[float]) -> float:
    """Data without a feature of two columns has no `peaks`."""
    return statistics.fmean(score for score in scores if not math.isnan(score))


CURVES: dict[str, Callable[[Array], ddsfc.Curve]] = {
    **{f"`{method}`": partial(ddsfc.curve, method=method) for method in METHODS},
    **{f"`regions`, `alpha={alpha}`": partial(ddsfc.curve, alpha=alpha) for alpha in (0, 0.3, 1)},
    "`tree_curve(...).to_grid()`": partial(tree_cells, regroup=True),
    "the same, `regroup=False`": partial(tree_cells, regroup=False),
}

# By attribute of an Evaluation: how the figures of a suite's data sets become one, and its format.
MEASURES: dict[str, tuple[Callable[[Iterable[float]], float], str]] = {
    "value": (statistics.fmean, ".3f"),
    "distance": (statistics.fmean, ".2f"),
    "step": (statistics.fmean, ".2f"),
    "brushes": (statistics.geometric_mean, ".1f"),
    "jumps": (statistics.fmean, ".3g"),
    "chart": (statistics.fmean, ".3f"),
    "overlap": (statistics.fmean, ".3f"),
    "spread": (statistics.fmean, ".3f"),
    "peaks": (mean_of_known, ".3f"),
}


@dataclass(frozen=True)
class Suite:
    load: Callable[[Path, int], dict[str, Array]]
    """The images or the volumes, by name."""
    measures: tuple[str, ...]
    curves: tuple[str, ...]


SUITES = {
    "small": Suite(small_suite, ("value", "distance", "step", "brushes", "jumps"), tuple(CURVES)),
    "full-size": Suite(
        full_size_suite, ("peaks", "chart", "overlap", "spread", "jumps"), tuple(f"`{m}`" for m in METHODS)
    ),
}


def score(data: Array, curve: ddsfc.Curve, measures: Iterable[str]) -> Scores:
    """`jumps` is in percent of the steps."""
    evaluation = ddsfc.evaluate(data, curve)
    return {
        name: getattr(evaluation, name) * (100 / len(curve) if name == "jumps" else 1) for name in measures
    }


def summarize(scores: list[Scores]) -> Scores:
    return {name: MEASURES[name][0](each[name] for each in scores) for name in scores[0]}


def formatted(scores: Scores) -> list[str]:
    return [format(figure, MEASURES[name][1]) for name, figure in scores.items()]


def print_rows(label: str, grids: dict[str, Array], measures: tuple[str, ...], each: bool) -> None:
    start = time.process_time()
    curves = [CURVES[label](data) for data in grids.values()]
    seconds = time.process_time() - start
    scores = [score(data, curve, measures) for data, curve in zip(grids.values(), curves, strict=True)]
    row(label, *formatted(summarize(scores)), f"{seconds:.3f} s")
    if each:
        for name, figures in zip(grids, scores, strict=True):
            row(f"on {name}", *formatted(figures), "")


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=list(SUITES))
    parser.add_argument("--curves", nargs="+", metavar="WORD", help="only the rows that hold one of these")
    parser.add_argument("--each", action="store_true", help="add a row for each data set")
    args = parser.parse_args()
    try:
        folder = real_data_folder()
    except OSError as error:
        parser.error(str(error))
    if folder is None:
        print("DDSFC_DATA is not set, so there is no data to score curves on.")
        return
    for name in args.suites:
        suite = SUITES[name]
        for ndim in (2,) if args.quick else (2, 3):
            grids = suite.load(folder, ndim)
            table(
                f"The {name} suite in {ndim}D: {', '.join(grids)}", "curve", *suite.measures, "processor time"
            )
            for label in suite.curves:
                if args.curves is None or any(word in label for word in args.curves):
                    print_rows(label, grids, suite.measures, args.each)


if __name__ == "__main__":
    main()
