"""Where a grid lies in space, in one form for all formats."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .units import is_degrees, metres

# A patient's spaces, named by where x, y and z point. The signs turn their coordinates into LPS and back.
TO_LPS = {
    "LPS": np.array([1.0, 1.0, 1.0]),
    "RAS": np.array([-1.0, -1.0, 1.0]),
    "LAS": np.array([1.0, -1.0, 1.0]),
}
_LONGEST_STEP = 1e75  # Products of longer ones overflow.


@dataclass(frozen=True, eq=False)
class Axis:
    """What a file says of one axis of an array."""

    name: str | None = None
    unit: str | None = None
    values: NDArray[Any] | None = None  # The coordinate of each place.
    is_time: bool = False
    down: bool = False  # The values rise downward, as depth and pressure do.
    step: float | None = None  # Where the file states it, or nothing else.
    calendar: str | None = None  # Of times since a date.

    def at(self, key: slice | tuple[slice, ...]) -> Axis:
        return self if self.values is None else replace(self, values=self.values[key])

    def unwrapped(self) -> NDArray[np.float64] | None:
        """The values, if all are finite, and in degrees without the leap from 360 to 0."""
        if self.values is None or not np.isfinite(self.values).all():
            return None
        values = self.values.astype(float)
        is_longitude = is_degrees(self.unit) or (self.unit is None and "lon" in (self.name or "").lower())
        return np.unwrap(values, period=360) if is_longitude and len(values) > 2 else values

    def mean_step(self) -> float | None:
        values = self.unwrapped()
        if self.step is not None or self.values is None or values is None or len(values) < 2:
            return self.step
        if self.values.dtype != np.float32:
            return float(values[-1] - values[0]) / (len(values) - 1)
        # By way of their digits, so that the float32 nearest to 0.1 counts as 0.1.
        first, last = (float(str(np.float32(value))) for value in values[[0, -1]])
        return float(f"{(last - first) / (len(values) - 1):.7g}")

    def in_unit(self, unit: str | None) -> Axis:
        """The axis in another unit of length. It stays as it is unless both are lengths."""
        own, other = metres(self.unit), metres(unit)
        if not own or not other or own == other:
            return self
        step, values = self.mean_step(), self.unwrapped()
        scaled = None if values is None else values * own / other
        return replace(self, unit=unit, values=scaled, step=step and step * own / other)


@dataclass(frozen=True, eq=False)
class Geometry:
    """Cell (i, j, k) along the file's x, y and z has its centre at `origin + steps @ (i, j, k)`."""

    steps: NDArray[np.float64]
    origin: NDArray[np.float64]
    ndim: int = 3  # The file's spatial axes, with those of length 1.
    axes: str = "zyx"  # The file's axis behind each spatial axis of the array.
    space: str | None = None  # The source's key in TO_LPS, if any. Coordinates here are always LPS.
    unit: str | None = None
    thick: str = ""  # Where a VTK source held cell data: the axes along which its cells have a width.
    nifti_codes: tuple[int, int] | None = None  # A NIfTI source's qform and sform codes.
    y_up: bool = False  # The source's usual viewers draw row 0 at the bottom.
    picture: bool = False  # VTK's reader of the source puts its last row at y = 0.
    literal: bool = False  # ITK ignores the source's unit, and VTK its space too.
    qform: NDArray[np.float64] | None = None  # From a NIfTI source's sform to its qform, 4x4 in RAS.
    placed: str = "xyz"  # The axes whose origin and direction the source states.
    along: Mapping[str, Axis] = field(default_factory=dict)  # By x, y, z, m (members) or c (channels).
    maps: tuple[Axis, ...] = ()  # A curvilinear grid's longitude and latitude, each of shape (y, x).

    @classmethod
    def aligned(
        cls, spacing: ArrayLike, origin: ArrayLike = (), direction: ArrayLike | None = None
    ) -> Geometry:
        """From up to three spacings and coordinates in x, y, z order, and unit vectors as columns."""
        given = np.asarray(spacing, float)
        sizes, start, rotation = np.ones(3), np.zeros(3), np.eye(3)
        sizes[: len(given)] = np.where(np.isfinite(given) & (given != 0), given, 1)
        corner = np.nan_to_num(np.asarray(origin, float), posinf=0, neginf=0)
        start[: len(corner)] = corner
        if direction is not None:
            matrix = np.asarray(direction, float)
            rotation[: matrix.shape[0], : matrix.shape[1]] = matrix
        placed = "xyz" if len(corner) or direction is not None else ""
        return replace(cls.from_steps(rotation * sizes, start, len(given)), placed=placed)

    @classmethod
    def from_axes(cls, axes: Mapping[str, Axis]) -> Geometry:
        """From the array's spatial axes in its order, by their letters. Lengths take the unit of x."""
        along = {letter: axis.in_unit(axes["x"].unit) for letter, axis in axes.items()}
        ordered = [along[letter] for letter in "xyz"[: len(along)]]
        starts = {
            letter: float(str(axis.values[0]))
            for letter, axis in along.items()
            if axis.values is not None and axis.unwrapped() is not None
        }
        sizes = [axis.mean_step() or 1 for axis in ordered]
        geometry = cls.aligned(sizes, [starts.get(letter, 0) for letter in "xyz"])
        lengths = {metres(axis.unit) for axis in ordered}
        unit = ordered[0].unit if len(lengths) == 1 and None not in lengths else None
        return replace(geometry, axes="".join(along), unit=unit, placed="".join(starts), along=along)

    @classmethod
    def from_steps(cls, steps: ArrayLike, origin: ArrayLike, ndim: int) -> Geometry:
        """From a 3x3 matrix, in which unusable columns are replaced by unit steps."""
        matrix = np.array(steps, float)
        for axis in range(3):
            if not ((abs(matrix[:, axis]) < _LONGEST_STEP).all() and matrix[:, axis].any()):
                matrix[:, axis] = np.eye(3)[axis]
        normal = np.cross(matrix[:, 0], matrix[:, 1])
        if normal.any() and normal @ matrix[:, 2] == 0:
            matrix[:, 2] = normal / np.linalg.norm(normal)
        return cls(matrix, np.nan_to_num(np.asarray(origin, float)), ndim, "zyx"[3 - ndim :])

    @property
    def lengths(self) -> NDArray[np.float64]:
        """The spacing along the file's x, y and z."""
        return np.asarray(np.linalg.norm(self.steps, axis=0))

    @property
    def spacing(self) -> tuple[float, ...]:
        """The spacing in array order."""
        return tuple(float(f"{self.lengths['xyz'.index(axis)]:.14g}") for axis in self.axes)

    @property
    def array_steps(self) -> NDArray[np.float64]:
        """One row for each spatial axis of the array."""
        return self.steps.T[["xyz".index(axis) for axis in self.axes]]

    @property
    def signs(self) -> NDArray[np.float64]:
        """What turns coordinates into the source's own space."""
        return TO_LPS[self.space or "LPS"]

    def flipped(self, axis: str, side: int) -> Geometry:
        """For the array with the `side` cells along `axis` in reverse order."""
        steps, along = self.steps * [-1 if other == axis else 1 for other in "xyz"], dict(self.along)
        if axis in along:
            step = along[axis].step
            along[axis] = replace(along[axis].at(slice(None, None, -1)), step=step and -step)
        rows, columns = (slice(None, None, -1 if other == axis else 1) for other in "yx")
        maps = tuple(one.at((rows, columns)) for one in self.maps)
        return replace(self.moved(axis, side - 1), steps=steps, along=along, maps=maps)

    def by_qform(self) -> Geometry:
        """Where a NIfTI source's other transform puts the cells."""
        if self.qform is None:
            return self
        signs = TO_LPS["RAS"]
        linear = signs[:, None] * self.qform[:3, :3] * signs
        origin = linear @ self.origin + signs * self.qform[:3, 3]
        return replace(self, steps=linear @ self.steps, origin=origin, qform=None)

    def respaced(self, spacing: Sequence[float]) -> Geometry:
        """With other cell sizes, in array order. Coordinates that they contradict are dropped."""
        steps, along = self.steps.copy(), dict(self.along)
        for axis, old, new in zip(self.axes, self.spacing, spacing, strict=True):
            if new != old:
                steps[:, "xyz".index(axis)] *= new / old
                along[axis] = Axis(along[axis].name if axis in along else None)
        return replace(self, steps=steps, along=along)

    def moved(self, axis: str, cells: int) -> Geometry:
        return replace(self, origin=self.origin + cells * self.steps[:, "xyz".index(axis)])


def from_spacing(spacing: Sequence[float]) -> Geometry:
    """The geometry of a grid of which only the spacing is known, in array order."""
    return Geometry.aligned(list(spacing)[::-1])
