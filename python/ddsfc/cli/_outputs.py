"""Checking a command's outputs before its work starts, and its notes."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from .._base.atomic import StrPath, atomic_path
from ..io import refuse_overwriting

PICTURE_ENDINGS = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


class _OnlyTrying(Exception):
    """Leaves `atomic_path` without replacing anything."""


def note(sentence: str) -> None:
    print(f"note: {sentence}", file=sys.stderr)


def check_ending(flag: str, path: str | None, endings: Sequence[str]) -> None:
    if path is not None and Path(path).suffix.lower() not in endings:
        choice = " or ".join(filter(None, [", ".join(endings[:-1]), endings[-1]]))
        raise ValueError(f"the file for {flag} must end in {choice}, not {path!r}")


def check_writable(outputs: Sequence[StrPath | None], inputs: Iterable[StrPath | None]) -> None:
    """Raise unless each output can be written, and is neither an input nor another output."""
    refuse_overwriting(outputs, inputs)
    for output in filter(None, outputs):
        with suppress(_OnlyTrying), atomic_path(output):
            raise _OnlyTrying
