import numpy as np
import pytest

import ddsfc

MEMBERS = np.random.default_rng(0).random((5, 8, 10)) + np.array([0, 4, 3, 2, 1])[:, None, None]


@pytest.mark.parametrize(("follow", "index"), [("median", 3), (1, 1), (-1, 4), (np.int64(2), 2)])
def test_the_curve_is_that_of_the_member_followed(follow, index):
    for members in (MEMBERS, list(MEMBERS)):
        curve = ddsfc.ensemble_curve(members, follow=follow, method="mst", alpha=0.3)
        np.testing.assert_array_equal(curve.order, ddsfc.curve(MEMBERS[index], method="mst", alpha=0.3).order)


def test_all_members_become_channels():
    curve = ddsfc.ensemble_curve(list(MEMBERS), follow="all")
    np.testing.assert_array_equal(curve.order, ddsfc.curve(MEMBERS, channel_axis=0).order)
    assert curve.linearize(MEMBERS).shape == (5, 80)


def test_two_members_follow_the_first():
    np.testing.assert_array_equal(ddsfc.ensemble_curve(MEMBERS[:2]).order, ddsfc.curve(MEMBERS[0]).order)


@pytest.mark.parametrize("axis", [1, 3, -1])
def test_members_may_have_channels(axis):
    pairs = np.stack([MEMBERS, MEMBERS[:, ::-1]], axis=1)
    members = np.moveaxis(pairs, 1, axis)
    for follow, channels in (("median", pairs[3]), ("all", pairs.reshape(10, 8, 10))):
        curve = ddsfc.ensemble_curve(members, follow=follow, channel_axis=axis)
        np.testing.assert_array_equal(curve.order, ddsfc.curve(channels, channel_axis=0).order)


@pytest.mark.parametrize(
    ("members", "options", "error", "message"),
    [
        (MEMBERS, {"follow": 5}, ValueError, "5.*0 to 4"),
        (MEMBERS, {"follow": "mean"}, ValueError, "'mean'"),
        (MEMBERS, {"follow": 1.0}, TypeError, "1.0"),
        (MEMBERS, {"channel_axis": 0}, ValueError, "axis 0 holds the members"),
        (MEMBERS[0], {}, ValueError, r"2D or 3D.*\(10,\)"),
    ],
)
def test_bad_input_is_refused_with_its_cause(members, options, error, message):
    with pytest.raises(error, match=message):
        ddsfc.ensemble_curve(members, **options)


@pytest.mark.parametrize("masked", [False, True])
def test_the_other_members_fill_the_gaps_of_the_median_that_is_followed(masked):
    members = MEMBERS.copy()
    members[3, 2:4], members[1, 3], members[:, 0, 0] = np.nan, np.nan, np.nan
    expected = np.where(
        np.isnan(members[3]), np.ma.median(np.ma.masked_invalid(members), 0).filled(np.nan), members[3]
    )
    wrap = np.ma.masked_invalid if masked else np.asarray
    curve = ddsfc.ensemble_curve(wrap(members))
    assert len(curve) == 80 - masked
    np.testing.assert_array_equal(curve.order, ddsfc.curve(wrap(expected)).order)


@pytest.mark.parametrize("follow", ["median", "correlation"])
def test_a_year_of_cloudy_images_can_be_viewed(follow):
    random = np.random.default_rng(0)
    year = random.random((365, 12, 12), np.float32)
    year[random.random(year.shape) < 0.03] = year[100] = np.nan
    view = ddsfc.view(year, members=True, follow=follow)
    assert len(view.curve) == 144
    assert np.isfinite(ddsfc.boxplot(year).central).all()


class Unreadable:
    """Three members of 2**45 cells."""

    shape, dtype = (3, 2**15, 2**15, 2**15), np.dtype(np.float64)

    def __getitem__(self, box):
        raise AssertionError("the members were read")


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({}, MemoryError, "regions curve of a grid .* ddsfc.tiled"),
        ({"follow": "all", "method": "nested"}, MemoryError, "nested curve of a grid"),
        ({"method": "peano"}, ValueError, "method must be one of"),
        ({"alpha": 2}, ValueError, "alpha must be in"),
        ({"colour": 2}, TypeError, "colour"),
    ],
)
def test_a_curve_that_cannot_be_made_is_refused_before_any_member_is_read(options, error, message):
    with pytest.raises(error, match=message):
        ddsfc.ensemble_curve(Unreadable(), **options)
