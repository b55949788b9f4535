import numpy as np
import pytest

import ddsfc
import file_writers as write


@pytest.fixture
def runs(tmp_path, volume):
    for number in (10, 2, 1):
        write.nrrd(tmp_path / f"run{number}.nhdr", volume + number)
    (tmp_path / "README.txt").write_text("three runs\n")
    (tmp_path / ".DS_Store").write_bytes(b"\0")
    return tmp_path


@pytest.mark.parametrize("how", ["folder", "pattern", "files", "files with their data files"])
def test_members_sort_naturally_and_keep_their_names(runs, volume, how):
    paths = {"folder": runs, "pattern": runs / "run*", "files": runs.glob("*.nhdr")}.get(
        how, runs.glob("run*")
    )
    grid = ddsfc.read_ensemble(paths)
    assert grid.members == ("run1", "run2", "run10")
    assert grid.spacing == write.SPACING
    np.testing.assert_array_equal(grid.data, [volume + 1, volume + 2, volume + 10])


@pytest.mark.parametrize(
    "names",
    [
        ["t0.25", "t0.5", "t1", "t10.75"],
        ["x_-10", "x_-2", "x_0", "x_3"],
        ["run-1", "run-2", "run-10"],
        ["1.1", "1.2", "1.10"],
        ["1_4.5", "2_4.5", "10_4.5"],
        ["a", "a2", "B1", "b10"],
    ],
)
def test_numbers_in_names_sort_by_value(tmp_path, names):
    for name in names:
        np.save(tmp_path / f"{name}.npy", np.zeros((2, 2)))
    assert list(ddsfc.read_ensemble(tmp_path).members) == names


def test_files_of_one_name_are_told_apart_by_their_folders(tmp_path, volume):
    for folder in ("a", "b"):
        (tmp_path / folder).mkdir()
        np.save(tmp_path / folder / "out.npy", volume)
    assert ddsfc.read_ensemble(tmp_path / "*/out.npy").members == ("a/out.npy", "b/out.npy")


def test_folders_of_slices_can_be_members(tmp_path, volume):
    write.png_slices(tmp_path / "a", volume)
    write.png_slices(tmp_path / "b", volume + 1)
    for paths in (tmp_path, [tmp_path / "b", tmp_path / "a"]):
        np.testing.assert_array_equal(ddsfc.read_ensemble(paths).data, [volume, volume + 1])


def test_one_array_has_its_members_first_unless_told_otherwise(tmp_path, volume):
    np.save(tmp_path / "a.npy", volume)
    grid = ddsfc.read_ensemble(tmp_path / "a.npy")
    assert grid.members == ("0", "1", "2", "3", "4")
    assert "(members, y, x)" in grid.notes[0]
    np.testing.assert_array_equal(ddsfc.read_ensemble(tmp_path / "a.npy", axes="yxm").data[3], volume[..., 3])
    with pytest.raises(ddsfc.ReadError, match="no member axis"):
        ddsfc.read_ensemble(tmp_path / "a.npy", axes="zyx")


def test_a_pattern_of_fields_makes_members(tmp_path, volume):
    np.savez(tmp_path / "a.npz", run10=volume + 10, run2=volume + 2, mean=volume)
    grid = ddsfc.read_ensemble(tmp_path / "a.npz", field="run*")
    assert grid.members == ("run2", "run10")
    np.testing.assert_array_equal(grid.data, [volume + 2, volume + 10])


def test_the_axes_option_says_whether_files_are_slices_members_or_channels(tmp_path, volume):
    write.png_slices(tmp_path / "s", volume)
    assert "as slices along z; axes='myx'" in ddsfc.read(tmp_path / "s").notes[0]
    assert len(ddsfc.read(tmp_path / "s", axes="myx").members) == 5
    channels = ddsfc.read(tmp_path / "s" / "*.png", axes="cyx")
    np.testing.assert_array_equal(np.moveaxis(channels.data, channels.channel_axis, 0), volume)


@pytest.mark.parametrize("axes", [None, "zyx", "zyxc"])
def test_colour_slices_keep_their_channels_whether_or_not_they_are_named(tmp_path, volume, axes):
    colours = np.stack([volume, volume // 2, volume // 3], axis=-1).astype(np.uint8)
    write.png_slices(tmp_path / "s", colours)
    grid = ddsfc.read(tmp_path / "s", axes=axes)
    np.testing.assert_array_equal(grid.data, colours)
    assert (grid.channel_axis, grid.members) == (3, None)


def test_slices_with_origins_give_the_spacing_between_them(tmp_path, volume):
    for z, pixels in enumerate(volume):
        image = write.vtk_image((1, 6, 7), v=pixels)
        image.SetOrigin(0, 0, 4 * z)
        write.save_vtk(tmp_path / f"{z}.vti", image)
    assert ddsfc.read(tmp_path, axes="zyx").spacing == (4, *write.SPACING[1:])


def test_members_of_different_types_lose_nothing(tmp_path):
    np.save(tmp_path / "1.npy", np.full((2, 2), 200, np.uint8))
    np.save(tmp_path / "2.npy", np.full((2, 2), -0.5, np.float32))
    grid = ddsfc.read_ensemble(tmp_path)
    assert grid.data[:, 0, 0].tolist() == [200, -0.5]
    assert "differ in type" in grid.notes[0]


def test_members_of_different_shapes_are_named(runs, volume):
    write.nrrd(runs / "run5.nhdr", volume[1:])
    with pytest.raises(ddsfc.ReadError, match=r"run5.nhdr: .*\(4, 6, 7\).*\(5, 6, 7\) of run1.nhdr"):
        ddsfc.read_ensemble(runs)


def test_what_holds_no_ensemble_is_refused(tmp_path, volume):
    with pytest.raises(ValueError, match="no files"):
        ddsfc.read_ensemble([])
    with pytest.raises(ddsfc.ReadError, match="folder is empty"):
        ddsfc.read_ensemble(tmp_path)
    with pytest.raises(ddsfc.ReadError, match="no file matches"):
        ddsfc.read_ensemble(tmp_path / "*.nii")
    with pytest.raises(TypeError, match="ndarray"):
        ddsfc.read_ensemble(volume)
    np.save(tmp_path / "a.npy", volume[0])
    with pytest.raises(ddsfc.ReadError, match="no axis to spare"):
        ddsfc.read_ensemble(tmp_path / "a.npy")
    write.nrrd(tmp_path / "b.nrrd", volume)
    with pytest.raises(ddsfc.ReadError, match="several formats"):
        ddsfc.read_ensemble(tmp_path)
    (tmp_path / "p.csv").write_text("x,y\n1,2\n")
    with pytest.raises(ddsfc.ReadError, match="holds particles"):
        ddsfc.read_ensemble(tmp_path / "p.csv")
