"""From a scan's stored numbers to real values, lengths and times."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...._model.geometry import TO_LPS, Axis, Geometry
from ...._model.units import metres
from ..._files.source import Sliceable, Source
from ..._files.views import float_for

_MOST_FLOAT32_STEPS = 1 << 20  # Of its 24 bits, this leaves 4 for rounding.


class Rescaled:
    """`slope * data + intercept`, and NaN where data is missing, worked out for each part that is read.

    The slopes, intercepts and `valid` broadcast against the data, so they can differ by slice or by band.
    """

    def __init__(
        self,
        data: Sliceable,
        slope: ArrayLike = 1,
        intercept: ArrayLike = 0,
        *,
        fill: float | None = None,
        valid: ArrayLike = True,
    ) -> None:
        self.shape, self.dtype = data.shape, rescaled_type(data.dtype, slope, intercept)
        self._data, self._fill = data, fill
        self._terms = [np.broadcast_to(term, data.shape) for term in (slope, intercept, valid)]

    def __getitem__(self, key: Any) -> NDArray[Any]:
        stored = np.asarray(self._data[key])
        slope, intercept, valid = (term[key] for term in self._terms)
        values = stored.astype(self.dtype)
        with np.errstate(all="ignore"):
            values *= slope
            values += intercept
            if self._fill is not None:
                fill = stored.dtype.type(self._fill) if stored.dtype.kind == "f" else self._fill
                values[stored == fill] = np.nan
        if not valid.all():
            values[~valid] = np.nan
        return values


def rescaled_type(stored: np.dtype[Any], slope: ArrayLike, intercept: ArrayLike) -> np.dtype[Any]:
    """float32, unless the stored type or a large intercept would make it round distinct values into one."""
    steps = np.abs(slope)
    is_coarse = ((np.abs(intercept) / _MOST_FLOAT32_STEPS > steps) & (steps > 0)).any()
    return np.result_type(float_for(stored), np.float64 if is_coarse else np.float32)


def by_digits(value: Any) -> float:
    """So that the float32 nearest to 0.7 becomes 0.7."""
    return float(str(value))


def in_one_unit(units: Sequence[str | None], source: Source) -> tuple[NDArray[np.float64], str | None]:
    """The factors that turn each axis's lengths into the unit of x, and that unit.

    An axis without a unit has that of x.
    """
    first, *_ = stated = [unit or units[0] for unit in units]
    sizes = [metres(unit) for unit in stated]
    if None not in sizes:
        return np.array(sizes, float) / np.array(sizes[0], float), first
    if len(set(stated)) > 1:
        named = ", ".join(f"{axis} in {unit or 'no unit'}" for axis, unit in zip("xyz", stated, strict=False))
        source.notes.append(f"Kept each axis's spacing in its own unit, as they cannot be compared: {named}.")
        first = None
    return np.ones(len(units)), first or None


def from_ras(affine: NDArray[Any], sizes: Sequence[float], ndim: int = 3) -> Geometry:
    """From a matrix into RAS. Where the stated `sizes` agree with it, they remove its rounding errors."""
    lps = affine[:3] * TO_LPS["RAS"][:, None]
    geometry = Geometry.from_steps(lps[:, :3], lps[:, 3], ndim)
    with np.errstate(all="ignore"):
        ratio = np.abs(sizes) / geometry.lengths
    return replace(geometry, steps=geometry.steps * np.where(abs(ratio - 1) < 1e-5, ratio, 1), space="RAS")


def time_steps(count: int, step: float, unit: str | None, start: float = 0) -> Axis:
    """Evenly spaced times. They are only numbered where the file gives no usable step."""
    if not (step > 0 and np.isfinite([step, start]).all()):
        return Axis("time", is_time=True)
    return Axis("time", unit, start + step * np.arange(count), is_time=True)
