"""What a format's module states about its files, as its `FORMAT`."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ..._model.data import Points
from .._files.source import Source, Stored


class SeriesReader(NamedTuple):
    """For files whose headers, and not their names, put them in order."""

    load: Callable[[Sequence[Path], Source], Stored | Points]
    has_time_steps: Callable[[Sequence[Path]], bool]


@dataclass(frozen=True)
class Format:
    name: str
    load: Callable[[Source], Stored | Points]  # Reports what the file says; raises ValueError with the cause.
    endings: str  # Separated by spaces.
    signature: bytes | None = None  # A regular expression for the file's first bytes.
    needs: tuple[str, str] | None = None  # The library to import, and the extra that installs it.
    slices: bool = False  # Several 2D files of this format are more often a volume than an ensemble.
    y_up: bool = False  # Its usual viewers draw row 0 at the bottom.
    picture: bool = False  # VTK's reader puts its last row at y = 0.
    literal: bool = False  # ITK takes its coordinates without their unit, and VTK also without their space.
    kin: tuple[str, ...] = ()  # The formats whose endings its files may bear too.
    claims: Callable[[Path], bool] | None = None  # Whether a file of its kin is in fact one of its own.
    companions: Callable[[Path], list[Path]] | None = None  # The files from which a header takes its data.
    marks: tuple[str, ...] = ()  # A folder with one of these files is a single file of this format.
    series: SeriesReader | None = None


class Library:
    """A module that is imported at its first use, since recognizing a file loads all formats' modules."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return getattr(importlib.import_module(self._module), name)
