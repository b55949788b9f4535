import itertools
import math
import tracemalloc

import numpy as np
import pytest

import ddsfc
from ddsfc._ensemble import members as _members


def brute_force(members, factor=1.5, outlier_share=0.0):
    """The definition: every pair's band, cell by cell."""
    rows = np.asarray(members, float).reshape(len(members), -1)
    rows = np.where(np.isfinite(rows), rows, np.nan)
    inside = examined = 0
    for a, b in itertools.combinations(rows, 2):
        inside += ((np.minimum(a, b) <= rows) & (rows <= np.maximum(a, b))).sum(axis=1)
        examined += np.isfinite(rows + a + b).sum(axis=1)
    depth = inside / examined
    by_depth = sorted(range(len(rows)), key=lambda member: -depth[member])
    half = rows[by_depth[: math.ceil(len(rows) / 2)]]
    low, high = np.fmin.reduce(half), np.fmax.reduce(half)
    judged = np.isfinite(rows) & (np.isfinite(half).sum(axis=0) >= max(len(half) / 2, 2))
    outside = (rows < low - factor * (high - low)) | (rows > high + factor * (high - low))
    share = (outside & judged).sum(axis=1) / judged.sum(axis=1)
    regular = rows[share <= outlier_share]
    bands = np.array([low, high, np.fmin.reduce(regular), np.fmax.reduce(regular)])
    return depth, by_depth[0], share, bands.reshape(4, *np.shape(members[0]))


def assert_matches_brute_force(box, members, factor=1.5, outlier_share=0.0):
    depth, median, share, bands = brute_force(members, factor, outlier_share)
    np.testing.assert_allclose(box.depth, depth, rtol=1e-12)
    assert box.median_index == median
    np.testing.assert_allclose(box.share_outside, share)
    np.testing.assert_array_equal(box.outliers, np.flatnonzero(share > outlier_share))
    np.testing.assert_array_equal([*box.central, *box.whiskers], bands)


@pytest.mark.parametrize("shape", [(40,), (6, 7), (3, 4, 5)])
@pytest.mark.parametrize("count", [3, 4, 11, 64, 65])  # The core sorts beyond 64 members.
@pytest.mark.parametrize("levels", [2, 5, 10**9])
def test_equals_brute_force_with_and_without_ties(shape, count, levels):
    members = np.random.default_rng(count).integers(levels, size=(count, *shape))
    assert_matches_brute_force(ddsfc.boxplot(members, 0.25), members, 0.25)


@pytest.mark.parametrize("count", [9, 66])
def test_pieces_layout_and_missing_cells_do_not_change_the_result(monkeypatch, count):
    monkeypatch.setattr(_members, "_VALUES_A_BATCH", 1)
    members = np.random.default_rng(1).normal(size=(count, 3, 5, 21)).round(1)
    members[2, 1] = np.nan
    members[4, 0, 0, 3] = -np.inf
    masked = np.ma.masked_invalid(members)
    masked.data[masked.mask] = 7
    for form in (members, list(members), np.asfortranarray(members), members.astype(">f8"), masked):
        assert_matches_brute_force(ddsfc.boxplot(form, outlier_share=0.02), members, outlier_share=0.02)


@pytest.mark.parametrize("count", [5, 20, 70])
@pytest.mark.parametrize("share", [0.05, 0.5])
def test_each_cell_is_judged_by_the_members_that_it_has(count, share):
    random = np.random.default_rng(count)
    members = random.normal(size=(count, 300)).round(1)
    members[random.random(members.shape) < share] = np.nan
    members[:, :7] = np.nan
    assert_matches_brute_force(ddsfc.boxplot(members, outlier_share=0.05), members, outlier_share=0.05)


def test_an_empty_or_nearly_empty_member_is_neither_the_median_nor_an_outlier():
    members = np.random.default_rng(0).normal(size=(9, 200))
    members[0], members[1, 1:] = np.nan, np.nan
    members[1, 0] = np.median(members[2:, 0])
    box = ddsfc.boxplot(members, outlier_share="auto")
    assert (box.depth[0], box.depth.argmax(), box.outliers.size) == (0, 1, 0)
    assert box.median_index == 2 + box.depth[2:].argmax()
    assert np.isfinite(box.central).all()


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int8, np.uint64, np.float16])
def test_fences_do_not_wrap_around_in_narrow_types(dtype):
    members = np.random.default_rng(2).integers(0, 256, (8, 50)).astype(np.uint8)
    members = members > 99 if dtype is bool else members.astype(dtype)
    box = ddsfc.boxplot(members)
    assert_matches_brute_force(box, members)
    assert box.central[0].dtype == dtype


@pytest.mark.parametrize("count", [255, 256])
@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.int64])
def test_depth_is_exact_for_many_members_of_any_integers(count, dtype):
    small = np.random.default_rng(4).integers(100, size=(count, 70))
    members = small.astype(dtype) + (np.iinfo(dtype).max - 100)
    below, above = (small[:, None] > small).sum(axis=1), (small[:, None] < small).sum(axis=1)
    missed = (below * (below - 1) + above * (above - 1)).mean(axis=1) / (count * (count - 1))
    np.testing.assert_allclose(ddsfc.boxplot(members).depth, 1 - missed, rtol=1e-12)


def test_a_constant_background_neither_moves_the_median_nor_makes_outliers():
    members = np.zeros((5, 1000))
    members[:, :10] = np.array([3, 1, 5, 2, 4])[:, None]
    box = ddsfc.boxplot(members)
    assert (box.median_index, box.outliers.size) == (0, 0)


def test_outlier_share_spares_a_member_with_one_stray_cell():
    members = np.arange(7.0)[:, None] + np.zeros(100)
    members[0, 0] = -50
    members[6, :30] = 50
    assert ddsfc.boxplot(members).outliers.tolist() == [0, 6]
    assert ddsfc.boxplot(members, outlier_share=0.01).outliers.tolist() == [6]


def test_depth_equals_statsmodels_without_ties():
    functional = pytest.importorskip("statsmodels.graphics.functional")
    members = np.random.default_rng(3).normal(size=(30, 200))
    np.testing.assert_allclose(ddsfc.boxplot(members).depth, functional.banddepth(members, method="MBD"))


def test_memory_beyond_the_bands_is_bounded():
    members = np.broadcast_to(np.arange(40, dtype=np.float32)[:, None, None], (40, 500, 500))
    tracemalloc.start()
    ddsfc.boxplot(members)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < members.nbytes / 4


def test_progress_rises_to_one():
    shares = []
    ddsfc.boxplot(np.zeros((3, 400_000), np.uint8), progress=shares.append)
    assert shares == sorted(shares)
    assert 0 < shares[0] < 0.5
    assert shares[-1] == 1


@pytest.mark.parametrize(
    ("members", "options", "error", "message"),
    [
        (np.zeros((2, 5)), {}, ValueError, "too few members: 2"),
        ([], {}, ValueError, "too few members: 0"),
        ([np.zeros(4), np.zeros(4), np.zeros(5)], {}, ValueError, r"member 2 has shape \(5,\)"),
        (np.zeros(9), {}, ValueError, "array of cells"),
        (np.zeros((4, 0)), {}, ValueError, "array of cells"),
        (np.zeros((4, 3), complex), {}, TypeError, "complex128"),
        (np.full((4, 3), np.nan), {}, ValueError, "no cell has a finite value"),
        (np.array([[1, np.nan], [np.nan, 4], [np.nan, np.inf]]), {}, ValueError, "in two or more members$"),
        (np.zeros((4, 3)), {"factor": -1}, ValueError, "factor .* -1"),
        (np.zeros((4, 3)), {"factor": np.nan}, ValueError, "factor .* nan"),
        (np.zeros((4, 3)), {"factor": "2"}, TypeError, "factor .* '2'"),
        (np.zeros((4, 3)), {"outlier_share": 5}, ValueError, "outlier_share .* 5"),
    ],
)
def test_bad_input_is_refused_with_its_cause(members, options, error, message):
    with pytest.raises(error, match=message):
        ddsfc.boxplot(members, **options)
