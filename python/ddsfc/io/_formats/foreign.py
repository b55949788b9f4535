"""Files that ddsfc does not read, but can name, with a way to get at their data."""

from __future__ import annotations

import re
from typing import NamedTuple

from .._files.source import Source

_NOT_DATA = {
    rb"version https://git-lfs": "it is a Git LFS pointer, not the data; run `git lfs pull`",
    rb"(?i)\s*<(!doctype html|html)": "it is a web page, not data; the download probably failed",
    rb"\x80[\2-\5][\x95c\]}(]": "it is a Python pickle, which is never loaded; save it with numpy.save",
    rb"PK\x03\x04.*(\[Content_Types\]|opendocument|xl/|docProps)|\xd0\xcf\x11\xe0": (
        "it is a spreadsheet or an office document; save it as CSV"
    ),
}


class _Foreign(NamedTuple):
    name: str
    library: str
    endings: str  # They count only where no format of ours has them.
    signature: bytes | None = None


_NUMBER = rb"[ \t]+-?\d*\.\d+([eE][-+]?\d+)?"
_CUBE_ROW = rb" *-?\d+(%s){3}" % _NUMBER  # A count and a vector. The first atom's row has one number more.
_FOREIGN = (
    _Foreign("a FITS file", "astropy.io.fits", ".fits .fit .fts .fits.gz .fz", rb"SIMPLE  = +[TF]"),
    _Foreign("a LAS point cloud", "laspy", ".laz", rb"LASF"),
    _Foreign(
        "a GRIB file", "xarray and cfgrib", ".grib .grb .grib2 .grb2", rb"(.{0,80}\r\r\n)?GRIB...[\1\2]|GRIB"
    ),
    _Foreign("an XDMF file", "meshio or pyvista", ".xdmf .xmf .xdmf3", rb"\s*<.{0,400}?(?<=<)Xdmf\b"),
    _Foreign(
        "a Gaussian cube file",
        "ase.io.cube.read_cube_data",
        ".cube .cub .cube.gz",
        rb"([^\n]*\n){2}%s( +\d+)?\s*\n(%s\s*\n){3}%s%s *\r?\n" % (_CUBE_ROW, _CUBE_ROW, _CUBE_ROW, _NUMBER),
    ),
    _Foreign("an Enzo output", "yt", ".hierarchy", rb"\s*(InitialCycleNumber *=|Grid = \d+\s+Task)"),
    _Foreign("an AMReX plot file", "yt", "", rb"HyperCLaw-V\d|FAB \(\(\d"),
    _Foreign("a Gadget binary snapshot", "yt or pynbody", "", rb"\x08\0\0\0HEAD|\0\0\0\x08HEAD"),
    _Foreign("HDF4", "pyhdf", "", rb"\x0e\x03\x13\x01"),
    _Foreign("an ADIOS file", "adios2", ".bp .bp4 .bp5", rb"ADIOS-BP"),
    _Foreign("a Parquet table", "pandas.read_parquet", ".parquet", rb"PAR1\x15"),
    _Foreign("an Arrow table", "pandas.read_feather", ".feather .arrow", rb"ARROW1\0"),
    _Foreign("a ROOT file", "uproot", ".root", rb"root\0"),
    _Foreign("a SEG-Y file", "segyio", ".segy .sgy"),
    _Foreign("a Zeiss CZI file", "czifile", ".czi", rb"ZISRAWFILE"),
    _Foreign("a Nikon ND2 file", "nd2", ".nd2", rb"\xda\xce\xbe\x0a"),
    _Foreign("a Leica LIF file", "liffile", ".lif"),
    _Foreign("a Gatan DigitalMicrograph file", "rosettasciio", ".dm3 .dm4"),
    _Foreign("an ENVI raster", "rasterio or spectral", ".bil .bip .bsq", rb"ENVI\s"),
    _Foreign("an ERDAS raster", "rasterio", "", rb"EHFA_HEADER_TAG"),
    _Foreign("a JPEG 2000 picture", "imagecodecs.imread", ".jp2 .j2k", rb"\0\0\0\x0cjP  "),
    _Foreign("an OpenEXR picture", "OpenEXR", ".exr", rb"v/1\x01"),
    _Foreign("an AFNI data set", "nibabel", ".head .brik .brik.gz"),
    _Foreign("an Amira file", "ahds", ".am", rb"# (AmiraMesh|Avizo)"),
    _Foreign("an OpenDX grid", "gridData", ".dx", rb"(#[^\n]*\n)*object +\S+ +class +gridpositions"),
    _Foreign("an XCrySDen file", "ase.io", ".xsf"),
    _Foreign("a molecular structure", "ase.io or MDAnalysis", ".pdb .gro .cif .mol2 .xtc .trr .dcd"),
    _Foreign("a PCD point cloud", "open3d", ".pcd", rb"# \.PCD"),
    _Foreign("an E57 point cloud", "pye57", ".e57", rb"ASTM-E57"),
    _Foreign("a Gmsh mesh", "meshio", ".msh", rb"\$MeshFormat"),
    _Foreign("a surface mesh", "pyvista", ".stl .obj .off .glb .gltf", rb"C?N?OFF\s+(#|\d)"),
    _Foreign("an OpenFOAM case", "pyvista", ".foam", rb"/\*-.{0,1000}FoamFile"),
    _Foreign("a Surfer grid", "rasterio", "", rb"DS(AA\s|BB|RB)"),
    _Foreign("a GRASS ASCII grid", "rasterio", "", rb"(?i)north:\s*\S+\s+south:"),
    _Foreign("a Matrix Market file", "scipy.io.mmread", ".mtx", rb"%%MatrixMarket"),
    _Foreign("a LAMMPS data file", "ase.io", "", rb".*\d atoms\s.*\sxlo xhi"),
    _Foreign("a shapefile", "geopandas", ".shp"),
)


def not_read(name: str, library: str) -> ValueError:
    return ValueError(f"it is {name}, which ddsfc does not read; load it with {library} and pass the arrays")


def refuse_unless_field(name: str, library: str, source: Source) -> None:
    """For a format inside HDF5 or NetCDF. One array of it, asked for by name, is read as it is stored."""
    if not source.options.field:
        raise not_read(name, library)
    source.warn(
        f"Read one stored array of {name}, which may be only a part of the data; {library} reads it all."
    )


def refuse_foreign(head: bytes, ending: str) -> None:
    """Raise ValueError if the first bytes, or an ending that is not ours, tell what the file is."""
    for signature, cause in _NOT_DATA.items():
        if re.match(signature, head, re.DOTALL):
            raise ValueError(cause)
    signed = (one for one in _FOREIGN if one.signature and re.match(one.signature, head, re.DOTALL))
    if found := next(signed, None) or next((one for one in _FOREIGN if ending in one.endings.split()), None):
        raise not_read(found.name, found.library)
