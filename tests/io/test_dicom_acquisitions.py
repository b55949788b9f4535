"""DICOM series that hold several echoes or detectors, or objects without an image."""

import numpy as np
import pytest

import ddsfc
from dicom_files import image, placed, save


@pytest.mark.parametrize("numbers", ["shared", "shuffled"])
@pytest.mark.parametrize(
    ("keyword", "values"),
    [
        ("EchoNumbers", [1, 2]),
        ("EchoTime", [4.9, 12]),
        ("DiffusionBValue", [0.0, 1000.0]),
        ("ImageType", [["ORIGINAL", "PRIMARY", "M"], ["ORIGINAL", "PRIMARY", "P"]]),
    ],
)
def test_each_member_has_one_contrast_whatever_the_files_names(tmp_path, volume, keyword, values, numbers):
    echoes, rng = np.stack([volume, volume + 1]), np.random.default_rng(0)
    for name, (echo, z) in zip(rng.permutation(10), np.ndindex(2, 5), strict=True):
        number = z if numbers == "shared" else 2 * z + (echo + z) % 2
        save(
            tmp_path / f"{name}.dcm",
            placed(echoes[echo, z], z, InstanceNumber=number, **{keyword: values[echo]}),
        )
    np.testing.assert_array_equal(ddsfc.read(tmp_path).data, echoes)


def test_positions_with_different_echoes_get_a_warning(tmp_path, volume):
    for number, (z, echo) in enumerate([(0, 1), (0, 2), (1, 1), (1, 3)]):
        save(tmp_path / f"{number}.dcm", placed(volume[number], z, EchoNumbers=echo))
    with pytest.warns(UserWarning, match="differ in their echoes"):
        ddsfc.read(tmp_path)


@pytest.mark.parametrize(
    ("keyword", "word"), [("DetectorVector", "detector"), ("EnergyWindowVector", "energy window")]
)
def test_detectors_and_energy_windows_are_fields(tmp_path, volume, keyword, word):
    tags = {keyword: [1, 1, 2, 2], "TimeSliceVector": [1, 2, 1, 2]}
    path = save(tmp_path / "nm.dcm", image(volume[:4], frames=True, **tags))
    with pytest.raises(ddsfc.ReadError, match=rf"choose with field=: 1.1 \({word} 1"):
        ddsfc.read(path)
    grid = ddsfc.read(path, field=f"{word} 2")
    assert (grid.data.tolist(), len(grid.times)) == (volume[2:4].tolist(), 2)


@pytest.mark.parametrize(
    "kind", ["1.3.46.670589.11.0.0.12.2", "1.2.840.113619.4.27", "1.2.840.10008.5.1.4.1.1.481.2"]
)
def test_any_object_that_need_not_hold_an_image_is_skipped_without_one(tmp_path, volume, kind):
    for z, pixels in enumerate(volume):
        save(tmp_path / f"{z}.dcm", placed(pixels, z))
    other = image(volume[0], SOPClassUID=kind)
    del other.Rows, other.Columns, other.PixelData
    save(tmp_path / "other.dcm", other)
    grid = ddsfc.read(tmp_path)
    assert (grid.data.tolist(), grid.notes) == (
        volume.tolist(),
        ("Skipped DICOM files without an image: other.dcm.",),
    )
