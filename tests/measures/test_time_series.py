import os
import subprocess
import sys

import numpy as np
import pytest

import ddsfc
from ddsfc._ensemble.follow import followed


def two_rhythms(steps):
    """A disk with one course in time on a ground with another, under levels and gains that hide it."""
    random = np.random.default_rng(0)
    disk = np.hypot(*(np.mgrid[:24, :24] - 10.3)) < 7
    series = np.where(disk, *random.normal(size=(2, steps, 1, 1))) + random.normal(0, 0.3, (steps, 24, 24))
    return series * random.uniform(1, 50, (24, 24)) + random.uniform(0, 5000, (24, 24)), disk


@pytest.mark.parametrize("steps", [12, 200])
def test_cells_that_rise_and_fall_together_become_one_stretch(steps):
    series, disk = two_rhythms(steps)
    curve = ddsfc.ensemble_curve(series, follow="correlation", method="nested")
    other = ddsfc.ensemble_curve(series, follow="all", method="nested")
    assert np.ptp(curve.rank[disk]) + 1 == disk.sum() < np.ptp(other.rank[disk]) / 2
    labels = ddsfc.segments(series, curve, 8, follow="correlation").labels
    assert not set(labels[disk]) & set(labels[~disk])


def test_a_place_where_members_disagree_becomes_one_stretch():
    disk = two_rhythms(2)[1]
    members = np.linspace(-1, 1, 9)[:, None, None] * np.where(disk, 3, 0.1)
    places = ddsfc.ensemble_curve(members, follow="spread", method="nested").rank[disk]
    assert np.ptp(places) + 1 == disk.sum()


def test_the_channels_equal_their_definitions_around_missing_values():
    series = np.random.default_rng(0).normal(5, 2, (6, 4, 5))
    series[2, 1, 1], series[:, 2, 2], series[:, 3, 3] = np.nan, 0.1, np.nan
    scores, spread = (followed(series, follow).values for follow in ("correlation", "spread"))
    assert scores[0, 0] @ scores[0, 1] / 6 == pytest.approx(np.corrcoef(series[:, 0, :2].T)[0, 1], abs=1e-6)
    known = np.delete(series[:, 1, 1], 2)
    assert scores[1, 1] == pytest.approx(np.insert((known - known.mean()) / known.std(), 2, 0), abs=1e-6)
    assert spread[1, 1] == pytest.approx([np.median(known), known.std()])
    assert spread[0] == pytest.approx(np.stack([np.median(series[:, 0], 0), series[:, 0].std(0)], axis=1))
    assert not scores[2, 2].any()
    assert np.isnan([*scores[3, 3], *spread[3, 3]]).all()


@pytest.mark.parametrize("follow", ["correlation", "spread"])
def test_cells_outside_the_mask_have_no_say(follow):
    series, disk = two_rhythms(40)
    masked = ddsfc.ensemble_curve(series, follow=follow, mask=disk)
    assert len(masked) == disk.sum()
    series[:, ~disk] = 1e9 * np.arange(40)[:, None]
    np.testing.assert_array_equal(ddsfc.ensemble_curve(series, follow=follow, mask=disk).order, masked.order)
    hidden = np.ma.masked_array(series, np.broadcast_to(~disk, series.shape))
    np.testing.assert_array_equal(ddsfc.ensemble_curve(hidden, follow=follow).order, masked.order)


def test_components_keep_the_distances_of_data_of_low_rank_and_vary_alike():
    random = np.random.default_rng(0)
    table = (random.normal(size=(500, 9)) * np.arange(1, 10)) @ random.normal(size=(9, 300))
    few = followed(table.T, "correlation").values
    table = (table - table.mean(axis=1, keepdims=True)) / table.std(axis=1, keepdims=True)
    apart = [np.linalg.norm(rows[1:] - rows[:-1], axis=1) for rows in (few, table)]
    np.testing.assert_allclose(*apart, rtol=1e-4)
    assert few.std(axis=0).max() < 1.05 * few.std(axis=0).min()


def test_components_do_not_depend_on_the_matrix_library_s_threads():
    program = (
        "import hashlib, numpy; from ddsfc._ensemble.follow import followed;"
        "table = numpy.random.default_rng(0).normal(size=(401, 3000));"
        "print(hashlib.sha256(followed(table, 'correlation').values).hexdigest())"
    )
    digests = set()
    for threads in "12":
        limits = {f"{library}_NUM_THREADS": threads for library in ("OMP", "OPENBLAS", "MKL")}
        digests.add(subprocess.check_output([sys.executable, "-c", program], env=os.environ | limits))
    assert len(digests) == 1


def test_a_few_bright_steps_do_not_wash_out_a_carpet():
    figures, random = pytest.importorskip("matplotlib.figure"), np.random.default_rng(0)
    steps = 1000 + 10 * random.normal(size=(80, 1, 4)).repeat(4, axis=2) + random.normal(0, 10, (80, 16, 16))
    steps[:3] *= np.array([1.4, 1.15, 1.05])[:, None, None]
    image = ddsfc.plot.carpet(steps, ddsfc.ensemble_curve(steps), ax=figures.Figure().add_subplot()).images[0]
    assert np.ptp(np.percentile(np.asarray(image.get_array())[:, 3:], [1, 99])) > 0.7 * np.ptp(
        image.get_clim()
    )
