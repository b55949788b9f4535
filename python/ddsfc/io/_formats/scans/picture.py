"""PNG, JPEG and other pictures, through Pillow, and through imagecodecs where Pillow would lose bits."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._files.binary import first_bytes, require_room
from ..._files.source import Source, Stored
from ..format import Format, Library

imagecodecs = Library("imagecodecs")

_PNG_HEADER_BYTES = 33
_ORIENTATION_TAG = 0x0112
_PNG_16_BIT_CHANNELS = {2: 3, 4: 2, 6: 4}  # By the header's colour type.


def load(source: Source) -> Stored:
    head = first_bytes(source.path)
    with _open(source.path, head) as image:
        frames = 1 if image.format in ("JPEG", "MPO") else getattr(image, "n_frames", 1)
        pixel = np.uint8 if image.mode in ("1", "L") else np.uint32  # As Pillow holds it.
        require_room((frames, image.height, image.width), pixel, copies=3)
        if image.format == "PNG":
            with _open(source.path, head) as twin:
                twin.verify()  # Decoding alone passes over the data's checksums.
        is_deep = image.format == "PNG" and head[24] == 16
        if frames > 1 and is_deep:
            pixels = imagecodecs.apng_decode(source.path.read_bytes())
            return Stored(pixels, "myxc"[: pixels.ndim])
        if frames > 1:
            return Stored(np.stack([_frame(image, number) for number in range(frames)]), "myxc")
        if is_deep and head[25] in _PNG_16_BIT_CHANNELS:
            pixels = imagecodecs.png_decode(source.path.read_bytes())[..., : _PNG_16_BIT_CHANNELS[head[25]]]
        else:
            pixels = _pixels(image, source)
        orientation = image.getexif().get(_ORIENTATION_TAG, 1)
    if orientation in range(2, 9):
        pixels = np.ascontiguousarray(upright(pixels, orientation))
        source.notes.append(f"Turned the picture upright, as its EXIF orientation {orientation} asks.")
    return Stored(pixels, "yxc"[: pixels.ndim])


def _open(path: Path, head: bytes) -> Any:
    """Opens PNG and JPEG directly: `Image.open` refuses large pictures that fit in memory well."""
    from PIL import Image, JpegImagePlugin, PngImagePlugin, UnidentifiedImageError

    if head.startswith(b"\x89PNG"):
        if len(head) < _PNG_HEADER_BYTES:
            raise ValueError("cut short: it ends inside the PNG header")
        return PngImagePlugin.PngImageFile(path)
    if head.startswith(b"\xff\xd8\xff"):
        return JpegImagePlugin.JpegImageFile(path)
    try:
        return Image.open(path, formats=["BMP", "GIF", "WEBP", "PPM"])
    except UnidentifiedImageError:
        raise ValueError(f"not a picture: it starts with {head[:12]!r}") from None


def _frame(image: Any, number: int) -> NDArray[Any]:
    image.seek(number)
    return np.array(image.convert("RGB"))


def _pixels(image: Any, source: Source) -> NDArray[Any]:
    image.load()
    if image.mode in ("P", "PA"):
        colours = np.array(image.convert("RGBA"))
        source.notes.append("Replaced the palette's indices by their colours.")
        if (colours[..., 3] != 255).any():
            return colours
        grey = (colours[..., :2] == colours[..., 1:3]).all()
        return np.ascontiguousarray(colours[..., 0] if grey else colours[..., :3])
    if image.mode in ("CMYK", "YCbCr"):
        return np.array(image.convert("RGB"))
    if image.mode == "1":
        return np.array(image.convert("L")) > 0
    if image.mode == "I":  # How older releases of Pillow hold 16-bit grey.
        return np.array(image).astype(np.uint16)
    return np.array(image)


def upright(pixels: NDArray[Any], orientation: int, y_axis: int = 0) -> NDArray[Any]:
    """A view of the picture as a viewer shows it, for an EXIF or TIFF orientation from 1 to 8."""
    if orientation >= 5:
        pixels = pixels.swapaxes(y_axis, y_axis + 1)
    if orientation in (3, 4, 7, 8):
        pixels = np.flip(pixels, y_axis)
    if orientation in (2, 3, 6, 7):
        pixels = np.flip(pixels, y_axis + 1)
    return pixels


FORMATS = (
    Format("PNG", load, ".png", rb"\x89PNG", slices=True, picture=True),
    Format("JPEG", load, ".jpg .jpeg .jpe .jfif", rb"\xff\xd8\xff", slices=True, picture=True),
    Format("picture", load, ".bmp .gif .webp", rb"GIF8[79]a|RIFF....WEBP", slices=True, picture=True),
)
