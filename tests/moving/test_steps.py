"""Every kind of series is read one step at a time, with its times and its space."""

from collections.abc import Sequence

import numpy as np
import pytest

import ddsfc
from ddsfc._moving.steps import steps_of

VALUES = np.random.default_rng(0).random((3, 4, 5))


class Counted(Sequence):
    """A sequence that notes which steps are asked for, as one that reads a file for each would."""

    def __init__(self):
        self.asked = []

    def __len__(self):
        return len(VALUES)

    def __getitem__(self, step):
        self.asked.append(step)
        return VALUES[step]


@pytest.mark.parametrize(
    "make", [np.asarray, list, np.ndarray.tolist, ddsfc.Grid, lambda values: list(map(ddsfc.Grid, values))]
)
def test_arrays_lists_and_grids_give_the_same_steps(make):
    steps = steps_of(make(VALUES), periodic="x")
    assert (len(steps), steps.shape, steps.space.periodic) == (3, (4, 5), [1])
    assert (steps.times.tolist(), steps.time_unit) == ([0, 1, 2], None)
    np.testing.assert_array_equal([steps.read(step) for step in range(3)], VALUES)


def test_a_sequence_is_asked_only_for_the_first_step_and_those_that_are_read():
    files = Counted()
    np.testing.assert_array_equal(steps_of(files).read(2), VALUES[2])
    assert files.asked == [0, 2]


def test_a_chunked_array_is_read_one_step_at_a_time():
    dask, read = pytest.importorskip("dask.array"), []

    def note(chunk, block_id=None):
        read.append(block_id[0])
        return chunk

    steps = steps_of(dask.from_array(VALUES, (1, 4, 5)).map_blocks(note, meta=VALUES[:0]))
    np.testing.assert_array_equal(steps.read(1), VALUES[1])
    assert read == [1]


def test_times_and_axis_names_come_from_xarray_and_from_netcdf(tmp_path):
    xarray = pytest.importorskip("xarray")
    pytest.importorskip("netCDF4")
    dates = np.datetime64("2020-01-01", "ns") + np.array([0, 6, 18], "timedelta64[h]")
    array = xarray.DataArray(VALUES, {"time": dates}, ("time", "lat", "lon"), "rain")
    array.to_netcdf(tmp_path / "rain.nc")
    files = [ddsfc.read(tmp_path / "rain.nc", index={"time": step}) for step in range(3)]
    lazy = ddsfc.io.open_lazy(tmp_path / "rain.nc")
    for given in (array, lazy, ddsfc.read_ensemble(tmp_path / "rain.nc"), files):
        steps = steps_of(given, periodic="lon")
        assert (steps.times.tolist(), steps.name, steps.space.periodic) == ([0, 6, 18], "rain", [1])
        assert steps.time_unit.startswith("hours since 2020-01-01")
        np.testing.assert_array_equal(steps.read(2), VALUES[2])
    assert steps_of(VALUES, times=dates).times.tolist() == [0, 6 * 3600, 18 * 3600]


def test_nodes_have_a_row_for_each_step_and_points_a_column():
    values, positions = VALUES[:, 0], VALUES[0].T[:, :2]
    for steps in (steps_of(values, positions=positions), steps_of(ddsfc.Points(positions, {"u": values.T}))):
        assert (len(steps), steps.shape, steps.space.grid) == (3, (5,), None)
        assert len(steps.space.edges) >= 4
        np.testing.assert_array_equal(steps.fields(1).searched, values[1])


@pytest.mark.parametrize(
    ("steps", "options", "message"),
    [
        ([VALUES[0], VALUES[1, 1:]], {}, r"step 1 has shape \(3, 5\), and step 0 has shape \(4, 5\)"),
        ([], {}, "at least one step"),
        (VALUES[:0], {}, "at least one step"),
        (VALUES[0], {}, r"must have shape \(steps, y, x\) or \(steps, z, y, x\), got \(4, 5\)"),
        (VALUES, {"edges": [[0, 1]]}, r"must have shape \(steps, nodes\)"),
        (VALUES, {"times": [0, 1]}, "each of the 3 steps"),
        (VALUES, {"times": [0, 2, 2]}, "step 2 has the time 2"),
        (VALUES, {"times": [0, np.nan, 2]}, "step 1 has the time nan"),
        ([ddsfc.Grid(VALUES, channel_axis=2)], {}, "have channels"),
        (ddsfc.Points(np.eye(3), {"u": np.eye(3), "v": np.eye(3)}), {}, "one attribute"),
    ],
)
def test_a_bad_series_gets_an_error_that_names_the_cause(steps, options, message):
    with pytest.raises(ValueError, match=message):
        steps_of(steps, **options).read(1)
