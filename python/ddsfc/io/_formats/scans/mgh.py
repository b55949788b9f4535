"""FreeSurfer's MGH and MGZ, with the header read by nibabel."""

from __future__ import annotations

import struct
from dataclasses import replace

from ..._files import binary
from ..._files.source import Source, Stored
from ..format import Format, Library
from .calibration import by_digits, from_ras, time_steps

mghformat = Library("nibabel.freesurfer.mghformat")

_HEADER_BYTES = 284
_STATED_BYTES = 90  # The rest of the header is padding.
_WARP_INTENTS = (3, 4)  # A warp and its inverse, whose frames are the components of a vector.


def load(source: Source) -> Stored:
    path = source.path
    with binary.decompressing(path) as stream:
        block = stream.read(_HEADER_BYTES)
        if len(block) < _HEADER_BYTES or (block[0], block[3]) != (0, 1):
            raise ValueError("cut short, or not MGH: it does not start with the header of version 1")
        header = mghformat.MGHHeader(block[:_STATED_BYTES], check=False)
        if int(header["type"]) not in mghformat.data_type_codes.value_set():
            raise ValueError(f"its type {int(header['type'])} is none that nibabel reads")
        shape, dtype = tuple(int(side) for side in header["dims"][::-1]), header.get_data_dtype()
        if binary.is_compressed(path):
            data, footer = binary.streamed_array(stream, shape, dtype)
        else:
            data = binary.plain_array(path, shape, dtype, _HEADER_BYTES)
            stream.seek(data.nbytes, 1)
            footer = stream.read(4)
    (repetition_time,) = struct.unpack_from(">f", footer.ljust(4, b"\0"))
    # FreeSurfer keeps the file's intent in the two bytes before the version.
    roles = "czyx" if int.from_bytes(block[1:3], "big") in _WARP_INTENTS else "mzyx"
    time = time_steps(shape[0], float(f"{repetition_time:.7g}"), "ms")
    along = {0: time} if repetition_time > 0 and shape[0] > 1 and roles[0] == "m" else {}
    geometry = from_ras(header.get_affine(), [by_digits(size) for size in header["delta"]])
    return Stored(data, roles, replace(geometry, unit="mm"), along=along)


FORMAT = Format("MGH", load, ".mgh .mgz .mgh.gz", y_up=True)
