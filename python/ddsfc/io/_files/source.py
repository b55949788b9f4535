"""What passes between the formats' modules and the rest of the package."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from ..._base.warn import warn_caller
from ..._model.geometry import Axis, Geometry
from .options import AS_FLAGS, Options


class Sliceable(Protocol):
    """An array that may still be on disk. It takes a tuple of integers and slices."""

    @property
    def shape(self) -> tuple[int, ...]: ...
    @property
    def dtype(self) -> np.dtype[Any]: ...
    def __getitem__(self, key: Any, /) -> Any: ...


@dataclass
class Source:
    """One file being read."""

    path: Path
    options: Options
    resources: ExitStack  # What must stay open until the data has been read.
    notes: list[str] = dataclasses.field(default_factory=list)

    def warn(self, note: str) -> None:
        """A note not to be overlooked. Commands print all notes; Python also gets this one as a warning."""
        self.notes.append(note)
        if not AS_FLAGS.get():
            warn_caller(f"{self.path}: {note}")


@dataclass
class Stored:
    """An array in the file's own axis order, slowest first."""

    data: Sliceable
    roles: str | None = None  # For each axis: z, y, x, m (members), c (channels) or ? (not stated).
    geometry: Geometry | None = None  # Of the axes with the roles x, y and z.
    name: str | None = None
    axis_names: Sequence[str] = ()
    labels: dict[int, Sequence[str]] = dataclasses.field(default_factory=dict)  # Of places, by axis.
    # By axis. Without a `geometry`, their coordinates or steps make one.
    along: dict[int, Axis] = dataclasses.field(default_factory=dict)
    moment: Axis | None = None  # The one time of a file that is a single step.
    unit: str | None = None  # The field's.
    maps: dict[tuple[int, int], list[Axis]] = dataclasses.field(default_factory=dict)  # By their two axes.
    y_up: bool = False  # For a geometry that `along` makes.
