"""The autocorrelation of a linearization: how much it resembles itself after a shift."""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.arguments import integer
from .._base.arrays import Floats, real_array
from .._base.memory import require_memory
from .._model.layers import Layer

Form = Literal["standard", "paper"]


def autocorrelation(signal: ArrayLike, max_lag: int, *, form: Form = "standard") -> Floats:
    """The autocorrelation along the last axis at lags 0 to `max_lag`, which is 1 at lag 0.

    The "standard" form is `sum(x[i] * x[i + lag]) / sum(x[i] ** 2)` with the mean removed from `x`.
    The "paper" form, which the plots of Zhou, Johnson and Weiskopf use, leaves the mean in and gives for
    each lag the average over the lags from 0 to it. It depends on the data's offset.

    NaN, infinite and masked values add nothing to the sums. Where that leaves 0 / 0, as for a constant
    signal in the standard form, the result is 1 at every lag. A signal with no finite value gives NaN.

    Args:
        signal: Real values of shape (..., n), such as those that `Curve.linearize` gives.
        max_lag: The greatest shift, from 0.
        form: "standard" or "paper".

    Returns:
        A float64 array of shape (..., max_lag + 1).

    Example:
        >>> import ddsfc
        >>> ddsfc.autocorrelation([1, -1, 1, -1], 2).round(2).tolist()
        [1.0, -0.75, 0.5]
    """
    array = real_array(signal, "signal")
    if array.ndim == 0 or array.shape[-1] == 0:
        raise ValueError(f"signal must have at least one value along its last axis, got shape {array.shape}")
    check_options(max_lag, form, least_lag=0)
    shape = (*array.shape[:-1], int(max_lag) + 1)
    require_memory(8 * shape[-1] * (array.size // array.shape[-1]), f"max_lag={max_lag}")
    result = np.empty(shape)
    for index in np.ndindex(array.shape[:-1]):
        layer = Layer.of(array[index])
        result[index] = _core.autocorrelation(layer.stream, layer.summary, int(max_lag), form)
    return result


def check_options(max_lag: object, form: object, least_lag: int) -> None:
    if integer(max_lag, "max_lag") < least_lag:
        raise ValueError(f"max_lag must be at least {least_lag}, got {max_lag}")
    if form not in ("standard", "paper"):
        raise ValueError(f'form must be "standard" or "paper", got {form!r}')
