"""Showing the progress of a command."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_STEPS = 1000
_LOG_SECONDS = 30


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a callable for `progress=`. It draws only on a terminal, and the bar vanishes at the end."""
    if not sys.stderr.isatty():
        yield lambda _share: None
        return
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    with tqdm(desc=label, total=_STEPS, bar_format=layout, leave=False, miniters=0) as bar:

        def advance(share: float) -> None:
            bar.update(int(share * _STEPS) - bar.n)

        yield advance


@contextmanager
def logged_progress(label: str) -> Iterator[Callable[[float], None]]:
    """`progress_bar` for work that can take hours. Without a terminal, the log gets a line now and then."""
    logged = time.monotonic()

    def log(share: float) -> None:
        nonlocal logged
        if time.monotonic() - logged >= _LOG_SECONDS:
            logged = time.monotonic()
            print(f"{label} {share:.0%}", file=sys.stderr, flush=True)

    with progress_bar(label) as bar:
        yield bar if sys.stderr.isatty() else log
