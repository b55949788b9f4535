"""The public data sets that the repository cannot hold, from the folder that DDSFC_DATA names.

All of them are public, but many state no licence. The small sets are the arrays of data/suite.npz, cropped to
even sides where needed:

    nucleon_slice (64²), nucleon32 (32³)
        A simulated nucleon. From the paper's repository, zhou-l/DataDrivenSpaceFillCurve.
    isabel_slice (64²)
        The simulated hurricane Isabel. From the paper's repository.
    neghip_slice (64²), neghip (64³)
        The simulated electron distribution of a protein. SUNY Stony Brook's VolVis, through Open SciVis
        Datasets.
    fuel_slice (64²), fuel (64³)
        A simulated fuel injection. SFB 382 of the DFG, through Open SciVis Datasets.
    tooth_slice (160x102), tooth (80x46x52)
        A CT of a tooth; the volume is at half its resolution. Open SciVis Datasets.
    oasis_slice (216x290)
        An MRI of a brain. OASIS-TRT-20, through Mindboggle-101 (Klein and Tourville 2012).
    cylinder (256x128)
        The simulated flow round a heated cylinder. The Topology ToolKit's ttk-data.
    era5 (60x120)
        The temperature at 850 hPa. ECMWF's ERA5, from the sample data of cfgrib.
    silicium (34x34x98)
        A simulated silicon lattice. SUNY Stony Brook's VolVis, through Open SciVis Datasets.
    marschner_lobb (40³)
        A test signal. Marschner and Lobb, through Open SciVis Datasets.
    head (42x62x48)
        An MRI of a head. Kitware's VTKData.

The whole ones are files under data/, whose paths are given below:

    sarcoma (512²)
        A slice of a medical scan. CPTAC-SAR of the NCI, through TCIA, doi:10.7937/TCIA.2019.9bt23r95.
    foot (256²), head_slice (256²), gourds (480x640)
        Two medical images and a photograph. Kitware's VTKData.
    tooth (161x94x103)
        A CT of a tooth. Open SciVis Datasets.
    frog (44x256x256)
        A scan of a frog. Lawrence Berkeley Laboratory, through Open SciVis Datasets.
    hydrogen_atom (128³)
        A simulated electron distribution. SFB 382 of the DFG, through Open SciVis Datasets.
    blunt_fin (64x128x256)
        A simulated air flow. NASA Advanced Supercomputing Division, through Open SciVis Datasets.
    mean_brain (91x109x91), vase (75x101x115), iron_protein (68³)
        A mean of brain MRIs, a vase and a protein. Kitware's VTKData.
    aneurism (256³)
        The arteries of a head. Philips Research, Hamburg, through volvis.org.
"""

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
    """Slices and small volumes with even sides, by name."""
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
