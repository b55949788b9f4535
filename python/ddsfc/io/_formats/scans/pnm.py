"""PGM and PPM, whose values Pillow would stretch or cut to 8 bits. PBM goes through Pillow."""

from __future__ import annotations

import re

import numpy as np

from ..._files.binary import byte_count, first_bytes, plain_array
from ..._files.source import Source, Stored
from ..format import Format
from . import picture
from .payload import text_values

_MOST_HEADER_BYTES = 1 << 20
_COMMENT = rb"#[^\r\n]*[\r\n]"
_FIELD = rb"(?:\s|%s)+(\d{1,18})" % _COMMENT
_HEADER = re.compile(rb"P([2356])%s(?:\s|%s)" % (_FIELD * 3, _COMMENT))


def load(source: Source) -> Stored:
    path = source.path
    head = first_bytes(path, _MOST_HEADER_BYTES)
    if not re.match(rb"P[2356]", head):
        return picture.load(source)
    header = _HEADER.match(head)
    if header is None:
        raise ValueError("cut short or damaged: its header lacks the width, the height or the greatest value")
    kind, width, height, greatest = map(int, header.groups())
    if not (width and height and 0 < greatest < 1 << 16):
        raise ValueError(f"its header declares the impossible {width} by {height} values up to {greatest}")
    shape = (height, width, 3) if kind in (3, 6) else (height, width)
    dtype = np.dtype(">u2" if greatest > 255 else "u1")
    if kind < 5:
        pixels = text_values(re.sub(_COMMENT, b" ", path.read_bytes()[header.end() :]), shape, dtype)
    else:
        start = header.end()
        surplus = path.stat().st_size - start - byte_count(shape, dtype)
        start += surplus == 1 and head[start - 1 : start + 1] == b"\r\n"  # As some write it on Windows.
        pixels = plain_array(path, shape, dtype, start)
        if surplus > 2:
            source.warn(f"Read the first picture and left out the {surplus} bytes after it.")
    return Stored(pixels, "yxc"[: pixels.ndim])


_SIGNATURE = rb"P[56]\s+(#[^\n]*\n\s*)*\d+\s+\d+\s"
FORMAT = Format("PNM", load, ".pgm .ppm .pbm .pnm", _SIGNATURE, slices=True, picture=True)
