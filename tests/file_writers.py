"""Writes a (z, y, x) volume in each format, through that format's own library and conventions."""

import gzip
import warnings

import numpy as np
import pytest

SPACING = (2.5, 0.75, 0.5)  # z, y, x


def npy(path, volume):
    with path.open("wb") as file:
        np.save(file, volume)


def npz(path, volume, save=np.savez):
    with path.open("wb") as file:
        save(file, density=volume)


def raw(path, volume):
    content = volume.astype(volume.dtype.newbyteorder("<")).tobytes()
    path.write_bytes(gzip.compress(content) if path.suffix.lower() == ".gz" else content)


def nrrd(path, volume, encoding="raw"):
    import nrrd

    header = {"encoding": encoding, "spacings": SPACING[::-1]}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        nrrd.write(str(path), volume.T, header, detached_header=path.suffix == ".nhdr")


def nifti(path, volume, kind="Nifti1Image"):
    import nibabel

    getattr(nibabel, kind)(volume.T, np.diag([*SPACING[::-1], 1]), dtype=volume.dtype).to_filename(path)


def tiff(path, volume, **options):
    import tifffile

    resolution = (1 / SPACING[2], 1 / SPACING[1])
    metadata = {"axes": "ZYX", "spacing": SPACING[0], "unit": "um"}
    tifffile.imwrite(path, volume, imagej=True, resolution=resolution, metadata=metadata, **options)


def ome_tiff(path, volume):
    import tifffile

    sizes = {f"PhysicalSize{axis}": size for axis, size in zip("ZYX", SPACING, strict=True)}
    tifffile.imwrite(path, volume, ome=True, metadata={"axes": "ZYX", **sizes})


def metaimage(path, volume, compress=False):
    itk = pytest.importorskip("SimpleITK")
    image = itk.GetImageFromArray(volume)
    image.SetSpacing(SPACING[::-1])
    itk.WriteImage(image, str(path), compress)


def dicom_slice(path, pixels, position, **tags):
    itk = pytest.importorskip("SimpleITK")
    image = itk.GetImageFromArray(pixels[None])
    image.SetSpacing((SPACING[2], SPACING[1], 1))
    named = {
        "0008|0060": "CT",
        "0020|000d": "1.2.3",
        "0020|000e": f"1.2.3.{tags.get('series', 1)}",
        "0020|0011": tags.get("series", 1),
        "0008|103e": tags.get("description", "head"),
        "0020|0013": tags.get("instance", 1),
        "0020|0032": "\\".join(map(str, position)),
        "0020|0037": tags.get("orientation", "1\\0\\0\\0\\1\\0"),
    }
    for key, value in named.items():
        image.SetMetaData(key, str(value))
    writer = itk.ImageFileWriter()
    writer.KeepOriginalImageUIDOn()
    writer.SetImageIO("GDCMImageIO")
    writer.SetFileName(str(path))
    writer.Execute(image)


def dicom(folder, volume, **tags):
    """Neither the names nor the instance numbers follow the slices' order."""
    folder.mkdir(exist_ok=True)
    names = np.random.default_rng(3).permutation(len(volume))
    for z, pixels in enumerate(volume):
        path = folder / f"s{tags.get('series', 1)}-{names[z]}.dcm"
        dicom_slice(path, pixels, (10, 20, z * SPACING[0] - 5), instance=len(volume) - z, **tags)


def vtk_array(name, values):
    pytest.importorskip("vtkmodules")
    from vtkmodules.util.numpy_support import numpy_to_vtk

    array = numpy_to_vtk(np.ascontiguousarray(values), deep=True)
    array.SetName(name)
    return array


def vtk_image(shape, **fields):
    image = pytest.importorskip("vtkmodules.vtkCommonDataModel").vtkImageData()
    image.SetDimensions(*shape[::-1])
    image.SetSpacing(*SPACING[::-1])
    for name, values in fields.items():
        image.GetPointData().AddArray(vtk_array(name, values.reshape(np.prod(shape), -1)))
    return image


def save_vtk(path, dataset, *settings):
    from vtkmodules import vtkIOLegacy, vtkIOXML

    legacy = path.suffix.lower() == ".vtk"
    kind = dataset.GetClassName().removeprefix("vtk")
    writer = vtkIOLegacy.vtkDataSetWriter() if legacy else getattr(vtkIOXML, f"vtkXML{kind}Writer")()
    for setting in settings:
        getattr(writer, setting)()
    writer.SetInputData(dataset)
    writer.SetFileName(str(path))
    assert writer.Write()


def vtk(path, volume, *settings):
    save_vtk(path, vtk_image(volume.shape, density=volume), *settings)


def netcdf(path, volume, format="NETCDF4"):
    with pytest.importorskip("netCDF4").Dataset(path, "w", format=format) as file:
        for name, side, step in zip(("depth", "lat", "lon"), volume.shape, SPACING, strict=True):
            file.createDimension(name, side)
            file.createVariable(name, "f8", (name,))[:] = step * np.arange(side)
        file.createVariable("density", volume.dtype, ("depth", "lat", "lon"))[:] = volume


def hdf5(path, volume, **options):
    with pytest.importorskip("h5py").File(path, "w") as file:
        file.create_dataset("run/density", data=volume, **options).attrs["element_size_um"] = SPACING


def zarr(path, volume, **options):
    pytest.importorskip("zarr").save_array(str(path), volume, **options)


def mat(path, volume, **options):
    with path.open("wb") as file:
        pytest.importorskip("scipy.io").savemat(file, {"density": volume}, **options)


def mat73(path, volume):
    """As MATLAB does it: HDF5 behind a text header, with the axes in reverse."""
    with pytest.importorskip("h5py").File(path, "w", userblock_size=512) as file:
        dataset = file.create_dataset("density", data=volume.T)
        dataset.attrs["MATLAB_class"] = np.bytes_(
            {"float32": "single"}.get(volume.dtype.name, volume.dtype.name)
        )
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def png_slices(folder, volume):
    from PIL import Image

    folder.mkdir()
    for z, pixels in enumerate(volume):
        Image.fromarray(pixels).save(folder / f"slice {4 * z}.png")


RAW_VTI = ("EncodeAppendedDataOff", "SetCompressorTypeToNone")

# For each file name: its writer, and whether the format keeps the spacing.
WRITERS = {
    "v.npy": (npy, False),
    "fortran.npy": (lambda path, volume: npy(path, np.asfortranarray(volume)), False),
    "big-endian.npy": (lambda path, volume: npy(path, volume.astype(">u2")), False),
    "v.npz": (npz, False),
    "compressed.npz": (lambda path, volume: npz(path, volume, np.savez_compressed), False),
    "v_7x6x5_uint16.raw": (raw, False),
    "v_7x6x5_uint16.raw.gz": (raw, False),
    "v.nrrd": (nrrd, True),
    "v.nhdr": (nrrd, True),
    "gzip.nrrd": (lambda path, volume: nrrd(path, volume, "gzip"), True),
    "bzip2.nrrd": (lambda path, volume: nrrd(path, volume, "bzip2"), True),
    "text.nrrd": (lambda path, volume: nrrd(path, volume, "ascii"), True),
    "big-endian.nrrd": (lambda path, volume: nrrd(path, volume.astype(">u2")), True),
    "v.nii": (nifti, True),
    "v.nii.gz": (nifti, True),
    "two.nii": (lambda path, volume: nifti(path, volume, "Nifti2Image"), True),
    "pair.hdr": (lambda path, volume: nifti(path, volume, "Nifti1Pair"), True),
    "analyze.img": (lambda path, volume: nifti(path, volume.astype("i2"), "AnalyzeImage"), True),
    "v.tif": (tiff, True),
    "big-endian.tif": (lambda path, volume: tiff(path, volume, byteorder=">"), True),
    "lzw.tiff": (lambda path, volume: tiff(path, volume, compression="lzw"), True),
    "v.ome.tif": (ome_tiff, True),
    "v.mha": (metaimage, True),
    "v.mhd": (metaimage, True),
    "compressed.mha": (lambda path, volume: metaimage(path, volume, True), True),
    "compressed.mhd": (lambda path, volume: metaimage(path, volume, True), True),
    "dicom": (dicom, True),
    "v.vti": (vtk, True),
    "raw.vti": (lambda path, volume: vtk(path, volume, *RAW_VTI), True),
    "text.vti": (lambda path, volume: vtk(path, volume, "SetDataModeToAscii"), True),
    "text.vtk": (vtk, True),
    "binary.vtk": (lambda path, volume: vtk(path, volume, "SetFileTypeToBinary"), True),
    "v.nc": (netcdf, True),
    "classic.nc": (lambda path, volume: netcdf(path, volume.astype("i2"), "NETCDF3_CLASSIC"), True),
    "cdf5.nc": (lambda path, volume: netcdf(path, volume, "NETCDF3_64BIT_DATA"), True),
    "v.h5": (hdf5, True),
    "gzip.hdf5": (lambda path, volume: hdf5(path, volume.astype(">u2"), compression="gzip"), True),
    "v.zarr": (zarr, False),
    "two.zarr": (lambda path, volume: zarr(path, volume, zarr_format=2), False),
    "v.mat": (mat, False),
    "compressed.mat": (lambda path, volume: mat(path, volume, do_compression=True), False),
    "hdf5.mat": (mat73, False),
    "slices": (png_slices, False),
}


def written(folder, name, volume):
    WRITERS[name][0](folder / name, volume)
    return folder / name
