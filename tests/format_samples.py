"""A small valid file of every format, and of each kind that takes another way through its reader."""

import shutil
from functools import partial
from pathlib import Path

import imagecodecs
import mrcfile
import nibabel
import numpy as np
import pytest
import tifffile
from PIL import Image

import dicom_files
import file_writers as write

VOLUME = np.random.default_rng(0).integers(0, 4000, (5, 6, 7)).astype(np.uint16)
CORNERS = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0.5]], "f4")
TRIANGLES = np.array([[0, 1, 2], [1, 3, 2]], "i4")
LAMMPS = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n3\nITEM: BOX BOUNDS pp pp pp\n0 2\n0 2\n0 2\n"
LAMMPS += "ITEM: ATOMS id type x y z\n1 1 0 0 0\n2 1 1 0 0\n3 2 0 1 0.5\n"


def text(content):
    return lambda path, _: path.write_text(content)


def picture(path, volume):
    Image.fromarray(volume[:3].T.astype(np.uint8)).save(path)


def geotiff(path, volume):
    scale = '<GDALMetadata><Item sample="0" role="scale">0.5</Item></GDALMetadata>'
    tags = [(33550, "d", 3, (30, 20, 0)), (42112, "s", 0, scale), (42113, "s", 0, "9")]
    with tifffile.TiffWriter(path) as file:
        file.write(volume[0], extratags=tags, compression="zlib", tile=(16, 16), metadata=None)
        file.write(volume[1] > 99, subfiletype=4, photometric="mask", metadata=None)


def minc(name):
    return lambda path, _: shutil.copy(Path(nibabel.__file__).parent / "tests" / "data" / name, path)


def enhanced_dicom(path, volume):
    dicom_files.save(path, dicom_files.enhanced(volume, [dicom_files.frame(z, 2, -5) for z in range(5)]))


def compressed_dicom(syntax, encode):
    return lambda path, volume: dicom_files.save(
        path, dicom_files.compressed(volume[:2] >> 4, syntax, encode)
    )


def hdf5_file(path):
    return pytest.importorskip("h5py").File(path, "w")


def openpmd(path, volume):
    with hdf5_file(path) as file:
        file.attrs.update(openPMD="1.1.0", basePath="/data/%T/", meshesPath="meshes/")
        file["data/0/meshes/rho"] = volume
        file["data/0/meshes/rho"].attrs.update(
            axisLabels=np.array(list("zyx"), "S"), gridSpacing=write.SPACING
        )


def snapshot(path, _):
    for number in range(2):
        with hdf5_file(path.with_name(f"snap.{number}.hdf5")) as file:
            file.create_group("Header").attrs["NumFilesPerSnapshot"] = 2
            file["PartType0/Coordinates"], file["PartType0/Density"] = CORNERS + number, np.arange(4.0)


def vtk_mesh(path, _, *settings):
    model = pytest.importorskip("vtkmodules.vtkCommonDataModel")
    from vtkmodules.vtkCommonCore import vtkPoints

    mesh, points = model.vtkPolyData() if "poly" in path.name else model.vtkUnstructuredGrid(), vtkPoints()
    points.SetData(write.vtk_array("points", CORNERS))
    mesh.SetPoints(points)
    mesh.Allocate()
    for triangle in TRIANGLES.tolist():
        mesh.InsertNextCell(model.VTK_TRIANGLE, 3, triangle)
    mesh.GetPointData().AddArray(write.vtk_array("heat", np.arange(4.0)))
    if path.suffix != ".vtkhdf":
        return write.save_vtk(path, mesh, *settings)
    writer = pytest.importorskip("vtkmodules.vtkIOHDF").vtkHDFWriter()
    writer.SetInputData(mesh)
    writer.SetFileName(str(path))
    writer.Write()


def pvd(path, volume):
    for step in range(2):
        write.vtk(path.with_name(f"{step}.vti"), volume)
    entries = "".join(f'<DataSet timestep="{step}" file="{step}.vti"/>' for step in range(2))
    path.write_text(f'<VTKFile type="Collection"><Collection>{entries}</Collection></VTKFile>')


def gifti(path, _):
    arrays = [(CORNERS, "pointset"), (TRIANGLES, "triangle"), (CORNERS[:, 2], "shape")]
    nibabel.save(nibabel.GiftiImage(darrays=[nibabel.gifti.GiftiDataArray(*array) for array in arrays]), path)


def ugrid(path, _):
    with pytest.importorskip("netCDF4").Dataset(path, "w", format="NETCDF3_CLASSIC") as file:
        for name, size in (("node", 4), ("face", 2), ("corner", 3)):
            file.createDimension(name, size)
        mesh = {"cf_role": "mesh_topology", "node_coordinates": "x y", "face_node_connectivity": "faces"}
        file.createVariable("mesh", "i4").setncatts(mesh)
        file.createVariable("faces", "i4", ("face", "corner"))[:] = TRIANGLES
        for name, values in zip(("x", "y", "heat"), CORNERS.T, strict=True):
            file.createVariable(name, "f4", ("node",))[:] = values
        file["heat"].setncatts({"mesh": "mesh", "location": "node"})


def ply(path, _, as_text=False):
    plyfile = pytest.importorskip("plyfile")
    vertices = np.rec.fromarrays([*CORNERS.T, CORNERS[:, 0]], names="x,y,z,heat")
    faces = np.array([(triangle,) for triangle in TRIANGLES], [("vertex_indices", "i4", 3)])
    describe = plyfile.PlyElement.describe
    plyfile.PlyData([describe(vertices, "vertex"), describe(faces, "face")], as_text).write(path)


_ALIKE = ["fortran.npy", "big-endian.npy", "big-endian.nrrd", "big-endian.tif", "compressed.mhd", "slices"]
SAMPLES = {name: writer for name, (writer, _) in write.WRITERS.items() if name not in _ALIKE} | {
    **dict.fromkeys(("p.png", "p.jpg", "p.gif", "p.bmp", "p.webp", "p.ppm"), picture),
    "text.pgm": text("P2\n3 2\n4095\n1 20 300\n4000 5 6\n"),
    "geo.tif": geotiff,
    "v.mgz": lambda path, volume: nibabel.MGHImage(volume.astype("f4"), np.eye(4)).to_filename(path),
    "v.mrc": lambda path, volume: mrcfile.write(path, volume, voxel_size=2),
    "one.mnc": minc("minc1_1_scale.mnc"),
    "two.mnc": minc("minc2_1_scale.mnc"),
    "enhanced.dcm": enhanced_dicom,
    "jpeg.dcm": compressed_dicom("70", partial(imagecodecs.jpeg8_encode, lossless=True, bitspersample=16)),
    "jpeg-ls.dcm": compressed_dicom("80", imagecodecs.jpegls_encode),
    "jpeg-2000.dcm": compressed_dicom("90", partial(imagecodecs.jpeg2k_encode, codecformat="j2k")),
    "openpmd.h5": openpmd,
    "snap.0.hdf5": snapshot,
    "mesh.vtu": lambda path, volume: vtk_mesh(path, volume, "SetDataModeToAscii"),
    "poly.vtp": lambda path, volume: vtk_mesh(path, volume, *write.RAW_VTI),
    "mesh.vtk": vtk_mesh,
    "poly.vtk": lambda path, volume: vtk_mesh(path, volume, "SetFileTypeToBinary"),
    "mesh.vtkhdf": vtk_mesh,
    "steps.pvd": pvd,
    "mesh.gii": gifti,
    "ugrid.nc": ugrid,
    "binary.ply": ply,
    "text.ply": partial(ply, as_text=True),
    "particles.csv": text("x,y,z,mass\n" + "".join(f"{n},{n * n % 7},0.{n},{n}e2\n" for n in range(9))),
    "atoms.xyz": text("3\nProperties=species:S:1:pos:R:3:q:R:1\nO 0 0 0 -2\nH 1 0 0 1\nH 0 1 0.5 1\n"),
    "dem.asc": text(
        "ncols 3\nnrows 2\nxllcorner 5\nyllcorner 7\ncellsize 30\nNODATA_value -9\n1 2 3\n4 -9 6\n"
    ),
    "atoms.lammpstrj": text(LAMMPS),
    "image.txt": lambda path, volume: np.savetxt(path, volume[0], "%d"),
}


def sample(folder, name):
    """Written into a folder of its own, with any files that belong to it."""
    path = folder / name / name
    path.parent.mkdir()
    SAMPLES[name](path, VOLUME)
    return path
