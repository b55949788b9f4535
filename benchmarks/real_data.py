"""The public data sets that the repository cannot hold, from the folder that DDSFC_DATA names."""

import gzip
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def real_data_folder() -> Path | None:
    """The folder that holds data/ and reference/. DDSFC_DATA may name it or its data/."""
    named = os.environ.get("DDSFC_DATA")
    if not named:
        return None
    for folder in (Path(named).resolve(), Path(named).resolve().parent):
        if (folder / "data" / "suite.npz").is_file():
            return folder
    raise FileNotFoundError(f"DDSFC_DATA is {named!r}, which holds no data/suite.npz")


def small_suite(folder: Path, ndim: int) -> dict[str, Array]:
    """Slices and small volumes with even sides, by name. docs/methods.md gives their origin."""
    with np.load(folder / "data/suite.npz") as archive:
        return {name: data for name, data in archive.items() if data.ndim == ndim}


def aneurism(folder: Path) -> Array:
    raw = gzip.decompress((folder / "data/volumes/aneurism.raw.gz").read_bytes())
    return np.frombuffer(raw, np.uint8).reshape(256, 256, 256)
