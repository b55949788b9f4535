"""How well a curve keeps values together and how local it stays."""

# Annotations are not postponed here: `dataclass` would look for InitVar in `Evaluation.__module__`.
from collections import Counter
from dataclasses import InitVar, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Floats, as_floats, stretches
from .._model.course import AnyCurve, Course, course_of
from .._model.data import Grid
from .autocorrelation import Form, check_options, correlate
from .chart import ChartMeasures
from .signal import Signal, Summary, is_known, nth_least, summarize

_DEFAULT_LAG, _DEFAULT_LAG_IN_3D = 64, 500  # As in the paper's evaluation.
_DISTANCE_LAGS = 8
_FEATURE_QUANTILE = 0.95
_UNMEASURED = ChartMeasures()


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The measures of one curve on one data set. `ddsfc.evaluate` makes it."""

    __module__ = "ddsfc"

    value: float
    """Mean autocorrelation of the values along the curve, over lags 1 to `max_lag`. Higher is better."""
    radial: float
    """The same for each cell's distance from the origin. Higher is better."""
    distance: float
    """Mean distance in cells between cells a lag apart, over eight even lags. Lower is better."""
    step: float
    """Mean absolute step in value, in percent of the data's range. Lower is better."""
    brushes: int
    """Intervals needed to select the top 5% of the cells at 50% precision. Lower is better."""
    jumps: int
    """Steps between cells that share no face, or nodes that share no edge."""
    max_lag: int
    form: Form
    """The form of autocorrelation; see `ddsfc.autocorrelation`."""
    reconstructed: bool
    """Whether the values are a tree's reconstructed signal, which is smoother than the data it came from."""
    value_autocorrelation: Floats = field(repr=False)
    """At lags 0 to `max_lag`."""
    radial_autocorrelation: Floats = field(repr=False)
    """At lags 0 to `max_lag`."""
    # No field: `asdict` leaves it out, and `replace` still passes it on.
    _later: InitVar[ChartMeasures] = _UNMEASURED

    def __post_init__(self, _later: ChartMeasures) -> None:
        object.__setattr__(self, "_later", _later)

    @property
    def chart(self) -> float:
        """The share of the variance that the means of a chart's 1,000 columns keep. Higher is better."""
        return self._measure("chart")

    @property
    def overlap(self) -> float:
        """A feature's intersection over union with its best single stretch, on average. Higher is better."""
        return self._measure("overlap")

    @property
    def spread(self) -> float:
        """The radius in space of a column's cells, over the side of a cube of as many. Lower is better."""
        return self._measure("spread")

    def _measure(self, name: str) -> float:
        later: ChartMeasures = vars(self).get("_later", _UNMEASURED)  # An older pickle has none.
        return later[name]


def evaluate(
    data: ArrayLike | Grid | None,
    curve: AnyCurve,
    *,
    channel_axis: int | None = None,
    max_lag: int | None = None,
    form: Form = "standard",
) -> Evaluation:
    """Measure a curve on `data`, which has the curve's grid and perhaps axes of channels or members.

    `max_lag` is by default 500 in 3D, else 64, as on every graph, and never more than the curve has steps.
    NaN, infinite and masked values are left out. Over channels and members, `value` and `step` are means and
    `brushes` is the largest; those that are constant count only if all are.

    A TreeCurve is measured on `data` along its `to_grid()`. With None for `data`, or a row for each leaf
    given to `Tree.from_leaves`, it is measured on the reconstructed signal, and the result says so.
    For particles, `data` has a row for each. They are taken in `point_order` and stand at the centres of
    their leaves, `distance` is in the unit of their positions, and `jumps` counts steps between leaves.

    On a graph, `data` has a value or a row for each node, and a jump is a step that is no edge. Without
    positions, `radial`, `distance` and `spread` are NaN.

    A TiledCurve takes any array that `ddsfc.tiled.curve` does, and is measured in bounded memory.

    `chart`, `overlap` and `spread` are computed when they are first read, from a copy of the values that the
    result holds until then.
    """
    course = course_of(curve)
    if max_lag is None:
        max_lag = _DEFAULT_LAG_IN_3D if course.ndim == 3 and course.item != "node" else _DEFAULT_LAG
    check_options(max_lag, form, least_lag=1)
    values, channel_axis, *_ = course.take(data, channel_axis)
    signals = course.layers(values, channel_axis)
    max_lag = min(int(max_lag), signals.shape[1] - 1)
    layers = _informative_layers(signals)
    value = np.mean([correlate(signal, summary, max_lag, form) for signal, summary in layers], axis=0)
    radii, radial = _Radii(course, course.frame()[0]), np.full(max_lag + 1, np.nan)
    if course.ndim:
        radial = correlate(radii, summarize(radii), max_lag, form)
    return Evaluation(
        value=float(value[min(1, max_lag) :].mean()),
        radial=float(radial[min(1, max_lag) :].mean()),
        distance=_mean_distance(course, max_lag) if course.ndim else np.nan,
        step=float(np.mean([_mean_step(signal, summary) for signal, summary in layers])),
        brushes=max(_count_brushes(signal, summary) for signal, summary in layers),
        jumps=course.count_jumps(),
        max_lag=max_lag,
        form=form,
        reconstructed=course.reconstructs(values),
        value_autocorrelation=value,
        radial_autocorrelation=radial,
        _later=ChartMeasures(course, layers),
    )


def _informative_layers(signals: NDArray[Any]) -> list[tuple[NDArray[Any], Summary]]:
    """The layers that vary, so that an opaque alpha channel changes nothing; else any with values."""
    layers = [(signal, summarize(signal)) for signal in signals]
    varying = [(signal, summary) for signal, summary in layers if summary.low < summary.high]
    return varying or [(signal, summary) for signal, summary in layers if summary.count] or layers


def _lengths(vectors: Floats) -> Floats:
    lengths: Floats = np.sqrt(np.einsum("ij,ij->j", vectors, vectors))
    return lengths


@dataclass(frozen=True)
class _Radii:
    """The signal of distances from the origin."""

    course: Course
    origin: Floats

    def __len__(self) -> int:
        return self.course.length

    def __getitem__(self, stretch: slice) -> Floats:
        return _lengths(self.course.locate(stretch) - self.origin)


def _mean_distance(course: Course, max_lag: int) -> float:
    if max_lag == 0:
        return 0.0
    length, lags = course.length, np.linspace(1, max_lag, _DISTANCE_LAGS).astype(int)
    totals = np.zeros(len(lags))
    for stretch, owned in stretches(length, overlap=max_lag):
        coords = course.locate(stretch)
        for i, lag in enumerate(lags):
            later = coords[:, lag : lag + owned]
            totals[i] += _lengths(later - coords[:, : later.shape[1]]).sum()
    return float(np.mean(totals / (length - lags)))


def _mean_step(signal: Signal, summary: Summary) -> float:
    if summary.low == summary.high:
        return 0.0
    total, count = 0.0, 0
    for stretch, _ in stretches(len(signal), overlap=1):
        steps = np.abs(np.diff(as_floats(signal[stretch]) / summary.scale))
        steps = steps[~np.isnan(steps)]
        total, count = total + steps.sum(), count + len(steps)
    spread = summary.high / summary.scale - summary.low / summary.scale
    return float(100 * total / count / spread) if count else np.nan


def _count_brushes(signal: Signal, summary: Summary) -> int:
    """Cover the feature by intervals, bridging the shortest gaps while they add fewer cells than it has."""
    if summary.count == 0:
        return 0
    threshold = nth_least(signal, summary.count, int(_FEATURE_QUANTILE * (summary.count - 1)))
    spare, gaps = _find_gaps(signal, np.greater, threshold)
    if spare == 0:
        spare, gaps = _find_gaps(signal, np.equal, threshold)
    brushes = 1
    for length, count in sorted(gaps.items()):
        bridged = min(count, spare // length)
        brushes, spare = brushes + count - bridged, spare - bridged * length
    return brushes


def _find_gaps(signal: Signal, compare: np.ufunc, threshold: Any) -> tuple[int, Counter[int]]:
    """How many values pass the comparison, and how many gaps of each length lie between them."""
    size, gaps, last = 0, Counter[int](), np.empty(0, np.intp)
    for stretch, _ in stretches(len(signal)):
        values = signal[stretch]
        places = stretch.start + np.flatnonzero(compare(np.ma.getdata(values), threshold) & is_known(values))
        size, places = size + len(places), np.concatenate([last, places])
        lengths, last = np.diff(places) - 1, places[-1:]
        distinct, counts = np.unique(lengths[lengths > 0], return_counts=True)
        gaps.update(dict(zip(distinct.tolist(), counts.tolist(), strict=True)))
    return size, gaps
