"""What the charts and the spatial views show, in the browser."""

import re

import numpy as np
import pytest

import ddsfc
from ddsfc.viewer import _layers
from viewer_driver import BOTTOM, CHART, HILBERT, LEFT, RIGHT, SLICE, SPACE, TOP, is_orange


def position(text):
    return int(re.match(r"Position ([\d,]+)", text)[1].replace(",", ""))


def is_signal(pixels):
    return pixels[..., 2] > pixels[..., 0] + 20


def extent(shown):
    """The height and width of what is shown."""
    return [np.ptp(np.flatnonzero(shown.any(axis=axis))) + 1 for axis in (1, 0)]


def test_one_cell_peak_shows_and_is_read_from_afar_and_can_be_zoomed_to(show):
    image = np.zeros((500, 500), np.uint8)
    image[300, 123] = 200
    driver = show(ddsfc.view(image, method="scanline"))
    chart = driver.pixels(CHART)
    peak = np.flatnonzero(is_signal(chart[50, LEFT:]))
    assert peak.mean() / (chart.shape[1] - LEFT - RIGHT) == pytest.approx(150_123 / image.size, abs=0.004)

    for offset, height in ((0, 0.2), (2, 0.9)):
        x, y = driver.at_height(150_123 / image.size, height)
        assert driver.read_out((x + offset, y)) == "Position 150,123 · x 123, y 300 value 200"

    driver.press("Add brush")
    driver.type_brush(1, 150_123, 150_124)
    driver.press("Zoom to brush 1")
    driver.next_frame()
    assert driver.read_out(driver.on_chart(0.5)) == "Position 150,123 · x 123, y 300 value 200"
    assert driver.read_out(driver.on_chart(0.63)) == "Position 150,124 · x 124, y 300 value 0"


def test_stray_cells_are_faint_and_the_bulk_is_solid(show):
    values = np.tile(np.r_[np.linspace(40, 60, 98), 0, 100], 2500).reshape(500, 500)
    column = (
        show(ddsfc.view(values, method="scanline"))
        .pixels(CHART)[TOP + 6 : -BOTTOM - 6, 200:300, 0]
        .mean(axis=1)
    )
    faint, solid, mean = (
        column[round((1 - value / 100) * len(column)) + np.arange(-1, 2)].min() for value in (85, 55, 50)
    )
    assert 245 > faint > 190 > solid > mean + 20


def test_background_is_shrunk_at_first_and_the_chart_says_so(show):
    image = np.zeros((100, 100))
    image[40:43] = 1 + np.random.default_rng(0).random((3, 100))
    driver = show(ddsfc.view(image, method="scanline"))
    assert all(driver.value_at(share, 0.9) > 1 for share in (0.25, 0.75))
    driver.control("Shrink background").uncheck()
    assert all(driver.value_at(share, 0.9) == 0 for share in (0.25, 0.75))
    assert any(
        "background shrunk" in text for text in driver.texts(CHART, driver.control("Shrink background").check)
    )


def test_the_keyboard_reads_values_and_selects(show):
    driver = show(ddsfc.view(np.arange(25).reshape(5, 5), method="scanline"))

    def read(label, keys):
        for key in keys.split():
            driver.control(label).press(f"Arrow{key}")
            yield int(driver.page.get_by_role("tooltip").inner_text().split()[-1])

    assert np.diff([*read(CHART, "Right Right Right Left")]).tolist() == [1, 1, -1]
    assert [*read(SLICE, "Up Up Right")] == [12, 7, 8]
    driver.page.keyboard.press("Enter")
    assert driver.saved_selection()[1, 3]


def test_on_a_phone_every_control_keeps_its_room_and_the_wheel_scrolls(driver, show):
    driver.page.set_viewport_size({"width": 420, "height": 700})
    view = ddsfc.view(np.random.default_rng(0).random((3, 4, 4, 4)), title="a long title " * 4)
    view.brushes = [(0, 9)]
    show(view, webgl=False)
    controls = driver.page.locator(":is(header, .bar, .actions) :is(select, button, summary, label):visible")
    boxes = controls.evaluate_all("(all) => all.map((one) => [one.tagName, one.getBoundingClientRect()])")
    assert all(box["left"] >= 0 and box["right"] <= 420 for _, box in boxes)
    assert all(box["width"] >= 70 for tag, box in boxes if tag == "SELECT")
    driver.scroll(driver.on_chart(0.5), -1)
    driver.page.wait_for_function("() => viewer.shadowRoot.querySelector('.viewer').scrollTop > 0")


def test_attributes_have_their_own_scales_in_one_chart(show):
    ramp = np.linspace(0, 1, 16).reshape(4, 4)
    driver = show(ddsfc.view({"large": 1000 * ramp, "small": 1 - ramp}, ddsfc.curve(ramp, method="scanline")))
    driver.press("Lines")
    picture = driver.pixels(CHART)
    rows = np.flatnonzero((picture[..., 0] > picture[..., 2] + 100).any(axis=1))
    assert np.ptp(rows) > 0.85 * (len(picture) - TOP - BOTTOM)


def test_the_wheel_zooms_to_single_cells_about_the_pointer_and_shift_drag_pans(show):
    driver = show(ddsfc.view(np.random.default_rng(0).random((200, 200))))

    def under(share):
        driver.next_frame()
        return position(driver.read_out(driver.on_chart(share)))

    pointer = tuple(map(round, driver.on_chart(0.3)))  # Wheel events have whole coordinates.
    at_first = driver.read_out(pointer)
    fixed = int(40_000 * np.interp(pointer[0], [driver.on_chart(end)[0] for end in (0, 1)], [0, 1]))
    driver.scroll(pointer, 8)
    assert under(0.301) == pytest.approx(fixed, abs=20), "a quarter of a pixel before the zoom"
    fixed = under(0.301)
    assert under(0.99) - under(0.01) in (7, 8)
    driver.page.keyboard.down("Shift")
    driver.drag(driver.on_chart(0.8), driver.on_chart(0.3))
    driver.page.keyboard.up("Shift")
    assert under(0.301) == pytest.approx(fixed + 4, abs=1)
    assert driver.brushes() == []
    driver.press("Show all")
    driver.next_frame()
    assert driver.read_out(pointer) == at_first


def test_the_nonlinear_axis_shrinks_where_the_members_agree(show):
    members = np.zeros((4, 40, 40)) + np.arange(40)
    members[:, 36:] += np.arange(4)[:, None, None]
    driver = show(ddsfc.view(members, members=True, method="scanline"))
    assert position(driver.read_out(driver.on_chart(0.2))) < 400
    driver.control("Nonlinear axis").check()
    driver.next_frame()
    assert position(driver.read_out(driver.on_chart(0.2))) >= 36 * 40
    driver.drag(driver.on_chart(0.5), driver.on_chart(0.9))
    assert not driver.saved_selection()[:36].any()


def test_each_control_of_the_line_view_changes_it(show):
    members = np.random.default_rng(1).normal(size=(5, 12, 12)).cumsum(axis=2)
    driver = show(ddsfc.view(members, members=True))
    driver.scroll(driver.on_chart(0.5), 1)
    seen = [driver.pixels(CHART)]
    steps = [
        lambda name=name: driver.press(name)
        for name in ("Central 50%", "Lines", "Spread", "Difference", "Stacked")
    ]
    for step in [*steps, driver.control("Fit values").check]:
        step()
        seen.append(driver.pixels(CHART))
    assert len({picture.tobytes() for picture in seen}) == len(seen)
    driver.control("Hilbert").uncheck()
    assert driver.control(HILBERT).is_hidden()


def test_both_spatial_views_respect_the_spacing(show):
    view = ddsfc.view(np.ones((4, 4, 4)), spacing=(6, 1, 1))
    view.brushes = [(0, 64)]
    driver = show(view)
    driver.page.get_by_role("group", name="Slice axis").get_by_text("y").click()
    height, width = extent(is_orange(driver.pixels(SLICE)))
    assert height / width == pytest.approx(6, rel=0.1)
    height, width = extent(is_orange(driver.pixels(SPACE)))
    assert height / width > 3


def test_the_volume_follows_opacity_colour_map_member_orbit_and_zoom(show):
    members = np.zeros((3, 8, 8, 8))
    for index, member in enumerate(members):
        member[2:6, 1:4, index : index + 4] = 1
    driver = show(ddsfc.view(members))

    def coloured(picture):
        return np.ptp(picture, axis=-1) > 60

    shapes = [coloured(driver.pixels(SPACE))]
    for step in (
        lambda: driver.control("Shown member").select_option(index=2),
        lambda: driver.drag(driver.point(SPACE), driver.point(SPACE, 0.8, 0.6)),
        lambda: driver.scroll(driver.point(SPACE), 1),
    ):
        step()
        shapes.append(coloured(driver.pixels(SPACE)))
        assert (shapes[-1] != shapes[-2]).sum() > 200
    assert shapes[-1].sum() > 1.5 * shapes[-2].sum()
    driver.control("Colour map").select_option("Grey")
    grey = driver.pixels(SPACE)
    assert not coloured(grey).any()
    driver.control("Opacity").fill("0")
    assert driver.pixels(SPACE).mean() < grey.mean() - 5


def test_the_curve_is_drawn_over_the_image_once_zoomed_in(show):
    driver = show(ddsfc.view(np.zeros((100, 100))))

    def white():
        return (driver.pixels(SLICE).min(axis=-1) > 200).sum()

    assert white() == 0
    driver.scroll(driver.point(SLICE), 2)
    assert white() > 500
    driver.control("Curve").uncheck()
    assert white() == 0


def test_coincident_particles_share_their_disc_in_halves(show):
    picture = show(ddsfc.view(ddsfc.Points(np.ones((2, 2)), {"mass": np.arange(2)}))).pixels(SLICE)
    yellow = (picture[..., 0] > 200) & (picture[..., 2] < 80)
    purple = (picture == (68, 1, 84)).all(axis=-1)
    assert yellow.sum() / purple.sum() == pytest.approx(1, abs=0.1)
    assert np.diff(yellow, axis=1).sum(axis=1).max() == 2, "no stripes"


def test_a_value_between_two_missing_ones_is_seen(show):
    image = np.full((1, 200), np.nan)
    image[0, 100] = 1
    assert (
        is_signal(show(ddsfc.view(image, method="scanline")).pixels(CHART)[30:-50, LEFT + 2 :])
        .any(axis=0)
        .sum()
        >= 3
    )


@pytest.mark.parametrize("colour", [(200, 30, 90), (200, 30, 90, 255)])
def test_a_colour_image_keeps_its_colours(show, colour):
    picture = show(ddsfc.view(np.full((40, 40, len(colour)), colour, np.uint8), channel_axis=-1)).pixels(
        SLICE
    )
    assert picture[picture.shape[0] // 2, picture.shape[1] // 2].tolist() == [200, 30, 90]


@pytest.mark.parametrize("rounded", [False, True])
def test_values_of_every_type_are_read_out_as_they_are(show, monkeypatch, rounded):
    if rounded:
        monkeypatch.setattr(_layers, "EXACT_BYTES", 0)
    ramp = np.arange(16).reshape(4, 4)
    fields = {
        "flag": ramp > 4,
        "signed": (ramp - 9).astype(">i2"),
        "wide": ramp + 2**40,
        "offset": 1e6 + ramp / 1000,
        "tiny": ramp * 1e-60,
        "masked": np.ma.masked_equal(ramp, 5),
        "infinite": np.where(ramp == 5, np.inf, ramp).astype(np.float16),
        "void": np.full((4, 4), np.nan),
    }
    driver = show(ddsfc.view(fields, ddsfc.curve(ramp, method="scanline")))
    assert driver.read_out(driver.on_chart(5.5 / 16, 138)) == (
        "Position 5 · x 1, y 1 flag 1 signed -4 wide 1.099511627781e+12 offset 1000000.005 tiny 5e-60 "
        "masked missing infinite missing void missing"
    )
    assert ("values rounded" in driver.page.locator("header").inner_text()) == rounded


def test_names_stay_text(show):
    name = '</script><b id="x">&amp; <!-- é'
    driver = show(ddsfc.view(np.zeros((3, 4, 4)), members=[name, "b", "c"], title=name))
    assert driver.page.title() == driver.page.locator("h1").inner_text() == name
    assert name in driver.read_out(driver.on_chart(0.5))
    assert driver.page.locator("#x").count() == 0


def test_a_long_title_is_shown_whole_where_it_fits(show):
    driver = show(ddsfc.view(np.eye(2), title="a long title " * 5))
    assert driver.page.locator("h1").evaluate("(node) => node.scrollWidth <= node.clientWidth")


def test_every_value_axis_has_two_labels_or_more(driver, show):
    driver.page.add_init_script("""
        window.labels = {};
        const original = CanvasRenderingContext2D.prototype.fillText;
        CanvasRenderingContext2D.prototype.fillText = function (text, ...rest) {
          if (this.textAlign === "right") (labels[this.canvas.parentNode.ariaLabel] ??= []).push(text);
          return original.call(this, text, ...rest);
        };""")
    ranges = [(1.1, 2.9), (110, 490), (-9.9, -5.1)]
    show(ddsfc.view({str(ends): np.linspace(*ends, 16).reshape(4, 4) for ends in ranges}))
    for chart in (CHART, HILBERT):
        labels = {float(text) for text in driver.page.evaluate("labels")[chart]}
        assert all(sum(low <= label <= high for label in labels) >= 2 for low, high in ranges)


def test_without_webgl2_the_other_views_work_and_a_message_says_why(show):
    driver = show(ddsfc.view(np.random.default_rng(2).random((4, 5, 6))), webgl=False)
    assert "no WebGL2" in driver.page.get_by_role("alert").inner_text()
    driver.drag(driver.on_chart(0.1), driver.on_chart(0.9))
    assert is_orange(driver.pixels(SLICE)).any()


def test_the_3d_view_comes_back_after_the_browser_takes_its_context(show):
    view = ddsfc.view(np.eye(4)[None].repeat(4, axis=0))
    view.brushes = [(0, 20)]
    driver = show(view)
    canvas = driver.control(SPACE).locator("canvas").nth(1)
    switch = canvas.evaluate_handle(
        "(canvas) => canvas.getContext('webgl2').getExtension('WEBGL_lose_context')"
    )
    switch.evaluate("(extension) => extension.loseContext()")
    message = driver.page.get_by_role("alert")
    assert "graphics memory" in message.inner_text()
    switch.evaluate("(extension) => extension.restoreContext()")
    message.wait_for(state="hidden")
    assert is_orange(driver.pixels(SPACE)).any()


@pytest.mark.parametrize(
    "data",
    [np.ones((1, 1)), np.ones((1, 1, 9)), ddsfc.Points(np.ones((1, 3))), ddsfc.Points(np.ones((5, 2)))],
    ids=["one cell", "a line", "one particle", "coincident particles"],
)
def test_degenerate_data_can_be_brushed(show, data):
    driver = show(ddsfc.view(data))
    driver.drag(driver.on_chart(0.3), driver.on_chart(0.9))
    assert is_orange(driver.pixels(SLICE)).any()
