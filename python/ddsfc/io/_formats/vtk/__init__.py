"""VTK's XML, legacy and HDF5 files. The modules that read them import vtk."""

from pathlib import Path

from ..format import Format, Library
from .text import LISTS, companions


def _is_vtkhdf(path: Path) -> bool:
    with Library("h5py").File(path, "r") as file:
        return "VTKHDF" in file


FORMATS = (
    Format(
        "VTK",
        lambda source: Library(f"{__name__}.dataset").load(source),
        f".vti .vtu .vtp .vtr .vts .vtk {LISTS}",
        rb"# vtk DataFile|\s*(<[?!][^>]*>\s*)*<VTKFile",
        needs=("vtkmodules", "vtk"),
        y_up=True,
        companions=companions,
    ),
    Format(
        "VTKHDF",
        lambda source: Library(f"{__name__}.hdf").load(source),
        ".vtkhdf",
        needs=("vtkmodules", "vtk"),
        y_up=True,
        kin=("HDF5", "NetCDF"),
        claims=_is_vtkhdf,
    ),
)
