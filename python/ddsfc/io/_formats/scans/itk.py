"""What MetaImage and DICOM share of SimpleITK."""

from __future__ import annotations

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..format import Library

NEEDS = ("SimpleITK", "itk")
itk = Library("SimpleITK")


@contextmanager
def _reader(path: Path, image_io: str) -> Iterator[Any]:
    reader, warned = itk.ImageFileReader(), itk.ProcessObject.GetGlobalWarningDisplay()
    reader.SetImageIO(image_io)
    itk.ProcessObject.SetGlobalWarningDisplay(False)
    try:
        with _passable(path) as name:
            reader.SetFileName(name)
            yield reader
    except RuntimeError as error:
        # Without ITK's source location.
        cause = re.split(r"ERROR: (?:\w+ ?\(\w+\): )?|\.(?:h|cxx):\d+\S*\s", str(error))[-1]
        raise RuntimeError(cause.split("\nReason:")[0].removeprefix("(): ")) from error
    finally:
        itk.ProcessObject.SetGlobalWarningDisplay(warned)


@contextmanager
def _passable(path: Path) -> Iterator[str]:
    """A name that SimpleITK takes: one that is not UTF-8 would end the process."""
    if not re.search("[\udc80-\udcff]", str(path)):
        yield str(path)
        return
    with tempfile.TemporaryDirectory() as folder:
        yield str(
            shutil.copyfile(path, Path(folder) / f"image{path.suffix if path.suffix.isascii() else ''}")
        )


def image_information(path: Path, image_io: str) -> Any:
    """An ImageFileReader that has read the header alone."""
    with _reader(path, image_io) as reader:
        reader.ReadImageInformation()
    return reader


def pixels(path: Path, image_io: str) -> NDArray[Any]:
    with _reader(path, image_io) as reader:
        return np.asarray(itk.GetArrayFromImage(reader.Execute()))


def pixel_type(reader: Any) -> np.dtype[Any]:
    """The type of one component of a pixel."""
    name = itk.GetPixelIDValueAsString(reader.GetPixelID())
    match = re.search(r"(\d+)-bit (unsigned|signed|float)", name)
    if not match:
        raise ValueError(f"its pixel type {name!r} is not a number type")
    return np.dtype({"unsigned": "uint", "signed": "int", "float": "float"}[match[2]] + match[1])
