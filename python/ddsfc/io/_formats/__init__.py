"""The table of formats. Each row is a module that states its `FORMAT`, or several `FORMATS`."""

import importlib
from functools import cache

from .format import Format

_MODULES = (
    "scans.dicom",  # First, since its preamble may pose as a TIFF header.
    "arrays.npy",
    "scans.nrrd",
    "scans.nifti",
    "scans.tiff",
    "scans.picture",
    "scans.pnm",
    "scans.metaimage",
    "scans.mgh",
    "scans.minc",
    "scans.mrc",
    "vtk",
    "meshes.gifti",
    "meshes.ugrid",
    "meshes.ply",
    "arrays.mat",
    "arrays.hdf5",
    "arrays.openpmd",
    "arrays.snapshot",
    "arrays.netcdf",
    "arrays.zarr",
    "scans.raw",
    "table",
)


@cache
def formats() -> dict[str, Format]:
    """By name, in the order in which their signatures are tried."""
    modules = [importlib.import_module(f".{name}", __name__) for name in _MODULES]
    return {one.name: one for module in modules for one in getattr(module, "FORMATS", ()) or [module.FORMAT]}
