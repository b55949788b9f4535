"""The structures that keep a zoom's and a brush's work small, against brute force, in the browser."""

from pathlib import Path

import numpy as np
import pytest

import ddsfc.viewer
from ddsfc._model.layers import Layer

JS = Path(ddsfc.viewer.__file__).with_name("js")


@pytest.fixture
def run(driver):
    """Call a JavaScript function with one of the viewer's modules and an argument."""

    def run(module, function, argument):
        sources = {path.relative_to(JS).as_posix(): path.read_text("utf-8") for path in JS.rglob("*.js")}
        linker = "await import(URL.createObjectURL(new Blob([all['link.js']], { type: 'text/javascript' })))"
        load = f"await ({linker}).link(all, 'chart/{module}')"
        return driver.page.evaluate(f"async ([all, x]) => ({function})({load}, x)", [sources, argument])

    return run


def test_pyramid_gives_the_extremes_and_the_mean_of_any_stretch(run):
    function = """({ Pyramid }, [values, order, edges]) => {
        const pyramid = new Pyramid(Float32Array.from(values), Int32Array.from(order));
        return Object.values(pyramid.summarize(edges)).map((each) => [...each]);
    }"""
    rng = np.random.default_rng(0)
    for length, cuts in ((1, 0), (8, 0), (512, 0), (513, 1), (5000, 3), (5000, 90)):
        values, order = rng.normal(size=length).astype(np.float32), rng.permutation(length)
        values[1::3] = np.nan
        edges = np.unique([0, *rng.integers(length, size=cuts), length])
        low, high, mean = run("pyramid.js", function, [values.tolist(), order.tolist(), edges.tolist()])
        for found, best, none in ((low, np.fmin, np.inf), (high, np.fmax, -np.inf)):
            np.testing.assert_array_equal(found, best(best.reduceat(values[order], edges[:-1]), none))
        parts = np.split(np.ma.masked_invalid(values[order].astype(float)), edges[1:-1])
        np.testing.assert_allclose(mean, [part.mean() if part.count() else np.nan for part in parts])


def test_the_page_finds_the_same_middle_band_as_python(run):
    function = """({ middleBand }, [values, edges]) => edges.slice(1).map((stop, column) => {
        const cells = Int32Array.from(values.keys()).subarray(edges[column], stop);
        return middleBand(Float64Array.from(values), cells) ?? [NaN, NaN];
    })"""
    rng = np.random.default_rng(0)
    edges = np.cumsum([0, *range(1, 42), 70, 99, 100, 101, 199, 200, 1234])
    values = np.where(rng.random(edges[-1]) < 0.2, np.nan, rng.normal(size=edges[-1]))
    values[1:3] = np.nan
    found = run("columns.js", function, [values.tolist(), edges.tolist()])
    np.testing.assert_array_equal(np.transpose(found), Layer.of(values).middle_band(edges))


def test_the_cells_that_a_zoom_reads_do_not_grow_with_the_curve(run):
    function = """({ Pyramid }, length) => {
        let reads = 0;
        const values = new Float32Array(length);
        const counted = new Proxy(values, { get: (_, key) => (reads++, values[key]) });
        const pyramid = new Pyramid(counted, Int32Array.from(values.keys()));
        reads = 0;
        pyramid.summarize(Array.from({ length: 101 }, (_, i) => Math.floor((i * length) / 100)));
        return reads;
    }"""
    assert all(0 < run("pyramid.js", function, length) <= 100 * 30 for length in (3001, 300_001))


def test_overlap_counts_the_cells_that_two_stretches_share(run):
    function = """async ({ Overlap }, [order, rank, queries]) => {
        const overlap = await Overlap.build(Int32Array.from(order), Int32Array.from(rank));
        return queries.map((query) => overlap.count(...query));
    }"""
    rng = np.random.default_rng(1)
    for length in (1, 2, 31, 32, 33, 1024, 3000):
        order, rank = rng.permutation(length), rng.permutation(length)
        queries = np.sort(rng.integers(length + 1, size=(100, 2, 2))).reshape(-1, 4)
        queries[0] = 0, length, 0, length
        expected = [
            ((rank[order[a:b]] >= low) & (rank[order[a:b]] < high)).sum() for a, b, low, high in queries
        ]
        assert run("overlap.js", function, [order.tolist(), rank.tolist(), queries.tolist()]) == expected
