"""The curves keep features whole and stay local."""

import numpy as np
import pytest

import ddsfc
from bench_quality import score, summarize
from grid_checks import assert_hamiltonian, blobs


def suite_scores(suite, method, ndim):
    measures = ("value", "distance", "brushes", "jumps")
    return summarize(
        [score(data, ddsfc.curve(data, method=method), measures) for data in suite[ndim].values()]
    )


@pytest.mark.parametrize(
    ("method", "ndim", "value", "distance"),
    [("mst", 2, 0.84, 7.5), ("mst", 3, 0.57, 10.5), ("regions", 2, 0.88, 7.6), ("regions", 3, 0.84, 9.3)],
)
def test_the_suite_reaches_its_targets(suite, method, ndim, value, distance):
    scores = suite_scores(suite, method, ndim)
    assert scores["jumps"] == 0
    assert scores["value"] >= value
    assert scores["distance"] <= distance


@pytest.mark.parametrize("ndim", [2, 3])
def test_regions_needs_no_more_brushes_than_mst(suite, ndim):
    assert suite_scores(suite, "regions", ndim)["brushes"] <= suite_scores(suite, "mst", ndim)["brushes"]


def measures(data, **options):
    """The mean value autocorrelation, and the mean distance between cells that are a lag apart."""
    scores = ddsfc.evaluate(data, ddsfc.curve(data, **options))
    return scores.value, scores.distance


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("shape", [(61, 70), (41, 44, 70)])
def test_regions_is_more_coherent_than_mst_and_mst_than_hilbert(shape, seed):
    data = blobs(shape, seed)
    regions, mst, hilbert = (measures(data, method=method)[0] for method in ("regions", "mst", "hilbert"))
    assert regions > mst > hilbert


@pytest.mark.parametrize("shape", [(90, 100), (48, 50, 52)])
def test_raising_alpha_trades_value_coherence_for_locality(shape):
    values, distances = zip(*(measures(blobs(shape), alpha=a) for a in (0, 0.3, 1)), strict=True)
    assert list(values) == sorted(values, reverse=True)
    assert list(distances) == sorted(distances, reverse=True)


@pytest.mark.parametrize("shape", [(128, 128), (64, 64, 64)])
def test_a_constant_grid_is_almost_as_local_as_with_hilbert(shape):
    data = np.zeros(shape)
    data.flat[0] = 1
    assert measures(data)[1] < 1.12 * measures(data, method="hilbert")[1]


@pytest.mark.parametrize("shape", [(900, 900), (100, 100, 100)])
def test_one_brush_selects_a_ball_that_lies_across_many_tiles(shape):
    ball = np.linalg.norm(np.indices(shape) - 0.55 * shape[0], axis=0) < 0.3 * shape[0]

    def share_in_best_brush(method):
        inside, size = np.cumsum(ddsfc.curve(ball, method=method).linearize(ball)), ball.sum()
        return (inside[size:] - inside[:-size]).max() / size

    assert share_in_best_brush("regions") > 0.93
    assert share_in_best_brush("hilbert") < 0.7


def test_a_large_rough_volume_is_a_true_path_and_more_coherent_than_with_mst():
    x = np.linspace(0, 30, 171, dtype=np.float32)
    data = np.sin(x)[:, None, None] * np.sin(x[:160])[:, None] * np.sin(x[:150])
    data += 0.1 * np.random.default_rng(0).standard_normal(data.shape, np.float32)
    assert_hamiltonian(ddsfc.curve(data))
    assert measures(data)[0] > measures(data, method="mst")[0]


def test_auto_takes_regions_unless_a_block_size_asks_for_mst():
    data = blobs((20, 30))
    assert ddsfc.curve(data).method == "regions"
    assert ddsfc.curve(data, block_size=8).method == "mst"
