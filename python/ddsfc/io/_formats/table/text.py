"""From a text file's bytes to its lines, in whatever encoding it was saved."""

from __future__ import annotations

import codecs
import re

from ...._base.memory import require_memory
from ..._files.binary import decompressing
from ..._files.options import spell
from ..._files.source import Source

_MARKS = {  # UTF-32's begins with UTF-16's, so it comes first.
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16",
}  # fmt: skip
_MEMORY_PER_BYTE = 5  # The bytes, the text, its lines and the numbers.
_MOST_CONTROLS = 0.04  # As a share of the letters. Random bytes have twice as many.
_CHUNK = 64 << 20


def read_lines(source: Source) -> list[str]:
    """The lines without their ends. The last is empty if the file ends with a line break."""
    chunks: list[bytes] = []
    require_memory(_MEMORY_PER_BYTE * source.path.stat().st_size, "reading it")
    with decompressing(source.path) as file:
        while chunk := file.read(_CHUNK):
            require_memory(_MEMORY_PER_BYTE * _CHUNK * len(chunks), "reading it")
            chunks.append(chunk)
    text = _decode(b"".join(chunks), source).lstrip("\ufeff").rstrip("\0\x1a")
    if len(re.findall(r"[\0-\x08\x0e-\x19]", text[:4096])) > _MOST_CONTROLS * len(text[:4096]):
        raise ValueError("it holds binary data, not a table of text")
    text = (
        re.sub(r"\0+(?=[,;|\t\r\n\" ])", "", text) if "\0" in text else text
    )  # Padding of fixed-width text.
    if "\r" in text:
        text = re.sub(r"\r*\n|\r", "\n", text)
    return text.split("\n")


def _decode(data: bytes, source: Source) -> str:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = source.options.encoding or marked or _unmarked_wide(data[:4096])
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None:
            raise ValueError(
                f"it is cut short or not {encoding} text: {error.reason} at byte {error.start}"
            ) from None
    # Digits and separators are the same in all legacy encodings, so only names can come out wrong.
    source.notes.append(
        f"Read what is not UTF-8 as Windows-1252; {spell('encoding')} names another encoding."
    )
    mixed = data.decode("utf-8", "surrogateescape")  # Parts of it may be UTF-8 all the same.
    return re.sub(
        "[\udc80-\udcff]", lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), mixed
    )


def _unmarked_wide(head: bytes) -> str | None:
    """UTF-16 without a byte-order mark shows in the zeros beside its digits."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
