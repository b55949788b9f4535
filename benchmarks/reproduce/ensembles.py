"""Boxplots of ensembles along the curve of their median member."""

from features import one_brush, one_brush_share
from inputs import Inputs
from report import Report, new_figure, show_data

import ddsfc

_METHODS = ("regions", "mst", "hilbert")
_OUTLIER_SHARE = 0.05  # By the classic rule one cell is enough, which makes outliers of half the members.
_BRUSH_COLOUR = "#F0C000"


def boxplots(inputs: Inputs, report: Report) -> None:
    rows = []
    for name, ensemble in inputs.ensembles().items():
        members, feature = ensemble.members, ensemble.feature
        title = (
            f"{name}, {len(members)} members. "
            f"Yellow: the shortest brush that holds 90% of the {ensemble.feature_name}."
        )
        figure = new_figure(title, 14, 8.5)
        pictures, charts = figure.subfigures(1, 2, width_ratios=(1, 4), squeeze=False).flat
        above, below = pictures.subplots(2)
        show_data(above, members[ddsfc.boxplot(members).median_index], "median")
        show_data(below, feature, ensemble.feature_name)
        label = f"{name}: {ensemble.feature_name}, {feature.mean():.1%} of the cells"
        for ax, method in zip(
            charts.subplots(len(_METHODS), sharex=True, sharey=True), _METHODS, strict=True
        ):
            curve = ddsfc.ensemble_curve(members, method=method)
            along = curve.linearize(feature)
            ddsfc.plot.boxplot(
                members, curve, outlier_share=_OUTLIER_SHARE, shrink=False, ax=ax
            ).label_outer()
            ax.axvspan(*one_brush(along), color=_BRUSH_COLOUR, alpha=0.25, linewidth=0, zorder=0)
            ax.set_title(method, loc="right", fontweight="bold")
            brushes = ddsfc.evaluate(feature, curve).brushes
            rows.append(
                (label, method, ddsfc.evaluate(members, curve).value, brushes, one_brush_share(along))
            )
            label = ""
        report.save(figure, f"ensemble_{name}")
    report.table("Ensembles, standard form", ("feature", "method", "value", "brushes", "one brush"), rows)
