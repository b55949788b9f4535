"""Exports to NetCDF and TIFF, and what a full disk is told as."""

import signal

import numpy as np
import pytest
import tifffile

import ddsfc
from ddsfc.io import write_mesh
from vtk_meshes import block_of, saved

xarray = pytest.importorskip("xarray")
pytest.importorskip("netCDF4")


def test_netcdf_has_the_sources_coordinates_and_units(tmp_path, volume):
    coordinates = {
        "level": ("level", [1000, 850, 500, 200, 50], {"units": "hPa"}),
        "lat": ("lat", np.linspace(50, 25, 6, dtype="f4"), {"units": "degrees_north"}),
        "lon": ("lon", [345.0, 350, 355, 0, 5, 10, 15], {"units": "degrees_east"}),
    }
    source = xarray.DataArray(volume, coordinates, list(coordinates), name="t")
    source.to_netcdf(tmp_path / "in.nc")
    for like in (ddsfc.read(tmp_path / "in.nc"), source):
        ddsfc.write_grid(tmp_path / "out.nc", volume.astype("i4") - 1, like, name="segment")
        written = xarray.load_dataset(tmp_path / "out.nc").segment
        xarray.testing.assert_equal(written, source.astype("i4") - 1)
        assert (written.dtype, written.level.positive, written.lat.standard_name) == (
            "i4",
            "down",
            "latitude",
        )
        assert [written[name].units for name in coordinates] == ["hPa", "degrees_north", "degrees_east"]


def test_netcdf_has_a_curvilinear_grids_latitudes_and_longitudes(tmp_path, volume):
    lat, lon = np.random.default_rng(0).uniform(0, 80, (2, 6, 7))
    maps = {
        "lat": (("j", "i"), lat, {"units": "degrees_north"}),
        "lon": (("j", "i"), lon, {"units": "degrees_east"}),
    }
    source = xarray.DataArray(volume[0] / 2, maps, ("j", "i"), name="sst")
    source.to_netcdf(tmp_path / "in.nc")
    ddsfc.write_grid(tmp_path / "out.nc", source.values, ddsfc.read(tmp_path / "in.nc"), name="sst")
    xarray.testing.assert_equal(xarray.load_dataset(tmp_path / "out.nc").sst, source)


def test_netcdf_keeps_a_bare_spacing_and_renames_what_it_must(tmp_path, volume):
    ddsfc.write_grid(tmp_path / "a.nc", volume > 99, ddsfc.Grid(volume, (2.5, 1, 0.5)), name="x")
    grid = ddsfc.read(tmp_path / "a.nc")
    assert (grid.name, grid.spacing, grid.data.tolist()) == ("x_", (2.5, 1, 0.5), (volume > 99).tolist())


@pytest.mark.parametrize("ndim", [2, 3])
@pytest.mark.parametrize(
    ("ends", "stored"),
    [
        ((False, True), "u1"), ((0, 255), "u1"), ((0, 256), "u2"), ((-1, 9), "i2"), ((-1, 2**24), "f4"),
        ((-1, 2**24 + 1), "i4"), ((0, 2**32 - 1), "u4"), ((0.5, np.nan), "f4"), ((0.1, 1), "f8"),
    ],
)  # fmt: skip
def test_tiff_holds_each_value_exactly_in_a_type_of_imagej_if_one_does(tmp_path, ndim, ends, stored):
    values, spacing = np.resize(ends, (3, 4, 3)[-ndim:]), (2.5, 0.3, 0.25)[-ndim:]
    sizes = {f"PhysicalSize{axis}": size for axis, size in zip("XYZ", spacing[::-1], strict=False)}
    metadata = {"axes": "ZYX"[-ndim:], **sizes}
    tifffile.imwrite(tmp_path / "in.ome.tif", np.zeros(values.shape, "u1"), photometric=1, metadata=metadata)
    ddsfc.write_grid(tmp_path / "out.tif", values, ddsfc.read(tmp_path / "in.ome.tif"))
    with tifffile.TiffFile(tmp_path / "out.tif") as file:
        assert (file.series[0].dtype, file.series[0].axes) == (stored, "ZYX"[-ndim:])
        assert file.is_imagej == (stored in ("u1", "u2", "i2", "f4"))
    grid = ddsfc.read(tmp_path / "out.tif")
    np.testing.assert_array_equal(grid.data, values)
    assert (grid.spacing, grid.units["x"] in ("um", "µm")) == (pytest.approx(spacing), True)


def test_tiff_refuses_integers_that_it_would_round(tmp_path):
    with pytest.raises(ValueError, match="too large for TIFF"):
        ddsfc.write_grid(tmp_path / "a.tiff", np.full((2, 2), 2**53 + 1), ddsfc.Grid(np.eye(2)))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("ending", [".vtu", ".vtk", ".nc", ".tif"])
def test_a_write_that_runs_out_of_room_names_its_file_and_leaves_none(tmp_path, ending):
    resource = pytest.importorskip("resource")
    source, path = saved(tmp_path, block_of("TETRA")), tmp_path / f"out{ending}"
    points, noise = ddsfc.read(source), np.random.default_rng(0).random((99, 99))

    def write():
        if ending.startswith(".vt"):
            write_mesh(path, points, {"rank": np.arange(len(points.positions))})
        else:
            ddsfc.write_grid(path, noise, ddsfc.Grid(noise))

    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        with pytest.raises(OSError, match=rf"^cannot write .*out\{ending}: "):
            write()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert list(tmp_path.iterdir()) == [source]
