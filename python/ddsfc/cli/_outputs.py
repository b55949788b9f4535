"""A command's outputs: the checks before its work starts, the names in them, and its notes."""

from __future__ import annotations

import argparse
import gc
import importlib
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.atomic import atomic_path
from .._model.data import Grid
from ..io import refuse_overwriting
from ._options import given_flags

PICTURE_ENDINGS = (".png", ".pdf", ".svg", ".jpg", ".jpeg")
_SWITCH_SECONDS = 2e-4  # The core asks for the interpreter between its stages, and must not wait long for it.


class _OnlyTrying(Exception):
    """Leaves `atomic_path` without replacing anything."""


def note(sentence: str) -> None:
    print(f"note: {sentence}", file=sys.stderr)


def has_ending(path: str | None, *endings: str) -> bool:
    return path is not None and Path(path).suffix.lower() in endings


def check_ending(flag: str, path: str | None, endings: Sequence[str]) -> None:
    """Raise ValueError if a path was given for `flag`, and has none of the endings."""
    if path is not None and not has_ending(path, *endings):
        choice = " or ".join(filter(None, [", ".join(endings[:-1]), endings[-1]]))
        raise ValueError(f"the file for {flag} must end in {choice}, not {path!r}")


def check_writable(
    args: argparse.Namespace, files: Sequence[str | None], stores: Sequence[str | None] = ()
) -> None:
    """Raise unless each file can be written, and no file or Zarr store is an input or another output."""
    inputs = [*args.inputs, *given_flags(args, "mask", "labels", "mesh", "curve").values()]
    refuse_overwriting([*stores, *files], inputs)
    for path in filter(None, files):
        with suppress(_OnlyTrying), atomic_path(path):
            raise _OnlyTrying


@contextmanager
def preparing_picture(wanted: bool) -> Iterator[Callable[[Callable[[], None]], None]]:
    """Import matplotlib in a second thread while the core works, and yield what gives that thread a task.

    The tasks are done when the block ends, or at once if no picture is wanted. Python's search for cycles
    rests meanwhile, as it would find none among matplotlib's many new objects.
    """
    if not wanted:
        yield lambda task: task()
        return
    with ExitStack() as stack:
        stack.callback(sys.setswitchinterval, sys.getswitchinterval())
        stack.callback(gc.enable if gc.isenabled() else gc.disable)
        sys.setswitchinterval(_SWITCH_SECONDS)
        gc.disable()
        thread = stack.enter_context(ThreadPoolExecutor(1))
        tasks: list[Future[Any]] = [thread.submit(importlib.import_module, "matplotlib.figure")]
        yield lambda task: tasks.append(thread.submit(task))
        for task in tasks:
            task.result()


def write_npy(path: str, values: NDArray[Any]) -> None:
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        np.save(file, np.asarray(values))


def title_of(inputs: list[str]) -> str:
    """A short name for the inputs, to head a picture or a page."""
    first = Path(inputs[0]).absolute().name.encode(errors="replace").decode()
    return first if len(inputs) == 1 else f"{first} and {len(inputs) - 1} more"


def numbered(name: str, count: int) -> list[str]:
    """The names of a field's `count` components: the name itself for one, else name_0, name_1 and so on."""
    return [name] if count == 1 else [f"{name}_{i}" for i in range(count)]


def layer_names(grid: Grid, count: int) -> list[str]:
    """A name for each of the grid's `count` layers, which are the channels of each member."""
    names = grid.members if grid.members and count % len(grid.members) == 0 else [grid.name or "value"]
    return [layer for name in names for layer in numbered(name, count // len(names))]
