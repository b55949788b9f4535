"""Opening one file with its format's module."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from .._model.data import Points
from .._model.geometry import from_spacing
from ._files.explain import explained, require_extra
from ._files.options import Options, spell
from ._files.source import Source, Stored
from ._formats.format import Format
from ._formats.recognize import identify


@contextmanager
def opened(path: Path, options: Options) -> Iterator[tuple[Stored | Points, Source]]:
    """The file's content, whose data can be read until the block ends. Errors in it name the file."""
    with explained(path):
        format = identify(path, options)
    with reading(path, format, options) as source:
        content = format.load(source)
        if isinstance(content, Stored):
            _mark(content, format)
        _note_unused_options(format, content, source)
        yield content, source


@contextmanager
def reading(path: Path, format: Format, options: Options) -> Iterator[Source]:
    with explained(path, format.name), ExitStack() as resources:
        if format.needs:
            require_extra(format.name, *format.needs)
        yield Source(path, options, resources)


def _mark(stored: Stored, format: Format) -> None:
    """Let the geometry tell how other programs show this format, for plots and exports to agree with them."""
    stored.y_up |= format.y_up
    geometry = stored.geometry or (from_spacing((1, 1)) if format.picture else None)
    if geometry is not None:
        y_up, picture = geometry.y_up or stored.y_up, geometry.picture or format.picture
        stored.geometry = replace(geometry, y_up=y_up, picture=picture, literal=format.literal)


def _note_unused_options(format: Format, content: Stored | Points, source: Source) -> None:
    options = source.options
    unused = [] if format.name == "raw" else ["shape", "dtype", "offset"]
    if isinstance(content, Stored):
        unused.append("positions")
        if options.field and content.name is None:
            raise ValueError(f"it has no field {options.field!r}: it holds one array, without a name")
    if isinstance(content, Stored) or content.edges is None:
        unused.append("mesh")
    for option in unused:
        if getattr(options, option) is not None:
            source.notes.append(f"Ignored {spell(option)}, which does not apply to this {format.name} file.")
