"""An export lies where SimpleITK, or for .vti VTK, puts its source."""

import gzip

import nibabel
import nrrd
import numpy as np
import pytest
from PIL import Image

import ddsfc
from ddsfc.io import file_layout

itk, vtk_xml, vtk_image = map(
    pytest.importorskip, ("SimpleITK", "vtkmodules.vtkIOXML", "vtkmodules.vtkIOImage")
)
pytestmark = pytest.mark.filterwarnings("ignore:.*utcnow")

AFFINE = np.array([[-2, 0, 0, 90], [0, 3, 0, -126], [0, 0, 4, -72], [0, 0, 0, 1.0]])


def as_itk_sees(path):
    image = itk.ReadImage(str(path))
    return [*image.GetOrigin(), *image.GetSpacing(), *image.GetDirection()]


def as_vtk_sees(path, reader=vtk_xml.vtkXMLImageDataReader):
    """The value at each point in space."""
    reader = reader()
    reader.SetFileName(str(path))
    reader.Update()
    image = reader.GetOutput()
    values = image.GetPointData().GetScalars()
    return {
        tuple(np.round(image.GetPoint(n), 6)): values.GetTuple1(n) for n in range(image.GetNumberOfPoints())
    }


def exported(source, ending):
    grid, path = ddsfc.read(source), source.with_name("r" + ending)
    ddsfc.write_grid(path, grid.data, grid)
    return path


def assert_aligns_without_a_word(source, export):
    both = ddsfc.read_ensemble([source, export])
    np.testing.assert_array_equal(*both.data)
    assert not [note for note in both.notes if "lign" in note or "place" in note]


@pytest.mark.parametrize("ending", [".nii", ".nrrd"])
@pytest.mark.parametrize("codes", [(1, 1), (1, 2), (2, 4), (0, 2), (1, 0)])
def test_a_qform_that_differs_from_the_sform_is_kept(tmp_path, volume, ending, codes):
    image = nibabel.Nifti1Image(volume.T, None)
    qform = AFFINE * [[-1], [1], [1], [1]] + np.outer([0, 50, 0, 0], [0, 0, 0, 1])
    image.set_qform(qform, codes[0])
    image.set_sform(AFFINE, codes[1])
    image.to_filename(tmp_path / "s.nii")
    export = exported(tmp_path / "s.nii", ending)
    np.testing.assert_allclose(as_itk_sees(export), as_itk_sees(tmp_path / "s.nii"), atol=1e-4)
    assert_aligns_without_a_word(tmp_path / "s.nii", export)
    if ending == ".nii":
        np.testing.assert_allclose(nibabel.load(export).affine, image.affine, atol=1e-4)


@pytest.mark.parametrize("ending", [".nii", ".nrrd"])
@pytest.mark.parametrize("source", ["s.nii", "s.nrrd"])
@pytest.mark.parametrize(("in_nifti", "in_nrrd"), [("micron", "um"), ("mm", "mm"), ("meter", "m")])
def test_units_leave_an_export_as_large_as_its_source(tmp_path, volume, source, ending, in_nifti, in_nrrd):
    if (source, ending) == ("s.nii", ".nrrd") and in_nifti != "mm":
        # Older ones apply NIfTI's unit to the spacing, and not the origin.
        pytest.importorskip("SimpleITK", "2.4")
    image = nibabel.Nifti1Image(volume.T, AFFINE)
    image.header.set_xyzt_units(in_nifti)
    image.to_filename(tmp_path / "s.nii")
    place = {"space": "RAS", "space directions": AFFINE[:3, :3], "space origin": AFFINE[:3, 3]}
    nrrd.write(str(tmp_path / "s.nrrd"), volume.T, {**place, "space units": [in_nrrd] * 3})
    export = exported(tmp_path / source, ending)
    np.testing.assert_allclose(as_itk_sees(export), as_itk_sees(tmp_path / source), rtol=1e-6)
    assert_aligns_without_a_word(tmp_path / source, export)


@pytest.mark.parametrize("ending", [".nii", ".nrrd"])
@pytest.mark.parametrize("centring", [["cell"] * 3, ["node"] * 3, None])
def test_nrrds_centring_puts_the_first_cell_where_itk_does(tmp_path, volume, ending, centring):
    header = {"spacings": [2, 3, 4], "axis mins": [10, 20, 30]} | (
        {"centerings": centring} if centring else {}
    )
    nrrd.write(str(tmp_path / "s.nrrd"), volume.T, header)
    np.testing.assert_allclose(
        as_itk_sees(exported(tmp_path / "s.nrrd", ending)), as_itk_sees(tmp_path / "s.nrrd")
    )


@pytest.mark.parametrize(("name", "reader"), [("s.png", "PNG"), ("s.pgm", "PNM"), ("s.tif", "TIFF")])
def test_a_pictures_vti_lies_on_it_in_vtk(tmp_path, volume, name, reader):
    Image.fromarray(volume[0].astype("u1")).save(tmp_path / name)
    export = exported(tmp_path / name, ".vti")
    assert as_vtk_sees(export) == as_vtk_sees(tmp_path / name, getattr(vtk_image, f"vtk{reader}Reader"))
    assert_aligns_without_a_word(tmp_path / name, export)


@pytest.mark.parametrize("space", ["RAS", "LAS", "LPS"])
def test_a_nrrds_vti_lies_on_it_in_vtk(tmp_path, volume, space):
    volume = np.tile(volume, 2)  # VTK takes a first axis of fewer than 10 for components.
    place = {"space": space, "space directions": np.diag([2, 3, 4]), "space origin": [10, 20, 30]}
    nrrd.write(str(tmp_path / "s.nrrd"), volume.T, {**place, "kinds": ["domain"] * 3})
    export = exported(tmp_path / "s.nrrd", ".vti")
    assert as_vtk_sees(export) == as_vtk_sees(tmp_path / "s.nrrd", vtk_image.vtkNrrdReader)
    assert_aligns_without_a_word(tmp_path / "s.nrrd", export)


def test_control_characters_in_a_name_leave_the_vti_valid(tmp_path, volume):
    ddsfc.write_grid(tmp_path / "r.vti", volume, ddsfc.Grid(volume), name="a\0\x1b\udc80\tb")
    assert ddsfc.read(tmp_path / "r.vti").name == "a\ufffd\ufffd\ufffd\tb"


@pytest.mark.parametrize("ending", [".nii", ".nrrd", ".vti"])
def test_a_file_is_its_layout_around_the_cells(tmp_path, volume, ending):
    grid = ddsfc.Grid(volume, (3, 2, 1))
    ddsfc.write_grid(tmp_path / f"r{ending}", volume > 2000, grid)
    layout = file_layout(grid, ending, bool)
    body = (tmp_path / f"r{ending}").read_bytes().removeprefix(layout.head).removesuffix(layout.tail)
    assert (gzip.decompress(body) if layout.gzip else body) == (volume > 2000).transpose(
        layout.axes
    ).tobytes()


@pytest.mark.parametrize("shape", [(3, 4, 5), (2, 2, 40_000)])
@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f4", "f8"])
def test_a_nifti_header_is_nibabels_for_any_turned_mirrored_and_sheared_grid(tmp_path, shape, dtype):
    affine = np.eye(4)
    affine[:3] = np.random.default_rng(list(dtype.encode())).normal(0, 2, (3, 4))
    kind = nibabel.Nifti1Image if max(shape) < 2**15 else nibabel.Nifti2Image
    image = kind(np.zeros(shape[::-1], dtype), None, dtype=dtype)
    image.set_qform(affine, 0)
    image.set_sform(affine, 2)
    image.header.set_xyzt_units("micron")
    image.to_filename(tmp_path / "s.nii")
    with (tmp_path / "s.nii").open("rb") as source, exported(tmp_path / "s.nii", ".nii").open("rb") as ours:
        expected, found = map(kind.header_class.from_fileobj, (source, ours))
    for name, value in expected.items():
        assert found[name] == (value if value.dtype.kind == "S" else pytest.approx(value, abs=1e-5)), name
