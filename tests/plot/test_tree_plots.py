import numpy as np
import pytest

import ddsfc
from ddsfc import Tree, plot, tree_curve
from tree_checks import blobs


@pytest.fixture
def particles():
    rng = np.random.default_rng(0)
    positions = rng.random((80, 2)) * [4, 1] + 10
    return positions, tree_curve(Tree.from_points(positions, positions[:, 0]))


def test_the_path_runs_through_the_centre_of_every_outlined_leaf():
    curve = tree_curve(Tree.from_grid(blobs(np.random.default_rng(1), (16, 32))))
    ax = plot.tree_path(curve)
    leaves, _, line = ax.collections
    centres = (curve.origins + curve.sizes[:, None] / 2 - 0.5)[:, ::-1]
    np.testing.assert_allclose([path.vertices[:4].mean(axis=0) for path in leaves.get_paths()], centres)
    np.testing.assert_allclose([step[0] for step in line.get_segments()], centres[:-1])
    assert (ax.get_xlim(), ax.get_ylim()) == ((-0.5, 31.5), (15.5, -0.5))


def test_particles_are_drawn_in_their_own_space_with_empty_leaves_white(particles):
    positions, curve = particles
    ax = plot.tree_path(curve, colorbar=False)
    assert ax.get_xlim() == pytest.approx((positions[:, 0].min(), positions[:, 0].max()))
    assert np.array_equal((ax.collections[0].get_facecolors() == 1).all(axis=1), curve.empty)
    assert len(ax.figure.axes) == 1


def test_the_colour_bar_of_particles_counts_what_their_charts_count(particles):
    positions, curve = particles
    bar, (chart,) = plot.tree_path(curve).figure.axes[1], plot.attributes(curve, {"x": positions[:, 0]})
    assert (bar.get_ylabel(), bar.get_ylim()) == (chart.get_xlabel(), chart.get_xlim())


@pytest.mark.parametrize("shape", [(1, 1), (1, 1, 1), (5, 6, 7), (24, 24, 24), (230, 230)])
def test_trees_of_any_size_are_rendered(shape):
    curve = tree_curve(Tree.from_grid(np.random.default_rng(2).random(shape), 0), regroup=False)
    ax = plot.tree_path(curve)
    ax.figure.canvas.draw()
    assert (ax.name == "3d") == (len(shape) == 3)
    assert ax.get_xlim() == pytest.approx((-0.5, shape[-1] - 0.5))


def test_the_multiscale_line_leaves_out_empty_leaves(particles):
    _, curve = particles
    (line,) = plot.tree_linearized(curve, color="red").lines
    assert np.array_equal(line.get_ydata(), curve.values[~curve.empty])
    assert line.get_color() == "red"


def test_the_reconstructed_line_is_labelled_and_holds_each_value_for_its_cells():
    curve = tree_curve(Tree.from_grid(blobs(np.random.default_rng(3), (20, 27))))
    ax = plot.tree_linearized(curve, reconstructed=True)
    np.testing.assert_allclose(np.interp(np.arange(540) + 0.5, *ax.lines[0].get_data()), curve.reconstruct())
    assert "reconstructed" in ax.get_ylabel()


def test_a_long_deep_reconstructed_line_is_thinned_and_keeps_its_peaks():
    rng = np.random.default_rng(4)
    values = rng.normal(size=20_000)
    curve = tree_curve(Tree.from_points(rng.random((20_000, 3)) ** 9, values), regroup=False)
    y = plot.tree_linearized(curve, reconstructed=True).lines[0].get_ydata()
    assert len(y) < len(curve) / 4
    assert (np.nanmin(y), np.nanmax(y)) == (values.min(), values.max())


def test_each_attribute_gets_a_chart_in_the_order_of_the_particles(particles):
    positions, curve = particles
    top, bottom = plot.attributes(curve, {"height": positions[:, 1], "position": positions})
    assert np.array_equal(top.lines[0].get_ydata(), positions[curve.point_order, 1])
    assert np.array_equal([line.get_ydata() for line in bottom.lines], positions[curve.point_order].T)
    assert (top.get_ylabel(), bottom.get_xlabel()) == ("height", "particle along the curve")
    assert top.get_shared_x_axes().joined(top, bottom)


def test_the_attributes_of_a_grid_are_fields():
    data = blobs(np.random.default_rng(5), (16, 16))
    curve = tree_curve(Tree.from_grid(data))
    (chart,) = plot.attributes(curve, {"negated": -data})
    np.testing.assert_allclose(chart.lines[0].get_ydata(), -curve.values)


def test_bad_arguments_are_named(particles):
    positions, curve = particles
    with pytest.raises(ValueError, match=r"attribute 'short'.*80 particles"):
        plot.attributes(curve, {"short": positions[1:]})
    with pytest.raises(ValueError, match="each of the 2 attributes, got 1"):
        plot.attributes(curve, {"a": positions, "b": positions}, ax=[plot.tree_linearized(curve)])
    with pytest.raises(TypeError, match="TreeCurve"):
        plot.tree_path(ddsfc.curve(np.eye(4)))
