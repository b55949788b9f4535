"""Results as DataArrays."""

import numpy as np
import pytest

import ddsfc

xr = pytest.importorskip("xarray")


@pytest.fixture
def series():
    coords = {
        "time": np.arange("2020-01", "2020-07", dtype="M8[M]").astype("M8[ns]"),
        "lat": ("lat", np.arange(6.0), {"units": "degrees_north"}),
        "lon": ("lon", np.arange(8.0), {"units": "degrees_east"}),
        "height": 2,
        "depth": (("lat", "lon"), np.ones((6, 8))),
    }
    return xr.DataArray(np.random.default_rng(0).random((6, 6, 8)), coords, ("time", "lat", "lon"), name="t")


def test_results_get_the_coordinates_of_their_own_dimensions(series):
    curve = ddsfc.ensemble_curve(series)
    restored = curve.restore(curve.linearize(series.data))
    xr.testing.assert_identical(ddsfc.to_xarray(restored, series.to_dataset(), name="t"), series)
    for result in (curve.rank, ddsfc.segments(series, curve, 3).labels, ddsfc.features(series[0]).labels):
        expected = series.isel(time=0, drop=True).copy(data=result).rename("result")
        xr.testing.assert_identical(ddsfc.to_xarray(result, series, name="result"), expected)


def test_a_grid_gives_its_coordinates_and_units(series, tmp_path):
    pytest.importorskip("netCDF4")
    series[0].to_netcdf(tmp_path / "t.nc")
    grid = ddsfc.read(tmp_path / "t.nc", field="t")
    found = ddsfc.to_xarray(grid.data, grid)
    np.testing.assert_array_equal(found.sel(lat=2, lon=5), series[0, 2, 5])
    assert found.lat.units == "degrees_north"


def test_what_does_not_fit_is_refused(series):
    with pytest.raises(ValueError, match=r"shape \(8, 6\).*'lon': 8"):
        ddsfc.to_xarray(np.zeros((8, 6)), series)
    with pytest.raises(TypeError, match="DataArray or a Grid, not ndarray"):
        ddsfc.to_xarray(series.data, series.data)
