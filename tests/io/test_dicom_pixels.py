"""How a DICOM file's stored pixels become values."""

from functools import partial
from pathlib import Path

import imagecodecs
import numpy as np
import pytest

import ddsfc
from dicom_files import compressed, image, item, save

pydicom = pytest.importorskip("pydicom")


def read(folder, dataset):
    return ddsfc.read(save(folder / "a.dcm", dataset))


@pytest.mark.parametrize(
    ("bits", "slope", "intercept", "dtype"), [(12, 1, -1024, "i2"), (16, 2, 0, "u4"), (16, 0.5, 1, "f8")]
)
def test_rescaling_gives_the_smallest_exact_type(tmp_path, volume, bits, slope, intercept, dtype):
    tags = {"RescaleSlope": slope, "RescaleIntercept": intercept, "BitsStored": bits, "HighBit": bits - 1}
    dataset = image(volume[0], Modality="CT", **tags)
    grid = read(tmp_path, dataset)
    np.testing.assert_array_equal(grid.data, pydicom.pixels.apply_modality_lut(volume[0], dataset))
    assert (grid.data.dtype, grid.unit) == (dtype, "HU")


@pytest.mark.parametrize("first", [-100, 500])
@pytest.mark.parametrize("implicit", [False, True])
def test_a_modality_table_is_applied(tmp_path, volume, first, implicit):
    pixels, table = volume[0].astype("i2") - 1000, item()
    table.add_new("LUTDescriptor", "SS", [2000, first, 16])
    table.add_new("LUTData", "OW", (np.arange(2000) * 7 + 3).astype("<u2").tobytes())
    dataset = image(pixels, ModalityLUTSequence=[table])
    expected = pydicom.pixels.apply_modality_lut(pixels, dataset)
    if implicit:
        dataset.file_meta.TransferSyntaxUID = pydicom.uid.ImplicitVRLittleEndian
    np.testing.assert_array_equal(read(tmp_path, dataset).data, expected)


def test_a_mapping_to_real_values_gives_values_and_unit(tmp_path, volume):
    units = [item(CodeValue="mm2/s")]
    mapping = item(RealWorldValueSlope=1e-6, RealWorldValueIntercept=0, MeasurementUnitsCodeSequence=units)
    grid = read(tmp_path, image(volume[0], RealWorldValueMappingSequence=[mapping]))
    np.testing.assert_array_equal(grid.data, volume[0] * 1e-6)
    assert grid.unit == "mm2/s"


def test_monochrome1_keeps_its_values(tmp_path, volume):
    grid = read(tmp_path, image(volume[0], PhotometricInterpretation="MONOCHROME1"))
    np.testing.assert_array_equal(grid.data, volume[0])
    assert "MONOCHROME1" in grid.notes[0]


@pytest.mark.parametrize("dtype", ["f4", "f8", "i1", "u4"])
def test_pixels_keep_their_type(tmp_path, volume, dtype):
    pixels = (volume / 37).astype(dtype)
    np.testing.assert_array_equal(read(tmp_path, image(pixels, frames=True)).data, pixels, strict=True)


@pytest.mark.parametrize("high_bit", [11, 15])
def test_only_the_stored_bits_count(tmp_path, volume, high_bit):
    values = volume[0].astype("i2") - 2000
    pixels = (values & 0xFFF | 0x5000) if high_bit == 11 else (values << 4 | 5)
    np.testing.assert_array_equal(read(tmp_path, image(pixels, BitsStored=12, HighBit=high_bit)).data, values)


def test_twelve_bit_pixels_may_be_packed(tmp_path, volume):
    content = sum(int(value) << 12 * place for place, value in enumerate(volume[0].flat)).to_bytes(
        64, "little"
    )
    dataset = image(volume[0], BitsAllocated=12, BitsStored=12, HighBit=11, PixelData=content)
    np.testing.assert_array_equal(read(tmp_path, dataset).data, volume[0])


def test_bytes_that_look_like_pixel_data_do_not_matter(tmp_path, volume):
    dataset = image(volume[0])
    dataset.private_block(0x29, "X", create=True).add_new(0x10, "OB", b"\xe0\x7f\x10\x00\x11\x22\x33\x44")
    np.testing.assert_array_equal(read(tmp_path, dataset).data, volume[0])


LOSSLESS = {
    "57": partial(imagecodecs.jpeg8_encode, lossless=True, predictor=4, bitspersample=16),
    "70": partial(imagecodecs.jpeg8_encode, lossless=True, predictor=1, bitspersample=16),
    "80": imagecodecs.jpegls_encode,
    "90": partial(imagecodecs.jpeg2k_encode, codecformat="j2k", reversible=True),
}


@pytest.mark.parametrize("syntax", LOSSLESS)
@pytest.mark.parametrize("dtype", ["u2", "i2"])
def test_lossless_compression_keeps_every_value(tmp_path, volume, syntax, dtype):
    values = (volume.astype(int) - 2000).astype(dtype)
    dataset = compressed(values, syntax, lambda pixels: LOSSLESS[syntax](pixels.view("u2")))
    np.testing.assert_array_equal(read(tmp_path, dataset).data, values, strict=True)


@pytest.mark.parametrize("syntax", LOSSLESS)
def test_a_compressed_frame_must_have_the_size_that_the_header_gives(tmp_path, volume, syntax):
    with pytest.raises(ddsfc.ReadError, match=r"frames of \(7, 6, 1\)"):
        read(tmp_path, compressed(volume, syntax, LOSSLESS[syntax], Rows=7, Columns=6))


def test_video_is_refused_as_such_and_not_as_damage(tmp_path, volume):
    with pytest.raises(ddsfc.ReadError, match=r"MPEG2 .* which ddsfc does not decode"):
        read(tmp_path, compressed(volume, "100", bytes))


SAMPLES = """ExplVR_BigEnd J2K_pixelrep_mismatch JPEG2000 JPEGLSNearLossless_08 JPGExtended MR_small_RLE
MR_small_bigendian MR_small_implicit MR_small_jpeg_ls_lossless SC_jpeg_no_color_transform SC_rgb_dcmtk_+eb+cr
SC_rgb_dcmtk_+eb+cy+np SC_rgb_jls_lossy_line SC_rgb_jpeg_gdcm SC_rgb_small_odd SC_ybr_full_422_uncompressed
examples_jpeg2k examples_palette examples_ybr_color image_dfl"""


@pytest.mark.parametrize("name", SAMPLES.split())
def test_pydicoms_samples_give_the_values_that_gdcm_does(name):
    itk = pytest.importorskip("SimpleITK")
    path = Path(pydicom.__file__).parent / "data" / "test_files" / f"{name}.dcm"
    np.testing.assert_array_equal(ddsfc.read(path).data, itk.GetArrayFromImage(itk.ReadImage(path)).squeeze())
