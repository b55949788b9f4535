"""From a text file's bytes to its lines, in whatever encoding it was saved."""

from __future__ import annotations

import codecs
import io
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._base.memory import require_memory
from ..._files.binary import decompressing
from ..._files.options import spell
from ..._files.source import Source

_MOST_CONTROLS = 0.04  # The share of control characters that text may have. Random bytes have twice as many.
_BYTES_PER_LINE = 32  # The memory for a line's offset and its number, and for copies of those.
_CHUNK = 1 << 16  # Characters handled at once. Split into Python strings, they take up to 30 times as much.
_PADDING = re.compile(rb'\0(?<!\0\0)\0*(?=[,;|\t\n" ])')  # The NULs that fill up a cell of fixed width.
_READING: ContextVar[Source] = ContextVar("reading")  # The file being decoded, for the error handler's note.

Numbers = NDArray[np.int64]


class Lines:
    """A text's lines, without their ends. They are kept as UTF-8, since a string for each takes far more."""

    def __init__(self, text: bytearray) -> None:
        require_memory(_BYTES_PER_LINE * text.count(b"\n"), "reading it")
        letters = np.frombuffer(text, np.uint8)
        chunk_starts = range(0, len(text), _CHUNK)
        breaks = (np.flatnonzero(letters[at : at + _CHUNK] == ord("\n")) + at + 1 for at in chunk_starts)
        self.text = text
        self.starts: Numbers = np.concatenate([[0], *breaks, [len(text) + 1]])

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, number: int | np.integer[Any]) -> str:
        """The line with this number, counted from 0, or an empty string past the end."""
        return self._span(number, number) if number < len(self) else ""

    def __iter__(self) -> Iterator[str]:
        return (line for _, lines in self.in_chunks(np.arange(len(self))) for line in lines)

    def in_chunks(self, numbers: Numbers) -> Iterator[tuple[int, list[str]]]:
        """The lines with these ascending numbers in batches, each after its first index in `numbers`."""
        place = 0
        while place < len(numbers):
            first = numbers[place]
            limit = np.searchsorted(self.starts, self.starts[first] + _CHUNK)
            chosen = numbers[place : np.searchsorted(numbers, limit)]
            lines = self._span(first, chosen[-1]).split("\n")
            yield place, lines if len(lines) == len(chosen) else [lines[n] for n in (chosen - first).tolist()]
            place += len(chosen)

    def _span(self, first: int | np.integer[Any], last: int | np.integer[Any]) -> str:
        return self.text[self.starts[first] : self.starts[last + 1] - 1].decode("utf-8", "replace")


def read_lines(source: Source) -> Lines:
    """The file's lines. The last one is empty if the file ends with a line break."""
    checked = source.path.stat().st_size
    require_memory(checked, "reading it")
    text = bytearray()
    with _opened_as_text(source) as file:
        while part := file.read(_CHUNK):
            text += (part if text else _checked_start(part)).encode("utf-8", "replace")
            if len(text) > 2 * checked:  # A compressed file grows beyond the size that was checked.
                checked = len(text)
                require_memory(2 * checked, "reading it")
        line_ends = file.newlines
    # On Windows, CSV writers in text mode end each line with CR CR LF, which decodes as two line ends.
    if line_ends == ("\r", "\r\n") and text.count(b"\n") <= 2 * text.count(b"\n\n") + 1:
        require_memory(len(text), "reading it")
        text = text.replace(b"\n\n", b"\n")
    if b"\0" in text or text.endswith(b"\x1a"):  # DOS ends a file with Ctrl-Z.
        require_memory(2 * len(text), "reading it")
        text = bytearray(_PADDING.sub(b"", text.rstrip(b"\0\x1a")))
    return _joined_quotes(Lines(text))


@contextmanager
def _opened_as_text(source: Source) -> Iterator[io.TextIOWrapper]:
    """The file as text in which every line ends with LF."""
    _READING.set(source)
    with decompressing(source.path) as stream:
        encoding = source.options.encoding or _encoding_of(stream.peek(4096)[:4096])
        errors = "ddsfc.cp1252" if encoding.startswith("utf-8") and not source.options.encoding else "strict"
        with io.TextIOWrapper(stream, encoding, errors) as file:
            try:
                yield file
            except UnicodeDecodeError as error:
                place = max(stream.tell() - len(error.object), 0) + error.start
                cause = f"{error.reason} at byte {place}; {spell('encoding')} names another encoding"
                raise ValueError(f"it is binary data, cut short or not {encoding} text: {cause}") from None


def _encoding_of(head: bytes) -> str:
    """The encoding that a byte-order mark names. Without one it is UTF-16 if every second byte is zero.

    Statistical detectors are made for prose, and mistake tables of digits for other encodings.
    """
    if (marked := json.detect_encoding(head)) in ("utf-8-sig", "utf-16", "utf-32"):
        return marked
    even, odd = head[::2].count(0), head[1::2].count(0)
    is_wide = max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40
    return "utf-8" if not is_wide else "utf-16-be" if even > odd else "utf-16-le"


def _as_windows_1252(error: Any) -> tuple[str, int]:
    """The codec's error handler for bytes that are not UTF-8.

    Digits and separators are the same in all legacy encodings, so only names can come out wrong.
    """
    note = f"Read what is not UTF-8 as Windows-1252; {spell('encoding')} names another encoding."
    _READING.get().note_once(note)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("ddsfc.cp1252", _as_windows_1252)


def _checked_start(text: str) -> str:
    """The start of a file's text without a byte-order mark. Raises ValueError if it is binary data."""
    head = text.rstrip("\0")[:4096]
    if len(re.findall(r"[\0-\x08\x0e-\x19]", head)) > _MOST_CONTROLS * len(head):
        raise ValueError(f"it holds binary data, not a table of text, or needs {spell('encoding')}")
    return text.lstrip("\ufeff")


def _joined_quotes(lines: Lines) -> Lines:
    """Put each quoted cell that has line breaks on one line. The other lines keep their numbers."""
    odd = [number for number, line in enumerate(lines) if line.count('"') % 2] if b'"' in lines.text else []
    text, done = bytearray(), 0
    for start, end in zip(odd[::2], odd[1::2], strict=False):
        opens = re.search(r'(^|[,;\t|] *)"([^"]|"")*$', lines[start])
        if opens and re.match(r'([^"]|"")*"( *[,;\t|]|$)', lines[end]):
            first, last = lines.starts[start], lines.starts[end + 1] - 1
            text += lines.text[done:first]
            text += lines.text[first:last].replace(b"\n", b" ") + b"\n" * (end - start)
            done = last
    return Lines(text + lines.text[done:]) if done else lines
