"""How well a curve keeps values together and how local it stays."""

# Annotations are not postponed here: `dataclass` would look for InitVar in `Evaluation.__module__`.
from dataclasses import InitVar, dataclass, field

from numpy.typing import ArrayLike

from .. import _core
from .._base.arrays import Floats
from .._model.course import AnyCurve, course_of
from .._model.data import Grid
from .autocorrelation import Form, check_options
from .chart import ChartMeasures
from .locality import core_course
from .matching import FoundFeatures

_UNMEASURED = ChartMeasures()


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The measures of one curve on one data set. `ddsfc.evaluate` makes it.

    Example:
        >>> import ddsfc
        >>> image = ddsfc.datasets.disks(32)
        >>> ddsfc.evaluate(image, ddsfc.curve(image)).jumps
        0
    """

    __module__ = "ddsfc"

    value: float
    """Mean autocorrelation of the values along the curve, over lags 1 to `max_lag`. Higher is better."""
    radial: float
    """Mean autocorrelation of the cells' distances from the origin, over the same lags. Higher is better."""
    distance: float
    """Mean distance in cells between cells a lag apart, over eight even lags. Lower is better."""
    step: float
    """Mean absolute step in value, in percent of the data's range. Lower is better."""
    brushes: int
    """Intervals needed to select the top 5% of the cells at 50% precision. Lower is better."""
    jumps: int
    """Steps between cells that share no face, or nodes that share no edge."""
    max_lag: int
    """The greatest lag that was measured."""
    form: Form
    """The form of autocorrelation; see `ddsfc.autocorrelation`."""
    reconstructed: bool
    """Whether the values are a tree's reconstructed signal, which is smoother than the data it came from."""
    value_autocorrelation: Floats = field(repr=False)
    """The autocorrelation of the values at lags 0 to `max_lag`, of shape (max_lag + 1,)."""
    radial_autocorrelation: Floats = field(repr=False)
    """The autocorrelation of the distances from the origin, of shape (max_lag + 1,)."""
    # An InitVar is no field, so `asdict` leaves it out, while `replace` still passes it on.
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

    @property
    def peaks(self) -> float:
        """How well the humps of a chart match the data's features one to one, from 0 to 1.

        Higher is better.
        """
        return self._measure("peaks")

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

    `chart`, `overlap`, `spread` and `peaks` are computed when they are first read, from a copy of the values
    that the result holds until then.

    Returns:
        An `Evaluation`, whose attributes are the measures.

    Example:
        >>> import ddsfc
        >>> image = ddsfc.datasets.disks()
        >>> ours, hilbert = (ddsfc.curve(image, method=name) for name in ("nested", "hilbert"))
        >>> ddsfc.evaluate(image, ours).overlap > ddsfc.evaluate(image, hilbert).overlap
        True
    """
    course = course_of(curve)
    check_options(1 if max_lag is None else max_lag, form, least_lag=1)
    given = course.take(data, channel_axis)
    layers = course.layers(given.values, given.channel_axis)
    measures = _core.measure_steps(
        [(layer.stream, layer.summary) for layer in layers],
        core_course(course, course.frame()[0], course.count_jumps()),
        None if max_lag is None else min(int(max_lag), course.length),
        form,
    )
    reconstructed = course.reconstructs(given.values)
    return Evaluation(
        **measures, form=form, reconstructed=reconstructed, _later=ChartMeasures(course, layers)
    )


def share_features(evaluation: Evaluation, features: FoundFeatures) -> None:
    """Evaluations of the same data on the same cells find its features once if they share `features`."""
    vars(evaluation)["_later"].features = features
