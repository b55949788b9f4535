"""The paper's four plots of autocorrelation, averaged over data sets, in its form and in the standard one."""

from typing import Literal

import numpy as np
from inputs import Inputs
from matplotlib.axes import Axes
from methods import PAPERS_TREE, RANDOM_CYCLES, STYLES, cell_curve
from report import FORMS, Report, new_figure

import ddsfc
from real_data import Array

Form = Literal["standard", "paper"]
Results = dict[str, list[ddsfc.Evaluation]]
"""For each method, the measures on each data set."""

_FORMS: tuple[Form, ...] = ("paper", "standard")


def autocorrelations(inputs: Inputs, report: Report) -> None:
    groups = {"images": inputs.images(), "volumes": inputs.volumes()}
    results = {group: _measure(list(sets.values())) for group, sets in groups.items()}
    for form in _FORMS:
        figure = new_figure(f"Averaged autocorrelation ({FORMS[form]})", 12, 8.5)
        for (value, radial), (group, sets) in zip(figure.subplots(2, 2), groups.items(), strict=True):
            for method, each in results[group][form].items():
                _draw_mean(value, method, [result.value_autocorrelation for result in each])
                _draw_mean(radial, method, [result.radial_autocorrelation for result in each])
            value.set_title(f"Value, {len(sets)} {group}")
            radial.set_title(f"Radial distance, {len(sets)} {group}")
        figure.legend(handles=figure.axes[-1].lines, loc="outside lower center", ncols=4, frameon=False)
        report.save(figure, f"autocorrelation_{form}")

    header = ("method", "value, paper's form", "radial, paper's form", "value", "radial", "wins")
    for group, sets in groups.items():
        paper, standard = results[group]["paper"], results[group]["standard"]
        rows = [(m, *_means(paper[m]), *_means(standard[m]), _wins(standard, m)) for m in standard]
        report.table(f"Mean of {len(sets)} {group}: {', '.join(sets)}", header, rows)


def further_volumes(inputs: Inputs, report: Report) -> None:
    methods = ("regions", "mst", PAPERS_TREE, "hilbert")
    rows = [
        (name, *(ddsfc.evaluate(volume, cell_curve(volume, method)).value for method in methods))
        for name, volume in inputs.further_volumes().items()
    ]
    report.table("Value on volumes that the paper does not use, standard form", ("data", *methods), rows)


def _measure(sets: list[Array]) -> dict[Form, Results]:
    methods = [method for method in STYLES if method != RANDOM_CYCLES or sets[0].ndim == 3]
    curves = {method: [(data, cell_curve(data, method)) for data in sets] for method in methods}
    return {
        form: {method: [ddsfc.evaluate(*pair, form=form) for pair in curves[method]] for method in methods}
        for form in _FORMS
    }


def _draw_mean(ax: Axes, method: str, lines: list[Array]) -> None:
    colour, dashes = STYLES[method]
    ax.plot(np.mean(lines, axis=0), color=colour, linestyle=dashes, label=method)
    ax.set(xlabel="lag", ylabel="autocorrelation", xmargin=0)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color="0.9")


def _means(each: list[ddsfc.Evaluation]) -> tuple[float, float]:
    return float(np.mean([r.value for r in each])), float(np.mean([r.radial for r in each]))


def _wins(results: Results, method: str) -> str:
    """On how many sets the method keeps values together better than Hilbert's curve."""
    wins = [ours.value > his.value for ours, his in zip(results[method], results["hilbert"], strict=True)]
    return "" if method == "hilbert" else f"{sum(wins)} of {len(wins)}"
