"""The pictures of `--plot` hold the right panels, whatever the data."""

import io
import itertools
from dataclasses import replace

import numpy as np
import pytest

import ddsfc
from ddsfc._model.geometry import Axis, from_spacing
from ddsfc.cli._figures import grid_figure, particle_figure, save_figure
from ddsfc.cli._job import GridJob

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def figure_of(grid, mask=None):
    job = GridJob(grid, grid.data if grid.members is None else grid.data[0], mask)
    return grid_figure("title", job, job.curve("auto"))


def words_of(figure):
    legends = [ax.get_legend().get_texts() for ax in figure.axes if ax.get_legend()]
    titles = [ax.get_title(side) for ax in figure.axes for side in ("left", "center")]
    return "\n".join([*titles, *(text.get_text() for texts in legends for text in texts)])


def runs():
    members = np.random.default_rng(0).normal(0, 0.1, (6, 12, 14))
    members[4, 2:6, 3:8] += 5
    return ddsfc.Grid(members, members=tuple("abcdef"))


def test_a_volume_is_seen_from_three_sides_and_a_hot_cell_takes_no_colour_from_its_features():
    volume = np.random.default_rng(0).normal(0, 0.01, (12, 12, 12))
    volume[2:6, 2:8, 2:8] += 1
    volume[10, 10, 10] = 1e6
    figure = figure_of(ddsfc.Grid(volume))
    assert [ax.get_xlabel() + ax.get_ylabel() for ax in figure.axes if ax.images] == ["xy", "xz", "yz"]
    high = [line for line in figure.axes[0].lines if np.median(line.get_ydata()) > 0.5]
    assert sum(len(line.get_ydata()) for line in high if np.ptp(line.get_color()) > 0.3) == 4 * 6 * 6


def test_an_ensemble_names_its_outlier_and_maps_its_difference_within_the_mask():
    grid, mask = runs(), np.indices((12, 14))[0] < 10
    figure = figure_of(grid, mask)
    assert "outlier: e" in words_of(figure)
    (space,) = (ax for ax in figure.axes if ax.get_title().startswith("The farthest member, e"))
    shown = space.images[0].get_array()
    np.testing.assert_array_equal(shown.mask, ~mask)
    np.testing.assert_array_equal(shown.filled(0) > 2, grid.data[4] > 2)


def test_time_steps_get_a_heat_map_and_no_outlier():
    geometry = replace(from_spacing((1, 1)), along={"m": Axis("time", is_time=True)})
    words = words_of(figure_of(replace(runs(), geometry=geometry)))
    assert "6 time steps along" in words
    assert "outlier" not in words


@pytest.mark.parametrize(
    "grid",
    [
        ddsfc.Grid(np.full((1, 1, 1), np.nan)),
        ddsfc.Grid(np.ones((2, 2, 3, 2), bool), members=("a", "b")),
        ddsfc.Grid(np.arange(72).reshape(3, 2, 2, 3, 2), channel_axis=-1, members=tuple("abc")),
    ],
    ids=["missing", "two equal members", "vectors"],
)
def test_degenerate_grids_are_drawn(grid):
    figure = figure_of(grid)
    figure.savefig(io.BytesIO(), dpi=20)
    assert "0: " in words_of(figure)


def test_an_attribute_of_many_columns_is_a_heat_map():
    rng = np.random.default_rng(0)
    points = ddsfc.Points(rng.random((30, 2)), {"rain": rng.random((30, 12))})
    curve = ddsfc.graph_curve(points.attributes["rain"], positions=points.positions)
    shown = particle_figure("title", points, curve).axes[0].images[0].get_array()
    np.testing.assert_array_equal(shown, points.attributes["rain"][curve.order].T)


@pytest.mark.parametrize(("scale", "is_measured"), [(1, False), (-3000, False), (-1.2345e-4, True)])
def test_a_volumes_layout_is_measured_only_if_its_labels_need_more_room(tmp_path, scale, is_measured):
    figure = figure_of(ddsfc.Grid(scale * ddsfc.datasets.spheres(12)))
    before = figure.axes[0].get_position().bounds
    save_figure(figure, tmp_path / "picture.png")
    assert (figure.axes[0].get_position().bounds != before) == is_measured
    boxes = [ax.get_tightbbox() for ax in figure.axes]
    assert figure.bbox.union([figure.bbox, *boxes]).bounds == figure.bbox.bounds
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
