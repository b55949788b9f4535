"""The table of brushes, its fields and its buttons, and what the charts say about their layers."""

import csv

import numpy as np
import pytest
import xarray
from PIL import Image

import ddsfc
from viewer_driver import CHART, SLICE, is_orange

RAMP = np.arange(100.0).reshape(10, 10)
# Member k lies k² / 10 above the first in one cell out of ten.
MEMBERS = np.stack([RAMP + (RAMP % 10 == 3) * k**2 / 10 for k in range(5)])


def scanline(data, brushes=(), **options):
    view = ddsfc.view(data, method="scanline", **options)
    view.brushes = brushes
    return view


def figures(driver, number=1):
    driver.status()
    cells = driver.control(f"Brush {number}").locator("td").all()[2:]
    return {cell.get_attribute("data-name"): cell.inner_text() for cell in cells}


def saved_row(driver, folder):
    with driver.saved("Table", folder).open(encoding="utf-8") as file:
        return next(csv.DictReader(file))


def refusal(driver, label):
    return driver.control(label).evaluate("(field) => field.validationMessage")


def globe():
    latitude, longitude = np.arange(-85.0, 90, 10), np.arange(5.0, 360, 10)
    values = np.outer(np.cos(np.radians(latitude)), np.ones(len(longitude)))
    return xarray.DataArray(values, {"lat": latitude, "lon": longitude}, name="t")


def test_means_on_the_globe_count_each_cell_by_its_area(show, tmp_path):
    data = globe()
    view = scanline(data, [(0, data.size)])
    expected = float(data.weighted(np.cos(np.radians(data.lat))).mean())
    assert abs(expected - float(data.mean())) > 0.1
    for table in (view.table(), saved_row(show(view), tmp_path)):
        assert np.array(table["mean t"], float) == pytest.approx(expected)
        assert np.array(table["area (km²)"], float) == pytest.approx(4 * np.pi * 6371**2)


def test_a_mesh_is_measured_by_the_sizes_of_its_cells(show, tmp_path):
    pyvista = pytest.importorskip("pyvista")
    mesh = pyvista.RectilinearGrid([0, 1, 3, 9.0], [0, 2, 3.0], [0, 1.0]).cast_to_unstructured_grid()
    mesh.cell_data["heat"] = np.arange(6.0)
    mesh.save(tmp_path / "mesh.vtu")
    view = ddsfc.view(ddsfc.read(tmp_path / "mesh.vtu"), method="nested")
    view.brushes = [(0, 6)]
    for table in (view.table(), saved_row(show(view, webgl=False), tmp_path)):
        assert np.array(table["volume"], float) == pytest.approx(27)
        mean = np.average(np.arange(6), weights=[2, 4, 12, 1, 2, 6])
        assert np.array(table["mean heat"], float) == pytest.approx(mean)


@pytest.mark.parametrize(
    ("mode", "bounded"), [("Spread", "spread"), ("Difference", "member 4 \N{MINUS SIGN} median")]
)
def test_a_typed_bound_applies_to_the_layer_in_the_chart(show, tmp_path, mode, bounded):
    driver = show(scanline(MEMBERS, [(0, 100)], members=[f"member {k}" for k in range(5)]))
    driver.type("Brush 1, highest value", 50)
    driver.press(mode)
    driver.type("Brush 1, lowest value", 0.1)
    assert driver.status() == f"Brush 1 now bounds {bounded}, and no longer member 2."
    assert bounded in driver.control("Brush 1").inner_text()
    assert saved_row(driver, tmp_path)["bounded"] == bounded
    np.testing.assert_array_equal(driver.saved_selection(), RAMP % 10 == 3)


def test_a_bound_that_is_dragged_at_another_step_moves_to_that_step(show, tmp_path):
    view = scanline(np.stack([RAMP, RAMP[::-1]]), [(0, 100)], times=[0, 1])
    view.bounds = [(50, None, 0)]
    driver = show(view)
    driver.press("Lines")
    driver.page.get_by_role("slider").first.fill("1")
    driver.drag(driver.at_height(0.5, 0.505), driver.at_height(0.5, 0.8))
    assert "now bounds" in driver.status()
    assert RAMP[::-1][driver.saved_selection()].min() > 70


def test_an_empty_selection_is_saved_with_a_warning(show):
    driver = show(scanline(RAMP, [(0, 10)]))
    driver.type("Brush 1, lowest value", 50)
    assert not driver.saved_selection().any()
    assert driver.status() == "The selection is empty, so mask.npy has no cell in it."


def test_typed_bounds_can_be_undone_and_redone_and_outlast_a_typing_error(show):
    driver, label = show(scanline(RAMP, [(0, 100)])), "Brush 1, lowest value"
    driver.type(label, 60)
    for mistake in ("6o", "6,5", "1e"):
        driver.type(label, mistake)
        assert f'"{mistake}" is not a number' in refusal(driver, label)
        assert (driver.control(label).input_value(), driver.status()[:8]) == ("60", "40 cells")
    driver.page.keyboard.press("Control+z")
    assert (driver.control(label).input_value(), driver.status()[:9]) == ("", "100 cells")
    driver.press("Redo")
    assert driver.status().startswith("40 cells")


def test_wrong_colour_limits_are_refused_at_their_field(show):
    driver = show(scanline(RAMP))
    driver.type("Lower colour limit", 200)
    assert "below the upper" in refusal(driver, "Lower colour limit")
    assert driver.status() == "Nothing selected"
    driver.type("Lower colour limit", 20)
    assert refusal(driver, "Lower colour limit") == ""


def test_a_brush_inside_an_earlier_one_is_shown_and_labelled(show, tmp_path):
    view = scanline(RAMP, [(10, 90), (40, 60), (80, 95)])
    expected = np.repeat([0, 1, 2, 1, 3, 0], [10, 30, 20, 30, 5, 5]).reshape(10, 10)
    np.testing.assert_array_equal(view.labels, expected)
    driver = show(view)
    driver.control("Curve").uncheck()
    np.testing.assert_array_equal(ddsfc.read(driver.saved("Labels as NRRD", tmp_path)).data, expected)
    picture = driver.pixels(SLICE)
    assert not is_orange(picture[len(picture) // 2, picture.shape[1] // 2])


def test_a_name_stays_text_in_the_table_and_outlasts_a_reload(driver, serve, tmp_path):
    driver.open(serve(scanline(RAMP, [(10, 90)], max_cells=64)).address)
    driver.type("Brush 1, name", "<b>left</b>, lobe")
    driver.page.reload()
    assert driver.settle().control("Brush 1, name").input_value() == "<b>left</b>, lobe"
    assert saved_row(driver, tmp_path)["name"] == "<b>left</b>, lobe"
    driver.page.reload()
    driver.settle().page.keyboard.press("Delete")  # The page has the keys without a click.
    assert driver.brushes() == []


def test_the_table_has_the_greatest_value_its_place_and_every_digit_before_the_point(show):
    image = np.full((10, 10), 29_973.3)
    image[0, 0], image[4, 7] = 0, 30_001.7
    found = figures(show(scanline(image, [(10, 30), (40, 50)])), 2)
    assert found == {"cells": "10", "mean value": "29976", "greatest": "30002", "at": "x 7, y 4"}


def test_long_names_keep_what_tells_them_apart_and_every_figure_fits_a_phone(show):
    names = [f"OASIS_{number:04}_MR1_masked_slice121" for number in range(5)]
    driver = show(scanline(MEMBERS, [(0, 100)], members=names))
    assert {"0000", "0004"} <= set(driver.texts(CHART, lambda: driver.press("Stacked")))
    driver.press("Difference")
    found = figures(driver)
    assert (found["mean 0004"], found["0004 \N{MINUS SIGN} median"]) == ("49.66", "0.12")
    driver.page.set_viewport_size({"width": 420, "height": 700})
    boxes = [cell.bounding_box() for cell in driver.settle().control("Brush 1").locator("td").all()]
    assert max(box["x"] + box["width"] for box in boxes) < 420
    assert driver.control(CHART).evaluate("(chart) => getComputedStyle(chart).touchAction") == "pan-y"


def test_members_are_ranked_by_their_distance_where_none_is_an_outlier(show):
    members = np.stack([RAMP + shift for shift in (0, 20, 30, 35, 55)])
    driver = show(scanline(members, members=list("abcde")))
    legend = driver.control("Legend")
    assert "".join(legend.inner_text().split()).endswith("median:a30Finde25Findb10Find")
    driver.press("Difference")
    assert "".join(legend.inner_text().split()).endswith("median:a30Finde25Findb10Findd5Find")


def test_the_spread_tells_how_far_it_exceeds_its_axis_and_finds_that_place(show):
    members = np.random.default_rng(0).normal(size=(6, 60, 60))
    members[:, 20, 45] = [-40, 40] * 3
    driver = show(scanline(members, members=True))
    assert "values reach 40, beyond this axis" in driver.texts(CHART, lambda: driver.press("Spread"))
    driver.press("Find the greatest spread")
    driver.press("Add brush")
    assert (figures(driver)["greatest spread"], figures(driver)["at"]) == ("40", "x 45, y 20")


def test_a_reduced_view_keeps_its_slice_and_asks_again_after_a_failure(driver, serve, without_webgl):
    without_webgl()
    view = scanline(np.random.default_rng(0).random((32, 32, 32)), [(100, 900)], max_cells=8**3)
    driver.open(serve(view).address).control("Slice index").fill("21")
    driver.page.reload()
    assert driver.settle().control("Slice index").input_value() == "21"
    driver.page.route("**", lambda route: route.fulfill(status=503, body="busy"))
    driver.type("Brush 1, lowest value", 0.5)
    driver.page.get_by_text("busy.").wait_for()
    driver.page.unroute("**")
    view.bounds = [(0.5, None)]
    driver.page.get_by_text(f"{view.selection.sum()} cells selected").wait_for()
    assert driver.status()[0].isdigit()
    driver.problems[:] = [problem for problem in driver.problems if "503" not in problem]


def test_a_saved_3d_view_is_drawn_at_the_size_of_its_file(show):
    driver = show(ddsfc.view(ddsfc.datasets.spheres(24)))
    picture = np.asarray(Image.open(driver.saved("3D view as PNG")).convert("L"))[:-60].astype(int)
    within, between = (np.abs(np.diff(picture, axis=1))[:, first::2].sum() for first in (0, 1))
    assert within > 0.7 * between
