"""What brushes with bounds hold, and the files that they are saved as: the page against Python and NumPy."""

import csv
import gzip

import numpy as np
import pytest

import ddsfc
from viewer_driver import CHART, HILBERT, LEFT, RIGHT, SPACE, is_orange

RNG = np.random.default_rng(0)


def test_dragging_a_brushs_lower_edge_bounds_its_values_in_every_view(show):
    volume = np.zeros((8, 8, 8))
    volume[:2] = 10
    view = ddsfc.view(volume, method="scanline")
    view.brushes = [(0, 512)]
    driver = show(view)
    whole = is_orange(driver.pixels(SPACE)).sum()

    driver.drag(driver.at_height(0.5, 0), driver.at_height(0.5, 0.5))
    assert float(driver.control("Brush 1, lowest value").input_value()) == pytest.approx(5, abs=0.2)
    np.testing.assert_array_equal(driver.saved_selection(), volume > 5)
    assert 0.2 * whole < is_orange(driver.pixels(SPACE)).sum() < 0.7 * whole
    rug = is_orange(driver.pixels(HILBERT))[18]
    middles = (LEFT + (np.arange(4, 512, 8) + 0.5) / 512 * (len(rug) - LEFT - RIGHT)).astype(int)
    np.testing.assert_array_equal(
        rug[middles], ddsfc.curve(volume, method="hilbert").linearize(volume > 5)[4::8]
    )

    driver.drag(driver.at_height(0.5, 0.5), driver.at_height(0.5, -0.1))
    assert driver.status().startswith("512 cells")
    driver.control(CHART).press("Control+z")
    assert driver.status().startswith("128 cells")
    driver.control(CHART).press("Control+Shift+z")
    assert driver.status().startswith("512 cells")


def test_the_slice_goes_to_the_one_cell_that_bounds_leave_of_a_long_brush(show):
    volume = np.zeros((20, 50, 50), np.uint8)
    volume[3, 0, 1] = 9
    view = ddsfc.view(volume, method="scanline")
    view.brushes, view.bounds = [(0, volume.size)], [(5, None)]
    assert show(view, webgl=False).control("Slice index").input_value() == "3"


def test_a_double_click_selects_nothing_and_ctrl_click_adds_a_feature(show):
    driver = show(ddsfc.view(np.repeat([2, 0, 3, 4], 25).reshape(10, 10), method="scanline"))
    driver.page.mouse.dblclick(*driver.on_chart(0.1))
    assert driver.brushes() == []
    for share in (0.1, 0.9):
        driver.page.mouse.click(*driver.on_chart(share))
    assert driver.brushes() == [(75, 100)]
    for key, share in (("Control", 0.3), ("Alt", 0.6)):
        driver.page.keyboard.down(key)
        driver.page.mouse.click(*driver.on_chart(share))
        driver.page.keyboard.up(key)
    assert driver.brushes() == [(75, 100), (25, 50)]


def test_the_page_counts_and_saves_the_cells_of_an_oblique_scan_as_python_does(show, oblique, tmp_path):
    view = ddsfc.view(oblique)
    view.brushes = [(30, 600), (500, 1000)]
    view.bounds = [(0.3, 0.9), None]
    driver = show(view, webgl=False)
    assert driver.status().startswith(f"{view.selection.sum():,} cells")
    np.testing.assert_array_equal(driver.saved_selection(), view.selection)
    assert view.table()["cells"][0] == (view.labels == 1).sum()
    np.testing.assert_allclose(view.table()["volume"], 3 * view.table()["cells"], rtol=1e-6)

    for format, ending in (("NIfTI", ".nii.gz"), ("NRRD", ".nrrd"), ("VTI", ".vti")):
        ours, pages = tmp_path / f"python{ending}", driver.saved(f"Labels as {format}", tmp_path)
        view.save_selection(ours)
        assert unpacked(pages) == unpacked(ours)
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "labels.nrrd").data, view.labels)


def unpacked(path):
    head, magic, rest = path.read_bytes().partition(b"\x1f\x8b\x08")
    lines = [line for line in head.split(b"\n") if not line.startswith(b"#")]
    return lines, gzip.decompress(magic + rest)


def test_the_pages_table_is_pythons_and_names_stay_text(show, tmp_path):
    names = ["=1+1", 'a,"b";-c', "same", "same"]
    members = RNG.random((4, 400, 400))  # Too many cells to be measured at once.
    members[1, :200] = np.nan
    view = ddsfc.view(members, members=names, method="scanline")
    view.brushes = [(0, 150_000), (10, 20), (70_000, 90_000)]
    view.bounds = [(0.25, None, "=1+1"), None, (None, 0.2, "spread")]
    driver = show(view)
    assert driver.status().startswith(f"{view.selection.sum():,} cells")
    view.save_selection(tmp_path / "python.csv")
    ours, pages = (
        list(csv.reader(path.read_text("utf-8").splitlines()))
        for path in (tmp_path / "python.csv", driver.saved("Table"))
    )
    assert pages[0] == ours[0]
    assert pages[0][-5:] == ["mean =1+1", 'mean a,"b";\'-c', "mean same", "mean same #2", "mean spread"]
    assert [row.pop(3) for row in pages[1:]] == [row.pop(3) for row in ours[1:]] == ["'=1+1", "", "spread"]
    np.testing.assert_allclose(np.array(pages[1:], float), np.array(ours[1:], float))
    held = members.reshape(4, -1)[:, :150_000]
    assert view.table()["mean same"][0] == pytest.approx(held[2, held[0] >= 0.25].mean())
