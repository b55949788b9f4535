"""Other libraries' objects, and Grids, in place of arrays."""

import subprocess
import sys

import matplotlib.pyplot as plt
import nibabel
import numpy as np
import pytest

import ddsfc
import ddsfc.plot
import file_writers as write
from ddsfc._model.given import take

xarray, pandas, netcdf4, itk = map(pytest.importorskip, ("xarray", "pandas", "netCDF4", "SimpleITK"))


def vtk_image(volume):
    image = write.vtk_image(volume.shape, v=volume)
    image.SetSpacing(1, 1, 1)
    return image


OBJECTS = {
    "Grid": ddsfc.Grid,
    "DataArray": lambda volume: xarray.DataArray(volume, dims=["lon", "lat", "depth"]),
    "Dataset": lambda volume: xarray.Dataset({"v": (["z", "y", "x"], volume)}),
    "nibabel": lambda volume: nibabel.Nifti1Image(volume.T, np.eye(4)),
    "SimpleITK": itk.GetImageFromArray,
    "VTK": vtk_image,
}


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("make", OBJECTS.values(), ids=OBJECTS)
def test_an_object_gives_what_its_array_gives(volume, make):
    given = make(volume)
    curve = ddsfc.curve(given)
    np.testing.assert_array_equal(curve.order, ddsfc.curve(volume).order)
    np.testing.assert_array_equal(curve.linearize(given), curve.linearize(volume))
    assert ddsfc.evaluate(given, curve).value == ddsfc.evaluate(volume, curve).value
    assert len(ddsfc.tree_curve(ddsfc.Tree.from_grid(given))) == len(
        ddsfc.tree_curve(ddsfc.Tree.from_grid(volume))
    )
    assert ddsfc.view(given).curve.shape == volume.shape
    assert ddsfc.plot.linearized(given, curve).has_data()


@pytest.mark.parametrize("make", OBJECTS.values(), ids=OBJECTS)
def test_a_list_of_objects_is_an_ensemble(volume, make):
    arrays = [volume + 50, volume, volume + 90]
    members = list(map(make, arrays))
    np.testing.assert_array_equal(ddsfc.boxplot(members).depth, ddsfc.boxplot(arrays).depth)
    curve = ddsfc.ensemble_curve(members)
    assert curve.shape == volume.shape
    np.testing.assert_array_equal(
        ddsfc.curve(members, channel_axis=0).order, ddsfc.curve(arrays, channel_axis=0).order
    )
    assert ddsfc.plot.boxplot(members, curve).has_data()


def test_a_grid_brings_its_channels_members_and_spacing(volume):
    colours = ddsfc.Grid(volume, channel_axis=0)
    np.testing.assert_array_equal(ddsfc.curve(colours).order, ddsfc.curve(volume, channel_axis=0).order)
    long = ddsfc.Grid(volume, (9, 1, 1))
    np.testing.assert_array_equal(ddsfc.curve(long).order, ddsfc.curve(volume, spacing=(9, 1, 1)).order)
    runs = ddsfc.Grid(volume, members=tuple("abcde"))
    np.testing.assert_array_equal(ddsfc.ensemble_curve(runs).order, ddsfc.ensemble_curve(volume).order)
    assert ddsfc.curve(runs, channel_axis=0).shape == (6, 7)
    with pytest.raises(ValueError, match="ensemble_curve"):
        ddsfc.curve(runs)
    with pytest.raises(ValueError, match="no members"):
        ddsfc.boxplot(nibabel.Nifti1Image(volume, np.eye(4)))
    with pytest.raises(ValueError, match="channel_axis 3"):
        ddsfc.curve(long, channel_axis=3)


def test_a_mask_and_other_data_in_another_orientation_are_aligned_also_to_a_stored_curve(tmp_path, volume):
    def turned(array):
        return nibabel.Nifti1Image(array.T, np.diag([1, 2, 3, 1])).as_reoriented([[1, -1], [0, 1], [2, 1]])

    kept = volume > 1500
    ddsfc.curve(nibabel.Nifti1Image(volume.T, np.diag([1, 2, 3, 1])), mask=turned(kept.astype("u1"))).save(
        tmp_path / "c.npz"
    )
    curve = ddsfc.load(tmp_path / "c.npz")
    np.testing.assert_array_equal(curve.rank >= 0, kept)
    np.testing.assert_array_equal(curve.linearize(turned(volume)), curve.linearize(volume))


def test_a_nibabel_image_is_scaled(tmp_path, volume):
    nibabel.Nifti1Image(volume.T / 7, np.eye(4), dtype="i2").to_filename(tmp_path / "v.nii")
    image = nibabel.load(tmp_path / "v.nii")
    curve = ddsfc.curve(image)
    np.testing.assert_array_equal(curve.restore(curve.linearize(image)), image.get_fdata().T)


def test_a_netcdf_variable_keeps_its_mask(tmp_path, volume):
    with netcdf4.Dataset(tmp_path / "v.nc", "w") as file:
        axes = [
            file.createDimension(name, side)
            for name, side in zip(("time", "y", "x"), volume.shape, strict=True)
        ]
        variable = file.createVariable("v", "f4", axes, fill_value=-9999)
        variable[:] = np.ma.array(volume, "f4", mask=np.broadcast_to(np.eye(6, 7), volume.shape))
        np.testing.assert_array_equal(ddsfc.curve(variable).order, ddsfc.curve(variable[:]).order)
        assert np.isnan(ddsfc.boxplot(variable).central[0]).sum() == 6


@pytest.mark.parametrize("function", [ddsfc.boxplot, ddsfc.ensemble_curve])
def test_members_that_are_not_first_stay_so_with_a_warning(volume, function):
    dates = np.arange(7).astype("datetime64[D]")
    with pytest.warns(UserWarning, match=r"first dimension, 'lon'.*transpose\('day'"):
        result = function(xarray.DataArray(volume, {"day": dates}, ["lon", "lat", "day"]))
    assert repr(result) == repr(function(volume))


def test_data_arrays_with_opposite_latitudes_are_aligned_with_a_warning(volume):
    field = xarray.DataArray(volume[0], {"lat": np.arange(6), "lon": np.arange(7)})
    with pytest.warns(UserWarning, match="flipped it along lat") as caught:
        box = ddsfc.boxplot([field, field[::-1], field])
    np.testing.assert_array_equal(*box.whiskers)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("calendar", ["standard", "360_day"])
def test_dates_give_the_members_times(volume, calendar):
    dates = xarray.date_range("2000-02-28", periods=5, freq="36h", calendar=calendar)
    grid = take(xarray.DataArray(volume, {"time": dates}, ["time", "y", "x"]), members=True).grid
    assert (grid.times.tolist(), grid.units) == (
        [0, 36, 72, 108, 144],
        {"time": "hours since 2000-02-28 00:00:00"},
    )


def test_pyvista_gives_its_active_scalars_and_a_mesh_its_points(volume):
    pyvista = pytest.importorskip("pyvista")
    image = pyvista.ImageData(dimensions=volume.shape[::-1])
    image.point_data.update({"a": volume.ravel(), "b": volume.ravel() % 7})
    image.set_active_scalars("b")
    np.testing.assert_array_equal(ddsfc.curve(image).order, ddsfc.curve(volume % 7).order)
    image.set_active_scalars(None)
    with pytest.raises(ValueError, match=r"set_active_scalars: a .*, b"):
        ddsfc.curve(image)
    assert (
        len(ddsfc.tree_curve(ddsfc.Tree.from_points(image.cast_to_unstructured_grid(), "a")).point_order)
        == 210
    )


def test_a_frame_with_nullable_columns_gives_particles(particles):
    positions, values = particles
    frame = pandas.DataFrame({"name": "a", "rho": values, **dict(zip("XYZ", positions.T, strict=True))})
    frame = frame.convert_dtypes()
    frame.loc[3, "rho"], values[3] = pandas.NA, np.nan
    right = ddsfc.tree_curve(ddsfc.Tree.from_points(positions, values))
    for arguments in ((frame,), (frame, "rho"), (frame, frame.rho), (frame[["X", "Y", "Z"]], frame.rho)):
        curve = ddsfc.tree_curve(ddsfc.Tree.from_points(*arguments))
        np.testing.assert_array_equal(curve.point_order, right.point_order)
    np.testing.assert_array_equal(ddsfc.view(frame).curve.point_order, right.point_order)
    assert ddsfc.evaluate(frame[["rho"]], right).value == ddsfc.evaluate(values, right).value
    with pytest.raises(ValueError, match="one of rho"):
        ddsfc.Tree.from_points(frame, "mass")


def test_looking_at_an_object_imports_no_library():
    libraries = "{'xarray', 'pandas', 'nibabel', 'SimpleITK', 'netCDF4', 'vtkmodules', 'pyvista'}"
    code = "import sys, ddsfc; ddsfc.curve(memoryview(b'abcd').cast('B', (2, 2)))"
    code += f"; print({libraries} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
