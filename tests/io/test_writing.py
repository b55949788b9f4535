import csv
import os

import nibabel
import numpy as np
import pytest

import ddsfc
import file_writers as write
from ddsfc.io import refuse_overwriting, write_table

EXPORTS = ["r.nrrd", "r.nii", "r.NII.GZ", "r.vti"]
TURN = np.array([[0.6, -0.8, 0], [0.8, 0.6, 0], [0, 0, 1]]) @ [[1, 0, 0], [0, 0, -1], [0, 1, 0]]
ORIGIN = (10, -20, 30)


def opened(path):
    """The array, spacing, origin and directions as ITK, or for .vti as VTK, sees them."""
    if path.suffix == ".vti":
        reader = pytest.importorskip("vtkmodules.vtkIOXML").vtkXMLImageDataReader()
        from vtkmodules.util.numpy_support import vtk_to_numpy

        reader.SetFileName(str(path))
        reader.Update()
        image = reader.GetOutput()
        array = vtk_to_numpy(image.GetPointData().GetScalars()).reshape(image.GetDimensions()[::-1])
        return array, image.GetSpacing(), image.GetOrigin(), image.GetDirectionMatrix().GetData()
    itk = pytest.importorskip("SimpleITK")
    image = itk.ReadImage(str(path.rename(path.with_name(path.name.lower()))))
    return itk.GetArrayFromImage(image), image.GetSpacing(), image.GetOrigin(), image.GetDirection()


@pytest.mark.parametrize("source", ["s.nrrd", "s.nii.gz", "s.mha"])
@pytest.mark.parametrize("export", EXPORTS)
@pytest.mark.parametrize("part", [np.s_[:], np.s_[:1], np.s_[:, :1]])
def test_an_exported_rank_lies_exactly_on_its_source(tmp_path, volume, source, export, part):
    itk = pytest.importorskip("SimpleITK")
    image = itk.GetImageFromArray(volume[part])
    image.SetSpacing(write.SPACING[::-1])
    image.SetOrigin(ORIGIN)
    image.SetDirection(TURN.ravel())
    itk.WriteImage(image, str(tmp_path / source))
    grid = ddsfc.read(tmp_path / source)
    rank = ddsfc.curve(grid.data).rank
    ddsfc.write_grid(tmp_path / export, rank, grid)
    array, *geometry = opened(tmp_path / export)
    np.testing.assert_array_equal(array, rank.reshape(volume[part].shape), strict=True)
    np.testing.assert_allclose(
        np.concatenate(geometry), [*write.SPACING[::-1], *ORIGIN, *TURN.ravel()], atol=1e-5
    )


@pytest.mark.parametrize("export", [*EXPORTS, "r.npy"])
@pytest.mark.parametrize("dtype", ["?", "i8", ">f4"])
def test_an_image_without_geometry_round_trips(tmp_path, volume, export, dtype):
    values = (volume[0] % 2).astype(dtype)
    ddsfc.write_grid(tmp_path / export, values, ddsfc.Grid(volume[0], (2.0, 0.5)))
    grid = ddsfc.read(tmp_path / export)
    np.testing.assert_array_equal(grid.data, values)
    assert grid.spacing == ((1, 1) if export == "r.npy" else (2, 0.5))


def test_nifti_keeps_its_affine_and_its_space(tmp_path, volume):
    affine = np.array([[-2, 0.3, 0, 90], [0, 2, 0, -126], [0, 0, 3, -72], [0, 0, 0, 1]])
    image = nibabel.Nifti1Image(volume.T, affine)
    image.set_sform(affine, "mni")
    image.to_filename(tmp_path / "s.nii")
    ddsfc.write_grid(tmp_path / "r.nii", volume, ddsfc.read(tmp_path / "s.nii"))
    sform, code = nibabel.load(tmp_path / "r.nii").get_sform(coded=True)
    np.testing.assert_allclose(sform, affine, atol=1e-5)
    assert code == 4


def test_cell_data_goes_back_on_the_same_cells(tmp_path, volume):
    image = write.vtk_image((6, 7, 8))
    image.SetExtent(2, 9, 0, 6, -1, 4)
    image.GetCellData().AddArray(write.vtk_array("v", volume.ravel()))
    write.save_vtk(tmp_path / "s.vti", image)
    ddsfc.write_grid(tmp_path / "r.vti", volume, ddsfc.read(tmp_path / "s.vti"), name='a "b" <c>')
    reader = pytest.importorskip("vtkmodules.vtkIOXML").vtkXMLImageDataReader()
    reader.SetFileName(str(tmp_path / "r.vti"))
    reader.Update()
    assert reader.GetOutput().GetBounds() == pytest.approx(image.GetBounds())
    assert reader.GetOutput().GetCellData().GetArray('a "b" <c>').GetNumberOfTuples() == volume.size


def test_a_refused_or_failed_export_leaves_the_old_file(tmp_path, volume, monkeypatch):
    grid = ddsfc.read(write.written(tmp_path, "v.nrrd", volume))
    (tmp_path / "r.nrrd").write_text("old")
    for name, values, cause in (
        ("r.png", volume, "ending"),
        ("r.nrrd", volume.T, "shape"),
        ("v.nrrd", volume, "input"),
    ):
        with pytest.raises(ValueError, match=cause):
            ddsfc.write_grid(tmp_path / name, values, grid)
    monkeypatch.setattr("gzip.GzipFile.write", lambda file, _: file.fileobj.write(b"half") / 0)
    with pytest.raises(ZeroDivisionError):
        ddsfc.write_grid(tmp_path / "r.nrrd", volume, grid)
    assert (tmp_path / "r.nrrd").read_text() == "old"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["r.nrrd", "v.nrrd"]


@pytest.mark.parametrize(
    ("name", "given", "output"),
    [
        ("v.npy", "v.npy", "slices/../v.npy"),
        ("v.npy", "*.npy", "v.npy"),
        ("v.nhdr", "v.nhdr", "v.raw"),
        ("v.nhdr", ".", "v.raw"),
        ("v.mhd", "*.mhd", "v.raw"),
        ("pair.hdr", "pair.hdr", "pair.img"),
        ("pair.hdr", "pair.img", "pair.hdr"),
        ("slices", "slices", "slices/slice 4.png"),
        ("v.zarr", "v.zarr", "v.zarr/new.npz"),
    ],
)
def test_no_output_may_replace_any_part_of_an_input(tmp_path, volume, monkeypatch, name, given, output):
    write.written(tmp_path, name, volume)
    monkeypatch.chdir(tmp_path)
    refuse_overwriting(["other.npz", None], [given, None])
    with pytest.raises(ValueError, match="would overwrite"):
        refuse_overwriting([output], [given])


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_link_to_an_input_is_the_input(tmp_path, volume, link):
    link(write.written(tmp_path, "v.npy", volume), tmp_path / "link.npy")
    with pytest.raises(ValueError, match="would overwrite"):
        refuse_overwriting([tmp_path / "link.npy"], [tmp_path / "v.npy"])


def test_an_earlier_output_among_slices_may_be_replaced_but_not_by_two_at_once(tmp_path, volume):
    folder = write.written(tmp_path, "slices", volume[:2])
    ddsfc.curve(volume).save(folder / "curve.npz")
    refuse_overwriting([folder / "curve.npz"], [folder])
    with pytest.raises(ValueError, match="two outputs"):
        refuse_overwriting([folder / "curve.npz"] * 2, [folder])


@pytest.mark.parametrize("name", ["t.csv", "t.tsv"])
def test_a_table_keeps_every_digit(tmp_path, name):
    rng = np.random.default_rng(0)
    columns = {
        "x": rng.normal(size=20000),
        "y": rng.random(20000, np.float32),
        "id": rng.integers(2**62, size=20000),
    }
    write_table(tmp_path / name, columns)
    points = ddsfc.read(tmp_path / name)
    np.testing.assert_array_equal(points.positions[:, 0], columns["x"])
    np.testing.assert_array_equal(points.positions[:, 1].astype(np.float32), columns["y"])
    np.testing.assert_array_equal(points.attributes["id"], columns["id"])


@pytest.mark.parametrize("separator", ",;\t")
def test_no_name_or_text_becomes_a_formula_under_any_separator(tmp_path, separator):
    names = ["=1+1", "+a", "-a", "@a", " =a", "\t=a", "a;=b", 'a,"=b', "a\n=b", "plain"]
    write_table(tmp_path / "t.csv", {name: [name] for name in names})
    with (tmp_path / "t.csv").open(newline="") as file:
        cells = [cell.strip() for row in csv.reader(file, delimiter=separator) for cell in row]
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    assert cells[-1].endswith("plain")
