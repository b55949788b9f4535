"""A progress bar for commands."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_STEPS = 1000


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
