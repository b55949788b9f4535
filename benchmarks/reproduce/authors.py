"""`mst` beside the curves that the authors' own program computed. They come with the real data."""

import tempfile
from pathlib import Path

import numpy as np
from inputs import Inputs
from report import FORMS, Report, new_figure

import ddsfc
from real_data import Array


def compare_cycles(inputs: Inputs, report: Report) -> None:
    rows = []
    for name, data, alpha, order in inputs.authors_curves("exact"):
        ours = _like_theirs(data, alpha, order).order
        rows.append((name, len(order), len(_cycle_edges(ours) & _cycle_edges(order))))
    report.table(
        "The authors' cycles on images without ties, alpha 0", ("data", "edges", "also in mst"), rows
    )


def compare_scores(inputs: Inputs, report: Report) -> None:
    cases = inputs.authors_curves("compare")
    if not cases:
        return
    rows = []
    figure = new_figure(
        f"The authors' curves beside mst. Autocorrelation in the {FORMS['standard']}.", 15, 13
    )
    for axes, (name, data, alpha, order) in zip(figure.subplots(len(cases), 3), cases, strict=True):
        curves = {"authors": _as_curve(order, data.shape), "mst": _like_theirs(data, alpha, order)}
        if data.ndim == 3:
            curves["mst, random cycles"] = _like_theirs(data, alpha, order, seed=0)
        results = {label: ddsfc.evaluate(data, curve) for label, curve in curves.items()}
        for ax, label in zip(axes, ("authors", "mst"), strict=False):
            ddsfc.plot.linearized(data, curves[label], shrink=False, ax=ax).set_title(
                f"{label}: {name}, alpha = {alpha:g}"
            )
        ddsfc.plot.autocorrelations(results, ax=axes[2]).set_ylabel("autocorrelation")
        for label, r in results.items():
            rows.append(
                (name, f"{alpha:g}", label, r.value, f"{r.distance:.2f}", f"{r.step:.2f}", r.brushes, r.jumps)
            )
    report.save(figure, "authors")
    header = ("data", "alpha", "curve", "value", "distance", "step", "brushes", "jumps")
    report.table("The authors' curves, standard form", header, rows)


def _like_theirs(data: Array, alpha: float, order: Array, seed: int | None = None) -> ddsfc.Curve:
    start = [int(index) for index in np.unravel_index(order[0], data.shape)]
    return ddsfc.curve(data, method="mst", alpha=alpha, start=start, seed=seed)


def _cycle_edges(order: Array) -> set[frozenset[int]]:
    return set(map(frozenset, zip(order.tolist(), np.roll(order, 1).tolist(), strict=True)))


def _as_curve(order: Array, shape: tuple[int, ...]) -> ddsfc.Curve:
    """An order from another program becomes a Curve by way of a curve file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "curve.npz")
        np.savez(path, format_version=1, kind="grid", method="authors", order=order, shape=shape)
        curve = ddsfc.load(path)
    assert isinstance(curve, ddsfc.Curve)
    return curve
