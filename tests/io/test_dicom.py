"""How the frames of DICOM files become volumes and time steps."""

import shutil
from pathlib import Path

import nibabel
import numpy as np
import pytest

import ddsfc
import file_writers as write
from dicom_files import AXIAL, enhanced, frame, image, item, placed, save

pydicom = pytest.importorskip("pydicom")


def test_dicom_slices_go_along_their_normal(tmp_path, volume):
    for z, pixels in enumerate(volume):
        write.dicom_slice(tmp_path / f"IM{9 - z}", pixels, (-2 * z, 0, 0), orientation="0\\1\\0\\0\\0\\-1")
    grid = ddsfc.read(tmp_path)
    np.testing.assert_array_equal(grid.data, volume)
    assert grid.spacing[0] == 2


def test_a_folder_of_several_series_lists_them_and_takes_a_field(tmp_path, volume):
    write.dicom(tmp_path, volume, series=2, description="T1")
    write.dicom(tmp_path, volume + 1, series=7, description="T2 flair")
    with pytest.raises(ddsfc.ReadError, match=r"several series.*field=.*2 \(T1: 5 of.*7 \(T2 flair"):
        ddsfc.read(tmp_path)
    for field in ("7", "t2 flair", "1.2.3.7"):
        np.testing.assert_array_equal(ddsfc.read(tmp_path, field=field).data, volume + 1)


def test_dicom_slices_repeated_in_time_are_members(tmp_path, volume):
    for time in range(2):
        for z, pixels in enumerate(volume):
            write.dicom_slice(tmp_path / f"{z}-{time}.dcm", pixels + time, (0, 0, z), instance=5 * time + z)
    for read in (ddsfc.read, ddsfc.read_ensemble):
        np.testing.assert_array_equal(read(tmp_path).data, [volume, volume + 1])


def test_missing_surplus_and_cut_dicom_slices_are_reported(tmp_path, volume, capfd):
    for z in (0, 1, 2, 4):
        write.dicom_slice(tmp_path / f"{z}.dcm", volume[z], (0, 0, z))
    with pytest.warns(UserWarning, match=r"1 to 2 mm apart, widest after 2\.dcm"):
        ddsfc.read(tmp_path)
    write.dicom_slice(tmp_path / "1 copy.dcm", volume[3], (0, 0, 1))
    with pytest.raises(ddsfc.ReadError, match=r"1 copy\.dcm are at one position"):
        ddsfc.read(tmp_path)
    content = (tmp_path / "1.dcm").read_bytes()
    for length in range(0, len(content), 7):
        (tmp_path / "1 copy.dcm").write_bytes(content[:length])
        with pytest.raises(ddsfc.ReadError, match=r"1 copy\.dcm: .*(cut short|empty)"):
            ddsfc.read(tmp_path)
    assert capfd.readouterr().err == ""


def test_a_dicom_file_may_hold_all_frames(tmp_path, volume):
    itk = pytest.importorskip("SimpleITK")
    itk.WriteImage(itk.GetImageFromArray(volume), str(tmp_path / "a.dcm"))
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "a.dcm").data, volume)


@pytest.mark.parametrize("copied", [[2], range(5)])
@pytest.mark.parametrize("new_identifier", [False, True])
def test_copies_of_slices_are_skipped(tmp_path, volume, copied, new_identifier):
    for z, pixels in enumerate(volume):
        dataset = placed(pixels, z, InstanceNumber=z)
        save(tmp_path / f"{z}.dcm", dataset)
        if z in copied:
            dataset.SOPInstanceUID = f"1.2.{z}" if new_identifier else dataset.SOPInstanceUID
            save(tmp_path / f"{z} (1).dcm", dataset)
    grid = ddsfc.read(tmp_path)
    np.testing.assert_array_equal(grid.data, volume)
    assert "Skipped copies" in grid.notes[0]


def test_blank_slices_and_shared_identifiers_are_not_taken_for_copies(tmp_path, volume):
    steps = np.stack([volume, volume + 1])
    steps[:, 0] = 0
    for time, z in np.ndindex(2, 5):
        save(tmp_path / f"{time}-{z}.dcm", placed(steps[time, z], z, SOPInstanceUID=f"1.2.{time * (z == 0)}"))
    np.testing.assert_array_equal(ddsfc.read(tmp_path).data, steps)


def test_a_copied_loop_is_one_loop(tmp_path, volume):
    shutil.copy(save(tmp_path / "a.dcm", image(volume, frames=True, FrameTime=40)), tmp_path / "b.dcm")
    np.testing.assert_array_equal(ddsfc.read(tmp_path).data, volume)


@pytest.mark.parametrize(
    ("clock", "readings", "times"),
    [
        ("TriggerTime", [0, 40, 95], [0, 0.04, 0.095]),
        ("FrameReferenceTime", [500, 1500, 4000], [0.5, 1.5, 4]),
        ("AcquisitionTime", ["095959.5", "100001", "100103"], [0, 1.5, 63.5]),
        ("TemporalPositionIdentifier", [1, 2, 3], [0, 1, 2]),
    ],
)
@pytest.mark.parametrize("slices", [1, 5])
def test_time_steps_go_by_their_clock(tmp_path, volume, clock, readings, times, slices):
    for time, z in np.ndindex(3, slices):
        dataset = placed(
            volume[z] + time, z + time / 1000, InstanceNumber=9 - time, **{clock: readings[time]}
        )
        save(tmp_path / f"{z}-{9 - time}.dcm", dataset)
    for read in (ddsfc.read, ddsfc.read_ensemble):
        grid = read(tmp_path)
        np.testing.assert_array_equal(grid.data, np.squeeze([volume[:slices] + time for time in range(3)]))
        np.testing.assert_allclose(grid.times, times)


def test_echoes_are_members_but_no_time_steps(tmp_path, volume):
    for echo, z in np.ndindex(2, 5):
        save(tmp_path / f"{z}-{echo}.dcm", placed(volume[z] + echo, z, EchoNumbers=echo, InstanceNumber=echo))
    grid = ddsfc.read(tmp_path)
    assert (len(grid.members), grid.times) == (2, None)


@pytest.mark.parametrize("files", [1, 3])
def test_enhanced_frames_have_their_own_position_time_and_rescaling(tmp_path, volume, files):
    places = np.random.default_rng(0).permutation(list(np.ndindex(3, 5))).tolist()
    for number in range(files):
        own = places[number::files]
        frames = [
            frame(2.5 * z, z + 0.5, -t, FrameAcquisitionDateTime=f"2020010112000{2 * t}") for t, z in own
        ]
        save(tmp_path / f"{number}.dcm", enhanced([volume[z] for _, z in own], frames))
    grid = ddsfc.read(tmp_path)
    slopes = np.arange(5).reshape(5, 1, 1) + 0.5
    np.testing.assert_array_equal(grid.data, [volume * slopes - t for t in range(3)])
    assert (grid.spacing, tuple(grid.origin), grid.space) == ((2.5, 0.75, 0.5), (10, 20, 0), "LPS")
    np.testing.assert_array_equal(grid.times, [0, 2, 4])


def test_enhanced_frames_at_one_position_go_by_their_indices(tmp_path, volume):
    frames = [frame(z, DimensionIndexValues=[z + 1, echo + 1]) for echo in (1, 0) for z in range(5)]
    save(tmp_path / "a.dcm", enhanced([*(volume + 1), *volume], frames))
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "a.dcm").data, [volume, volume + 1])


def test_the_stacks_of_an_enhanced_file_are_fields(tmp_path, volume):
    save(tmp_path / "a.dcm", enhanced(volume, [frame(z, StackID=str(1 + z // 3)) for z in range(5)]))
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "a.dcm", field="1.2").data, volume[3:])


def test_volumes_that_overlap_are_members_with_a_warning(tmp_path, volume):
    for number in range(2):
        save(tmp_path / f"{number}.dcm", enhanced(volume + number, [frame(z + number / 2) for z in range(5)]))
    with pytest.warns(UserWarning, match="different places"):
        np.testing.assert_array_equal(ddsfc.read(tmp_path).data, [volume, volume + 1])


@pytest.mark.parametrize(
    ("tags", "times"),
    [
        ({"FrameTime": 40, "FrameIncrementPointer": 0x00181063}, [0, 0.04, 0.08, 0.12, 0.16]),
        (
            {"FrameTimeVector": [0, 10, 20, 30, 40], "FrameIncrementPointer": 0x00181065},
            [0, 0.01, 0.03, 0.06, 0.1],
        ),
    ],
)
def test_a_cine_loop_has_time_steps_and_the_pixel_size_of_its_region(tmp_path, volume, tags, times):
    region = item(
        PhysicalUnitsXDirection=3, PhysicalUnitsYDirection=3, PhysicalDeltaX=0.02, PhysicalDeltaY=0.03
    )
    save(tmp_path / "a.dcm", image(volume, frames=True, SequenceOfUltrasoundRegions=[region], **tags))
    grid = ddsfc.read(tmp_path / "a.dcm")
    np.testing.assert_array_equal(grid.data, volume)
    np.testing.assert_allclose(grid.times, times)
    assert grid.spacing == (0.3, 0.2)


def test_gated_nuclear_frames_go_by_their_vectors(tmp_path, volume):
    dataset = image(
        np.stack([volume, volume + 1], 1).reshape(10, 6, 7),
        frames=True,
        SliceVector=np.repeat(range(1, 6), 2).tolist(),
        TimeSlotVector=[1, 2] * 5,
        SpacingBetweenSlices=-4,
        DetectorInformationSequence=[item(ImagePositionPatient=[1, 2, 3], ImageOrientationPatient=AXIAL)],
    )
    grid = ddsfc.read(save(tmp_path / "a.dcm", dataset))
    np.testing.assert_array_equal(grid.data, [volume[::-1], volume[::-1] + 1])
    assert (grid.spacing[0], tuple(grid.origin)) == (4, (1, 2, -13))


@pytest.mark.parametrize("first", [0, 30])
def test_a_dose_is_scaled_and_placed_by_its_offsets(tmp_path, volume, first):
    offsets = [first - 3 * z for z in range(5)]
    tags = {"GridFrameOffsetVector": offsets, "DoseGridScaling": 0.001, "DoseUnits": "GY"}
    grid = ddsfc.read(save(tmp_path / "a.dcm", placed(volume.astype("u4"), 30, frames=True, **tags)))
    np.testing.assert_allclose(grid.data, volume[::-1] / 1000)
    assert (grid.spacing, tuple(grid.origin), grid.unit) == ((3, 0.75, 0.5), (10, 20, 18), "Gy")


@pytest.mark.filterwarnings("ignore:The DICOM readers")
@pytest.mark.parametrize("private_count", [True, False])
def test_a_mosaic_gives_the_slices_and_places_that_nibabel_does(tmp_path, private_count):
    from nibabel.nicom.dicomwrappers import wrapper_from_data

    with nibabel.openers.Opener(
        Path(nibabel.__file__).parent / "nicom/tests/data/siemens_dwi_0.dcm.gz"
    ) as file:
        dataset = pydicom.dcmread(file.fobj)
    dataset.PixelData = np.random.default_rng(0).integers(0, 4096, (896, 896), "u2").tobytes()
    if not private_count:
        del dataset[0x0019100A]
    grid, expected = ddsfc.read(save(tmp_path / "a.dcm", dataset)), wrapper_from_data(dataset)
    np.testing.assert_array_equal(grid.data, expected.get_data().transpose(2, 0, 1))
    np.testing.assert_allclose(grid.origin, expected.affine[:3, 3])
    steps = grid.directions * np.array(grid.spacing)[:, None]
    np.testing.assert_allclose(steps, expected.affine[:3, [2, 0, 1]].T, atol=1e-4)


def test_a_mosaic_that_does_not_tell_its_slices_says_so(tmp_path, volume):
    dataset = image(volume[0], ImageType=["ORIGINAL", "PRIMARY", "MOSAIC"])
    assert "mosaic as one image" in ddsfc.read(save(tmp_path / "a.dcm", dataset)).notes[0]


def test_a_slide_in_tiles_is_refused_by_name(tmp_path, volume):
    dataset = image(volume, frames=True, TotalPixelMatrixColumns=35, TotalPixelMatrixRows=6)
    with pytest.raises(ddsfc.ReadError, match="whole-slide"):
        ddsfc.read(save(tmp_path / "a.dcm", dataset))
