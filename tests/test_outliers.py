"""`outlier_share="auto"` flags the members that stand out, and no others."""

import numpy as np
import pytest

import ddsfc

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def noisy(count, seed=0):
    return ddsfc.datasets.gaussian_ensemble(ddsfc.datasets.disks(40), members=count, seed=seed).astype(float)


def outliers(members, **options):
    return ddsfc.boxplot(members, outlier_share="auto", **options).outliers.tolist()


@pytest.mark.parametrize("count", [10, 25])
@pytest.mark.parametrize("seed", range(5))
def test_only_planted_outliers_are_flagged(count, seed):
    members = noisy(count, seed)
    assert len(ddsfc.boxplot(members).outliers) >= count // 3
    assert outliers(members) == []
    members[2] += 0.3
    assert outliers(members) == [2]
    members[5, 5:11, 5:11] += 0.5
    assert outliers(members) == [2, 5]


def test_a_deep_member_that_is_odd_in_one_place_leaves_the_median_and_the_band():
    members = noisy(11)
    deepest = ddsfc.boxplot(members).median_index
    members[deepest, :4, :4] = 9
    assert deepest not in ddsfc.boxplot(members).outliers
    box = ddsfc.boxplot(members, outlier_share="auto")
    assert box.outliers.tolist() == [deepest] != [box.median_index]
    assert box.central[1].max() <= box.whiskers[1].max() < 2


def test_a_second_group_is_not_outliers():
    members = noisy(20)
    members[:8] += 0.5
    assert outliers(members) == []


def test_an_outlier_must_still_pass_the_fences():
    members = np.arange(7.0)[:, None] * np.ones(5)
    members[6] = 30
    assert (outliers(members), outliers(members, factor=20)) == ([6], [])


@pytest.mark.parametrize("scale", [1e-200, 1, 1e307])
def test_units_and_missing_cells_change_nothing(scale):
    members = noisy(9)
    members[4] -= 0.4
    members[0, 0] = np.nan
    assert outliers(members * scale) == [4]


@pytest.mark.parametrize("empty", [0, 26])
def test_an_outlier_is_found_though_every_member_lacks_a_tenth_of_its_cells(empty):
    members = noisy(50)
    members[np.random.default_rng(1).random(members.shape) < 0.1] = np.nan
    members[50 - empty :] = np.nan
    assert outliers(members) == []
    members[7, 5:11, 5:11] += 0.5
    assert outliers(members) == [7]


def test_equal_members_have_no_outlier_until_one_differs():
    members = np.ones((3, 6), np.uint8)
    assert outliers(members) == []
    members[0, 3] = 0
    assert outliers(members) == [0]


def test_another_word_is_refused():
    with pytest.raises(TypeError, match="a number or \"auto\", not 'automatic'"):
        ddsfc.boxplot(noisy(3), outlier_share="automatic")


@pytest.mark.parametrize("name", ["oasis_slices", "heated_cylinder", "era5_t850_members.npy"])
def test_real_ensembles_have_no_outlier_until_one_is_planted(shared, name):
    path = shared / "data/ensembles" / name
    members = (np.load(path) if path.is_file() else ddsfc.read_ensemble(path).data).astype(float)
    assert outliers(members) == []
    members[1, 20:50, 30:60] += np.ptp(members)
    assert outliers(members) == [1]
