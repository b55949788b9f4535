"""MRC and CCP4 maps, with the header as mrcfile lays it out."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...._model.geometry import Geometry
from ..._files.binary import array_at, decompressing
from ..._files.paths import ending
from ..._files.source import Source, Stored
from ..format import Format, Library
from .calibration import by_digits

mrcfile = Library("mrcfile")

_HEADER_BYTES = 1024
_IMOD_STAMP_AT, _IMOD_STAMP = 152, 1146047817  # The flags follow it.
_STACKS_OF_VOLUMES = range(401, 631)  # As a space group.


def load(source: Source) -> Stored:
    with decompressing(source.path) as stream:
        block = stream.read(_HEADER_BYTES)
    header = _header(block)
    shape: tuple[int, ...] = (int(header["nz"]), int(header["ny"]), int(header["nx"]))
    order = [int(header[key]) for key in ("maps", "mapr", "mapc")]
    roles = "".join("xyz"[axis - 1] for axis in order) if sorted(order) == [1, 2, 3] else "zyx"
    geometry, depth = _geometry(header, roles), int(header["mz"])
    if header["ispg"] in _STACKS_OF_VOLUMES and depth > 0 and shape[0] % depth == 0:
        shape, roles = (shape[0] // depth, depth, *shape[1:]), "m" + roles
    elif roles[0] == "z" and (ending(source.path) == ".mrcs" or (header["ispg"] == 0 and depth == 1)):
        roles, geometry = "m" + roles[1:], replace(geometry, ndim=2)
    if header["nsymbt"] < 0:
        raise ValueError(f"its extended header has the impossible length {header['nsymbt']}")
    data = array_at(source.path, shape, _dtype(header, block, source), _HEADER_BYTES + int(header["nsymbt"]))
    return Stored(data, roles, geometry)


def _header(block: bytes) -> Any:
    """In the byte order that gives small numbers, since older files have no machine stamp or a wrong one."""
    if len(block) < _HEADER_BYTES:
        raise ValueError(f"cut short, or not MRC: it has {len(block)} bytes, less than a header")
    for order in "<>":
        header = np.frombuffer(block, mrcfile.dtypes.HEADER_DTYPE.newbyteorder(order))[0]
        if 0 <= header["mode"] < 256 and 0 <= header["mapc"] <= 3 and header["nx"] > 0:
            return header
    raise ValueError("not an MRC file: it does not start with an MRC header")


def _dtype(header: Any, block: bytes, source: Source) -> np.dtype[Any]:
    mode = int(header["mode"])
    # IMOD has a flag for signed bytes.
    stamp, flags = np.frombuffer(block, header.dtype["mode"], 2, _IMOD_STAMP_AT)
    if mode == 0:
        is_signed = bool(flags & 1) if stamp == _IMOD_STAMP else _has_signed_bytes(header, source)
        return np.dtype(np.int8 if is_signed else np.uint8)
    try:
        dtype: np.dtype[Any] = mrcfile.utils.dtype_from_mode(mode)
    except ValueError:
        raise ValueError(f"its MRC mode {mode} is none that mrcfile reads") from None
    return dtype.newbyteorder(header.dtype["mode"].byteorder)


def _has_signed_bytes(header: Any, source: Source) -> bool:
    """MRC2014 made bytes signed. Many programs before it wrote unsigned ones, as the stated range shows."""
    low, high = float(header["dmin"]), float(header["dmax"])
    if 0 <= low <= high and 127 < high < 256:
        source.notes.append(f"Took its bytes as unsigned, since its header has values up to {high:g}.")
        return False
    if header["nversion"] // 10 != 2014 and not -128 <= low < high <= 127:
        source.notes.append(
            "Took its bytes as signed. It is older than MRC2014, and its header does not say."
        )
    return True


def _geometry(header: Any, roles: str) -> Geometry:
    """The cell's sides and the origin are along x, y and z; the first indices along the stored axes."""
    counts = [int(header["m" + axis]) for axis in "xyz"]
    sides = [by_digits(header["cella"][axis]) for axis in "xyz"]
    if not all(0 < value < np.inf for value in (*sides[:2], *counts[:2])):
        return Geometry.aligned([1, 1, 1])
    sizes = [
        float(f"{side / count:.7g}") if count > 0 else 1 for side, count in zip(sides, counts, strict=True)
    ]
    steps = Geometry.aligned(sizes, direction=_cell_edges(header["cellb"].tolist())).steps
    starts = dict(zip(roles, (header[f"n{axis}start"] for axis in "zyx"), strict=True))
    origin = np.array([by_digits(header["origin"][axis]) for axis in "xyz"])
    origin = origin if origin.any() else steps @ [starts[axis] for axis in "xyz"]
    return replace(Geometry.from_steps(steps, origin, 3), unit="angstrom")


def _cell_edges(angles: tuple[float, float, float]) -> list[list[float]] | None:
    """A crystal's unit vectors as columns, with the first along x and the second in the plane of x and y."""
    if not all(0 < angle < 180 for angle in angles) or set(angles) == {90}:
        return None
    alpha, beta, gamma = np.cos(np.radians(angles))
    sine = np.sin(np.radians(angles[2]))
    across = (alpha - beta * gamma) / sine
    return [[1, gamma, beta], [0, sine, across], [0, 0, np.sqrt(max(1 - beta**2 - across**2, 0))]]


_SIGNATURE = rb".{12}(.\0\0\0|\0\0\0.).{192}MAP[ \0]"
FORMAT = Format("MRC", load, ".mrc .mrcs .mrc.gz .ccp4", _SIGNATURE, y_up=True)
