"""Joining the time steps of a .pvd or VTKHDF file."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._base.errors import listing
from ...._model.data import Points
from ...._model.geometry import Axis
from ...._model.mesh import with_steps
from ..._files.binary import require_room
from ..._files.options import spell
from ..._files.source import Source, Stored
from ..._selecting.arrange import finish_points
from ..meshes.choose import chosen_places, note_first_step

Step = Callable[[int, Source], Stored | Points]


def over_time(times: Sequence[float], step: Step, source: Source) -> Stored | Points:
    """Read all time steps, or the one that `index` names. `step` reads a step by its number.

    Grids become members, and the fields of an unchanging mesh get a column for each step. Of particles or a
    changing mesh, the first step is read.
    """
    on_time = tuple(place for place in source.options.index if place[0].lower() in ("time", "t"))
    if on_time or len(times) == 1:
        others = tuple(place for place in source.options.index if place not in on_time)
        source.options = replace(source.options, index=on_time)
        place = chosen_places({"time": len(times)}, source, "time").get("time", 0)
        source.options = replace(source.options, index=others)
        one = step(place, source)
        moment = Axis("time", None, np.array([times[place]]), is_time=True)
        return replace(one, moment=moment) if isinstance(one, Stored) else one
    first, axis = step(0, source), Axis("time", None, np.array(times), is_time=True)
    if isinstance(first, Points):
        series = _series(first, axis, step, source) if first.mesh else None
        if series is None:
            note_first_step(len(times), "time steps", source)
        return series or first
    labels = tuple(f"{time:.12g}" for time in times)
    return replace(
        first,
        data=_Grids(first, labels, step, source),
        roles=f"m{first.roles}",
        axis_names=("time", *(first.axis_names or first.roles or ())),
        labels={0: labels} | {number + 1: names for number, names in first.labels.items()},
        along={0: axis},
        moment=None,
    )


class _Grids:
    """The steps along a new first axis. Each is read when it is needed."""

    def __init__(self, first: Stored, labels: Sequence[str], step: Step, source: Source) -> None:
        self.shape, self.dtype = (len(labels), *first.data.shape), first.data.dtype
        self._first, self._labels, self._step, self._source = first, labels, step, source

    def __getitem__(self, key: tuple[Any, ...]) -> NDArray[Any]:
        if not isinstance(key[0], slice):
            return np.asarray(self._read(key[0]).data[key[1:]])
        places = range(len(self._labels))[key[0]]
        whole = np.empty((len(places), *np.broadcast_to(0, self.shape[1:])[key[1:]].shape), self.dtype)
        for row, place in enumerate(places):
            part = self[(place, *key[1:])]
            whole = whole.astype(np.result_type(whole.dtype, part.dtype), copy=False)
            whole[row] = part
        return whole

    def _read(self, place: int) -> Stored:
        first = self._first
        one = self._step(place, replace(self._source, notes=[])) if place else first
        if isinstance(one, Points) or (one.data.shape, one.name) != (first.data.shape, first.name):
            raise ValueError(
                f"its step at time {self._labels[place]} differs from the first in shape or field; "
                f"{spell('index', {'time': place})} reads one step"
            )
        assert one.geometry
        assert first.geometry
        moves = [one.geometry.steps - first.geometry.steps, one.geometry.origin - first.geometry.origin]
        if np.abs(np.column_stack(moves)).max() > 1e-3 * first.geometry.lengths.min():
            self._source.warn(
                "The time steps lie in different places; took the first one's origin and spacing."
            )
        return one


def _series(first: Points, times: Axis, step: Step, source: Source) -> Points | None:
    """The first step's mesh with the values of all steps, or None where the mesh or its fields change."""
    assert first.mesh is not None
    assert first.edges is not None
    mesh = with_steps(first.mesh, times)
    labels = mesh.steps or ()
    scalars = {name: [v] for name, v in finish_points(first, source).attributes.items() if v.ndim == 1}
    if not scalars:
        return None
    require_room((len(scalars), len(first.positions), len(labels)), np.float64, copies=2)
    moves = False
    for place in range(1, len(labels)):
        quiet = replace(source, notes=[])
        one = step(place, quiet)
        if not isinstance(one, Points) or one.edges is None or len(one.positions) != len(first.positions):
            return None
        attributes = finish_points(one, quiet).attributes
        # The edges of a moving mesh change where its parts come to touch, and its cells do not.
        has_same_cells = one.mesh is not None and one.mesh.checksum == mesh.checksum
        if not (
            (has_same_cells or np.array_equal(one.edges, first.edges)) and set(scalars) <= set(attributes)
        ):
            return None
        moves |= not np.array_equal(one.positions, first.positions, equal_nan=True)
        for name, columns in scalars.items():
            columns.append(attributes[name])
    source.options = replace(source.options, component=None)  # The component was taken from each step.
    source.notes.append(
        f"Took its {len(labels)} time steps as columns{', at the first positions' if moves else ''}; "
        f"{spell('index', {'time': 0})} reads one."
    )
    if vectors := [name for name in first.attributes if name not in scalars]:
        source.notes.append(f"Left out the vectors, which need {spell('component')}: {listing(vectors)}.")
    attributes = {name: np.column_stack(columns) for name, columns in scalars.items()}
    return replace(first, attributes=attributes, mesh=mesh)
