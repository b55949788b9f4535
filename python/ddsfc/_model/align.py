"""Bringing a grid's cells to the places of another's, where flips and swaps of its axes suffice."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._base.boxes import BoxView
from .._base.warn import warn_caller
from .data import Grid, spatial_axes, spatial_shape
from .geometry import Axis, Geometry
from .units import metres
from .world import nearest_axes

ELSEWHERE = "lies in a different place"  # These words mark the note on a grid that could not be aligned.
_TOLERANCE = 0.02  # Cells this near coincide, as headers round their origins, often to float32.


class Turn(NamedTuple):
    """The reorientation `np.flip(array, flipped).transpose(axes)`, counting spatial axes only."""

    axes: tuple[int, ...]
    flipped: tuple[int, ...]

    @property
    def changes(self) -> bool:
        return bool(self.flipped) or self.axes != tuple(sorted(self.axes))


def aligned(grid: Grid, like: Geometry | None, name: str, *, warn: bool = True) -> Grid:
    """The grid with its axes running as those of `like`. Its notes say what was done, or could not be."""
    return aligned_with_values(grid, BoxView.of(grid.data), like, name, warn=warn)[0]


def aligned_with_values(
    grid: Grid, values: BoxView, like: Geometry | None, name: str, *, warn: bool = True
) -> tuple[Grid, BoxView]:
    """`aligned`, together with `values`, which have the shape of the grid's data and are turned like it."""
    turn, notes = plan_alignment(grid.geometry, spatial_shape(grid), like, name)
    if warn:
        warn_if_elsewhere(notes)
    if grid.geometry is None or not turn.changes:
        return replace(grid, notes=(*grid.notes, *notes)) if notes else grid, values
    space, order = spatial_axes(grid), list(range(grid.data.ndim))
    for axis, source in zip(space, turn.axes, strict=True):
        order[axis] = space[source]
    flipped = tuple(space[axis] for axis in turn.flipped)
    turned = replace(
        grid,
        data=np.flip(grid.data, flipped).transpose(order),
        spacing=tuple(grid.spacing[axis] for axis in turn.axes),
        notes=(*grid.notes, *notes),
        geometry=_turned(grid.geometry, spatial_shape(grid), turn),
    )
    return turned, values.flipped(flipped).transposed(order)


def warn_if_elsewhere(notes: Sequence[str]) -> None:
    for note in notes:
        if ELSEWHERE in note:
            warn_caller(note)


def plan_alignment(
    own: Geometry | None, shape: Sequence[int], like: Geometry | None, name: str
) -> tuple[Turn, list[str]]:
    """How to turn an array of `shape` and geometry `own` so that it matches `like`, and notes on that."""
    turn = Turn(tuple(range(len(shape))), ())
    if own is None or like is None or not (own.placed and like.placed):
        return turn, []
    if not len(own.axes) == len(like.axes) == len(shape):
        return turn, []
    # An export from a NIfTI file may lie where its qform says.
    pairs = [
        (own, like),
        *([(own.by_qform(), like.by_qform())] * (own.qform is not None or like.qform is not None)),
    ]
    tried = [
        (one, other, _turn_toward(one, other)) for mine, other in pairs for one in _readings(mine, other)
    ]
    fitting = [
        way for one, other, way in tried if _coincide(_turned(one, shape, way), other, _shape(shape, way))
    ]
    if fitting:
        turn = min(fitting, key=lambda way: way.changes)
        return turn, _notes_on(turn, own, name)
    if bool(own.space) == bool(like.space) and not (_is_default(own) or _is_default(like)):
        turn = _turn_toward(own, like)
    where = f"{_place(_turned(own, shape, turn))}, against {_place(like)}"
    elsewhere = f"{name} {ELSEWHERE}: {where}. Its cells were matched by index, without resampling."
    return turn, [*_notes_on(turn, own, name), elsewhere]


def _readings(own: Geometry, like: Geometry) -> Iterator[Geometry]:
    """The ways to read the geometry `own` in the unit of `like`.

    Where only one of them names a patient's space, the other's coordinates may be LPS, as in ITK, or that
    space.
    """
    scale = (metres(own.unit) or 0) / (metres(like.unit) or np.inf) or 1
    scaled = replace(own, steps=own.steps * scale, origin=own.origin * scale)
    yield scaled
    signs = own.signs * like.signs
    if bool(own.space) != bool(like.space) and (signs < 0).any():
        yield replace(scaled, steps=signs[:, None] * scaled.steps, origin=signs * scaled.origin)


def _is_default(geometry: Geometry) -> bool:
    """Whether the geometry is the one that libraries write where nobody set any, as is common for masks."""
    unit_steps = np.array_equal(geometry.steps * geometry.signs[:, None], np.eye(3))
    return (unit_steps or np.array_equal(geometry.steps, np.eye(3))) and not (
        geometry.origin.any() or any(geometry.along.get(a, Axis()).values is not None for a in "xyz")
    )


def _turn_toward(own: Geometry, like: Geometry) -> Turn:
    axes = nearest_axes(like.array_steps, own.array_steps)
    flipped = (
        source
        for axis, source in enumerate(axes)
        if own.axes[source] in own.placed
        and like.axes[axis] in like.placed
        and own.array_steps[source] @ like.array_steps[axis] < 0
    )
    return Turn(axes, tuple(sorted(flipped)))


def _shape(shape: Sequence[int], turn: Turn) -> list[int]:
    return [shape[axis] for axis in turn.axes]


def _turned(geometry: Geometry, shape: Sequence[int], turn: Turn) -> Geometry:
    for axis in turn.flipped:
        geometry = geometry.flipped(geometry.axes[axis], shape[axis])
    return replace(geometry, axes="".join(geometry.axes[axis] for axis in turn.axes))


def _coincide(own: Geometry, like: Geometry, shape: Sequence[int]) -> bool:
    """Whether the two geometries put every cell in the same place. Two 2D slices may differ in height."""
    to_cells = np.linalg.pinv(like.array_steps)
    drift = abs((own.array_steps - like.array_steps) @ to_cells) * (np.array(shape)[:, None] - 1)
    errors = abs((own.origin - like.origin) @ to_cells) + drift.sum(axis=0)
    for mine, theirs, error, size in zip(own.axes, like.axes, errors, like.spacing, strict=True):
        if mine not in own.placed or theirs not in like.placed:
            continue
        wanted = like.along.get(theirs, Axis())
        one, other = own.along.get(mine, Axis()).in_unit(wanted.unit).unwrapped(), wanted.unwrapped()
        listed = one is not None and other is not None and len(one) == len(other)
        if not (abs(one - other).max() / size if listed else error) <= _TOLERANCE:  # type: ignore[operator]
            return False
    return True


def _notes_on(turn: Turn, own: Geometry, name: str) -> list[str]:
    letters = zip(own.axes, "zyx"[-len(own.axes) :], strict=True)
    names = [own.along.get(letter, Axis()).name or plain for letter, plain in letters]
    done = []
    if turn.flipped:
        done.append(f"flipped it along {' and '.join(names[axis] for axis in turn.flipped)}")
    if turn.axes != tuple(sorted(turn.axes)):
        done.append(f"put its axes in the order {', '.join(names[axis] for axis in turn.axes)}")
    return [f"Aligned {name}, which is stored in another orientation: {' and '.join(done)}."] if done else []


def _place(geometry: Geometry) -> str:
    origin = ", ".join(f"{value:.6g}" for value in geometry.origin * geometry.signs + 0.0)
    sizes = ", ".join(f"{size:.6g}" for size in geometry.spacing)
    return f"the origin ({origin}){f' in {geometry.space}' * bool(geometry.space)} and spacing ({sizes})"
