"""Opening one file with its format's module."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from .._model.data import Points
from ._explain import explained
from ._formats import RAW, Format, identify
from ._options import Options, spell
from ._source import Source, Stored


@contextmanager
def opened(path: Path, options: Options) -> Iterator[tuple[Stored | Points, Source]]:
    """The file's content, whose data can be read until the block ends. Errors in it name the file."""
    with explained(path):
        format = identify(path, options)
    with explained(path, format.name), ExitStack() as resources:
        source = Source(path, options, resources)
        content = format.reader().load(source)
        _note_unused_options(format, content, source)
        yield content, source


def _note_unused_options(format: Format, content: Stored | Points, source: Source) -> None:
    options = source.options
    unused = [] if format is RAW else ["shape", "dtype", "offset"]
    if isinstance(content, Stored):
        unused.append("positions")
        if options.field and content.name is None:
            raise ValueError(f"it has no field {options.field!r}: it holds one array, without a name")
    for option in unused:
        if getattr(options, option) is not None:
            source.notes.append(f"Ignored {spell(option)}, which does not apply to this {format.name} file.")
