"""GeoTIFF files, written by GDAL and compared with what it reads."""

import numpy as np
import pytest

import ddsfc

rasterio = pytest.importorskip("rasterio")

NORTH_UP = (30, 0, 500000, 0, -20, 4000000)
RNG = np.random.default_rng(0)
BANDS = RNG.integers(0, 9, (3, 11, 16))


def create(path, bands, transform=NORTH_UP, crs="EPSG:32633", **options):
    count, height, width = bands.shape
    file = rasterio.open(
        path, "w", "GTiff", width, height, count, crs, rasterio.Affine(*transform), bands.dtype, **options
    )
    file.write(bands)
    return file


def real_values(path):
    with rasterio.open(path) as file:
        bands = np.moveaxis(file.read(masked=True).astype(float).filled(np.nan), 0, -1)
        return np.squeeze(bands * file.scales + file.offsets)


@pytest.mark.parametrize("interleave", ["pixel", "band"])
@pytest.mark.parametrize("count", [1, 3])
def test_each_band_has_its_scale_and_offset(tmp_path, interleave, count):
    with create(tmp_path / "a.tif", BANDS[:count].astype("i2"), nodata=3, interleave=interleave) as file:
        file.scales, file.offsets = (0.02, 1, 5)[:count], (1e9, 0, -3)[:count]
        file.units = ["K"] * count
    grid = ddsfc.read(tmp_path / "a.tif")
    np.testing.assert_allclose(grid.data, real_values(tmp_path / "a.tif"), rtol=1e-14)
    assert grid.unit == "K"


@pytest.mark.parametrize(
    ("dtype", "missing"), [("u1", 0), ("f4", -9999.9), ("f4", float(np.finfo("f4").min)), ("f8", np.nan)]
)
def test_the_no_data_value_is_missing(tmp_path, dtype, missing):
    create(tmp_path / "a.tif", np.where(BANDS == 4, missing, BANDS + 1).astype(dtype), nodata=missing).close()
    data = ddsfc.read(tmp_path / "a.tif").data
    np.testing.assert_array_equal(data, real_values(tmp_path / "a.tif"))
    assert np.isnan(data).sum() == (BANDS == 4).sum()


@pytest.mark.parametrize("inside", [True, False])
@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("overviews", [[], [2, 4]])
def test_a_mask_makes_cells_missing(tmp_path, inside, count, overviews):
    path = tmp_path / "a.tif"
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=inside), create(path, BANDS[:count].astype("u1")) as file:
        file.write_mask(BANDS[0] > 2)
        file.build_overviews(overviews)
    data = ddsfc.read(path).data
    np.testing.assert_array_equal(data, real_values(path))
    assert np.isnan(data).sum() == count * (BANDS[0] <= 2).sum()


def test_a_palettes_no_data_value_is_an_index(tmp_path):
    palette = np.array([(index, 4, 20 * index) for index in range(9)])
    with create(tmp_path / "a.tif", BANDS[:1].astype("u1"), nodata=4, photometric="palette") as file:
        file.write_colormap(1, dict(enumerate(map(tuple, palette))))
    expected = np.where(BANDS[0, ..., None] == 4, np.nan, palette[BANDS[0]])
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "a.tif").data, expected)


@pytest.mark.parametrize("transform", [NORTH_UP, (20, 0, 5e5, 0, 10, 4e6), (3, -8, 5e5, -4, -6, 4e6)])
@pytest.mark.parametrize("kind", ["Area", "Point"])
def test_cells_lie_where_gdal_puts_them(tmp_path, transform, kind):
    with create(tmp_path / "a.tif", BANDS[:1].astype("u1"), transform) as file:
        file.update_tags(AREA_OR_POINT=kind)
    grid = ddsfc.read(tmp_path / "a.tif")
    with rasterio.open(tmp_path / "a.tif") as file:
        for cell in ((0, 0), (10, 3)):
            place = grid.origin + np.multiply(cell, grid.spacing) @ grid.directions
            np.testing.assert_allclose(place[:2], file.xy(*cell), rtol=1e-12)


@pytest.mark.parametrize(
    ("crs", "units"),
    [
        ("EPSG:32633", {"y": "m", "x": "m"}),
        ("EPSG:4326", {"latitude": "degrees_north", "longitude": "degrees_east"}),
    ],
)
def test_the_map_gives_the_units(tmp_path, crs, units):
    create(tmp_path / "a.tif", BANDS[:1].astype("u1"), (0.5, 0, 10, 0, -0.5, 50), crs).close()
    assert ddsfc.read(tmp_path / "a.tif").units == units
