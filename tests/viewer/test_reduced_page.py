"""A reduced view in the browser: served, and saved."""

import csv
import gzip
import re

import numpy as np
import pytest

import ddsfc
from viewer_driver import SLICE, SPACE, is_orange


@pytest.fixture
def volume():
    """27 bright cells, none of which a stride of 4 keeps."""
    volume = np.random.default_rng(0).integers(20, 60, (32, 32, 32), np.uint8)
    volume[5:8, 9:12, 13:16] = 200
    return volume


def contents(path):
    head, magic, rest = path.read_bytes().partition(b"\x1f\x8b\x08")
    return head, gzip.decompress(magic + rest) if magic else b""


def test_a_served_page_finds_27_cells_with_one_brush_and_reads_out_single_cells(driver, serve, volume):
    view = ddsfc.view(volume, max_cells=8**3)
    server = serve(view)
    driver.open(server.address).drag(driver.on_chart(-0.02), driver.on_chart(1.02))
    assert driver.brushes() == [(0, volume.size)]
    driver.drag(driver.at_height(0.5, 0), driver.at_height(0.5, 0.6))
    assert driver.status().startswith("27 cells")
    np.testing.assert_array_equal(driver.saved_selection(), volume == 200)
    assert driver.control("Slice index").input_value() in "567"

    # No cell of this stretch is among those shown, and yet its bins light up.
    along, coords = view.curve.linearize(volume), view.curve.coords()
    start = next(p for p in range(20_000, volume.size) if (coords[p : p + 8] % 4).any(axis=1).all())
    driver.type("Brush 1, lowest value", "")
    driver.type_brush(1, start, start + 8)
    assert driver.status().startswith("8 cells")
    assert all(is_orange(driver.pixels(label)).any() for label in (SLICE, SPACE))
    assert int(driver.control("Slice index").input_value()) in coords[start : start + 8, 0]
    driver.press("Zoom to brush 1")
    driver.settle()
    for share in (0.2, 0.8):
        text = driver.read_out(driver.on_chart(share))
        position = int(re.match(r"Position ([\d,]+)", text)[1].replace(",", ""))
        z, y, x = coords[position]
        assert start <= position < start + 8
        assert text.endswith(f"x {x}, y {y}, z {z} value {along[position]}")


def test_a_click_in_a_served_page_selects_all_cells_of_a_feature_that_has_one_cell_shown(
    driver, serve, volume
):
    view = ddsfc.view(volume, max_cells=8**3)
    view.select((6, 10, 14))
    lit = driver.open(serve(view).address).lit_point(SLICE)
    driver.press("Clear")
    driver.page.mouse.click(*lit)
    driver.page.get_by_role("status").get_by_text("27 cells").wait_for()
    np.testing.assert_array_equal(driver.saved_selection(), volume == 200)
    driver.page.keyboard.press("g")
    driver.page.get_by_role("status").get_by_text("27 cells").wait_for(state="detached")
    view.select((6, 10, 14), grow=1)
    np.testing.assert_array_equal(driver.saved_selection(), view.selection)


def test_a_saved_page_has_an_exact_chart_and_calls_its_selection_approximate(show, volume, tmp_path):
    view = ddsfc.view(volume, method="regions", max_cells=8**3)
    view.brushes, view.bounds = [(0, volume.size), (1000, 1010)], [(100, None), None]
    driver, along = show(view, webgl=False), view.curve.linearize(volume)
    assert "approximate. For exact ones, serve it" in driver.page.get_by_role("note").inner_text()
    assert driver.status().startswith("About")
    table = driver.saved("Table", tmp_path)
    rows = list(csv.DictReader(table.read_text("utf-8").splitlines()))
    assert table.name == "brushes-approximate.csv"
    assert [(row["stop"], row["cells"]) for row in rows] == [("32768", "64"), ("1010", "10")]

    driver.press("Zoom to brush 2")
    assert driver.settle().page.locator(".range").first.inner_text().endswith("in steps of 32 cells")
    peak = f"Positions 992 to 1,023 value {along[992:1024].min()} to {along[992:1024].max()}"
    assert driver.read_out(driver.at_height(0.5, 0.9)) == peak


def test_a_served_page_of_thinned_particles_selects_and_reads_out_single_ones(driver, without_webgl, serve):
    rng = np.random.default_rng(0)
    mass = rng.random(3000)
    view = ddsfc.view(ddsfc.Points(rng.random((3000, 2)), {"mass": mass}), max_cells=16 * 430)
    view.brushes, rows = [(1002, 1007)], view.curve.point_order  # The page has positions 1001 and 1008.
    without_webgl()
    assert driver.open(serve(view).address).status().startswith("5 particles")
    np.testing.assert_array_equal(driver.saved_selection(), np.sort(rows[1002:1007]))
    assert is_orange(driver.pixels(SLICE)).any()
    driver.press("Zoom to brush 1")
    text = driver.settle().read_out(driver.on_chart(0.5))
    assert text.startswith(f"Position 1,004 · particle {rows[1004]} near x")
    assert float(text.split()[-1]) == pytest.approx(mass[rows[1004]], rel=1e-4)


def test_a_served_page_with_rounded_values_gets_its_figures_from_python(driver, serve, monkeypatch):
    monkeypatch.setattr("ddsfc.viewer._layers.EXACT_BYTES", 0)
    image = np.linspace(0, 1, 400).reshape(20, 20)
    image[8:12] = 0.5 + np.linspace(-1e-9, 1e-9, 80).reshape(4, 20)  # The page has all of these as 0.5.
    view = ddsfc.view(image)
    view.brushes, view.bounds = [(0, 400)], [(0.5, 0.55)]
    assert driver.open(serve(view).address).status().startswith("40 cells")
    np.testing.assert_array_equal(driver.saved_selection(), (image >= 0.5) & (image <= 0.55))


def test_a_served_oblique_scan_is_measured_and_saved_as_in_python_until_the_server_stops(
    driver, without_webgl, serve, oblique, tmp_path
):
    view = ddsfc.view(oblique, max_cells=200)
    view.brushes, view.bounds = [(30, 600), (500, 1000)], [(0.3, 0.9), None]
    without_webgl()
    server = serve(view)
    assert driver.open(server.address).status().startswith(f"{view.selection.sum():,} cells")
    for entry, ending in (("Labels as NIfTI", ".nii.gz"), ("Table", ".csv")):
        view.save_selection(tmp_path / f"python{ending}")
        assert contents(driver.saved(entry)) == contents(tmp_path / f"python{ending}")

    driver.control("Slice index").fill("5")
    for right, down in ((0.45, 0.3), (0.57, 0.6)):
        text = driver.settle().read_out(driver.point(SLICE, right, down))
        position, *index = map(int, re.findall(r"\d+", re.sub(r"(?<=\d),(?=\d)", "", text))[:4])
        assert view.curve.rank[tuple(index)] == position
        assert float(text.split()[-1]) == pytest.approx(oblique.data[tuple(index)], rel=1e-4)

    driver.type_brush(2, 500, 520)
    driver.press("Zoom to brush 2")
    position, *index = re.match(
        r"Position (\d+) · cell \[(\d+), (\d+), (\d+)", driver.settle().read_out(driver.on_chart(0.4))
    ).groups()
    assert view.curve.coords()[int(position)].tolist() == list(map(int, index))

    assert b'"asks"' not in driver.saved("This page").read_bytes().partition(b"</script>")[0]
    server.shutdown()
    server.server_close()
    driver.type("Brush 1, lowest value", 0.4)
    assert driver.status().endswith(": the server does not answer.")
    driver.problems = [problem for problem in driver.problems if "ERR_CONNECTION" not in problem]
