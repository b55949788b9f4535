"""Single images and volumes: the methods side by side, and the sweep of alpha."""

from features import count_peaks
from inputs import Inputs
from methods import GRID_METHODS, RANDOM_CYCLES, STYLES, cell_curve
from report import FORMS, Report, drop_ticks, new_figure, show_data, show_order

import ddsfc
from real_data import Array

_ALPHAS = (0, 0.01, 0.03, 0.1, 0.3, 1)  # The paper's.
_SWEPT = ("mst", "regions")


def compare_on_a_slice(inputs: Inputs, report: Report) -> None:
    rows = []
    for name, image in inputs.slices().items():
        curves = {method: cell_curve(image, method) for method in GRID_METHODS}
        results = {method: ddsfc.evaluate(image, curve) for method, curve in curves.items()}
        rows += [(name, method, r.value, r.radial, r.brushes) for method, r in results.items()]

        figure = new_figure(
            f"Each method on {name}. Curves run from blue to yellow, under red contours.", 15, 9.5
        )
        above, below = figure.subfigures(2, height_ratios=(3, 2.3), squeeze=False).flat
        axes = above.subplots(2, len(curves), height_ratios=(3, 1.8), sharey="row")
        for (space, chart), (method, curve) in zip(axes.T, curves.items(), strict=True):
            show_order(space, image, curve)
            space.set_title(method)
            ddsfc.plot.linearized(image, curve, shrink=False, ax=chart).label_outer()
        data, value, radial = below.subplots(1, 3, width_ratios=(1, 2, 2))
        show_data(data, image, name)
        ddsfc.plot.autocorrelations(results, ax=value).set_title(f"Value ({FORMS['standard']})")
        value.legend().remove()
        ddsfc.plot.autocorrelations(results, measure="radial", ax=radial)
        radial.set_title(f"Radial distance ({FORMS['standard']})")
        report.save(figure, f"methods_{name}")
    report.table("One slice, standard form", ("data", "method", "value", "radial", "brushes"), rows)


def sweep_alpha(inputs: Inputs, report: Report) -> None:
    for name, image in inputs.slices().items():
        title = f"The effect of alpha on {name}, with mean autocorrelations ({FORMS['standard']})"
        figure = new_figure(title, 16, 6.6)
        for row, method in zip(figure.subplots(len(_SWEPT), len(_ALPHAS)), _SWEPT, strict=True):
            for ax, alpha in zip(row, _ALPHAS, strict=True):
                curve = ddsfc.curve(image, method=method, alpha=alpha)
                result = ddsfc.evaluate(image, curve)
                show_order(ax, image, curve)
                ax.set_title(f"{method}, alpha = {alpha}")
                ax.set_xlabel(f"value {result.value:.3f}, radial {result.radial:.3f}")
        report.save(figure, f"alpha_{name}")

    images = list(inputs.images().values())
    report.table(
        f"Alpha, mean of {len(images)} images, standard form",
        ("alpha", *(f"{method} {measure}" for method in _SWEPT for measure in ("value", "radial"))),
        [
            (str(alpha), *(mean for method in _SWEPT for mean in _means(images, method, alpha)))
            for alpha in _ALPHAS
        ],
    )


def _means(images: list[Array], method: str, alpha: float) -> tuple[float, float]:
    results = [ddsfc.evaluate(image, ddsfc.curve(image, method=method, alpha=alpha)) for image in images]
    return sum(r.value for r in results) / len(results), sum(r.radial for r in results) / len(results)


def compare_on_a_sphere(inputs: Inputs, report: Report) -> None:
    sphere = inputs.balls(3, count=1)
    methods = ("regions", "mst", RANDOM_CYCLES, "hilbert", "scanline")
    curves = {method: cell_curve(sphere, method) for method in methods}

    figure = new_figure(
        "A sphere whose values rise towards its centre. Curves run from blue to yellow.", 16, 6
    )
    above, below = figure.subfigures(2, height_ratios=(2, 3), squeeze=False).flat
    charts = above.subplots(1, len(methods), sharey=True)
    spaces = below.subplots(1, len(methods), subplot_kw={"projection": "3d"})
    for chart, space, method in zip(charts, spaces, methods, strict=True):
        ddsfc.plot.linearized(
            sphere, curves[method], shrink=False, ax=chart, color=STYLES[method][0]
        ).label_outer()
        chart.set(title=method, xlim=(0, sphere.size))
        chart.locator_params("x", nbins=4)
        drop_ticks(ddsfc.plot.path(sphere, curves[method], colorbar=False, ax=space))
    report.save(figure, "sphere")

    rows = []
    for method, curve in curves.items():
        result = ddsfc.evaluate(sphere, curve)
        rows.append(
            (method, count_peaks(curve.linearize(sphere)), result.brushes, result.value, f"{result.step:.2f}")
        )
    report.table("The sphere, standard form", ("method", "peaks", "brushes", "value", "step"), rows)
