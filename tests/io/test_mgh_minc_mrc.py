"""MGH and MINC against nibabel, and MRC against mrcfile."""

import gzip
import shutil
from pathlib import Path

import mrcfile
import nibabel
import numpy as np
import pytest

import ddsfc

SAMPLES = Path(nibabel.__file__).parent / "tests" / "data"


def affine_of(grid):
    """With a column for each spatial axis of the array."""
    return np.column_stack([grid.directions.T * grid.spacing, grid.origin])


@pytest.mark.parametrize("name", ["a.mgh", "a.mgz"])
def test_mgh_gives_its_frames_places_and_times(tmp_path, volume, name):
    frames = np.stack([volume, volume + 1]).astype("i2")
    image = nibabel.MGHImage(frames.T, [[0, 0, -2, 5], [0.5, 0, 0, 6], [0, 3, 0, 7], [0, 0, 0, 1]])
    image.header["tr"] = 1500
    image.to_filename(tmp_path / name)
    grid = ddsfc.read(tmp_path / name)
    np.testing.assert_array_equal(grid.data, frames, strict=True)
    np.testing.assert_allclose(affine_of(grid), image.affine[:3, [2, 1, 0, 3]])
    assert (grid.space, list(grid.times), grid.units["time"]) == ("RAS", [0, 1500], "ms")


MINC = "tiny small minc1_1_scale minc1_4d minc1-no-att minc2_1_scale minc2_4d minc2-no-att"


@pytest.mark.parametrize("name", MINC.split())
@pytest.mark.parametrize("ending", [".mnc", ".nc", ""])
def test_minc_is_scaled_and_placed_whatever_its_ending(tmp_path, name, ending):
    pytest.importorskip("h5py")
    image = nibabel.load(SAMPLES / f"{name}.mnc")
    grid = ddsfc.read(shutil.copy(SAMPLES / f"{name}.mnc", tmp_path / f"a{ending}"))
    np.testing.assert_allclose(grid.data, image.get_fdata(), atol=1e-6 * grid.data.max())
    np.testing.assert_allclose(affine_of(grid), image.affine[:3])


def test_minc_1_may_be_gzipped(tmp_path):
    (tmp_path / "a.mnc.gz").write_bytes(gzip.compress((SAMPLES / "tiny.mnc").read_bytes()))
    np.testing.assert_array_equal(
        ddsfc.read(tmp_path / "a.mnc.gz").data, ddsfc.read(SAMPLES / "tiny.mnc").data
    )


def test_minc_axes_go_by_their_names(tmp_path):
    h5py = pytest.importorskip("h5py")
    path = shutil.copy(SAMPLES / "minc2_4d.mnc", tmp_path / "a.mnc")
    with h5py.File(path, "r+") as file:
        for name in ("image", "image-min", "image-max"):
            attributes = file[f"minc-2.0/image/0/{name}"].attrs
            attributes["dimorder"] = np.bytes_(
                "time,xspace,zspace,yspace" if name == "image" else "time,xspace"
            )
        file["minc-2.0/dimensions/xspace"].attrs["step"] = -3.0
    grid, image = ddsfc.read(path), nibabel.load(path)
    np.testing.assert_allclose(grid.data, image.get_fdata().transpose(0, 2, 3, 1), rtol=1e-6)
    np.testing.assert_allclose(affine_of(grid), image.affine[:3, [1, 2, 0, 3]])


def write_mrc(path, data, **fields):
    with mrcfile.new(path, data, compression="gzip" if path.suffix == ".gz" else None) as file:
        file.voxel_size = (0.5, 0.75, 2.5)
        file.set_extended_header(np.zeros(10, "V1"))
        for key, value in fields.items():
            file.header[key] = value
    return path


@pytest.mark.parametrize("dtype", ["i1", ">i2", "u2", "f2", ">f4"])
@pytest.mark.parametrize("name", ["a.mrc", "a.map", "a.map.gz"])
def test_mrc_gives_its_values_spacing_and_origin(tmp_path, volume, name, dtype):
    grid = ddsfc.read(write_mrc(tmp_path / name, volume.astype(dtype), origin=(1, 2, 3)))
    np.testing.assert_array_equal(grid.data, mrcfile.read(tmp_path / name))
    assert (grid.spacing, tuple(grid.origin), grid.units["x"]) == ((2.5, 0.75, 0.5), (1, 2, 3), "angstrom")


def test_mrc_columns_rows_and_sections_may_be_any_axes(tmp_path, volume):
    starts = {"nxstart": 1, "nystart": 2, "nzstart": 4}
    grid = ddsfc.read(write_mrc(tmp_path / "a.mrc", volume, mapc=3, mapr=1, maps=2, **starts))
    np.testing.assert_array_equal(grid.data, volume.transpose(2, 0, 1))
    assert (grid.spacing, tuple(grid.origin)) == ((2.5, 0.75, 0.5), (1, 3, 2.5))


def test_a_crystals_axes_have_the_angles_of_its_cell(tmp_path, volume):
    z, y, x = ddsfc.read(write_mrc(tmp_path / "a.ccp4", volume, cellb=(80, 100, 120))).directions
    np.testing.assert_allclose(np.degrees(np.arccos([y @ z, x @ z, x @ y])), [80, 100, 120])


def test_stacks_of_mrc_images_and_volumes_are_members(tmp_path, volume):
    images = ddsfc.read(write_mrc(tmp_path / "a.mrc", volume, ispg=0, mz=1))
    assert (len(images.members), images.spacing) == (5, (0.75, 0.5))
    volumes = ddsfc.read(write_mrc(tmp_path / "b.mrc", np.stack([volume, volume + 1])))
    np.testing.assert_array_equal(volumes.data, [volume, volume + 1])


def test_imods_bytes_are_unsigned(tmp_path, volume):
    content = bytearray(write_mrc(tmp_path / "a.mrc", volume.astype("i1")).read_bytes())
    content[152:156] = b"IMOD"
    (tmp_path / "a.mrc").write_bytes(content)
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "a.mrc").data, volume.astype("u1"))


@pytest.mark.parametrize(("intent", "shape"), [(1, (3, 4, 5, 6)), (3, (4, 5, 6, 3))])
def test_mgh_may_have_an_intent_and_a_warps_frames_are_channels(tmp_path, intent, shape):
    values, path = np.arange(360, dtype="f4").reshape(3, 4, 5, 6), tmp_path / "a.mgh"
    nibabel.save(nibabel.MGHImage(values.T, np.eye(4)), path)
    path.write_bytes(bytes([0, 0, intent, 1]) + path.read_bytes()[4:])
    data = ddsfc.read(path).data
    assert (data.shape, data.max()) == (shape, 359)


@pytest.mark.parametrize(
    ("version", "low", "high", "kind", "note"),
    [
        (0, 10, 249, "u1", "unsigned"),
        (20140, 10, 249, "u1", "unsigned"),
        (0, -7, 10, "i1", ""),
        (0, 0, 0, "i1", "older"),
    ],
)
def test_mrc_bytes_are_unsigned_where_the_headers_range_says_so(tmp_path, version, low, high, kind, note):
    stored = np.resize(np.array([10, 249], "u1"), (2, 3, 4))
    with mrcfile.new(tmp_path / "a.mrc", stored.view("i1")) as file:
        file.header.nversion, file.header.dmin, file.header.dmax = version, low, high
    grid = ddsfc.read(tmp_path / "a.mrc")
    assert grid.data.tolist() == stored.view(kind).tolist()
    assert [note in one for one in grid.notes] == [True] * bool(note)
