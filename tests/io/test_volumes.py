"""What is particular to raw, NRRD, NIfTI and MetaImage files."""

import bz2
import gzip
import io
import lzma
import zlib

import nibabel
import numpy as np
import pytest

import ddsfc
import file_writers as write


@pytest.mark.parametrize(
    ("name", "dtype"),
    [
        ("a_7x6x5_float32.raw", "<f4"),
        ("a.7X6X5.u16.bin", "<u2"),
        ("ct2_7x6x5_int16_be.raw", ">i2"),
        ("7x6x5_uint16.dat", "<u2"),
    ],
)
def test_a_raw_files_name_gives_its_shape_and_type(tmp_path, volume, name, dtype):
    volume.astype(dtype).tofile(tmp_path / name)
    np.testing.assert_array_equal(ddsfc.read(tmp_path / name).data, volume)


def test_options_describe_a_raw_file_of_any_name(tmp_path, volume):
    content = b"header" + volume.astype(">u2").tobytes()
    for name, stored in (("scan.img", content), ("scan.gz", gzip.compress(content))):
        (tmp_path / name).write_bytes(stored)
        grid = ddsfc.read(tmp_path / name, shape=(5, 6, 7), dtype=">u2", offset=6)
        np.testing.assert_array_equal(grid.data, volume)
        assert "z=5, y=6, x=7" in grid.notes[0]


@pytest.mark.parametrize("name", ["a.raw", "a.raw.gz"])
def test_a_raw_file_of_the_wrong_size_is_refused_with_both_sizes(tmp_path, volume, name):
    write.raw(tmp_path / name, volume)
    for shape, dtype, cause in (
        (None, None, "does not tell its shape"),
        ((5, 6, 7), "u1", "210 bytes, and it holds 420; that is 2 per cell"),
        ((5, 6, 8), "u2", "480 bytes, and it holds 420"),
        ((5, 6, 6), "u2", "360 bytes, and it holds 420.*offset=60"),
    ):
        with pytest.raises(ddsfc.ReadError, match=cause):
            ddsfc.read(tmp_path / name, shape=shape, dtype=dtype)


@pytest.mark.parametrize(
    ("fields", "shape", "channel_axis", "members"),
    [
        ("kinds: RGB-color domain domain", (2, 4, 3), 2, None),
        ("kinds: domain domain domain", (2, 4, 3), None, None),
        ("kinds: domain domain list", (2, 4, 3), None, ("0", "1")),
        ("spacings: nan 1 1", (2, 4, 3), 2, None),
        ("space dimension: 2\nspace directions: none (1,0) (0,1)", (2, 4, 3), 2, None),
    ],
)
def test_a_nrrd_header_says_what_the_axes_are(tmp_path, fields, shape, channel_axis, members):
    header = f"NRRD0004\ntype: uchar\ndimension: 3\nsizes: 3 4 2\nencoding: raw\n{fields}\nnote:=é\n\n"
    (tmp_path / "a.nrrd").write_bytes(header.encode() + bytes(range(24)))
    grid = ddsfc.read(tmp_path / "a.nrrd")
    assert (grid.data.shape, grid.channel_axis, grid.members) == (shape, channel_axis, members)


NHDR = "NRRD0004\r\ntype: unsigned short\r\ndimension: 3\r\nsizes: 7 6 5\r\n"
NHDR += "endian: little\r\nencoding: raw\r\ndata file: "
MHD = "NDims = 3\nDimSize = 7 6 5\nElementType = MET_USHORT\nElementDataFile = "


@pytest.mark.parametrize(("name", "start"), [("a.nhdr", NHDR), ("a.mhd", MHD)])
@pytest.mark.parametrize(
    "files", ["tête 1.raw", "s%02d.raw 0 4 1", "LIST\n" + "\n".join(f"s0{z}.raw" for z in range(5))]
)
def test_detached_data_may_have_accents_or_be_one_file_a_slice(tmp_path, volume, name, start, files):
    write.raw(tmp_path / "tête 1.raw", volume)
    for z, pixels in enumerate(volume):
        write.raw(tmp_path / f"s{z:02}.raw", pixels)
    (tmp_path / name).write_bytes(f"{start}{files}\n".encode())
    np.testing.assert_array_equal(ddsfc.read(tmp_path / name).data, volume)


def test_metaimage_may_be_big_endian_behind_a_header_or_hold_vectors(tmp_path, volume):
    itk = pytest.importorskip("SimpleITK")
    (tmp_path / "a.raw").write_bytes(b"junk" + volume.astype(">u2").tobytes())
    fields = "ElementByteOrderMSB = True\nHeaderSize = -1\nElementType"
    (tmp_path / "a.mhd").write_text(MHD.replace("ElementType", fields) + "a.raw\n")
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "a.mhd").data, volume)
    itk.WriteImage(itk.GetImageFromArray(volume, isVector=True), str(tmp_path / "b.mha"))
    grid = ddsfc.read(tmp_path / "b.mha")
    np.testing.assert_array_equal(grid.data, volume)
    assert grid.channel_axis == 2


def test_nifti_scaling_is_applied_in_float32(tmp_path, volume):
    header = nibabel.Nifti1Header(endianness=">")
    image = nibabel.Nifti1Image(volume.T / 7 - 100, np.eye(4), header, dtype=np.int16)
    image.to_filename(tmp_path / "a.nii")
    data = ddsfc.read(tmp_path / "a.nii").data
    assert data.dtype == np.float32
    np.testing.assert_allclose(data, nibabel.load(tmp_path / "a.nii").get_fdata().T, atol=1e-4)


def test_nifti_has_time_as_members_and_vectors_and_colours_as_channels(tmp_path, volume):
    three = np.stack([volume, volume + 1, volume + 2], axis=-1).astype(np.uint8)
    colours = three.view([(letter, "u1") for letter in "RGB"])[..., 0]
    for stored, expected, channel_axis in (
        (np.moveaxis(three, -1, 0), np.moveaxis(three, -1, 0), None),
        (np.moveaxis(three, -1, 0)[:, None], three, 3),
        (colours, three, 3),
        (volume[None], volume, None),
    ):
        write.nifti(tmp_path / "a.nii", stored)
        grid = ddsfc.read(tmp_path / "a.nii")
        np.testing.assert_array_equal(grid.data, expected)
        assert grid.channel_axis == channel_axis


@pytest.mark.parametrize(
    ("word", "dtype"), [("float", "f4"), ("short", "i2"), ("unsigned_short", "u2"), ("uint16_short", "u2")]
)
def test_a_raw_name_may_give_the_type_as_c_does(tmp_path, volume, word, dtype):
    volume.astype(dtype).tofile(tmp_path / f"v_7x6x5_{word}.raw")
    np.testing.assert_array_equal(
        ddsfc.read(tmp_path / f"v_7x6x5_{word}.raw").data, volume.astype(dtype), strict=True
    )


def test_a_gzipped_file_of_another_format_is_named_as_such(tmp_path, volume):
    (tmp_path / "v.nrrd.gz").write_bytes(
        gzip.compress(write.written(tmp_path, "v.nrrd", volume).read_bytes())
    )
    with pytest.raises(ddsfc.ReadError, match="gzipped NRRD file; unpack it"):
        ddsfc.read(tmp_path / "v.nrrd.gz")


def test_nifti_scaling_with_a_large_intercept_keeps_its_steps(tmp_path, volume):
    image = nibabel.Nifti1Image(volume.T.astype("i2"), np.eye(4))
    image.header.set_slope_inter(0.25, 1e9)
    image.to_filename(tmp_path / "a.nii")
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "a.nii").data, 1e9 + volume / 4)


def test_nifti_gives_its_times_and_units_and_keeps_a_qform_beside_the_sform(tmp_path, volume):
    sform, qform = np.diag([2.0, 3, 4, 1]), nibabel.affines.from_matvec(np.diag([2.0, 3, 4]), [50, 0, 0])
    image = nibabel.Nifti1Image(np.stack([volume] * 3).T, sform)
    image.set_qform(qform, 1)
    image.header.set_zooms((2, 3, 4, 0.7))
    image.header.set_xyzt_units("micron", "msec")
    image.header["toffset"] = 5
    image.to_filename(tmp_path / "a.nii")
    grid = ddsfc.read(tmp_path / "a.nii")
    np.testing.assert_allclose(grid.times, [5, 5.7, 6.4])
    assert grid.units == {"time": "ms", "z": "um", "y": "um", "x": "um"}
    np.testing.assert_allclose(grid.geometry.qform @ sform, qform)


@pytest.mark.parametrize(
    ("unit", "intent", "is_time"), [(0, 0, True), (0, "z score", False), ("hz", 0, False)]
)
def test_niftis_fourth_axis_is_time_unless_it_says_otherwise(tmp_path, volume, unit, intent, is_time):
    image = nibabel.Nifti1Image(np.stack([volume] * 3).T, np.eye(4))
    image.header.set_xyzt_units("mm", unit)
    image.header.set_intent(intent)
    image.to_filename(tmp_path / "a.nii")
    assert (ddsfc.read(tmp_path / "a.nii").times is not None) == is_time


def _npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


GZIP_NRRD = NHDR.replace("raw", "gzip").removesuffix("data file: ").encode()
OVERSIZED = {  # How a file starts, what is packed before the values, and with what.
    "a_7x6x5_uint16.raw.gz": (b"", b"", gzip.compress),
    "a_7x6x5_uint16.raw.bz2": (b"", b"", bz2.compress),
    "a_7x6x5_uint16.raw.xz": (b"", b"", lambda content: lzma.compress(content, preset=0)),
    "a.npy.gz": (b"", _npy(np.zeros((5, 6, 7))), gzip.compress),
    "a.nii.gz": (b"", nibabel.Nifti1Image(np.zeros((7, 6, 5)), np.eye(4)).to_bytes(), gzip.compress),
    "a.mgz": (b"", nibabel.MGHImage(np.zeros((7, 6, 5), "f4"), np.eye(4)).to_bytes(), gzip.compress),
    "a.nrrd": (GZIP_NRRD + b"\n", b"", gzip.compress),
    "from the end.nrrd": (GZIP_NRRD + b"byte skip: -1\n\n", b"", gzip.compress),
    "a.mha": (f"CompressedData = True\n{MHD}LOCAL\n".encode(), b"", zlib.compress),
}


@pytest.mark.parametrize("name", OVERSIZED)
def test_an_oversized_packed_file_is_refused_before_its_end_is_reached(tmp_path, monkeypatch, name):
    """The end is spoilt, so a reader that got there would give another error."""
    monkeypatch.setattr("ddsfc.io._files.binary.MOST_UNUSED", 1 << 16)
    monkeypatch.setattr("ddsfc.io._files.binary._CHUNK", 1 << 16)
    start, before, pack = OVERSIZED[name]
    (tmp_path / name).write_bytes(start + pack(before + bytes(1 << 20))[:-4] + b"\xff" * 4)
    with pytest.raises(ddsfc.ReadError, match=r"wrong size: .* MiB"):
        ddsfc.read(tmp_path / name)
