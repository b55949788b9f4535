"""A DICOM file's pixels, and what turns them into real values."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._files.binary import require_room
from ...format import Library
from .tags import Tags, opened, pydicom

imagecodecs = Library("imagecodecs")

_MOST_DEFLATION = 1032
_LEAST_FRAGMENT_BYTES = 8
_PIXEL_KEYWORDS = ("PixelData", "FloatPixelData", "DoubleFloatPixelData")
_PALETTE = "PALETTE COLOR"
_UNITS = {"HU": "HU", "GY": "Gy", "BQML": "Bq/ml", "CNTS": "counts", "GML": "g/ml", "MGML": "mg/ml"}


class Scaling(NamedTuple):
    slope: float
    intercept: float
    samples: int  # The samples of each pixel, once a palette is applied.
    unit: str | None
    dtype: np.dtype[Any] | None  # It holds every rescaled value. None where nothing is rescaled.
    notes: tuple[str, ...]


def frame_count(dataset: Any, path: Path) -> int:
    """The frames that the header declares, if the file is large enough for them."""
    tags = Tags(dataset)
    sizes = [tags.number(keyword) for keyword in ("Rows", "Columns", "BitsAllocated")]
    if None in sizes:
        raise ValueError("it has no pixel data: it is cut short, or not a DICOM image")
    count, bits = int(tags.number("NumberOfFrames") or 1), math.prod(size or 0 for size in sizes)
    if count < 1 or bits <= 0:
        raise ValueError(f"its header declares the impossible {count} frames of {bits:.0f} bits")
    syntax = dataset.file_meta.TransferSyntaxUID
    least = bits / 8 if _is_plain(syntax) else _LEAST_FRAGMENT_BYTES
    if count * least > path.stat().st_size * (_MOST_DEFLATION if syntax.endswith(".1.99") else 1):
        raise ValueError(f"cut short: it is too small for {count} frames of {sizes[0]:.0f} rows")
    return count


def scaling_of(tags: Tags) -> Scaling:
    """The modality's rescaling times the dose scaling. Without those, the mapping to real-world values."""
    slope, intercept = tags.number("RescaleSlope") or 1, tags.number("RescaleIntercept") or 0
    words = [tags.text(keyword) for keyword in ("DoseUnits", "Units", "RescaleType", "Modality")]
    is_ct = words[2:] == ["", "CT"] and tags.get("RescaleIntercept") is not None
    unit = next((_UNITS[word] for word in words[:3] if word in _UNITS), "HU" if is_ct else None)
    dose, notes = tags.number("DoseGridScaling") or 1, []
    slope, intercept = slope * dose, intercept * dose
    mapping = tags.first_item("RealWorldValueMappingSequence")
    real = mapping.number("RealWorldValueSlope"), mapping.number("RealWorldValueIntercept") or 0
    if real[0] and (slope, intercept) in ((1, 0), real):
        notes += ["Applied its mapping to real-world values."] * ((slope, intercept) != real)
        slope, intercept = real[0], real[1]
        unit = unit or mapping.first_item("MeasurementUnitsCodeSequence").text("CodeValue") or None
    colours = tags.text("PhotometricInterpretation")
    if colours == "MONOCHROME1":
        notes.append("Kept the values of MONOCHROME1, which viewers draw with the lowest as white.")
    if colours == _PALETTE:
        notes.append("Replaced the palette's indices by their colours.")
        return Scaling(1, 0, 3, None, None, tuple(notes))
    if tags.get("ModalityLUTSequence"):
        notes.append("Applied its modality table.")
        return Scaling(1, 0, 1, unit, None, tuple(notes))
    samples = int(tags.number("SamplesPerPixel") or 1)
    return Scaling(slope, intercept, samples, unit, _scaled_type(tags, slope, intercept), tuple(notes))


def _scaled_type(tags: Tags, slope: float, intercept: float) -> np.dtype[Any] | None:
    """The smallest type for the rescaled values."""
    if (slope, intercept) == (1, 0):
        return None
    bits = int(tags.number("BitsStored") or 0)
    if not (float(slope).is_integer() and float(intercept).is_integer() and 0 < bits <= 32):
        return np.dtype(np.float64)
    lowest = -(1 << bits - 1) if tags.number("PixelRepresentation") else 0
    low, high = sorted(slope * end + intercept for end in (lowest, lowest + (1 << bits) - 1))
    limits = [np.iinfo(code) for code in ("u1", "i1", "u2", "i2", "u4", "i4")]
    return next((one.dtype for one in limits if one.min <= low <= high <= one.max), np.dtype(np.float64))


def read_pixels(path: Path) -> NDArray[Any]:
    """The pixels as (frames, rows, columns, samples), after any palette or modality table, not rescaled."""
    with opened(path, with_pixels=True) as dataset:
        content = next((dataset.get(keyword) for keyword in _PIXEL_KEYWORDS if keyword in dataset), None)
        if not content:
            raise ValueError("cut short: its pixel data is missing or ends early")
        _complete(dataset)
        shape = (frame_count(dataset, path), dataset.Rows, dataset.Columns, dataset.SamplesPerPixel)
        require_room((*shape, math.ceil(dataset.BitsAllocated / 8)), np.uint8, copies=2)
        syntax = dataset.file_meta.TransferSyntaxUID
        if _is_plain(syntax):
            pixels = _plain(dataset, content, shape)
        elif syntax == pydicom.uid.RLELossless:
            pixels = pydicom.pixels.pixel_array(dataset, decoding_plugin="pydicom").reshape(shape)
        else:
            pixels = _decoded(dataset, shape)
        if dataset.PhotometricInterpretation == _PALETTE:
            return _colours(pixels[..., 0], dataset)
        if dataset.get("ModalityLUTSequence"):
            return _looked_up(pixels, dataset)
        return np.asarray(pixels)


def _is_plain(syntax: str) -> bool:
    return syntax in pydicom.uid.UncompressedTransferSyntaxes


def _complete(dataset: Any) -> None:
    """Add what pydicom demands, and the oldest files leave out."""
    defaults = {
        "SamplesPerPixel": 1, "PhotometricInterpretation": "MONOCHROME2", "PlanarConfiguration": 0,
        "BitsStored": dataset.BitsAllocated, "PixelRepresentation": 0,
    }  # fmt: skip
    for keyword, value in defaults.items():
        if Tags(dataset).get(keyword) is None:
            setattr(dataset, keyword, value)
    dataset.NumberOfFrames = int(Tags(dataset).number("NumberOfFrames") or 1)


def _plain(dataset: Any, content: bytes, shape: tuple[int, ...]) -> NDArray[Any]:
    bits = math.prod(shape) * dataset.BitsAllocated
    if 8 * len(content) < (bits * 2 // 3 if dataset.PhotometricInterpretation == "YBR_FULL_422" else bits):
        raise ValueError("cut short: its pixel data ends early")
    if dataset.BitsAllocated == 12:  # Two pixels in three bytes, as ACR-NEMA had it.
        triples = np.frombuffer(content + b"\0\0", "u1", -(-bits // 24) * 3).reshape(-1, 3)
        low, middle, high = triples.T.astype("u2")
        pairs = np.column_stack([low | (middle & 15) << 8, middle >> 4 | high << 4])
        return _stored_bits(pairs.ravel()[: math.prod(shape)].reshape(shape), dataset)
    pixels = pydicom.pixels.pixel_array(dataset, correct_unused_bits=False, allow_excess_frames=False)
    pixels = pixels.reshape(shape).astype(pixels.dtype.newbyteorder("="), copy=False)
    if pixels.dtype.kind == "f":
        return np.asarray(pixels)
    unused = (dataset.get("HighBit") or 0) + 1 - dataset.BitsStored  # Below the stored bits.
    is_shifted = 0 < unused <= dataset.BitsAllocated - dataset.BitsStored
    return _stored_bits(pixels >> unused if is_shifted else pixels, dataset)


def _stored_bits(pixels: NDArray[Any], dataset: Any) -> NDArray[Any]:
    """The pixels with the sign that the header states, and without the high bits that hold overlays."""
    pixels = pixels.view(f"{'i' if dataset.PixelRepresentation else 'u'}{pixels.itemsize}")
    unused = 8 * pixels.itemsize - dataset.BitsStored
    return np.asarray(pixels << unused >> unused) if 0 < unused < 8 * pixels.itemsize else pixels


def _decoded(dataset: Any, shape: tuple[int, ...]) -> NDArray[Any]:
    """Decode the pixels with imagecodecs, which has all JPEG variants. pydicom needs a package for each."""
    syntax = dataset.file_meta.TransferSyntaxUID
    if not re.fullmatch(r"1\.2\.840\.10008\.1\.2\.4\.([5-9]\d|11[012]|20[123])", syntax):
        raise ValueError(f"its pixels are stored as {syntax.name}, which ddsfc does not decode")
    pixels = np.empty(shape, f"u{1 << max(math.ceil(math.log2(dataset.BitsAllocated / 8)), 0)}")
    streams: Iterator[bytes] = pydicom.encaps.generate_frames(dataset.PixelData, number_of_frames=shape[0])
    for number, frame in enumerate(pixels):
        if (stream := next(streams, None)) is None:
            raise ValueError(f"cut short: it holds {number} of its {shape[0]} frames")
        frame[...] = _decoded_frame(stream, dataset, shape[1:])
    return _stored_bits(pixels, dataset)


def _decoded_frame(stream: bytes, dataset: Any, shape: tuple[int, ...]) -> NDArray[Any]:
    syntax, colours = dataset.file_meta.TransferSyntaxUID, str(dataset.PhotometricInterpretation)
    room = bytearray(4 * math.prod(shape))  # A stream that declares more is refused before it is decoded.
    is_ybr = colours.startswith("YBR_FULL")
    if syntax in pydicom.uid.JPEGLSTransferSyntaxes:
        frame = imagecodecs.jpegls_decode(stream, out=room)
    elif syntax in pydicom.uid.JPEG2000TransferSyntaxes:
        frame = imagecodecs.jpeg2k_decode(stream, out=room)
    elif syntax.endswith(("110", "111", "112")):
        frame, is_ybr = imagecodecs.jpegxl_decode(stream, out=room), False
    else:
        # A JFIF marker means YCbCr. Without one, libjpeg would guess, where the header knows.
        is_ybr |= shape[2] == 3 and b"JFIF\0" in stream[:32] and syntax.endswith(("50", "51"))
        space = None if shape[2] == 1 else "YCbCr" if is_ybr and syntax.endswith(("50", "51")) else "RGB"
        frame = imagecodecs.jpeg_decode(stream, colorspace=space, outcolorspace=space and "RGB", out=room)
        is_ybr &= space != "YCbCr"
    if shape[2] > 1 and frame.shape == (shape[2], *shape[:2]) != shape:
        frame = np.moveaxis(frame, 0, -1)
    if frame.shape[:2] != shape[:2] or frame.size != math.prod(shape):
        raise ValueError(f"its header declares frames of {shape}, and a compressed one is {frame.shape}")
    frame = frame.reshape(shape)
    return np.asarray(pydicom.pixels.convert_color_space(frame, "YBR_FULL", "RGB") if is_ybr else frame)


def _colours(indices: NDArray[Any], dataset: Any) -> NDArray[Any]:
    """The palette's colours, with as many bits as the indices, though most palettes have 16."""
    colours = np.asarray(pydicom.pixels.apply_color_lut(indices, dataset)[..., :3])
    if not dataset.original_encoding[1] and "RedPaletteColorLookupTableData" in dataset:
        colours = colours.byteswap()  # pydicom takes a plain palette as little-endian.
    if indices.itemsize > 1:
        return colours
    return (colours >> 8 if colours.max() > 255 else colours).astype(np.uint8)


def _looked_up(pixels: NDArray[Any], dataset: Any) -> NDArray[Any]:
    """The pixels mapped through the modality table, whose ends stand for all values beyond them."""
    item = dataset.ModalityLUTSequence[0]
    count, first, _ = item.LUTDescriptor
    count, content = count % 65536 or 65536, item.LUTData
    if dataset.PixelRepresentation and first > 32767:
        first -= 65536
    if isinstance(content, bytes):
        words = "<u2" if dataset.original_encoding[1] else ">u2"
        content = np.frombuffer(content, words if len(content) >= 2 * count else "u1")
    table = np.ravel(content).astype(np.uint16)[:count]
    return np.asarray(table.take(pixels.astype(np.int64) - first, mode="clip"))
