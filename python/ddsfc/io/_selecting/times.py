"""Bringing the times of several files to one unit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._model.geometry import Axis


def joined_times(axes: Sequence[Axis | None]) -> Axis | None:
    """The times one after another in the first's unit, or None unless all are known and can be compared."""
    first = axes[0]
    if first is None:
        return None
    parts = [_in_unit_of(axis, first) if axis and axis.is_time else None for axis in axes]
    known = [part for part in parts if part is not None]
    return replace(first, values=np.concatenate(known), step=None) if len(known) == len(parts) else None


def _in_unit_of(axis: Axis, first: Axis) -> NDArray[Any] | None:
    if axis.values is None or axis.unit == first.unit:
        return axis.values
    try:
        import cftime  # It comes with netCDF4.

        dates = cftime.num2date(axis.values, str(axis.unit), axis.calendar or "standard")
        return np.asarray(cftime.date2num(dates, str(first.unit), first.calendar or "standard"))
    except (ImportError, ValueError, TypeError, AttributeError, OverflowError):
        return None
