"""Where a grid lies, and aligning grids that are stored differently. nibabel reorients them."""

import itertools

import nibabel
import numpy as np
import pytest
from nibabel import orientations

import ddsfc
from ddsfc._model import world
from ddsfc._model.files.geometry import geometry_entries, geometry_in
from ddsfc.cli import main

AFFINE = np.array([[0.5, 0, 0, -10], [0, 1, 0, 20], [0, 0, 2, 30], [0, 0, 0, 1]])
CODES = [
    "".join(c) for sides in itertools.permutations(["RL", "AP", "SI"]) for c in itertools.product(*sides)
]


def save(path, volume, code="RAS", affine=AFFINE):
    image = nibabel.Nifti1Image(volume.T, affine)
    image.header.set_xyzt_units("mm")
    turn = orientations.ornt_transform(orientations.axcodes2ornt("RAS"), orientations.axcodes2ornt(code))
    image.as_reoriented(turn).to_filename(path)
    return path


@pytest.mark.parametrize("code", CODES[::5])
def test_a_head_has_its_files_coordinates_and_sides_and_is_shown_as_ras(tmp_path, volume, code):
    grid = ddsfc.read(save(tmp_path / "v.nii", volume, code))
    affine, cells = nibabel.load(tmp_path / "v.nii").affine, np.array([[0, 0, 0], [1, 2.5, 3]])
    right = nibabel.affines.apply_affine(affine, cells[:, ::-1])
    np.testing.assert_allclose(world.world_positions(grid, cells), right)
    np.testing.assert_allclose(grid.origin + (cells * grid.spacing) @ grid.directions, right)
    assert (grid.space, world.sides(grid), grid.units["x"]) == ("RAS", tuple(code[::-1]), "mm")
    axes, flipped = world.display(grid)
    np.testing.assert_array_equal(np.flip(grid.data, flipped).transpose(axes), volume)


def test_a_bare_grid_has_plain_axes_and_row_0_on_top():
    grid = ddsfc.Grid(np.ones((2, 4, 5, 3)), (2, 1), channel_axis=3, members=("a", "b"))
    assert grid.axis_names == ("member", "y", "x", "channel")
    assert (grid.origin, grid.space, grid.units, grid.coordinates, grid.times) == (
        (0, 0, 0),
        None,
        {},
        {},
        None,
    )
    assert (world.display(grid), world.cell_sizes(grid), world.cell_volume(grid)) == (
        ((0, 1), (0,)),
        (2, 1),
        2,
    )


def test_members_in_all_48_orientations_are_aligned_with_one_note(tmp_path, volume):
    for number, code in enumerate(CODES):
        save(tmp_path / f"{number}.nii", volume, code)
    grid = ddsfc.read_ensemble(tmp_path)
    np.testing.assert_array_equal(grid.data, [volume] * 48)
    (note,) = grid.notes
    assert "Aligned 1.nii" in note
    assert "46 more" in note


def test_a_member_that_lies_elsewhere_is_still_turned_and_warned_of(tmp_path, volume):
    save(tmp_path / "a.nii", volume)
    save(tmp_path / "b.nii", volume, "LAS", AFFINE + np.outer([0, 0.5, 0, 0], [0, 0, 0, 1]))
    with pytest.warns(UserWarning, match=r"b\.nii lies in a different place.*20\.5"):
        np.testing.assert_array_equal(ddsfc.read_ensemble(tmp_path).data[1], volume)


def test_commands_align_a_mask_and_applied_data_and_warn_of_another_place(
    tmp_path, volume, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    save(tmp_path / "a.nii", volume)
    save(tmp_path / "mask.nii", (volume > 2000).astype("u1"), "PIL")
    save(tmp_path / "b.nii", volume, "LAS", AFFINE + np.outer([9, 0, 0, 0], [0, 0, 0, 1]))
    assert main(["curve", "a.nii", "--mask", "mask.nii", "-o", "c.npz"]) == 0
    assert main(["apply", "c.npz", "b.nii", "-o", "b.npy"]) == 0
    np.testing.assert_array_equal(np.sort(np.load("b.npy")), np.sort(volume[volume > 2000]))
    assert "warning: b.nii lies in a different place" in capsys.readouterr().err


def test_a_file_whose_geometry_nobody_set_is_not_mirrored(tmp_path, volume):
    first = ddsfc.read(save(tmp_path / "a.nii", volume, "LAS"))
    save(tmp_path / "b.nii", first.data, affine=np.eye(4))
    with pytest.warns(UserWarning, match="different place"):
        np.testing.assert_array_equal(*ddsfc.read_ensemble(tmp_path).data)


def test_latitudes_in_opposite_order_are_aligned_and_shifted_longitudes_are_warned_of(tmp_path, volume):
    xarray = pytest.importorskip("xarray")
    axes = {"level": np.arange(5), "lat": np.linspace(0, 1, 6, dtype="f4"), "lon": np.arange(7) * 10}
    field = xarray.DataArray(volume, axes, list(axes), name="v").drop_vars("level")
    field.to_netcdf(tmp_path / "a.nc")
    field[:, ::-1].T.to_netcdf(tmp_path / "b.nc")
    grid = ddsfc.read_ensemble(tmp_path)
    np.testing.assert_array_equal(grid.data, [volume, volume])
    assert "flipped it along lat" in grid.notes[0]
    assert (world.cell_sizes(grid), world.display(ddsfc.read(tmp_path / "b.nc")).flipped) == (None, (1,))
    field.assign_coords(lon=field.lon - 180).to_netcdf(tmp_path / "c.nc")
    with pytest.warns(UserWarning, match="c.nc lies in a different place"):
        ddsfc.read_ensemble(tmp_path)


def test_a_curve_files_entries_keep_the_geometry_and_damage_is_refused(tmp_path, volume):
    geometry = ddsfc.read(save(tmp_path / "v.nii", volume, "PIL")).geometry
    entries = {name: np.asarray(value) for name, value in geometry_entries(geometry).items()}
    stored = geometry_in(entries)
    np.testing.assert_array_equal([*stored.steps, stored.origin], [*geometry.steps, geometry.origin])
    assert (stored.space, stored.unit, geometry_in({})) == ("RAS", "mm", None)
    for name, wrong in (("steps", np.eye(2)), ("origin", [np.nan] * 3), ("axes", "xx"), ("space", "up")):
        with pytest.raises(ValueError, match="geometry"):
            geometry_in({**entries, f"geometry_{name}": np.asarray(wrong)})
