"""What a user opens the viewer for, from the command to the answer, in the browser."""

import csv
import re
from xml.etree import ElementTree

import nibabel
import nrrd
import numpy as np
import pytest
from PIL import Image

import ddsfc
from ddsfc.cli import main
from viewer_driver import CHART, COMPARE, SLICE, SPACE, is_orange


@pytest.fixture
def command(driver, tmp_path, without_webgl):
    def command(*inputs, webgl=False):
        if not webgl:
            without_webgl()
        assert main(["view", *map(str, inputs), "-o", str(tmp_path / "page.html")]) == 0
        return driver.open((tmp_path / "page.html").as_uri())

    return command


def dice(first, second):
    return 2 * (first & second).sum() / (first.sum() + second.sum())


def ball(shape, centre, radius):
    return sum((axis - at) ** 2 for axis, at in zip(np.indices(shape), centre, strict=True)) <= radius**2


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_a_structure_is_isolated_measured_and_saved_on_its_source(command, tmp_path):
    shape = (24, 28, 32)
    big, small = ball(shape, (12, 14, 16), 6.3), ball(shape, (5, 5, 26), 3.2)
    volume = (200 * big + 120 * small + np.random.default_rng(0).integers(9, size=shape)).astype(np.uint8)
    affine = np.array([[-0.5, 0, 0, 10], [0, 0.5, 0, -20], [0, 0, 0.8, 5], [0, 0, 0, 1]])
    image = nibabel.Nifti1Image(volume.T, affine)
    image.header.set_xyzt_units("mm")
    image.to_filename(tmp_path / "scan.nii")
    driver = command(tmp_path / "scan.nii", webgl=True)
    view = ddsfc.view(ddsfc.read(tmp_path / "scan.nii"))

    driver.control("Shrink background").uncheck()
    on_ball = driver.on_chart(view.curve.rank[12, 14, 16] / volume.size)
    for point in (on_ball, driver.point(SLICE), driver.point(SPACE)):
        driver.page.mouse.click(*point)
        assert driver.brushes() == [view.feature_at((12, 14, 16))], point
        driver.press("Clear")
    driver.page.keyboard.press("Control+z")
    for key, grow in (("g", 1), ("s", 0), ("s", -1), ("Control+z", 0)):
        driver.page.keyboard.press(key)
        (start, stop), (first, last) = driver.brushes()[0], view.feature_at((12, 14, 16))
        assert np.sign((stop - start) - (last - first)) == grow
    assert dice(driver.saved_selection(), big) > 0.7

    driver.page.keyboard.press("g")
    driver.type("Brush 1, lowest value", 150)
    ((start, stop),) = driver.brushes()
    held = big & (view.curve.rank >= start) & (view.curve.rank < stop)
    assert dice(held, big) > 0.95
    assert driver.status().startswith(f"{held.sum():,} cells selected")
    assert is_orange(driver.pixels(SPACE)).any()
    (row,) = rows_of(driver.saved("Table", tmp_path))
    assert int(row["cells"]) == held.sum()
    assert float(row["volume (mm³)"]) == pytest.approx(0.2 * held.sum())
    assert float(row["mean value"]) == pytest.approx(volume[held].mean())
    labels = nibabel.load(driver.saved("Labels as NIfTI", tmp_path))
    np.testing.assert_array_equal(labels.get_fdata(), held.T)
    np.testing.assert_allclose(labels.affine, affine, atol=1e-6)
    np.testing.assert_array_equal(nrrd.read(str(driver.saved("Labels as NRRD", tmp_path)))[0], held.T)
    np.testing.assert_array_equal(driver.saved_selection(), held)
    assert "z, y, x" in driver.status()


def test_the_spread_and_the_largest_region_of_difference_are_found(command, tmp_path):
    rng = np.random.default_rng(1)
    y, x = np.indices((40, 48))
    members = 250 + x + 0.5 * y + 0.05 * rng.normal(size=(12, 40, 48))
    region = ball((40, 48), (28, 12), 6)
    members[7] += 2 * region
    members[7, 3, 40] += 5  # The greatest difference, but of one cell only.
    for index, member in enumerate(members):
        np.save(tmp_path / f"run{index:02}.npy", member)
    driver = command(*sorted(tmp_path.glob("run*.npy")))
    assert "12 members · 1 outlier" in driver.page.locator("header").inner_text()

    def cell_and_value(point):
        text = driver.read_out(point)
        return tuple(map(int, re.search(r"x (\d+), y (\d+)", text).groups()))[::-1], float(text.split()[-1])

    assert driver.control("Compared member").input_value() == "spread"
    cell, value = cell_and_value(driver.point(COMPARE))
    assert value == pytest.approx(members.std(axis=0)[cell], rel=1e-3)
    assert "Spread (standard deviation)" in driver.read_out(driver.on_chart(0.5))

    driver.press("Find run07")
    assert driver.control("Compared member").input_value() == "run07 \N{MINUS SIGN} median"
    driver.press("Add brush")  # Around the cell that was found.
    assert region[driver.saved_selection()].mean() > 0.7
    cell, value = cell_and_value(driver.point(COMPARE))
    median = ddsfc.boxplot(members, outlier_share="auto").median_index
    assert value == pytest.approx(members[7][cell] - members[median][cell], abs=1e-4)

    driver.press("Lines")
    assert re.search(r"and 2 more, from [\d.]+ to [\d.]+$", driver.read_out(driver.on_chart(0.5)))
    driver.press("Difference")
    assert "run07" in driver.read_out(driver.on_chart(0.5))


def test_a_feature_is_followed_in_time(command, tmp_path):
    shape = (8, 16, 16)
    feature = ball(shape, (4, 8, 8), 3.5)
    course = np.array([0, 0, 1, 3, 9, 3, 1, 0], np.float32)
    image = nibabel.Nifti1Image((1 + course[:, None, None, None] * feature).astype(np.float32).T, np.eye(4))
    image.header.set_xyzt_units("mm", "sec")
    image.header["pixdim"][4] = 2
    image.to_filename(tmp_path / "bold.nii")
    driver = command(tmp_path / "bold.nii")
    assert "8 time steps" in driver.page.locator("header").inner_text()
    assert "outlier" not in driver.page.locator(".viewer").inner_text().lower()

    picture = driver.pixels(CHART)
    rows, columns = np.nonzero((picture[..., 0] > 240) & (picture[..., 1] > 220) & (picture[..., 2] < 60))
    box = driver.box(CHART)
    hottest = box["x"] + np.median(columns), box["y"] + np.median(rows)
    assert driver.read_out(hottest).endswith("8 s 10")
    driver.page.mouse.click(*hottest)
    assert driver.control("Time step").input_value() == "4"
    driver.page.keyboard.press("g")
    driver.type("Brush 1, lowest value", 5)
    (row,) = rows_of(driver.saved("Table", tmp_path))
    assert int(row["cells"]) > 0.8 * feature.sum()
    assert [float(row[f"mean t = {2 * step} s"]) for step in range(8)] == (1 + course).tolist()

    driver.control("Time step").fill("3")
    assert driver.read_out(driver.point(SLICE)).endswith("6 s 4")
    driver.press("Play")
    driver.page.locator(".time").get_by_text("t = 0 s", exact=True).wait_for()
    driver.press("Pause")


def test_one_head_looks_the_same_however_it_is_stored(command, tmp_path):
    head = np.arange(6 * 7 * 5, dtype=np.int16).reshape(6, 7, 5)
    affine = np.array([[2.0, 0, 0, -3], [0, 2, 0, -20], [0, 0, 3, 4], [0, 0, 0, 1]])
    ras = nibabel.Nifti1Image(head, affine)
    seen = []
    for code in ("RAS", "LAS", "LPI", "PIR"):
        turn = nibabel.orientations.ornt_transform(*map(nibabel.orientations.axcodes2ornt, ("RAS", code)))
        image = ras.as_reoriented(turn)
        image.header.set_xyzt_units("mm")
        image.to_filename(tmp_path / f"{code}.nii")
        driver = command(tmp_path / f"{code}.nii")
        driver.control("Curve").uncheck()  # It depends on how the cells are stored.
        text = driver.read_out(driver.point(SLICE, 0.62, 0.1))
        index, rest = re.search(r"cell \[(.*)\] as z, y, x (.*)", text).groups()
        assert np.asarray(image.dataobj).T[tuple(map(int, index.split(",")))] == int(rest.split()[-1])
        seen.append((rest, driver.pixels(SLICE).tobytes()))
    assert len(set(seen)) == 1
    assert seen[0][0] == f"5 mm R, 8 mm P, 10 mm S value {head[4, 6, 2]}"
    assert {"L", "R", "A", "P"} <= set(driver.texts(SLICE, lambda: driver.press("Flip")))


def test_a_map_reads_out_degrees_and_units_and_measures_areas_on_the_globe(command, tmp_path):
    netcdf = pytest.importorskip("netCDF4")
    with netcdf.Dataset(tmp_path / "t.nc", "w") as file:
        for name, unit, values in (
            ("lat", "degrees_north", range(87, -88, -6)),
            ("lon", "degrees_east", range(0, 360, 6)),
        ):
            file.createDimension(name, len(values))
            file.createVariable(name, "f4", name).units = unit
            file[name][:] = values
        file.createVariable("t", "f4", ("lat", "lon")).units = "K"
        file["t"][:] = np.add.outer(file["lat"][:], np.full(60, 250))
    driver = command(tmp_path / "t.nc")
    latitude, kelvin = re.search(
        r"(\d+)°N, \d+°W t (\d+) K$", driver.read_out(driver.point(SLICE, 0.8, 0.4))
    ).groups()
    assert int(kelvin) == 250 + int(latitude)
    driver.press("Add brush")
    driver.type_brush(1, 0, 30 * 60)
    (row,) = rows_of(driver.saved("Table", tmp_path))
    assert float(row["area (km²)"]) == pytest.approx(4 * np.pi * 6371**2)
    assert float(row["mean t (K)"]) == pytest.approx(250)


def test_a_curvilinear_grid_reads_out_its_latitude_and_longitude(command, tmp_path):
    netcdf = pytest.importorskip("netCDF4")
    y, x = np.indices((5, 7))
    with netcdf.Dataset(tmp_path / "sea.nc", "w") as file:
        for name, side in zip("yx", y.shape, strict=True):
            file.createDimension(name, side)
        for name, unit, values in (
            ("lon", "degrees_east", 3 * x - y),
            ("lat", "degrees_north", x - 9 * y),
            ("t", "K", y),
        ):
            file.createVariable(name, "f4", ("y", "x")).units = unit
            file[name][:] = values
        file["t"].coordinates = "lon lat"
    driver = command(tmp_path / "sea.nc", "--field", "t")
    assert driver.read_out(driver.point(SLICE)).endswith("15°S, 7°E t 2 K")


def test_a_mesh_is_a_surface_that_is_clicked_like_a_volume(command, tmp_path):
    y, x = np.indices((20, 20)).reshape(2, -1)
    corners = np.arange(400).reshape(20, 20)[:-1, :-1].reshape(-1, 1, 1)
    triangles = (corners + np.array([[0, 1, 21], [0, 21, 20]])).reshape(-1, 3)
    disc = np.hypot(x - 9.5, y - 9.5) < 5
    arrays = {
        "pointset": np.c_[x, y, np.sin(x / 3)].astype("f4"),
        "triangle": triangles.astype("i4"),
        "shape": disc.astype("f4"),
    }
    darrays = [nibabel.gifti.GiftiDataArray(values, intent) for intent, values in arrays.items()]
    nibabel.GiftiImage(darrays=darrays).to_filename(tmp_path / "sheet.gii")
    driver = command(tmp_path / "sheet.gii", webgl=True)
    picture = driver.pixels(SPACE)
    middle = picture[len(picture) // 2, picture.shape[1] // 2 + np.arange(-12, 12)]
    assert (middle[:, 0] > 100).all(), "no gaps between the nodes"
    driver.page.mouse.click(*driver.point(SPACE))
    np.testing.assert_array_equal(driver.saved_selection(), np.flatnonzero(disc))
    assert all(is_orange(driver.pixels(label)).sum() > 200 for label in (SPACE, SLICE))


def test_views_are_published_and_their_state_is_kept(command, tmp_path):
    for index, member in enumerate(np.random.default_rng(2).random((3, 6, 7, 8)).cumsum(axis=3)):
        np.save(tmp_path / f"m{index}.npy", member)
    title = "<b>&\x01 a title"
    driver = command(*sorted(tmp_path.glob("m*.npy")), "--title", title, webgl=True)
    first = {label: driver.pixels(label) for label in (CHART, SLICE, SPACE)}
    driver.control("Dark mode").click()
    assert driver.pixels(CHART).mean() < 100 < first[CHART].mean()
    driver.type("Upper colour limit", 1)
    assert driver.pixels(SLICE).mean() > first[SLICE].mean() + 10
    driver.drag(driver.on_chart(0.2), driver.on_chart(0.6))
    driver.drag(driver.point(SPACE), driver.point(SPACE, 0.8, 0.6))
    driver.scroll(driver.on_chart(0.4), 1)
    driver.control("Shown member").select_option(index=2)
    driver.control("Slice index").fill("1")

    svg = ElementTree.parse(driver.saved("Chart as SVG")).getroot()
    assert {"<b>&\ufffd a title", "Central 50%", "Hilbert curve"} <= set(svg.itertext())
    assert len(svg.findall(".//{*}path")) > 5
    for name in ("Chart", "3D view", "2D view"):
        assert is_orange(
            np.asarray(Image.open(driver.saved(f"{name} as PNG")).convert("RGB")).astype(int)
        ).any()

    brushes, before = driver.brushes(), {label: driver.pixels(label) for label in first}
    saved = driver.saved("This page", tmp_path)
    for address in (driver.address, saved.as_uri()):
        assert driver.open(address).brushes() == brushes
        for label, picture in before.items():
            assert np.abs(driver.pixels(label) - picture).mean() < 0.1

    driver.control("Maximize 2D view").click()
    assert driver.settle().box(SLICE)["width"] > 900
    assert driver.control(CHART).is_hidden()
    driver.page.keyboard.press("Escape")
    assert driver.control(CHART).is_visible()
