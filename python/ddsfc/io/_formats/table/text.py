"""From a text file's bytes to its lines, in whatever encoding it was saved."""

from __future__ import annotations

import codecs
import itertools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._base.memory import require_memory
from ..._files.binary import decompressing
from ..._files.options import spell
from ..._files.source import Source

_MARKS = {  # UTF-32's begins with UTF-16's, so it comes first.
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16",
}  # fmt: skip
_MOST_CONTROLS = 0.04  # As a share of the letters. Random bytes have twice as many.
_BYTES_PER_LINE = 32  # For its bounds and its number, and their copies.
_CHUNK = 1 << 16  # As Python's strings, its cells take up to 30 times as much.

Numbers = NDArray[np.int64]


class Lines:
    """A text's lines, without their ends. They are kept as UTF-8, since a string for each takes far more."""

    def __init__(self, text: bytearray) -> None:
        require_memory(_BYTES_PER_LINE * text.count(b"\n"), "reading it")
        letters = np.frombuffer(text, np.uint8)
        breaks = (
            np.flatnonzero(letters[at : at + _CHUNK] == 10) + at + 1 for at in range(0, len(text), _CHUNK)
        )
        self.text = text
        self.starts: Numbers = np.concatenate([[0], *breaks, [len(text) + 1]])

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, number: int | np.integer[Any]) -> str:
        """A line by its number from 0, or nothing past the end."""
        return self._span(number, number) if number < len(self) else ""

    def __iter__(self) -> Iterator[str]:
        return (line for _, lines in self.in_chunks(np.arange(len(self))) for line in lines)

    def in_chunks(self, numbers: Numbers) -> Iterator[tuple[int, list[str]]]:
        """The lines with these rising numbers, some at a time, each time with the place of the first."""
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
    """The last line is empty if the file ends with a line break."""
    require_memory(source.path.stat().st_size, "reading it")
    text, pending, checked = bytearray(), "", source.path.stat().st_size
    for part in _decoded(source):
        head = "" if text else part.rstrip("\0")[:4096]
        if len(re.findall(r"[\0-\x08\x0e-\x19]", head)) > _MOST_CONTROLS * len(head):
            raise ValueError("it holds binary data, not a table of text")
        whole = pending + (part if text else part.lstrip("\ufeff"))
        settled = whole.rstrip("\r\0\x1a")  # What these mean depends on what follows.
        pending = re.sub(r"\0+", "\0", whole[len(settled) :])[-_CHUNK:]
        if "\0" in settled:
            settled = re.sub(r"\0+", "\0", settled)
            settled = re.sub(r"\0(?=[,;|\t\r\n\" ])", "", settled)  # Padding of fixed-width text.
        if "\r" in settled:
            settled = settled.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        text += settled.encode("utf-8", "replace")
        if len(text) > 2 * checked:  # It is being decompressed.
            checked = len(text)
            require_memory(2 * checked, "reading it")
    return _joined_quotes(Lines(text))


def _decoded(source: Source) -> Iterator[str]:
    with decompressing(source.path) as file:
        head = file.read(_CHUNK)
        marked = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
        encoding = source.options.encoding or marked or _unmarked_wide(head[:4096])
        decoder = codecs.getincrementaldecoder(encoding or "utf-8")(
            "strict" if encoding else "surrogateescape"
        )
        for chunk in itertools.chain([head], iter(lambda: file.read(_CHUNK), b""), [b""]):
            try:
                part = decoder.decode(chunk, final=not chunk)
            except UnicodeDecodeError as error:
                place = max(file.tell() - len(error.object), 0) + error.start
                raise ValueError(
                    f"it is cut short or not {encoding} text: {error.reason} at byte {place}"
                ) from None
            yield part if part.isascii() else _without_strays(part, source)


def _without_strays(text: str, source: Source) -> str:
    """Digits and separators are the same in all legacy encodings, so only names can come out wrong."""
    text, count = re.subn(
        "[\udc80-\udcff]", lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text
    )
    note = f"Read what is not UTF-8 as Windows-1252; {spell('encoding')} names another encoding."
    if count and note not in source.notes:
        source.notes.append(note)
    return text


def _unmarked_wide(head: bytes) -> str | None:
    """UTF-16 without a byte-order mark shows in the zeros beside its digits."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _joined_quotes(lines: Lines) -> Lines:
    """Puts a quoted cell that has line breaks on one line, and keeps the numbers of the other lines."""
    odd = [number for number, line in enumerate(lines) if line.count('"') % 2] if b'"' in lines.text else []
    text, done = bytearray(), 0
    for start, end in zip(odd[::2], odd[1::2], strict=False):
        opens = re.search(r'(^|[,;\t|] *)"([^"]|"")*$', lines[start])
        if opens and re.match(r'([^"]|"")*"( *[,;\t|]|$)', lines[end]):
            first, last = lines.starts[start], lines.starts[end + 1] - 1
            text += (
                lines.text[done:first] + lines.text[first:last].replace(b"\n", b" ") + b"\n" * (end - start)
            )
            done = last
    return Lines(text + lines.text[done:]) if done else lines
