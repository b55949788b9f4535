"""Where a grid lies in space, in one form for all formats."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

# A patient's spaces, named by where x, y and z point. The signs turn their coordinates into LPS and back.
TO_LPS = {
    "LPS": np.array([1.0, 1.0, 1.0]),
    "RAS": np.array([-1.0, -1.0, 1.0]),
    "LAS": np.array([1.0, -1.0, 1.0]),
}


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
        return cls.from_steps(rotation * sizes, start, len(given))

    @classmethod
    def from_steps(cls, steps: ArrayLike, origin: ArrayLike, ndim: int) -> Geometry:
        """From a 3x3 matrix, in which unusable columns are replaced by unit steps."""
        matrix = np.array(steps, float)
        for axis in range(3):
            if not (np.isfinite(matrix[:, axis]).all() and matrix[:, axis].any()):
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

    def moved(self, axis: str, cells: int) -> Geometry:
        return replace(self, origin=self.origin + cells * self.steps[:, "xyz".index(axis)])


def from_spacing(spacing: Sequence[float]) -> Geometry:
    """The geometry of a grid of which only the spacing is known, in array order."""
    return Geometry.aligned(list(spacing)[::-1])
