"""Members, channels and depth, and the options that settle them."""

import nrrd
import numpy as np
import pytest

import ddsfc
import file_writers as write


def saved(folder, shape, name="a.npy"):
    array = np.arange(np.prod(shape), dtype=np.int32).reshape(shape)
    np.save(folder / name, array)
    return folder / name, array


@pytest.mark.parametrize(
    ("shape", "result", "channels", "members", "noted"),
    [
        ((9, 10), (9, 10), None, False, False),
        ((9, 10, 1), (9, 10), None, False, False),
        ((1, 9, 1, 10, 1), (9, 10), None, False, False),
        ((1, 10), (1, 10), None, False, False),
        ((3, 9, 10), (3, 9, 10), None, False, True),
        ((9, 10, 3), (9, 10, 3), 2, False, True),
        ((2, 3, 4), (2, 3, 4), None, False, True),
        ((5, 6, 7, 3), (5, 6, 7, 3), 3, False, True),
        ((2, 5, 6, 7), (2, 5, 6, 7), None, True, True),
        ((2, 5, 6, 7, 3), (2, 5, 6, 7, 3), 4, True, True),
    ],
)
def test_unstated_axes_are_guessed_and_the_guess_is_noted(tmp_path, shape, result, channels, members, noted):
    grid = ddsfc.read(saved(tmp_path, shape)[0])
    assert (grid.data.shape, grid.channel_axis, grid.members is not None) == (result, channels, members)
    assert bool(grid.notes) == noted


@pytest.mark.parametrize(
    ("axes", "order", "channels"),
    [("zyx", (0, 1, 2), None), ("xyz", (2, 1, 0), None), ("cyx", (1, 2, 0), 2), ("yxm", (2, 0, 1), None)],
)
def test_the_axes_option_settles_the_order(tmp_path, axes, order, channels):
    path, array = saved(tmp_path, (9, 10, 3))
    grid = ddsfc.read(path, axes=axes)
    np.testing.assert_array_equal(grid.data, array.transpose(order))
    assert (grid.channel_axis, grid.notes) == (channels, ())


def test_spacing_follows_the_axes_and_can_be_replaced(tmp_path, volume):
    path = write.written(tmp_path, "v.nrrd", volume)
    assert ddsfc.read(path, axes="xyz").spacing == write.SPACING[::-1]
    assert ddsfc.read(path, axes="myx").spacing == write.SPACING[1:]
    assert ddsfc.read(path, index={"y": 2}).spacing == write.SPACING[::2]
    assert ddsfc.read(path, spacing=(3, 2, 1)).spacing == (3, 2, 1)


def test_a_vector_gives_channels_a_component_or_its_magnitude(tmp_path):
    path, array = saved(tmp_path, (5, 6, 7, 3))
    np.testing.assert_array_equal(ddsfc.read(path, component="y").data, array[..., 1])
    magnitude = ddsfc.read(path, component="magnitude")
    np.testing.assert_allclose(magnitude.data, np.linalg.norm(array, axis=-1))
    assert magnitude.channel_axis is None


def test_complex_numbers_are_two_channels(tmp_path):
    np.save(tmp_path / "a.npy", np.full((4, 5), 3 + 4j))
    assert ddsfc.read(tmp_path / "a.npy").data[0, 0].tolist() == [3, 4]
    assert (ddsfc.read(tmp_path / "a.npy", component="magnitude").data == 5).all()


@pytest.mark.parametrize(
    ("shape", "options", "cause"),
    [
        ((27,), {}, r"\(27,\) is not 2D or 3D"),
        ((0, 4), {}, "empty"),
        ((5, 5, 5, 5, 5), {}, "more axes.*index="),
        ((4, 5), {"axes": "zyx"}, r"names 3 axes.*\(4, 5\)"),
        ((4, 5, 6), {"index": {0: 4}}, "index 4 is outside"),
        ((4, 5, 6), {"index": {"time": 0}}, "no axis 'time'"),
        ((9, 9, 3), {"component": 3}, "no component 3"),
        ((4, 5), {"field": "rho"}, "no field 'rho'"),
        ((4, 5), {"spacing": (1, 1, 1)}, "2D grid"),
    ],
)
def test_arrays_that_do_not_fit_are_refused_with_the_cause(tmp_path, shape, options, cause):
    with pytest.raises(ddsfc.ReadError, match=rf"a\.npy: .*{cause}"):
        ddsfc.read(saved(tmp_path, shape)[0], **options)


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("axes", "xxy"), ("axes", 3), ("shape", (0, 4)), ("shape", "64"), ("dtype", "float"), ("dtype", "O"),
        ("component", -1), ("component", "w"), ("spacing", (1, 0)), ("offset", -1), ("field", 3),
        ("encoding", "klingon"), ("decimal", ";"), ("positions", "x,x"), ("index", 3),
    ],
)  # fmt: skip
def test_a_bad_option_is_quoted(option, value):
    with pytest.raises((ValueError, TypeError), match=f"{option} must be") as caught:
        ddsfc.read("unread.npy", **{option: value})
    assert repr(value) in str(caught.value)


@pytest.mark.parametrize(("shape", "noted"), [((5, 6, 7), False), ((9, 10, 3), True), ((3, 9, 10), True)])
def test_a_bare_nrrd_volume_gets_a_note_only_for_a_short_axis(tmp_path, shape, noted):
    nrrd.write(str(tmp_path / "v.nrrd"), np.zeros(shape), index_order="C")
    grid = ddsfc.read(tmp_path / "v.nrrd")
    assert (grid.data.shape, bool(grid.notes)) == (shape, noted)
    assert len(ddsfc.read_ensemble(tmp_path / "v.nrrd").members) == shape[0]


def test_the_frames_of_a_slicer_sequence_are_members(tmp_path, volume):
    frames = np.stack([volume + time for time in range(6)])
    header = {"kinds": ["list", *["domain"] * 3], "space directions": [[np.nan] * 3, *np.eye(3)]}
    nrrd.write(str(tmp_path / "v.seq.nrrd"), np.moveaxis(frames, 0, -1), header, index_order="C")
    np.testing.assert_array_equal(ddsfc.read_ensemble(tmp_path / "v.seq.nrrd").data, frames)


@pytest.mark.parametrize("name", ["a.npy", "a.npz"])
def test_an_array_as_narrow_as_a_table_says_how_to_read_particles(tmp_path, name):
    (np.save if name == "a.npy" else np.savez)(tmp_path / name, np.ones((500, 5)))
    assert "positions='0,1,2'" in ddsfc.read(tmp_path / name).notes[0]
    assert ddsfc.read(tmp_path / name, positions="0,1,2").positions.shape == (500, 3)
