"""The frames of one DICOM file: where and when each was taken, and how its values are scaled."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timezone
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...format import Library
from .pixels import Scaling, frame_count, scaling_of
from .tags import Tags, groups, opened, pydicom

csareader = Library("nibabel.nicom.csareader")

# The storage classes of directories, presentation states, reports, documents, contours, plans and the like.
_NO_IMAGE = re.compile(
    r"1\.2\.840\.10008\.(1\.3\.10|5\.1\.4\.1\.1\.(9\.|11\.|66(?!\.[47])|67|4\.2|88\.|104\.|481\.[3-9]))"
    r"|1\.3\.12\.2\.1107\.5\.9\.1"
)
_SPACINGS = ("PixelSpacing", "ImagerPixelSpacing", "NominalScannedPixelSpacing", "ImagePlanePixelSpacing")
_CENTIMETRES = 3  # As the unit of an ultrasound region.
_SECONDS = {  # In one unit of each tag that tells a frame's time.
    "TemporalPositionTimeOffset": 1, "NominalCardiacTriggerDelayTime": 1e-3, "TriggerTime": 1e-3,
    "FrameReferenceTime": 1e-3,
}  # fmt: skip
# What tells apart the images of one position that differ in contrast, as the echoes of an MR scan do.
_CONTRASTS = (
    "EchoNumbers", "EchoTime", "EffectiveEchoTime", "InversionTime", "FlipAngle", "DiffusionBValue",
    "DiffusionGradientOrientation", "KVP",
)  # fmt: skip
_CONTRAST_WORDS = ("ComplexImageComponent", "FrameType", "ImageType")  # Magnitude or phase, water or fat.
# Nuclear medicine keeps several acquisitions in one file, with a number for each frame in these tags.
_ACQUISITIONS = {
    "EnergyWindowVector": "energy window", "DetectorVector": "detector", "RotationVector": "rotation",
    "RRIntervalVector": "R-R interval",
}  # fmt: skip


class Series(NamedTuple):
    uid: str
    number: str
    description: str


@dataclass(frozen=True, eq=False)
class Frame:
    """One 2D image. A file holds one, several, or a mosaic of them."""

    path: Path
    uid: str  # The file's.
    place: int  # Among the file's frames, or its mosaic's tiles.
    series: Series
    stack: tuple[str, ...]  # What sets it apart from other stacks of its series.
    shape: tuple[int, ...]  # Rows, columns and samples.
    directions: NDArray[np.float64] | None  # Of a row, and of a column.
    position: NDArray[np.float64] | None
    depth: float  # Its distance from the file's first frame along the normal, for want of a position.
    spacing: tuple[float, float] | None  # Along x and y, in mm.
    aspect: tuple[float, float]  # A pixel's width and height, for want of a spacing.
    thickness: float | None
    clocks: tuple[float | None, ...]  # Its time in seconds by each of several clocks, the best first.
    step: float | None  # The number of its time step.
    rank: tuple[float, ...]  # What else orders the frames at one position. The instance number is last.
    contrast: tuple[tuple[Any, ...], ...]  # The values of `_CONTRASTS` and of `_CONTRAST_WORDS`.
    scaling: Scaling
    tiles: int = 1  # Along each side of its mosaic.
    notes: tuple[str, ...] = ()


def frames_of(path: Path) -> list[Frame]:
    """Empty for a file that is not meant to hold an image."""
    with opened(path, with_pixels=False) as dataset:
        kind = dataset.get("SOPClassUID") or dataset.file_meta.get("MediaStorageSOPClassUID", "")
        # Vendors have classes of their own for objects without an image, as Philips has for its settings.
        is_private = kind and not str(kind).startswith("1.2.840.10008.")
        is_other = is_private or (kind and "Image" not in pydicom.uid.UID(kind).name)
        if _NO_IMAGE.match(str(kind)) or (is_other and "Rows" not in dataset):
            return []
        count, own = frame_count(dataset, path), dataset.get("PerFrameFunctionalGroupsSequence") or []
        if own and len(own) < count:
            raise ValueError(f"cut short or damaged: it describes {len(own)} of its {count} frames")
        shared = [one for item in dataset.get("SharedFunctionalGroupsSequence") or [] for one in groups(item)]
        detectors = dataset.get("DetectorInformationSequence") or []
        common = Tags(*shared, dataset, *detectors[:1])
        if count > 1 and _is_tiled(common):
            raise ValueError("it is a whole-slide image in tiles, which ddsfc does not join; use wsidicom")
        depths, times, steps = _depths(common, count), _cine_times(common, count), _time_steps(common, count)
        acquisitions, frames = _acquisitions(common, count), []
        for place in range(count):
            tags = common.within(*groups(own[place])) if own else common
            if 1 < (detector := acquisitions[place].get("detector", 1)) <= len(detectors):
                tags = Tags(*shared, dataset, detectors[detector - 1])
            frame = _of_acquisition(
                _frame(path, place, tags, times[place], steps[place]), acquisitions[place]
            )
            if not (own and Tags(*groups(own[place])).get("ImagePositionPatient")):
                frame = _moved(frame, depths[place])
            frames.append(frame)
        if count == 1 and "MOSAIC" in (common.get("ImageType") or ()):
            return _tiles(frames[0], dataset)
        return frames


def normal(frame: Frame) -> NDArray[np.float64]:
    directions = np.eye(3)[:2] if frame.directions is None else frame.directions
    across = np.cross(*directions)
    return np.asarray(across / np.linalg.norm(across))


def _frame(path: Path, place: int, tags: Tags, time: float | None, step: float | None) -> Frame:
    position = tags.numbers("ImagePositionPatient", 3)
    directions = tags.numbers("ImageOrientationPatient", 6)
    if directions is not None:
        directions = directions.reshape(2, 3) if np.cross(directions[:3], directions[3:]).any() else None
    readings = [(tags.number(keyword), unit) for keyword, unit in _SECONDS.items()]
    indices, aspect = tags.numbers("DimensionIndexValues"), tags.numbers("PixelAspectRatio", 2)
    scaling = scaling_of(tags)
    is_loop = time is not None and position is None  # Two loops of one series have nothing in common.
    return Frame(
        path,
        tags.text("SOPInstanceUID"),
        place,
        Series(tags.text("SeriesInstanceUID"), tags.text("SeriesNumber"), tags.text("SeriesDescription")),
        (tags.text("StackID"), tags.text("ReferencedSegmentNumber"), tags.text("SOPInstanceUID") * is_loop),
        (int(tags.get("Rows")), int(tags.get("Columns")), scaling.samples),
        directions,
        position,
        0,
        _spacing(tags),
        (1, 1 if aspect is None or not aspect.all() else abs(aspect[0] / aspect[1])),
        abs(tags.number("SpacingBetweenSlices") or tags.number("SliceThickness") or 0) or None,
        (time, *(value and value * unit for value, unit in readings), _acquired(tags)),
        tags.number("TemporalPositionIndex") or tags.number("TemporalPositionIdentifier") or step,
        (*(() if indices is None else indices.tolist()), tags.number("InstanceNumber") or 0),
        _contrast(tags),
        scaling,
        notes=("Its frames are projections from several angles.",) if tags.get("AngularViewVector") else (),
    )


def _contrast(tags: Tags) -> tuple[tuple[Any, ...], ...]:
    numbers = (tags.numbers(keyword) for keyword in _CONTRASTS)
    words = tuple(map(tags.text, _CONTRAST_WORDS))
    return (*(() if values is None else tuple(values.round(3).tolist()) for values in numbers), words)


def _acquisitions(tags: Tags, count: int) -> list[dict[str, int]]:
    """For each frame, the number of its detector, energy window and so on, where the file has several."""
    vectors = {name: tags.numbers(keyword, count) for keyword, name in _ACQUISITIONS.items()}
    varying = {name: numbers for name, numbers in vectors.items() if numbers is not None and np.ptp(numbers)}
    return [{name: int(numbers[place]) for name, numbers in varying.items()} for place in range(count)]


def _of_acquisition(frame: Frame, acquisition: dict[str, int]) -> Frame:
    """The frame in a stack of its acquisition's own, which the series' description names."""
    words = [f"{name} {number}" for name, number in acquisition.items()]
    series = frame.series._replace(description=" ".join([frame.series.description, *words]).strip())
    return replace(frame, series=series, stack=(*frame.stack, *words))


def _moved(frame: Frame, depth: float) -> Frame:
    if not depth:
        return frame
    if frame.position is None:
        return replace(frame, depth=depth)
    return replace(frame, position=frame.position + depth * normal(frame))


def _is_tiled(tags: Tags) -> bool:
    return any((tags.get(f"TotalPixelMatrix{side}") or 0) > tags.get(side) for side in ("Rows", "Columns"))


def _spacing(tags: Tags) -> tuple[float, float] | None:
    """The tags give the distance between rows first."""
    for keyword in _SPACINGS:
        sizes = tags.numbers(keyword)
        if sizes is not None and sizes.all():
            return abs(float(sizes[:2][-1])), abs(float(sizes[0]))
    for region in map(Tags, tags.get("SequenceOfUltrasoundRegions") or []):
        x, y = (10 * abs(region.number(f"PhysicalDelta{axis}") or 0) for axis in "XY")
        if x and y and all(region.get(f"PhysicalUnits{axis}Direction") == _CENTIMETRES for axis in "XY"):
            return x, y
    return None


def _acquired(tags: Tags) -> float | None:
    """In seconds since 1970. Without a date, all frames count as of one day."""
    text = tags.text("FrameAcquisitionDateTime") or tags.text("AcquisitionDateTime")
    if not text and (time := tags.text("AcquisitionTime").replace(":", "")):
        text = (tags.text("AcquisitionDate").replace(".", "") or "19700101") + time
    with suppress(ValueError, OverflowError):
        if moment := text and pydicom.valuerep.DT(text):
            return datetime.combine(moment.date(), moment.time(), moment.tzinfo or timezone.utc).timestamp()
    return None


def _points_to(tags: Tags, keyword: str) -> bool:
    """Whether the tag is among those that tell the frames apart. Without such a list, a volume's is not."""
    pointers = tags.numbers("FrameIncrementPointer")
    if pointers is None:
        return not (tags.get("SpacingBetweenSlices") or tags.get("GridFrameOffsetVector"))
    return pydicom.datadict.tag_for_keyword(keyword) in pointers


def _cine_times(tags: Tags, count: int) -> list[float | None]:
    """The frames' times in a loop."""
    gaps = tags.numbers("FrameTimeVector", count) if _points_to(tags, "FrameTimeVector") else None
    if gaps is None and _points_to(tags, "FrameTime") and (gap := tags.number("FrameTime")):
        gaps = np.where(np.arange(count) > 0, gap, 0.0)
    if gaps is None or count == 1:
        return [None] * count
    return list((np.cumsum(gaps) / 1000).tolist())


def _time_steps(tags: Tags, count: int) -> list[float | None]:
    """As nuclear medicine numbers them: gated, or dynamic in several phases."""
    steps, phases = tags.numbers("TimeSlotVector", count), tags.numbers("PhaseVector", count)
    if steps is None and (steps := tags.numbers("TimeSliceVector", count)) is not None and phases is not None:
        steps = steps + phases * count
    return [None] * count if steps is None else list(steps.tolist())


def _depths(tags: Tags, count: int) -> list[float]:
    """How far along the normal each frame lies from the file's one position."""
    for keyword in ("GridFrameOffsetVector", "SliceLocationVector"):
        if (offsets := tags.numbers(keyword, count)) is not None:
            return list((offsets - offsets[0]).tolist())
    step = tags.number("SpacingBetweenSlices") or tags.number("SliceThickness") or 1
    for keyword in ("SliceVector", "AngularViewVector"):  # A tomography's projections are stacked as slices.
        if (slices := tags.numbers(keyword, count)) is not None:
            return list(((slices - 1) * step).tolist())
    in_time = _cine_times(tags, count)[0] is not None or _time_steps(tags, count)[0] is not None
    return [0 if in_time else place * abs(step) for place in range(count)]


def _tiles(mosaic: Frame, dataset: Any) -> list[Frame]:
    """The slices that a Siemens scanner has laid side by side in one square of tiles."""
    count, towards = 0, None
    with suppress(KeyError, TypeError, ValueError):
        value = dataset.private_block(0x19, "SIEMENS MR HEADER")[0x0A].value
        count = int.from_bytes(value, "little") if isinstance(value, bytes) else int(value)
    with suppress(Exception):  # Anonymizers remove or cut this header.
        header = csareader.get_csa_header(dataset)
        count, towards = count or csareader.get_n_mosaic(header), csareader.get_slice_normal(header)
    side = math.ceil(math.sqrt(count or 0))
    rows, columns, samples = mosaic.shape
    if not side or rows % side or columns % side:
        return [replace(mosaic, notes=("Read a mosaic as one image, since it does not tell its slices.",))]
    tile = replace(mosaic, shape=(rows // side, columns // side, samples), tiles=side)
    if mosaic.position is not None and mosaic.directions is not None and mosaic.spacing is not None:
        # The position is that of an image as large as the mosaic, around the first slice's centre.
        margins = np.multiply([columns - tile.shape[1], rows - tile.shape[0]], mosaic.spacing) / 2
        tile = replace(tile, position=mosaic.position + margins @ mosaic.directions)
    step = (mosaic.thickness or 1) * (-1 if towards is not None and towards @ normal(mosaic) < 0 else 1)
    tile = replace(tile, notes=(f"Took the tiles of each mosaic as {count} slices.",))
    return [_moved(replace(tile, place=place), place * step) for place in range(count)]
