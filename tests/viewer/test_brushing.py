"""Brushing and linking, in the browser."""

import re

import numpy as np
import pytest

import ddsfc
from viewer_driver import CHART, COMPARE, HILBERT, LEFT, RIGHT, SLICE, SPACE, STACKED_LEFT, is_orange


def slab_volume():
    """A volume whose slices 2 and 3 are bright: one stretch of the scanline curve."""
    volume = np.random.default_rng(0).random((6, 7, 8)).astype(np.float32)
    volume[2:4] += 5
    return volume


def scanline_view(data, **options):
    return ddsfc.view(data, method="scanline", **options)


def test_brushing_a_feature_selects_exactly_its_cells_and_shows_in_both_spatial_views(show):
    feature = np.zeros((6, 6, 8), bool)
    feature[:2, :2, 2:8] = feature[:4, :2, 6:8] = True
    view = ddsfc.view(feature * 9, method="context", start=(5, 5, 0))
    places = np.sort(view.curve.rank[feature])
    assert places[-1] - places[0] + 1 == len(places), "the curve keeps this feature in one piece"
    driver = show(view)
    assert not any(is_orange(driver.pixels(label)).any() for label in (SPACE, SLICE))

    driver.drag(*(driver.on_chart((place + 0.5) / feature.size) for place in places[[0, -1]]))

    assert driver.page.get_by_role("status").inner_text().startswith(f"{feature.sum()} cells selected")
    mask = driver.saved_selection()
    assert mask.dtype == bool
    np.testing.assert_array_equal(mask, feature)
    assert is_orange(driver.pixels(SPACE)).sum() > 200
    in_slice = feature[int(driver.control("Slice index").input_value())]
    picture = driver.pixels(SLICE)
    cell_area = ((picture.shape[0] - 20) / feature.shape[1]) ** 2
    assert is_orange(picture).sum() / cell_area == pytest.approx(in_slice.sum(), rel=0.35)
    assert in_slice.any()


def test_brushes_move_resize_and_go_away(show):
    driver = show(scanline_view(np.arange(100).reshape(10, 10)))

    def drag(start, end):
        driver.drag(driver.on_chart(start / 100), driver.on_chart(end / 100))
        return driver.brushes()

    assert drag(10.5, 29.5) == [(10, 30)]
    assert drag(69.5, 60.5) == [(10, 30), (60, 70)]
    assert drag(20, 25) == [(15, 35), (60, 70)]
    assert drag(35, 64.5) == [(15, 65), (60, 70)]
    assert np.flatnonzero(driver.saved_selection()).tolist() == list(range(15, 70))
    assert drag(40, 1) == [(0, 50), (60, 70)]
    driver.control(CHART).press("Delete")
    assert driver.brushes() == [(60, 70)]
    x, _ = driver.on_chart(0.7)
    driver.page.mouse.click(x - 8, driver.point(CHART, down=0)[1] + 13)
    assert driver.brushes() == []
    for _ in range(8):
        driver.press("Add brush")
    assert len(driver.brushes()) == 7
    assert "brushes are in use" in driver.page.get_by_role("status").inner_text()
    driver.press("Remove brush 3")
    assert len(driver.brushes()) == 6
    driver.press("Clear")
    assert driver.brushes() == []


def test_the_hilbert_row_marks_the_same_cells(show):
    image = np.zeros((8, 8))
    view = scanline_view(image)
    view.brushes = [(19, 37)]
    rug = is_orange(show(view).pixels(HILBERT))[18]
    middles = LEFT + (np.arange(64) + 0.5) / 64 * (len(rug) - LEFT - RIGHT)
    expected = ddsfc.curve(image, method="hilbert").linearize(view.selection)
    np.testing.assert_array_equal(rug[middles.astype(int)], expected)


def test_an_alt_click_in_the_slice_marks_the_cell_on_the_curve(show):
    volume = slab_volume()
    view = ddsfc.view(volume)
    driver = show(view, webgl=False)
    for axis in "xyz":
        driver.page.get_by_role("group", name="Slice axis").get_by_text(axis).click()
        point = driver.point(SLICE, 0.43, 0.3)
        text = driver.read_out(point)
        place, x, y, z = map(int, re.match(r"Position (\d+) · x (\d+), y (\d+), z (\d+)", text).groups())
        assert view.curve.rank[z, y, x] == place
        assert float(text.split()[-1]) == pytest.approx(volume[z, y, x], rel=1e-4)
    assert (x, y) < (4, 7)
    assert y > 3, "y points up in a volume's slice"

    before = driver.pixels(CHART)
    driver.page.keyboard.down("Alt")
    driver.page.mouse.click(*point)
    changed = np.flatnonzero((driver.pixels(CHART) != before).any(axis=(0, 2)))
    expected = LEFT + (place + 0.5) / volume.size * (before.shape[1] - LEFT - RIGHT)
    assert changed.mean() == pytest.approx(expected, abs=1.5)


def test_a_click_on_the_chart_goes_to_the_slice_of_its_cell(show):
    driver = show(scanline_view(slab_volume()), webgl=False)
    driver.page.mouse.click(*driver.on_chart(0.9))
    assert driver.control("Slice index").input_value() == "5"


def test_an_ensemble_of_images_shows_its_median_beside_its_outlier(show):
    members = np.arange(5.0)[:, None, None] + np.zeros((6, 6))
    members[4, :3] = 50
    driver = show(ddsfc.view(members, members=list("abcde"), outlier_share=0))
    legend = driver.page.get_by_role("group", name="Legend").get_by_role("button")
    assert legend.all_inner_texts() == ["Median c", "Central 50%", "Whiskers", "e (50%)", "Find"]
    assert "Median c 2 Central 50% 1 to 3 Whiskers 0 to 3 Outlier e" in driver.read_out(driver.on_chart(0.5))
    assert driver.read_out(driver.point(SLICE, 0.5, 0.2)).endswith("c 2")
    assert driver.read_out(driver.point(COMPARE, 0.5, 0.2)).endswith("e 50")
    driver.control("Shown member").select_option(index=1)
    assert driver.read_out(driver.point(SLICE)).endswith("b 1")
    driver.drag(driver.on_chart(0.2), driver.on_chart(0.6))
    assert all(is_orange(driver.pixels(label)).any() for label in (SLICE, COMPARE))


@pytest.mark.parametrize(("shape", "menu"), [((10, 10), "Compared member"), ((4, 5, 5), "Shown member")])
def test_outliers_are_ranked_by_their_share_and_each_can_be_found(show, shape, menu):
    members = np.array([0.0, 1, 2, 3, 4, -1, 5])[:, None] + np.zeros(100)
    members[5, 80:83] = -30, -90, -30
    members[6, :20] = 40
    driver = show(
        scanline_view(members.reshape(7, *shape), members=list("abcdefg"), outlier_share=0), webgl=False
    )
    assert driver.page.locator(".outlier [aria-pressed]").all_inner_texts() == ["g (20%)", "f (3%)"]

    def red_and_black():
        """The positions with the outliers' strong red, and those with a pick's mark above the chart."""
        picture = driver.pixels(CHART)[:, LEFT:-RIGHT]
        red, black = (picture[..., 0] > 190) & (picture[..., 1] < 90), picture[20:22].max(axis=-1) < 60
        return [100 * np.flatnonzero(found.any(axis=0)) / picture.shape[1] for found in (red, black)]

    red, black = red_and_black()
    assert (red < 20).any()
    assert len(black) == 0
    driver.press("Find f")
    assert driver.page.locator(":focus").last.get_attribute("aria-label") == "Find f"
    assert driver.control(menu).input_value() == "f \N{MINUS SIGN} median"
    marked = int(red_and_black()[1].mean())
    assert ddsfc.differences(members.reshape(7, *shape)).largest_region(5).flat[marked]
    if len(shape) == 3:
        assert driver.control("Slice index").input_value() == str(marked // 25)


def test_a_drag_on_the_hilbert_row_zooms_it_and_makes_no_brush(show):
    driver = show(ddsfc.view(np.zeros((10, 10))))
    driver.drag(*(driver.on_chart(share, label=HILBERT) for share in (0.595, 0.405)))
    driver.next_frame()
    assert driver.page.locator(".range").all_inner_texts() == ["", "38 to 61 of 100"]
    assert driver.brushes() == []


@pytest.mark.parametrize(("ndim", "max_cells"), [(2, 1 << 24), (3, 1 << 24), (3, 1600)])
def test_brushed_particles_are_saved_as_indices(show, ndim, max_cells):
    rng = np.random.default_rng(ndim)
    points = ddsfc.Points(rng.random((300, ndim)), {"mass": rng.random(300), "speed": rng.random(300)})
    view = ddsfc.view(points, max_cells=max_cells)
    stride = 1 if max_cells > 1600 else 3
    driver = show(view)
    driver.drag(
        *(driver.on_chart((place + 0.5) / 300, STACKED_LEFT) for place in (20 * stride, 60 * stride - 1))
    )
    assert driver.brushes() == [(20 * stride, 60 * stride)]
    expected = np.sort(view.curve.point_order[20 * stride : 60 * stride])
    np.testing.assert_array_equal(driver.saved_selection(), expected)
    view.brushes = driver.brushes()
    np.testing.assert_array_equal(view.selection, expected)
    assert all(is_orange(driver.pixels(label)).sum() > 50 for label in (SLICE, SPACE)[: ndim - 1])
    text = driver.read_out(driver.on_chart((70 * stride + 0.5) / 300, STACKED_LEFT))
    index, x = re.search(r"particle (\d+) x ([\d.e-]+)", text).groups()
    assert int(index) == view.curve.point_order[70 * stride]
    assert float(x) == pytest.approx(points.positions[int(index), 0], abs=1e-3)


def test_brushing_and_zooming_upload_no_volume_and_an_idle_page_draws_nothing(driver, show):
    driver.page.add_init_script("""
        window.calls = { texImage3D: 0, drawArrays: 0 };
        for (const name in calls) {
          const original = WebGL2RenderingContext.prototype[name];
          WebGL2RenderingContext.prototype[name] = function (...all) {
            calls[name]++;
            return original.apply(this, all);
          };
        }""")
    show(scanline_view(slab_volume()))
    at_first = driver.page.evaluate("calls")
    driver.drag(driver.on_chart(0.2), driver.on_chart(0.6))
    driver.scroll(driver.on_chart(0.5), 1)
    after = driver.settle().page.evaluate("calls")
    assert after["texImage3D"] == at_first["texImage3D"] == 2
    assert after["drawArrays"] > at_first["drawArrays"]
    driver.read_out(driver.on_chart(0.7))
    assert driver.settle().page.evaluate("calls") == after
