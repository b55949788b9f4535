"""DICOM files and series, through SimpleITK. Slices go by their position, never by their names."""

from __future__ import annotations

import mmap
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ...._base.errors import listing
from ...._model.geometry import Geometry
from ..._files.binary import first_bytes, require_room
from ..._files.explain import explained
from ..._files.options import spell
from ..._files.source import Source, Stored
from ..format import Format, Series
from .itk import NEEDS, image_information, pixel_type, pixels

_IO = "GDCMImageIO"
_PIXEL_DATA = {  # The tag of integer or floating-point pixels, the optional type, and the length.
    "little": re.compile(rb"\xe0\x7f[\x10\x08\x09]\x00(?:O[BWFD]\0\0)?(....)", re.DOTALL),
    "big": re.compile(rb"\x7f\xe0\x00\x10O[BW]\0\0(....)", re.DOTALL),
}
_BIG_ENDIAN, _DEFLATED = b"1.2.840.10008.1.2.2", b"1.2.840.10008.1.2.1.99"
_UNDEFINED_LENGTH = 0xFFFFFFFF
_END_OF_SEQUENCE = b"\xfe\xff\xdd\xe0\0\0\0\0"
# The storage classes of directories, presentation states, reports, documents, contours, plans and the like.
_NO_IMAGE = re.compile(
    rb"1\.2\.840\.10008\.(1\.3\.10|5\.1\.4\.1\.1\.(9\.|11\.|66(?!\.4)|4\.2|88\.|104\.|481\.[3-9]))"
    rb"|1\.3\.12\.2\.1107\.5\.9\.1"
)


@dataclass(frozen=True)
class _Image:
    """One file's header."""

    path: Path
    shape: tuple[int, ...]  # Frames, rows, columns, samples.
    dtype: np.dtype[Any]
    geometry: Geometry
    series: str
    number: str
    description: str
    instance: int
    placed: bool


def load(source: Source) -> Stored:
    return load_series([source.path], source)


def load_series(paths: Sequence[Path], source: Source) -> Stored:
    others = [path for path in paths if _has_no_image(path)]
    if len(others) == len(paths):
        raise ValueError("it holds DICOM without an image, such as a directory, a report or contours")
    if others:
        source.notes.append(f"Skipped DICOM files without an image: {listing((p.name for p in others), 5)}.")
    name, images = _choose_series([_header(path) for path in paths if path not in others], source)
    frames = _arrange(images, source)
    first = frames[0][0]
    shape = (len(frames), len(frames[0]) * first.shape[0], *first.shape[1:])
    dtype = np.result_type(*{image.dtype for image in images})
    require_room(shape, dtype)
    data = np.empty(shape, dtype)
    for volume, frame in zip(data, frames, strict=True):
        for part, image in zip(np.split(volume, len(frame)), frame, strict=True):
            with explained(image.path, "DICOM"):
                part[...] = pixels(image.path, _IO).reshape(image.shape)
    geometry = replace(_geometry(frames[0], source), space="LPS", unit="mm")
    return (
        Stored(data[0], "zyxc", geometry, name) if len(data) == 1 else Stored(data, "mzyxc", geometry, name)
    )


def has_time_steps(paths: Sequence[Path]) -> bool:
    """Whether the files are one series that visits several positions more than once."""
    images = [_header(path) for path in paths if not _has_no_image(path)]
    heights = {round(_height(image, images[0]), 4) for image in images}
    return 1 < len(heights) < len(images) and all(_same_stack(images[0], image) for image in images)


def _has_no_image(path: Path) -> bool:
    return _NO_IMAGE.search(first_bytes(path)[:320]) is not None


def _header(path: Path) -> _Image:
    with explained(path, "DICOM"):
        _check_complete(path)
        reader = image_information(path, _IO)

    def tag(key: str) -> str:
        text = reader.GetMetaData(key).strip(" \0") if reader.HasMetaDataKey(key) else ""
        return str(text).encode("utf-8", "replace").decode()

    instance = 0
    with suppress(ValueError):
        instance = int(tag("0020|0013"))
    geometry = Geometry.aligned(
        reader.GetSpacing(), reader.GetOrigin(), np.reshape(reader.GetDirection(), (3, 3))
    )
    shape = (*reader.GetSize()[::-1], reader.GetNumberOfComponents())
    names = tag("0020|000e"), tag("0020|0011"), tag("0008|103e")
    return _Image(path, shape, pixel_type(reader), geometry, *names, instance, bool(tag("0020|0032")))


def _check_complete(path: Path) -> None:
    """GDCM fills pixel data that ends early with zeros, and can end the process on a cut header."""
    if path.stat().st_size == 0:
        raise ValueError("the file is empty")
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if _DEFLATED in content[:1024]:
            return
        order: Literal["big", "little"] = "big" if _BIG_ENDIAN in content[:1024] else "little"
        end = 0
        while (found := _next_pixel_data(content, end, order)) is not None:  # An icon may come first.
            start, length = found
            end = content.rfind(_END_OF_SEQUENCE) if length == _UNDEFINED_LENGTH else start + length
            if not start <= end <= len(content):
                raise ValueError("cut short: its pixel data ends early")
    if end == 0:
        raise ValueError("it has no pixel data: it is cut short, or not a DICOM image")


def _next_pixel_data(
    content: mmap.mmap, start: int, order: Literal["big", "little"]
) -> tuple[int, int] | None:
    match = _PIXEL_DATA[order].search(content, start)
    return match and (match.end(), int.from_bytes(match[1], order))


def _choose_series(images: list[_Image], source: Source) -> tuple[str | None, list[_Image]]:
    """The only series, or the one that `field` names by number, description or UID."""
    groups: list[list[_Image]] = []
    for image in images:
        group = next((group for group in groups if _same_stack(group[0], image)), None)
        groups.append([image]) if group is None else group.append(image)
    numbers = [group[0].number or "1" for group in groups]
    keys = [n if numbers.count(n) == 1 else f"{n}.{numbers[: i + 1].count(n)}" for i, n in enumerate(numbers)]
    series = dict(zip(keys, groups, strict=True))
    field = source.options.field
    chosen = [key for key in keys if field in (None, key)] or [
        key
        for key, (first, *_) in series.items()
        if (field or "").lower() in (first.description.lower(), first.series)
    ]
    if len(chosen) != 1:
        problem = "it holds several series" if chosen else f"it has no series {field!r}"
        described = (
            f"{key} ({group[0].description or 'no description'}: {len(group)} of {group[0].shape[1:3]})"
            for key, group in series.items()
        )
        raise ValueError(f"{problem}; choose with {spell('field')}: {listing(described)}")
    return series[chosen[0]][0].description or field, series[chosen[0]]


def _same_stack(one: _Image, other: _Image) -> bool:
    """One series can also hold a localizer, or slices of several sizes."""
    alike = (one.series, one.shape) == (other.series, other.shape)
    return alike and np.allclose(_directions(one), _directions(other), atol=1e-3)


def _directions(image: _Image) -> NDArray[np.float64]:
    return image.geometry.steps / image.geometry.lengths


def _height(image: _Image, first: _Image) -> float:
    return float(image.geometry.origin @ np.cross(*_directions(first).T[:2]))


def _arrange(images: list[_Image], source: Source) -> list[list[_Image]]:
    """The files by time step and then along the slices' normal."""
    by_instance = sorted(images, key=lambda image: image.instance)
    if len(images) > 1 and images[0].shape[0] > 1:
        return [[image] for image in by_instance]
    places: dict[float, list[_Image]] = {}
    for image in by_instance:
        places.setdefault(round(_height(image, images[0]), 4), []).append(image)
    if len(places) == 1 or not all(image.placed for image in images):
        if len(images) > 1:
            source.notes.append("Ordered the slices by instance number, since their positions do not differ.")
        return [by_instance]
    stacks = [places[height] for height in sorted(places)]
    fullest = max(stacks, key=len)
    if min(map(len, stacks)) < len(fullest):
        raise ValueError(
            f"{fullest[0].path.name} and {fullest[-1].path.name} are at one position, "
            f"but not every position has {len(fullest)} images: files are missing or copied"
        )
    return [list(frame) for frame in zip(*stacks, strict=True)]


def _geometry(slices: list[_Image], source: Source) -> Geometry:
    first, last = slices[0].geometry, slices[-1].geometry
    gaps = np.diff([_height(image, slices[0]) for image in slices])
    if len(gaps) == 0 or gaps.min() < 1e-4:
        return first
    if gaps.max() > 1.05 * gaps.min():
        source.warn(
            f"The slices are {gaps.min():.4g} to {gaps.max():.4g} mm apart, widest after "
            f"{slices[gaps.argmax()].path.name}, so some may be missing; the spacing is their mean."
        )
    return replace(
        first, steps=np.column_stack([first.steps[:, :2], (last.origin - first.origin) / len(gaps)])
    )


_SIGNATURE = rb".{128}DICM|\x08\0[\0\5\x08\x16]\0(UL|CS|UI|.\0\0\0)"
_SERIES = Series(load_series, has_time_steps)
FORMAT = Format(
    "DICOM", load, ".dcm .dicom .ima", _SIGNATURE, NEEDS, slices=True, kin=("NIfTI",), series=_SERIES
)
