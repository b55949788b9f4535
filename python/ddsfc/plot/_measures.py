"""Plots that compare curves by their measures."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal

from .._measures.evaluate import Evaluation
from ._style import METHOD_COLOURS, PALETTE, axes_or_new, literal, style_chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DASHES = ("-", "--", "-.", (0, (5, 1)), ":")  # Curves that score alike would hide each other.


def autocorrelations(
    evaluations: Mapping[str, Evaluation],
    *,
    measure: Literal["value", "radial"] = "value",
    ax: Axes | None = None,
) -> Axes:
    """Autocorrelation against lag, one line for each result of `ddsfc.evaluate`, labelled by its key.

    `measure` chooses the autocorrelation of the values, or that of the distances from the origin.

    Returns:
        The Axes: `ax`, or else those of a new figure.

    Example:
        >>> import ddsfc
        >>> image = ddsfc.datasets.disks(32)
        >>> curves = {name: ddsfc.curve(image, method=name) for name in ("regions", "hilbert")}
        >>> ax = ddsfc.plot.autocorrelations({name: ddsfc.evaluate(image, c) for name, c in curves.items()})
    """
    if measure not in ("value", "radial"):
        raise ValueError(f'measure must be "value" or "radial", got {measure!r}')
    if not isinstance(evaluations, Mapping) or not all(
        isinstance(e, Evaluation) for e in evaluations.values()
    ):
        raise TypeError("evaluations must map labels to results of ddsfc.evaluate")
    forms = sorted({evaluation.form for evaluation in evaluations.values()})
    if len(forms) != 1:
        raise ValueError(f"evaluations must be one or more of one form of autocorrelation, got forms {forms}")
    ax = axes_or_new(ax, size=(5.5, 4))
    taken = {METHOD_COLOURS.get(label) for label in evaluations}
    spare = [colour for colour in PALETTE if colour not in taken] or PALETTE
    for i, (label, evaluation) in enumerate(evaluations.items()):
        ax.plot(
            evaluation.value_autocorrelation if measure == "value" else evaluation.radial_autocorrelation,
            label=literal(label) + (" (reconstructed)" if evaluation.reconstructed else ""),
            color=METHOD_COLOURS.get(label, spare[i % len(spare)]),
            linestyle=_DASHES[i % len(_DASHES)],
        )
    style_chart(ax, "lag", f"{measure} autocorrelation" + (", paper's form" if forms == ["paper"] else ""))
    ax.legend(framealpha=0.95, edgecolor="none")
    return ax
