"""Every format gives the same array, and every damaged file an error."""

import subprocess
import sys

import numpy as np
import pytest

import ddsfc
from file_writers import SPACING, WRITERS, written

FOLDERS = ("dicom", "slices", "v.zarr", "two.zarr")
DETACHED = ("v.nhdr", "v.mhd", "compressed.mhd", "pair.hdr", "analyze.img")
SINGLE_FILES = [name for name in WRITERS if name not in FOLDERS + DETACHED]
LIBRARIES = [
    "nrrd",
    "nibabel",
    "PIL",
    "tifffile",
    "imagecodecs",
    "SimpleITK",
    "vtkmodules",
    "netCDF4",
    "h5py",
    "zarr",
    "scipy",
]


@pytest.mark.parametrize("name", WRITERS)
def test_the_same_volume_gives_the_same_array_spacing_and_curve(tmp_path, volume, name):
    grid = ddsfc.read(written(tmp_path, name, volume))
    np.testing.assert_array_equal(grid.data, volume)
    assert grid.data.dtype.isnative
    assert grid.data.dtype.itemsize == 2
    assert (grid.channel_axis, grid.members) == (None, None)
    assert grid.spacing == pytest.approx(SPACING if WRITERS[name][1] else (1, 1, 1))
    np.testing.assert_array_equal(ddsfc.curve(grid.data).order, ddsfc.curve(volume).order)


@pytest.mark.parametrize("name", WRITERS)
def test_spaces_accents_brackets_and_capitals_in_a_path_do_not_matter(tmp_path, volume, name):
    (tmp_path / "plain").mkdir()
    written(tmp_path / "plain", name, volume)
    path = (tmp_path / "plain").rename(tmp_path / "données [1] 体") / name
    if name not in ("pair.hdr", "analyze.img"):
        path = path.rename(path.with_name("É " + name.upper()))
    np.testing.assert_array_equal(ddsfc.read(str(path)).data, volume)


@pytest.mark.parametrize("name", SINGLE_FILES)
def test_a_cut_file_is_refused_by_name_or_still_gives_every_value(tmp_path, volume, name, capfd):
    path = written(tmp_path, name, volume)
    content = path.read_bytes()
    refused = 0
    for length in np.linspace(0, len(content) - 6, 24, dtype=int):
        path.write_bytes(content[:length])
        try:
            np.testing.assert_array_equal(ddsfc.read(path).data, volume)
        except ddsfc.ReadError as error:
            refused += str(error).startswith(str(path))
    assert refused >= 12
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("name", DETACHED)
def test_a_cut_or_missing_data_file_is_named(tmp_path, volume, name):
    header = written(tmp_path, name, volume)
    header = header.with_suffix(".hdr") if header.suffix == ".img" else header
    (payload,) = set(tmp_path.iterdir()) - {header}
    payload.write_bytes(payload.read_bytes()[:100])
    with pytest.raises(ddsfc.ReadError, match=f"cut short.*{payload.name}"):
        ddsfc.read(header)
    payload.unlink()
    with pytest.raises(ddsfc.ReadError, match=f"{payload.name} does not exist"):
        ddsfc.read(header)


@pytest.mark.parametrize("name", ["v.nhdr", "v.mhd"])
def test_a_data_file_points_to_its_header_and_must_not_be_larger_than_declared(tmp_path, volume, name):
    header = written(tmp_path, name, volume)
    with pytest.raises(ddsfc.ReadError, match=f"data file of the header {name}"):
        ddsfc.read(tmp_path / "v.raw")
    (tmp_path / "v.raw").write_bytes(volume.astype("f4").tobytes())
    with pytest.raises(ddsfc.ReadError, match=r"wrong size.*420 bytes.*840"):
        ddsfc.read(header)


ENDINGS = (
    ".npy .npz .nrrd .nii .nii.gz .hdr .tif .png .jpg .mha .dcm .vti .vtu .vtk .nc .h5 .mat .csv .raw .x"
)


@pytest.mark.parametrize("ending", ENDINGS.split())
def test_missing_empty_and_foreign_files_are_refused_by_name(tmp_path, ending, capfd):
    path = tmp_path / f"data{ending}"
    with pytest.raises(ddsfc.ReadError, match=f"data{ending}: no such file"):
        ddsfc.read(path)
    contents = {
        b"": "is empty",
        b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n": "Git LFS",
        b"<!DOCTYPE html><html>404</html>": "web page",
        b"just some words\n" * 50: "",
        np.random.default_rng(0).bytes(3000): "",
    }
    for content, cause in contents.items():
        path.write_bytes(content)
        with pytest.raises(ddsfc.ReadError, match=f"data{ending}: .*{cause}"):
            ddsfc.read(path)
    assert capfd.readouterr().err == ""


def test_a_mislabelled_file_is_refused_with_its_true_format(tmp_path, volume):
    path = written(tmp_path, "v.nrrd", volume).rename(tmp_path / "v.nii")
    with pytest.raises(ddsfc.ReadError, match="ending says NIfTI, but its content is NRRD"):
        ddsfc.read(path)


@pytest.mark.parametrize("name", ["v.npy", "v.npz", "v.nrrd", "v.nii.gz", "v.tif", "v.mha", "v.vti", "v.h5"])
def test_a_file_without_an_ending_is_recognized_by_its_content(tmp_path, volume, name):
    np.testing.assert_array_equal(
        ddsfc.read(written(tmp_path, name, volume).rename(tmp_path / "v")).data, volume
    )


@pytest.mark.parametrize(
    "name",
    ["v.npy", "v.npz", "v.nrrd", "v.nhdr", "v.nii", "v.tif", "v.mha", "v.mhd", "v.h5", "raw.vti", "hdf5.mat"],
)
def test_large_uncompressed_files_are_mapped(tmp_path, name):
    large = np.arange(40 * 250 * 260, dtype=np.uint16).reshape(40, 250, 260)
    grid = ddsfc.read(written(tmp_path, name, large))
    assert isinstance(grid.data, np.memmap)
    assert grid.spacing == pytest.approx(SPACING if WRITERS[name][1] else (1, 1, 1))
    assert np.array_equal(grid.data, large)


def test_a_large_big_endian_file_is_mapped_and_gives_the_same_curve(tmp_path):
    large = np.random.default_rng(0).random((750, 750))
    large.astype(">f8").tofile(tmp_path / "v.raw")
    data = ddsfc.read(tmp_path / "v.raw", shape=large.shape, dtype=">f8").data
    assert isinstance(data, np.memmap)
    assert np.array_equal(ddsfc.curve(data[:40, :40]).order, ddsfc.curve(large[:40, :40]).order)


@pytest.mark.parametrize(
    ("name", "small", "huge"),
    [
        ("v.nrrd", b"sizes: 7 6 5", b"sizes: 70000 60000 50000"),
        ("gzip.nrrd", b"sizes: 7 6 5", b"sizes: 70000 60000 50000"),
        ("v.mha", b"DimSize = 7 6 5", b"DimSize = 70000 60000 50000"),
        ("compressed.mha", b"DimSize = 7 6 5", b"DimSize = 70000 60000 50000"),
        ("v.npy", b"(5, 6, 7), }            ", b"(50000, 60000, 70000), }"),
        ("v.vti", b"0 6 0 5 0 4", b"0 69999 0 59999 0 49999"),
        ("binary.vtk", b"DIMENSIONS 7 6 5", b"DIMENSIONS 70000 60000 50000"),
    ],
)
def test_a_header_that_declares_too_much_is_refused(tmp_path, volume, name, small, huge):
    path = written(tmp_path, name, volume)
    path.write_bytes(path.read_bytes().replace(small, huge))
    with pytest.raises(ddsfc.ReadError, match=r"of memory|cut short: "):
        ddsfc.read(path)


def test_an_array_beyond_memory_is_refused_but_a_slice_of_it_is_read(tmp_path):
    with pytest.importorskip("h5py").File(tmp_path / "v.h5", "w") as file:
        file.create_dataset("v", (10**9, 500, 500), "f4", chunks=(1, 100, 100), fillvalue=3)
    with pytest.raises(ddsfc.ReadError, match=r"v\.h5: .* needs about 1 PB of memory"):
        ddsfc.read(tmp_path / "v.h5")
    assert (ddsfc.read(tmp_path / "v.h5", index={0: -1}).data == 3).all()


def test_importing_ddsfc_loads_no_format_library():
    code = f"import sys, ddsfc; print([name for name in {LIBRARIES} if name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


@pytest.mark.parametrize(
    ("name", "library", "extra"),
    [
        ("dicom", "pydicom", "dicom"),
        ("v.vti", "vtkmodules", "vtk"),
        ("v.nc", "netCDF4", "netcdf"),
        ("v.h5", "h5py", "hdf5"),
        ("v.zarr", "zarr", "zarr"),
        ("v.mat", "scipy", "mat"),
        ("hdf5.mat", "h5py", "mat"),
    ],
)
def test_a_missing_extra_gets_its_install_command(tmp_path, volume, monkeypatch, name, library, extra):
    path = written(tmp_path, name, volume)
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(ddsfc.ReadError, match=rf'pip install "\.\[{extra}\]"'):
        ddsfc.read(path)
