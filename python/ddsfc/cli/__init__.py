"""The `ddsfc` command. Only `main` is public.

A command is a row of `_COMMANDS`, and a module `_NAME` of this package with `EXAMPLES`, `run(args)` and
`add_arguments(parser)`. It reports a failure by raising. Its module is imported only when the command is
named, so that `ddsfc --help` does not wait for NumPy.
"""

from __future__ import annotations

import argparse
import atexit
import gc
import importlib
import sys
from collections.abc import Sequence
from typing import NoReturn

from .._base import __version__
from ._exit import exit_status

__all__ = ["main"]

_COMMANDS = {
    "curve": "compute the curve of an image, a volume, an ensemble, a mesh or particles",
    "apply": "write the values of other files along a stored curve",
    "compare": "measure and time each method on an image, a volume, an ensemble or a mesh",
    "view": "explore data along its curve in the browser: brush the chart, and find the cells in space",
    "demo": "write example pictures and viewer pages; needs no data",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the `ddsfc` command in this process.

    Results go to stdout, and notes and errors to stderr. A failure is not raised, unless the environment
    variable DDSFC_DEBUG is set.

    Args:
        argv: The words that would follow `ddsfc` in a shell. By default they are those of `sys.argv`.

    Returns:
        The exit status: 0 on success, 1 on failure, 2 on bad usage, or 128 plus the number of a signal.

    Example:
        >>> import ddsfc.cli
        >>> import numpy as np
        >>> np.save("disks.npy", ddsfc.datasets.disks(32))
        >>> ddsfc.cli.main(["curve", "disks.npy", "-o", "curve.npz"])
        regions curve through 1,024 cells of (32, 32); wrote curve.npz
        0
    """
    if argv is None:  # The process ends with the command, and need not search all its objects for cycles.
        atexit.register(gc.freeze)
    return exit_status(lambda: _run(sys.argv[1:] if argv is None else argv))


class _Parser(argparse.ArgumentParser):
    """A parser whose errors take one line, in place of argparse's whole usage text."""

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"ddsfc: error: {message} (see `{self.prog} --help`)\n")


def _run(argv: Sequence[str]) -> None:
    parser = _Parser(
        prog="ddsfc",
        description="Data-driven space-filling curves for images, volumes, ensembles and particles.",
        epilog="`ddsfc COMMAND --help` describes a command. `ddsfc demo -o demo` needs no data.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"ddsfc {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    named = next((word for word in argv if word in _COMMANDS), None)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(
            name,
            help=summary,
            description=f"{summary.capitalize()}.",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # An abbreviation that works today would break with the next option.
        )
        if name == named:
            module = importlib.import_module(f"{__name__}._{name}")
            command.epilog = f"examples:\n{module.EXAMPLES}"
            module.add_arguments(command)
    args = parser.parse_args(argv)
    if named is None:
        parser.exit(2, parser.format_help())
    from ..io import AS_FLAGS

    token = AS_FLAGS.set(True)  # The readers then advise `--axes zyx`, in place of Python's `axes='zyx'`.
    try:
        module.run(args)
    finally:
        AS_FLAGS.reset(token)
