"""How a command ends: with an exit status and, if it fails, one line on stderr."""

from __future__ import annotations

import os
import re
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

_SELF_EXPLANATORY = (OSError, ValueError, TypeError, MemoryError, ImportError)
# All control characters but the tab, the newline, and the carriage return with which a progress bar begins.
_CONTROLS = re.compile(r"(?!^\r)[\x00-\x08\x0b-\x1f\x7f-\x9f\udc80-\udc9f]")


class _Escaping:
    """A text stream that spells out control characters, so that no name in a file can command a terminal."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        return self._stream.write(_CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def exit_status(command: Callable[[], None]) -> int:
    """Run the command and return its exit status. Each error and warning is printed as one line."""
    with redirect_stdout(_Escaping(sys.stdout)), redirect_stderr(_Escaping(sys.stderr)):
        return _status_of(command)


def _status_of(command: Callable[[], None]) -> int:
    try:
        with _termination_unwinds(), warnings.catch_warnings():
            warnings.showwarning = _show_warning
            command()
            sys.stdout.flush()
    except SystemExit as request:
        if request.code is None or isinstance(request.code, int):
            return request.code or 0
        _say(f"error: {request.code}")
        return 1
    except KeyboardInterrupt:
        _say("interrupted")
        return 130
    except BrokenPipeError:  # As in `ddsfc compare ... | head -1`.
        # Without this, Python would fail again when it flushes stdout at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except Exception as error:
        if os.environ.get("DDSFC_DEBUG"):
            raise
        _say(f"error: {_describe(error)}")
        return 1
    return 0


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, MemoryError) and not str(error):
        return "out of memory"
    if isinstance(error, _SELF_EXPLANATORY) and str(error):
        return str(error)
    return f"{type(error).__name__}: {error} (set DDSFC_DEBUG=1 for the traceback)"


def _show_warning(message: Warning | str, *_where: object, **_how: object) -> None:
    _say(f"warning: {message}")


def _say(message: str) -> None:
    print("ddsfc:", *(line.strip() for line in message.splitlines()), file=sys.stderr)


@contextmanager
def _termination_unwinds() -> Iterator[None]:
    """Make SIGTERM, which batch schedulers send, raise as Ctrl-C does, so that temporary files go."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, lambda number, _frame: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
