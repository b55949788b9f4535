"""The page gets back exactly what Python packs, in each of the forms that packing may choose."""

import base64
import re

import numpy as np
import pytest
from matplotlib import colormaps
from scipy import ndimage

import ddsfc
from ddsfc import _core
from ddsfc.viewer._page import _ENCODED_AT_ONCE, _linked

_DECODE = """async ([module, header, blobs]) => {
  const { entry } = await import(URL.createObjectURL(new Blob([module], { type: "text/javascript" })));
  const scene = await entry.decodeScene(header, (index) => entry.fromBase64(blobs[index]), null);
  const text = (array) => new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1]);
    reader.readAsDataURL(new Blob([array]));
  });
  return Promise.all([scene.layers[0].values, ...scene.curves.map(({ order }) => order)].map(text));
}"""


def decoded(driver, view, dtype):
    """The first layer and the orders of both curves, as the page decodes them, turned back to the array."""
    module = _linked("core/decode.js") + "export { entry };"
    blobs = [base64.b64encode(blob).decode() for blob in view._payload.blobs]
    arrays = driver.page.evaluate(_DECODE, [module, view._header | {"islands": {}}, blobs])
    values, *orders = map(np.frombuffer, map(base64.b64decode, arrays), (dtype, np.int32, np.int32))
    cells = view._full.space.to_page(np.arange(len(values)).reshape(view.curve.shape)).ravel()
    return values[np.argsort(cells)], *(cells[order] for order in orders)


def waves(shape, noise):
    y, x = np.indices(shape)
    return np.sin(x / 9) * np.cos(y / 7) + np.random.default_rng(0).normal(0, noise, shape)


def packed_values(view):
    return view._header["layers"][0]["values"]


@pytest.mark.parametrize("dtype", ["u1", "i1", ">u2", "i2"])
def test_smooth_whole_numbers_survive_as_residuals_even_at_the_ends_of_their_type(driver, dtype):
    low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
    image = np.interp(waves((301, 299), 0.003), [-1, 1], [low, high]).astype(dtype)
    image[5, 10:20:2], image[5, 11:20:2] = low, high
    view = ddsfc.view(image, method="scanline")
    assert packed_values(view)["row"] == 299
    values, _, _ = decoded(driver, view, image.dtype.newbyteorder("="))
    np.testing.assert_array_equal(values, image.ravel())


def test_noise_is_not_turned_into_residuals():
    noise = np.random.default_rng(0).integers(0, 16, (301, 299), np.uint8)
    assert packed_values(ddsfc.view(noise, method="scanline"))["row"] == 0


def test_rounded_values_in_many_pieces_lie_within_half_a_step(driver, monkeypatch):
    monkeypatch.setattr("ddsfc.viewer._layers.EXACT_BYTES", 0)
    monkeypatch.setattr("ddsfc.viewer._pack._PIECE", 10_007)
    image = waves((301, 299), 0.05).astype(np.float32)
    image[:40], image[100, 100], image[200, 3] = 0, np.nan, np.inf
    view = ddsfc.view(image, method="scanline")
    assert packed_values(view)["row"] == 299
    values, _, _ = decoded(driver, view, np.float32)
    expected = np.where(np.isfinite(image), image, np.nan).ravel()
    np.testing.assert_allclose(values, expected, 0, 0.51 * packed_values(view)["rounding"]["step"])


@pytest.mark.parametrize("shape", [(1, 3), (3, 3), (1031, 1027)])
def test_an_order_survives_whether_its_phrases_repeat_or_fill_a_whole_section(driver, shape):
    hilbert = ddsfc.curve(np.zeros(shape), method="hilbert").order
    order = hilbert.copy()
    np.random.default_rng(0).shuffle(order[:600_000])
    view = ddsfc.view(np.zeros(shape, np.uint8), ddsfc.Curve.from_order(order, shape))
    _, own, other = decoded(driver, view, np.uint8)
    np.testing.assert_array_equal(own, order)
    np.testing.assert_array_equal(other, hilbert)


def test_a_hilbert_curve_takes_under_a_bit_for_ten_cells():
    view = ddsfc.view(np.zeros((64, 64, 64), np.uint8), method="hilbert")
    order = view._header["curves"][0]["order"]
    size = sum(len(view._payload.blobs[order[name]["blob"]]) for name in ("repeats", "codes", "jumps"))
    assert 8 * size < 64**3 / 10


@pytest.mark.parametrize(
    ("label", "name"),
    [("Viridis", "viridis"), ("Grey", "gray"), ("Magma", "magma"), ("Blue to red", "coolwarm")],
)
def test_the_colour_maps_are_those_of_the_plots(label, name):
    expected = colormaps[name](np.arange(256), bytes=True)[:, :3].ravel()
    np.testing.assert_allclose(ddsfc.view(np.eye(2))._header["colorMaps"][label], expected, 0, 2)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_seed_is_given_only_if_a_flood_from_it_fills_exactly_its_island(sign):
    """Island 1 lies on the background 2, and 3 stands for missing cells."""
    rng, outcomes = np.random.default_rng(0), set()
    for _ in range(200):
        values = rng.integers(0, 4, (3, 4, 5)).astype(np.float32)
        inside = np.zeros(values.shape, bool)
        inside[tuple(slice(first, first + 2) for first in rng.integers(0, (2, 3, 4)))] = True
        values[inside] += rng.integers(3, 5)
        seeds = _core.island_seeds(np.uint8(2) - inside, sign * values, [-1, 0, 0, 0], [0, sign, 0, 0], 0)
        parts = ndimage.label(values >= values[inside].min())[0]
        is_tight = np.array_equal(parts == parts[inside][0], inside)
        assert (seeds is not None) == is_tight
        if is_tight:
            cell = seeds[1] if sign > 0 else ~seeds[1]
            assert (inside.flat[cell], values.flat[cell]) == (True, values[inside].min())
        outcomes.add(is_tight)
    assert outcomes == {True, False}


def test_a_blob_that_is_written_in_parts_is_whole_in_the_page(monkeypatch):
    monkeypatch.setattr("ddsfc.viewer._page._ENCODED_AT_ONCE", _ENCODED_AT_ONCE >> 12)
    view = ddsfc.view(waves((40, 40), 0.1))
    texts = re.findall(rb'class="blob">([^<]*)<', view._page())
    assert texts == [base64.b64encode(blob) for blob in view._with_islands().blobs]
