"""The CF rules, alike in NetCDF, HDF5 and Zarr, with netCDF4 and xarray as oracles."""

import shutil

import numpy as np
import pytest

import ddsfc
from ddsfc.io import open_lazy

netcdf4, xarray, h5py = map(pytest.importorskip, ("netCDF4", "xarray", "h5py"))
pytestmark = pytest.mark.filterwarnings("ignore:::xarray", "ignore:::zarr", "ignore:variable 'v' has")

RAW = np.array([[0, 1, 2, -1], [-2, 100, 127, -128]])
PACKINGS = {
    "a double offset": ("i2", {"add_offset": np.float64(1e9)}),
    "single factors": ("i2", {"scale_factor": np.float32(0.1), "add_offset": np.float32(3)}),
    "a fill of zero": ("u2", {"_FillValue": np.uint16(0), "scale_factor": 1e-4, "add_offset": -1.0}),
    "two missing values": ("i4", {"missing_value": np.array([1, -2], "i4")}),
    "a fill and a missing value": ("f4", {"_FillValue": np.float32(-1), "missing_value": np.float32(2)}),
    "unsigned": ("i1", {"_Unsigned": "true"}),
    "unsigned with a fill": ("i1", {"_Unsigned": "true", "_FillValue": np.int8(-1), "scale_factor": 0.5}),
    "a range": ("u2", {"valid_range": np.array([1, 100], "u2"), "scale_factor": 2.0}),
    "an unsigned range": (
        "i1",
        {"_Unsigned": "true", "_FillValue": np.int8(-1), "valid_max": np.int8(-2 - 1)},
    ),
    "a least value": ("f8", {"valid_min": 0.5}),
}


def save_netcdf(path, raw, attributes):
    with netcdf4.Dataset(path, "w") as file:
        dimensions = [file.createDimension(name, side) for name, side in zip("yx", raw.shape, strict=True)]
        variable = file.createVariable("v", raw.dtype, dimensions, fill_value=attributes.get("_FillValue"))
        variable.set_auto_maskandscale(False)
        variable[:] = raw
        variable.setncatts({key: value for key, value in attributes.items() if key != "_FillValue"})


def as_zarr(path, version):
    """The same stored values and attributes, as xarray writes them."""
    pytest.importorskip("zarr", str(version))
    store = path.with_name(f"v{version}.zarr")
    with xarray.open_dataset(path, decode_cf=False) as dataset:
        dataset.to_zarr(store, zarr_format=version, consolidated=False)
    return store


CONTAINERS = {
    "NetCDF": lambda path: path,
    "HDF5": lambda path: shutil.copy(path, path.with_suffix(".h5")),
    "Zarr 2": lambda path: as_zarr(path, 2),
    "Zarr 3": lambda path: as_zarr(path, 3),
}
in_each_container = pytest.mark.parametrize("container", CONTAINERS.values(), ids=CONTAINERS)


@in_each_container
@pytest.mark.parametrize(("dtype", "attributes"), PACKINGS.values(), ids=PACKINGS)
def test_values_are_those_that_netcdf4_and_xarray_give(tmp_path, container, dtype, attributes):
    save_netcdf(tmp_path / "v.nc", RAW.astype(dtype), attributes)
    data = ddsfc.read(container(tmp_path / "v.nc")).data
    with netcdf4.Dataset(tmp_path / "v.nc") as file:
        right = np.ma.filled(file["v"][:].astype(float), np.nan)
    if dtype == "u2":  # netCDF4 also hides 65535, which in a picture is white.
        right = np.where((RAW == -1) & ("valid_range" not in attributes), data, right)
    np.testing.assert_allclose(data, right, rtol=0, atol=1e-6)
    if not any(key.startswith("valid") for key in attributes):  # xarray ignores those.
        np.testing.assert_allclose(data, xarray.load_dataset(tmp_path / "v.nc").v, rtol=0, atol=1e-6)


@pytest.mark.parametrize("container", ["NetCDF", "HDF5"])
@pytest.mark.parametrize("dtype", ["i2", "f4"])
def test_cells_never_written_are_missing(tmp_path, container, dtype):
    save_netcdf(tmp_path / "v.nc", np.where(RAW < 0, netcdf4.default_fillvals[dtype], RAW).astype(dtype), {})
    np.testing.assert_array_equal(
        np.isnan(ddsfc.read(CONTAINERS[container](tmp_path / "v.nc")).data), RAW < 0
    )


def test_factors_spelled_as_text_are_applied(tmp_path):
    with h5py.File(tmp_path / "v.h5", "w") as file:
        file["v"] = RAW
        file["v"].attrs.update(scale_factor=np.bytes_("0.5"), missing_value="-1")
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "v.h5").data, np.where(RAW == -1, np.nan, RAW / 2))


def climate(times=(0, 6), epoch="2020-01-01", seed=0):
    values = np.random.default_rng(seed).normal(280, 5, (len(times), 3, 4, 5)).astype("f4")
    coordinates = {
        "time": ("time", list(times), {"units": f"hours since {epoch}"}),
        "plev": ("plev", [500, 700, 1000], {"units": "hPa"}),
        "lat": ("lat", [50, 49.5, 49, 48.5], {"units": "degrees_north"}),
        "lon": ("lon", [359.5, 359.75, 0, 0.25, 0.5], {"units": "degrees_east"}),
    }
    return xarray.Dataset({"ta": (list(coordinates), values, {"units": "K"})}, coordinates)


@in_each_container
def test_a_grid_tells_its_axes_with_packed_and_wrapped_coordinates(tmp_path, container):
    dataset = climate()
    packing = {"dtype": "i4", "scale_factor": 0.25, "add_offset": 100.0, "_FillValue": -9999}
    dataset.to_netcdf(tmp_path / "v.nc", encoding={"lon": packing})
    grid = ddsfc.read(container(tmp_path / "v.nc"))
    assert (grid.axis_names, grid.unit, grid.members) == (("time", "plev", "lat", "lon"), "K", ("0", "6"))
    assert grid.units == {name: dataset[name].units for name in grid.axis_names}
    for name, values in grid.coordinates.items():
        np.testing.assert_array_equal(values, dataset[name])
    assert (grid.spacing, grid.origin, grid.times.tolist()) == ((250, 0.5, 0.25), (359.5, 50, 500), [0, 6])
    assert grid.directions.tolist() == [[0, 0, 1], [0, -1, 0], [1, 0, 0]]
    assert [note for note in grid.notes if "uneven" in note] == [
        "Took the uneven axis 'plev' as evenly spaced, at its mean step 250."
    ]


def test_coordinates_that_a_field_lists_name_its_axes_and_lengths_share_one_unit(tmp_path):
    coordinates = {
        "east": ("i", [0, 2, 4, 6.0], {"standard_name": "projection_x_coordinate", "units": "km"}),
        "north": ("j", [0, 500.0, 1000], {"axis": "Y", "units": "m"}),
    }
    values = np.arange(12.0).reshape(4, 3)
    xarray.Dataset({"v": (("i", "j"), values)}, coordinates).to_netcdf(tmp_path / "v.nc")
    grid = ddsfc.read(tmp_path / "v.nc")
    np.testing.assert_array_equal(grid.data, values.T)
    assert (grid.spacing, grid.units) == ((0.5, 2), {"j": "km", "i": "km"})


@pytest.mark.parametrize(("name", "format"), [("w.nc", "NETCDF3_CLASSIC"), ("wrfout_d01", "NETCDF4")])
def test_wrf_gives_its_spacing_and_times(tmp_path, name, format):
    dates = np.array(["2020-01-31_23:00:00", "2020-02-01_00:30:00"], "S19")
    fields = {"U": (("Time", "south_north", "west_east_stag"), np.ones((2, 4, 6))), "Times": ("Time", dates)}
    xarray.Dataset(fields, attrs={"DX": 3000.0, "DY": 2000.0}).to_netcdf(tmp_path / name, format=format)
    grid = ddsfc.read(tmp_path / name, field="U")
    assert (grid.spacing, grid.times.tolist(), grid.units["south_north"]) == ((2000, 3000), [0, 90], "m")


@in_each_container
def test_a_curvilinear_grid_has_its_latitudes_cell_by_cell(tmp_path, container):
    latitudes = np.arange(12.0).reshape(4, 3)
    coordinates = {"nav_lat": (("x", "y"), latitudes, {"units": "degrees_north"})}
    xarray.Dataset({"v": (("x", "y"), -latitudes)}, coordinates).to_netcdf(tmp_path / "v.nc")
    grid = ddsfc.read(container(tmp_path / "v.nc"))
    np.testing.assert_array_equal(grid.coordinates["nav_lat"], -grid.data)
    assert (grid.data.shape, grid.units) == ((3, 4), {"nav_lat": "degrees_north"})


def test_era5s_two_versions_are_merged_unless_one_is_asked_for(tmp_path):
    whole = climate((0, 1, 2)).isel(plev=0, drop=True)
    halves = [whole.where(whole.time < 2), whole.where(whole.time >= 2)]
    xarray.concat(halves, "expver").transpose("time", ...).to_netcdf(tmp_path / "v.nc")
    grid = ddsfc.read(tmp_path / "v.nc")
    np.testing.assert_array_equal(grid.data, whole.ta)
    np.testing.assert_array_equal(open_lazy(tmp_path / "v.nc")[1:, 2], whole.ta[1:, 2])
    assert "index={'expver': 0}" in grid.notes[0]
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "v.nc", index={"expver": 0}).data, halves[0].ta)


def test_files_split_in_time_are_joined_by_their_times_whatever_their_names_and_epochs(tmp_path):
    first, second, third = climate([0]), climate([6, 12], seed=1), climate([0, 6], "2020-01-02", seed=2)
    first.to_netcdf(tmp_path / "a.nc")
    third.isel(lat=slice(None, None, -1)).to_netcdf(tmp_path / "b.nc")
    second.to_netcdf(tmp_path / "c.nc")
    second.isel(time=[1]).to_netcdf(tmp_path / "d.nc")
    grid = ddsfc.read(tmp_path)
    np.testing.assert_array_equal(grid.data, np.concatenate([first.ta, second.ta, third.ta]))
    assert (grid.times.tolist(), grid.members[-1]) == ([0, 6, 12, 24, 30], "30")
    assert "Joined 4 files in time, as 5 steps; 1 more" in grid.notes[0]


def test_runs_that_share_their_times_are_not_one_series(tmp_path):
    for seed in range(3):
        climate(seed=seed).to_netcdf(tmp_path / f"{seed}.nc")
    with pytest.raises(ddsfc.ReadError, match=r"index=\{'time': 0\}"):
        ddsfc.read_ensemble(tmp_path)
    assert ddsfc.read_ensemble(tmp_path, index={"time": 0}).times is None


def test_files_of_one_step_each_are_time_steps(tmp_path):
    for hour in (0, 3):
        climate([hour]).isel(time=0).to_netcdf(tmp_path / f"{hour}.nc")
    assert ddsfc.read(tmp_path).times.tolist() == [0, 3]
    climate([1]).to_netcdf(tmp_path / "4.nc")
    grid = ddsfc.read(tmp_path)
    assert (grid.times, "do not rise" in grid.notes[-1]) == (None, True)


@pytest.mark.parametrize("count", [b"\x7f\xff\xff\xff", b"\xff\xff\xff\xfe"])
def test_an_impossible_count_of_dimensions_is_refused_before_the_library_sees_it(tmp_path, count):
    climate().to_netcdf(tmp_path / "v.nc", format="NETCDF3_CLASSIC")
    whole = (tmp_path / "v.nc").read_bytes()
    (tmp_path / "v.nc").write_bytes(whole[:12] + count + whole[16:])
    with pytest.raises(ddsfc.ReadError, match="damaged"):
        ddsfc.read(tmp_path / "v.nc")
