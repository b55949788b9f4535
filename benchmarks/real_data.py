"""The public data sets that the repository cannot hold, from the folder that DDSFC_DATA names."""

import gzip
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import ddsfc

Array = NDArray[Any]

_FULL_SIZE = {
    2: {
        "sarcoma": "formats/dicom/cptac/1-1.dcm",
        "foot": "formats/metaimage/foot.mha",
        "gourds": "formats/metaimage/Gourds.mha",
        "head_slice": "formats/png/fullhead15.png",
    },
    3: {
        "tooth": "volumes/tooth_103x94x161_uint8.raw",
        "frog": "volumes/frog_256x256x44_uint8.raw",
        "mean_brain": "volumes/avg152T1_RL_nifti.nii.gz",
        "hydrogen_atom": "volumes/hydrogen_atom_128x128x128_uint8.raw",
        "blunt_fin": "volumes/blunt_fin_256x128x64_uint8.raw",
        "vase": "formats/vtk/vase_1comp.vti",
        "iron_protein": "formats/vtk/ironProt.vtk",
    },
}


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


def full_size_suite(folder: Path, ndim: int) -> dict[str, Array]:
    """Whole scans and simulations, by name."""
    grids = {name: ddsfc.read(folder / "data" / path) for name, path in _FULL_SIZE[ndim].items()}
    suite = {name: np.ascontiguousarray(g.data) for name, g in grids.items() if isinstance(g, ddsfc.Grid)}
    return suite | ({"aneurism": aneurism(folder)} if ndim == 3 else {})


def aneurism(folder: Path) -> Array:
    raw = gzip.decompress((folder / "data/volumes/aneurism.raw.gz").read_bytes())
    return np.frombuffer(raw, np.uint8).reshape(256, 256, 256)
