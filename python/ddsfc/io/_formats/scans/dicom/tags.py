"""Opening a DICOM file, and looking up what it says of one frame."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._files.explain import explained
from ...format import Library

pydicom = Library("pydicom")

_UNDEFINED_LENGTH = 0xFFFFFFFF


@contextmanager
def opened(path: Path, *, with_pixels: bool) -> Iterator[Any]:
    """The file's data set. Errors in the block name the file, which is one of many in a series."""
    with explained(path, "DICOM"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Few files keep every rule of the standard that pydicom checks.
        if path.stat().st_size == 0:
            raise ValueError("the file is empty")
        with path.open("rb") as file:
            try:
                dataset = pydicom.dcmread(file, stop_before_pixels=not with_pixels, force=True)
            except Exception as error:
                if file.read(1):
                    raise
                raise ValueError("cut short or damaged: it ends inside an element") from error
            if not (with_pixels or file.read(1)) and _ends_inside_a_value(dataset or dataset.file_meta):
                raise ValueError("cut short, or not DICOM: it ends inside an element")
        if not dataset.file_meta.get("TransferSyntaxUID"):
            implicit, little = dataset.original_encoding
            ending = "" if implicit else ".1" if little else ".2"
            dataset.file_meta.TransferSyntaxUID = pydicom.uid.ImplicitVRLittleEndian + ending
        yield dataset


def _ends_inside_a_value(dataset: Any) -> bool:
    """pydicom hands out what there is of it."""
    last = dataset.get_item(list(dataset.keys())[-1], keep_deferred=True) if dataset else None
    return last is not None and last.is_raw and len(last.value or b"") < last.length < _UNDEFINED_LENGTH


class Tags:
    """Data sets that are asked in turn. A frame's own functional groups come before the file's tags."""

    def __init__(self, *datasets: Any) -> None:
        self._datasets = datasets
        self._found: dict[str, Any] = {}

    def within(self, *datasets: Any) -> Tags:
        return Tags(*datasets, self)

    def get(self, keyword: str) -> Any:
        """The first value that is not empty, or None."""
        if keyword not in self._found:
            tag = pydicom.datadict.tag_for_keyword(keyword)
            values = (
                one.get(keyword) if isinstance(one, Tags) else one[tag].value if tag in one else None
                for one in self._datasets
            )
            self._found[keyword] = next((v for v in values if v is not None and v not in ("", b"", [])), None)
        return self._found[keyword]

    def text(self, keyword: str) -> str:
        value = self.get(keyword)
        return "" if value is None else str(value).strip(" \0")

    def numbers(self, keyword: str, count: int | None = None) -> NDArray[np.float64] | None:
        """None unless they are finite, and as many as `count`."""
        with suppress(TypeError, ValueError):
            if (value := self.get(keyword)) is not None:
                values = np.array(value, float).reshape(count or -1)
                return values if np.isfinite(values).all() else None
        return None

    def number(self, keyword: str) -> float | None:
        values = self.numbers(keyword)
        return None if values is None else float(values[0])

    def first_item(self, keyword: str) -> Tags:
        return Tags(*(self.get(keyword) or [])[:1])


def groups(item: Any) -> list[Any]:
    """The data sets of an item of functional groups, each of which is a sequence of one."""
    public = (item[tag] for tag in item.keys() if not tag.is_private)  # noqa: SIM118 (it yields no tags)
    return [item, *(element.value[0] for element in public if element.VR == "SQ" and element.value)]
