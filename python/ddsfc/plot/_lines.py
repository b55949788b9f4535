"""Charts of values along a curve: one for all layers, or one for each attribute."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.boxes import real_view
from .._measures.features import Features
from .._measures.segments import Segments
from .._model.course import AnyCurve, Course, course_of
from .._model.data import Grid, Points
from .._model.given import as_points
from .._model.layers import Layer, Layers
from .._model.tree_curve import TreeCurve
from ._chart import begin_chart, draw_signal, draw_stretches, limit_values
from ._parts.features import draw_features
from ._parts.segments import draw_ribbon, labels_along, segment_colours
from ._style import LEAF_LABEL, METHOD_COLOURS, PALETTE, axes_or_new, literal, value_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NEUTRAL = "#2B4560"
_MOST_NAMED = 64  # Up to so many segments each get a line of their own, and more share one for each colour.


def linearized(
    data: ArrayLike | Grid,
    curve: AnyCurve,
    *,
    channel_axis: int | None = None,
    segments: Segments | None = None,
    shrink: bool = True,
    ax: Axes | None = None,
    features: Features | None = None,
    **style: Any,
) -> Axes:
    """The values of `data` along `curve`, one line for each channel or member. `style` goes to `Axes.plot`.

    Where many cells share a column, the line is their mean, their middle 80% is solid and their range
    faint, anew at every zoom. Missing values leave gaps. With `shrink`, background that fills most of the
    curve gets little room, and is shaded. `segments` are shown in the colours of `plot.segments`, and
    `features` as filled and numbered humps in those of `plot.features`.

    `data` has the shape of the curve's grid, perhaps with members before it and channels on `channel_axis`.

    Returns:
        The Axes: `ax`, or else those of a new figure.

    Example:
        >>> import ddsfc
        >>> image = ddsfc.datasets.disks(32)
        >>> curve = ddsfc.curve(image)
        >>> ddsfc.plot.linearized(image, curve).figure.savefig("chart.png")
    """
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    course = course_of(curve)
    given = course.take(data, channel_axis)
    signals = list(course.layers(given.values, given.channel_axis))
    ax, style = axes_or_new(ax), normalize_kwargs(style, Line2D)
    styles = [{"color": METHOD_COLOURS.get(curve.method, PALETTE[0]), "label": curve.method}]
    if len(signals) > 1:
        styles = [_one_of_many(i, i) for i in range(len(signals))]
    elif segments is not None or features is not None:  # A method's colour would pass for one of theirs.
        styles[0]["color"] = _NEUTRAL
    begin_chart(ax, signals, shrink, ylabel=value_label(given.grid))
    _draw(ax, course, signals, [own | style for own in styles], segments, features)
    return ax


def attributes(
    curve: AnyCurve,
    attributes: Mapping[str, ArrayLike] | Points,
    *,
    segments: Segments | None = None,
    shrink: bool = True,
    ax: Sequence[Axes] | None = None,
    features: Features | None = None,
) -> list[Axes]:
    """Stacked line charts of several attributes along one curve: one chart for each, with a shared x axis.

    An attribute has a value for each particle or node, or is whatever else `curve.linearize` takes. A vector
    gets one line for each component. `ax` holds an Axes for each chart, and the list of them is returned.
    `segments` and `features` are shown as in `linearized`.

    Example:
        >>> import ddsfc
        >>> image = ddsfc.datasets.disks(32)
        >>> curve = ddsfc.curve(image)
        >>> len(ddsfc.plot.attributes(curve, {"value": image, "square": image**2}))
        2
    """
    points, course = as_points(attributes), course_of(curve)
    named = attributes if points is None else points.attributes
    if not isinstance(named, Mapping) or not named:
        raise ValueError(f"attributes must map at least one name to values, got {type(attributes).__name__}")
    signals = {name: list(_lines_of(course, name, values)) for name, values in named.items()}
    by_leaf = course.on_grid and isinstance(curve, TreeCurve)
    if by_leaf and (segments is not None or features is not None):
        raise ValueError("segments and features count cells, and these charts leaves; pass curve.to_grid()")
    if ax is None:
        import matplotlib.pyplot as plt

        size = (9, 0.7 + 1.25 * len(signals))
        ax = list(
            plt.subplots(len(signals), sharex=True, squeeze=False, figsize=size, layout="constrained")[1].flat
        )
    charts: list[Axes] = list(np.ravel(np.asarray(ax, dtype=object)))
    if len(charts) != len(signals):
        raise ValueError(f"ax must hold an Axes for each of the {len(signals)} attributes, got {len(charts)}")

    every = [line for lines in signals.values() for line in lines]
    xlabel = LEAF_LABEL if by_leaf else f"{course.item} along the curve"
    for row, (chart, (name, lines)) in enumerate(zip(charts, signals.items(), strict=True)):
        begin_chart(chart, every, shrink, xlabel if chart is charts[-1] else None, literal(name))
        styles = [
            {"color": PALETTE[row % len(PALETTE)] if features is None else _NEUTRAL, "label": literal(name)}
        ]
        if len(lines) > 1:
            styles = [
                _one_of_many(i, "xyz"[i] if len(lines) == course.ndim else i) for i in range(len(lines))
            ]
        _draw(chart, course, lines, styles, segments, features)
        if 1 < len(lines) <= len(PALETTE):
            chart.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, handlelength=1)
    return charts


def _one_of_many(place: int, name: object) -> dict[str, Any]:
    return {"color": PALETTE[place % len(PALETTE)], "label": str(name), "alpha": 0.75}


def _draw(
    ax: Axes,
    course: Course,
    signals: list[Layer],
    styles: list[dict[str, Any]],
    segments: Segments | None,
    features: Features | None,
) -> None:
    """Draw the lines. Segments colour a lone line if they are stretches of this curve, else a ribbon."""
    if segments is not None and len(signals) == 1 and labels_along(segments, course) is None:
        colours = segment_colours(segments)
        if len(colours) <= _MOST_NAMED:
            own, groups = (
                [{"color": c, "label": str(i)} for i, c in enumerate(colours)],
                np.arange(len(colours)),
            )
        else:
            colours, groups = np.unique(colours, axis=0, return_inverse=True)
            own = [{"color": colour, "label": None} for colour in colours]
        draw_stretches(ax, signals[0], [styles[0] | each for each in own], segments.bounds, groups.ravel())
    else:
        if segments is not None:
            draw_ribbon(ax, segments, course.curve)
        for signal, style in zip(signals, styles, strict=True):
            draw_signal(ax, signal, style)
    if features is not None:
        draw_features(ax, features, course, signals[0] if len(signals) == 1 else None)
    limit_values(ax, signals)


def _lines_of(course: Course, name: str, attribute: ArrayLike) -> Layers:
    """The attribute along the curve, with a layer for each component.

    A tree's may have a value for each leaf.
    """
    curve, view = course.curve, real_view(course.take(attribute).values, f"attribute {name!r}")
    try:
        if not isinstance(curve, TreeCurve) or (not course.on_grid and view.shape[:1] == course.shape):
            return course.layers(view)
        means = curve.linearize(view.read())
    except ValueError as error:
        raise ValueError(f"attribute {name!r}: {error}") from None
    is_field = view.shape[-len(curve.shape) :] == curve.shape
    return Layers.of(means.reshape(-1, len(curve)) if is_field else means.reshape(len(curve), -1).T)
