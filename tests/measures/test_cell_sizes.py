"""Tables count each cell by its own size: on the globe, on uneven and curvilinear axes, and on meshes."""

import csv
import pickle

import numpy as np
import pytest

import ddsfc
from ddsfc.cli import main

xr = pytest.importorskip("xarray")
netcdf4 = pytest.importorskip("netCDF4")

RADIUS, CAP = 6371.0, 0.35
CAP_AREA = 2 * np.pi * RADIUS**2 * (1 - np.cos(CAP))
EAST, NORTH = {"units": "degrees_east"}, {"units": "degrees_north"}
LON, LAT = np.arange(1.0, 360, 2), np.arange(89.0, -90, -2)
PLACES = [(90, 0), (250, 65), (0, -40), (180, 30), (40, 85)]


def vectors(lon, lat):
    lon, lat = np.radians(np.broadcast_arrays(lon, lat))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def cap(lon, lat, centre):
    return 1.0 * (vectors(lon, lat) @ vectors(*centre) > np.cos(CAP))


def regular(values, lat=LAT):
    return xr.DataArray(values, {"lat": ("lat", lat, NORTH), "lon": ("lon", LON, EAST)}, name="q")


def rotated(centre):
    """A curvilinear grid, whose own poles lie on the equator."""
    y, z, x = np.moveaxis(vectors(LON, LAT[:, None]), -1, 0)
    lon, lat = np.degrees([np.arctan2(y, x), np.arcsin(z)])
    coords = {"nav_lon": (("y", "x"), lon, EAST), "nav_lat": (("y", "x"), lat, NORTH)}
    return xr.DataArray(cap(lon, lat, centre), coords, ("y", "x"), name="q")


def write_globe(path, field):
    """A UGRID mesh of quadrilaterals. `field` gives (steps, faces) for their longitudes and latitudes."""
    lon, lat = (a.ravel() for a in np.meshgrid(np.arange(0.0, 360, 3), np.arange(-90.0, 91, 3)))
    row, column = np.mgrid[:60, :120].reshape(2, -1, 1)
    faces = 120 * np.add(row, [0, 0, 1, 1]) + np.add(column, [0, 1, 1, 0]) % 120
    values = field(lon[faces[:, 0]] + 1.5, lat[faces[:, 0]] + 1.5)
    with netcdf4.Dataset(path, "w") as root:

        def add(name, data, dimensions, **attributes):
            for dimension, size in zip(dimensions, np.shape(data), strict=True):
                if dimension not in root.dimensions:
                    root.createDimension(dimension, size)
            variable = root.createVariable(name, np.asarray(data).dtype, dimensions)
            variable.setncatts(attributes)
            variable[...] = data

        links = {"node_coordinates": "lon lat", "face_node_connectivity": "faces"}
        add("mesh", 0, (), cf_role="mesh_topology", topology_dimension=2, **links)
        add("lon", lon, ("node",), standard_name="longitude", **EAST)
        add("lat", lat, ("node",), standard_name="latitude", **NORTH)
        add("faces", faces, ("face", "corner"))
        add("rain", values, ("time", "face"), mesh="mesh", location="face", units="mm")
    return ddsfc.read(path)


def assert_is_cap(table, centre):
    """The rows whose mean is 1 make up the cap."""
    rows = np.asarray(table["mean"], float) > 0.5
    volume, x, y = (np.asarray(table[name], float)[rows] for name in ("volume", "x", "y"))
    assert volume.sum() == pytest.approx(CAP_AREA, rel=0.05)
    middle = volume @ vectors(x, y)
    assert middle @ vectors(*centre) / np.linalg.norm(middle) > np.cos(np.radians(0.5))
    assert "z" not in table


@pytest.mark.parametrize("centre", PLACES)
@pytest.mark.parametrize("kind", ["regular", "curvilinear", "mesh"])
def test_a_cap_has_its_area_and_centre_anywhere_on_the_globe(kind, centre, tmp_path):
    if kind == "mesh":
        data, options = write_globe(tmp_path / "a.nc", lambda *at: cap(*at, centre)[None]), {}
        curve = ddsfc.graph_curve(data)
    else:
        data = rotated(centre) if kind == "curvilinear" else regular(cap(LON, LAT[:, None], centre))
        curve, options = ddsfc.curve(data, method="nested", periodic=1), {"periodic": 1}
    parts, found = ddsfc.segments(data, curve, 5).table(), ddsfc.features(data, level=0.5, **options).table()
    assert parts["volume"].sum() == pytest.approx(4 * np.pi * RADIUS**2, rel=2e-3)
    assert_is_cap(parts, centre)
    assert_is_cap(found, centre)
    assert cap(found["peak_x"], found["peak_y"], centre).all()
    assert found["y_min"].min() == pytest.approx(centre[1] - np.degrees(CAP), abs=3)


def test_a_box_on_a_curvilinear_grid_crosses_the_date_line():
    table = ddsfc.features(rotated((180, 0)), level=0.5, periodic=1).table()
    assert [*table["x_min"], *table["x_max"]] == pytest.approx([160, -160], abs=2)


def test_the_mean_of_the_globe_is_that_over_its_area():
    field = regular(np.sin(np.radians(LAT))[:, None] ** 2 + 0 * LON)
    for data in (field, xr.DataArray(field.data, {"lat": LAT, "lon": LON}), field.T):
        assert ddsfc.segments(data, ddsfc.curve(data), 1).table()["mean"] == pytest.approx(1 / 3, rel=1e-3)


def test_levels_on_the_globe_give_cubic_kilometres():
    depth = ("depth", [500.0, 1500, 3500], {"units": "m"})  # They are 1, 1.5 and 2 km thick.
    data = regular(np.zeros((90, 180))).expand_dims(depth=3).assign_coords(depth=depth)
    table = ddsfc.segments(data, ddsfc.curve(data), 1).table()
    assert table["volume"] == pytest.approx(4.5 * 4 * np.pi * RADIUS**2)
    assert table["z"] == pytest.approx((500 + 1.5 * 1500 + 2 * 3500) / 4.5)


def test_uneven_axes_give_the_weighted_statistics_of_numpy():
    random = np.random.default_rng(0)
    z, y, x = 1.5 ** np.arange(8), 2.0 * np.arange(9), -np.cumsum(random.random(10) + 0.1)
    values = random.random((8, 9, 10))
    values[2:6, 1:5, 3:8] += 5
    data = xr.DataArray(values, {"z": z, "y": y, "x": x})
    weights = np.einsum("i,j,k->ijk", *(abs(np.gradient(axis)) for axis in (z, y, x)))
    places = dict(zip("zyx", np.meshgrid(z, y, x, indexing="ij"), strict=True))
    found, parts = ddsfc.features(data, level=3), ddsfc.segments(data, ddsfc.curve(data), 4)
    for table, labels in ((found.table(), found.labels - 1), (parts.table(), parts.labels)):
        for row in range(labels.max() + 1):
            own = weights * (labels == row)
            assert table["volume"][row] == pytest.approx(own.sum())
            for name, column in (places | {"mean": values}).items():
                assert table[name][row] == pytest.approx(np.average(column, weights=own))
    variance = np.cov(values.ravel(), aweights=(weights * found.labels).ravel(), ddof=0)
    assert found.table()["std"] == pytest.approx(np.sqrt(variance))


def test_a_centroid_on_uneven_axes_lies_across_a_periodic_seam():
    values = np.zeros((6, 20))
    values[1:3, [0, 17, 18, 19]] = 1
    data = xr.DataArray(values, {"y": 2.0 ** np.arange(6), "x": np.arange(20.0)})
    assert ddsfc.features(data, level=0.5, periodic=1).table()["x"] == pytest.approx([18.5])


def test_missing_values_and_empty_tables():
    data = regular(np.where(LAT[:, None] > 0, np.nan, 2.0) + 0 * LON)
    assert ddsfc.segments(data, ddsfc.curve(data), 1).table()["mean"].tolist() == [2]
    table = ddsfc.features(0 * rotated((0, 0))).table()
    assert {column.shape for column in table.values()} == {(0,)}


def test_the_command_weighs_a_mesh(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_globe("a.nc", lambda *at: cap(*at, (180, 60))[None])
    assert main(["curve", "a.nc", "--method", "nested", "--segments", "5", "--features"]) == 0
    for name in ("a-segments.csv", "a-features.csv"):
        head, *rows = csv.reader((tmp_path / name).read_text().splitlines())
        assert_is_cap(dict(zip(head, zip(*rows, strict=True), strict=True)), (180, 60))


def test_a_meshs_series_is_followed_by_correlation(tmp_path):
    random = np.random.default_rng(0)
    courses, gains = random.normal(size=(12, 2)), random.uniform(1, 9, 7200)
    mesh = write_globe(tmp_path / "a.nc", lambda *at: gains * courses[:, cap(*at, (0, 0)).astype(int)])
    inside = mesh.positions[:, 0] > np.cos(CAP)
    curve = ddsfc.ensemble_curve(mesh, follow="correlation")
    assert np.ptp(curve.rank[inside]) + 1 == inside.sum()
    labels = ddsfc.segments(mesh, curve, 3, follow="correlation").labels
    assert not set(labels[inside]) & set(labels[~inside])
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(curve)).order, curve.order)


def test_a_mesh_on_the_globe_is_drawn_as_a_map_with_its_unit(tmp_path):
    figures = pytest.importorskip("matplotlib.figure")
    mesh = write_globe(tmp_path / "a.nc", lambda *at: cap(*at, (180, 30))[None])
    ax = ddsfc.plot.image(mesh.attributes["rain"], mesh, ax=figures.Figure().add_subplot())
    assert (ax.get_xlabel(), ax.figure.axes[1].get_ylabel()) == ("longitude (°E)", "rain (mm)")
    assert [*ax.get_xlim(), *ax.get_ylim()] == pytest.approx([-180, 180, -90, 90])
    corners = np.array([path.vertices[:3] for path in ax.collections[0].get_paths()])
    assert np.ptp(corners, axis=1).max() < 3.01
    wet = corners.reshape(-1, 2)[ax.collections[0].get_array() > 0]
    assert (vectors(*wet.T) @ vectors(180, 30)).min() > np.cos(CAP + 0.05)


@pytest.mark.parametrize("kind", ["curvilinear", "mesh"])
def test_a_track_crosses_the_date_line_in_degrees(kind, tmp_path):
    centres = [(168 + 6 * step, 20 + 3 * step) for step in range(5)]
    if kind == "mesh":
        steps = write_globe(tmp_path / "a.nc", lambda *at: np.array([cap(*at, one) for one in centres]))
    else:
        steps = [rotated(one) for one in centres]
    table = ddsfc.tracks(steps, level=0.5, periodic=None if kind == "mesh" else 1).table()
    for step, centre in enumerate(centres):
        assert_is_cap({name: column[[step]] for name, column in table.items()}, centre)
    assert [table["velocity_x"].mean(), table["velocity_y"].mean()] == pytest.approx([6, 3], rel=0.15)
