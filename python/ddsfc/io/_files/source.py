"""What a format's reader is given (`Source`) and what it returns (`Stored`)."""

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

    def note_once(self, note: str) -> None:
        """Add a note, unless an earlier part of the same file gave rise to it already."""
        if note not in self.notes:
            self.notes.append(note)

    def warn(self, note: str) -> None:
        """Add a note that must not be overlooked. Commands print all notes; Python also gets a warning."""
        if note not in self.notes and not AS_FLAGS.get():
            warn_caller(f"{self.path}: {note}")
        self.note_once(note)


@dataclass
class Stored:
    """An array in the file's own axis order, slowest first."""

    data: Sliceable
    roles: str | None = None  # For each axis: z, y, x, m (members), c (channels) or ? (not stated).
    geometry: Geometry | None = None  # The geometry of the axes with the roles x, y and z.
    name: str | None = None
    axis_names: Sequence[str] = ()
    labels: dict[int, Sequence[str]] = dataclasses.field(default_factory=dict)  # Tick labels, by axis.
    # The coordinates or step of each axis, by its number. Without a `geometry`, one is made from these.
    along: dict[int, Axis] = dataclasses.field(default_factory=dict)
    moment: Axis | None = None  # The one time of a file that is a single step.
    unit: str | None = None  # The unit of the values.
    # A curvilinear grid's 2D longitudes and latitudes, by the two axes that they span.
    maps: dict[tuple[int, int], list[Axis]] = dataclasses.field(default_factory=dict)
    y_up: bool = False  # Whether row 0 is drawn at the bottom, in a geometry made from `along`.
