"""What WRF's and ERA5's files say outside the CF conventions."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._model.geometry import Axis
from ..._files.options import spell
from ..._files.source import Sliceable, Source, Stored
from .conventions import Attributes, numbers, text_of

_WRF_STEPS = {"west_east": "DX", "south_north": "DY"}


def completed(
    stored: Stored, of_file: Attributes, values_of: Callable[[str], NDArray[Any] | None], source: Source
) -> Stored:
    names = list(stored.axis_names)
    for axis, name in enumerate(names):
        steps = numbers(of_file, _WRF_STEPS.get(name.removesuffix("_stag"), ""))
        if steps and stored.along[axis].values is None:
            stored.along[axis], stored.y_up = Axis(name, "m", step=float(str(steps[0]))), True
        dates = values_of("Times") if name == "Time" else None
        if dates is not None and len(dates) == stored.data.shape[axis]:
            with suppress(ValueError, TypeError):  # An idealized run's year 0 or 360-day calendar.
                stored.along[axis] = _wrf_times(dates)
    chosen = {name for name, _ in source.options.index}
    if "expver" in names and stored.data.dtype.kind == "f" and not source.options.axes:
        axis = names.index("expver")
        if stored.data.shape[axis] > 1 and not chosen & {"expver", str(axis)}:
            source.notes.append(
                "Merged ERA5's final and preliminary data, which 'expver' holds apart; "
                f"{spell('index', {'expver': 0})} takes only the first."
            )
            return replace(stored, data=_FirstKnown(stored.data, axis))
    return stored


def _wrf_times(dates: NDArray[Any]) -> Axis:
    """The time axis from WRF's dates, which are rows of characters such as 2020-01-31_18:00:00."""
    texts = ["".join(map(text_of, np.ravel(row))).replace("_", "T") for row in dates]
    moments = np.array(texts, "datetime64[s]")
    unit = f"minutes since {str(moments[0]).replace('T', ' ')}"
    return Axis("Time", unit, (moments - moments[0]) / np.timedelta64(1, "m"), is_time=True)


class _FirstKnown:
    """`data` with one place on `axis`, which holds the first value along it that is not NaN."""

    def __init__(self, data: Sliceable, axis: int) -> None:
        self.shape, self.dtype = (*data.shape[:axis], 1, *data.shape[axis + 1 :]), data.dtype
        self._data, self._axis = data, axis

    def __getitem__(self, key: tuple[Any, ...]) -> NDArray[Any]:
        before, after = key[: self._axis], key[self._axis + 1 :]
        merged = np.array(self._data[(*before, 0, *after)])
        for place in range(1, self._data.shape[self._axis]):
            np.copyto(merged, self._data[(*before, place, *after)], where=np.isnan(merged))
        if isinstance(key[self._axis], slice):
            return np.expand_dims(merged, sum(isinstance(part, slice) for part in before))
        return merged
