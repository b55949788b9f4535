"""Warnings that point at the caller's own line, however deep in the package they arise."""

from __future__ import annotations

import inspect
import traceback
import warnings


def warn_caller(message: str) -> None:
    here = inspect.currentframe()
    modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(here))
    depth = next((level for level, name in enumerate(modules, 1) if not name.startswith("ddsfc.")), 1)
    warnings.warn(message, stacklevel=depth)
