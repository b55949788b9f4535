"""The `ddsfc` command. Only `main` is public.

A command is a module `_NAME` of this package with `HELP`, `add_arguments(parser)` and `run(args)`, and
optionally `EXAMPLES` for the end of its help. It reports a failure by raising.
"""

from __future__ import annotations

import argparse
import importlib
from collections.abc import Sequence
from typing import NoReturn

from .. import __version__
from ._exit import exit_status

__all__ = ["main"]

_COMMANDS = (
    "curve",
    "apply",
    "compare",
    "view",
    "demo",
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"ddsfc: error: {message} (see `{self.prog} --help`)\n")


def _build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="ddsfc",
        description="Data-driven space-filling curves for images, volumes, ensembles and particles.",
        epilog="`ddsfc COMMAND --help` describes a command. `ddsfc demo -o demo` needs no data.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"ddsfc {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name in _COMMANDS:
        module = importlib.import_module(f"{__name__}._{name}")
        examples = getattr(module, "EXAMPLES", "")
        command = commands.add_parser(
            name,
            help=module.HELP,
            description=f"{module.HELP[0].upper()}{module.HELP[1:].rstrip('.')}.",
            epilog=f"examples:\n{examples}" if examples else None,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # An abbreviation that works today would break with the next option.
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status: 0, 1 on failure, 2 on bad usage, 128 + a signal."""
    return exit_status(lambda: _run(argv))


def _run(argv: Sequence[str] | None) -> None:
    parser = _build_parser()
    args = parser.parse_args(argv)
    if "run" not in args:
        parser.exit(2, parser.format_help())
    args.run(args)
