"""Maps and segments lie where the world has them, in the colours of the charts."""

import nibabel
import numpy as np
import pytest
from matplotlib.colors import to_rgb

import ddsfc
from ddsfc import plot
from ddsfc._model.mesh import Mesh, Surface
from plot_checks import colours_at, pixels

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def hue(colour):
    """What stays of a colour when white is mixed in."""
    lack = 1 - np.array(colour[:3]) / (255 if isinstance(colour, list) else 1)
    return lack / lack.max()


def test_a_segment_inside_another_shows_from_every_side_in_its_charts_colour():
    volume = np.zeros((24, 28, 32))
    volume[4:20, 4:20, 6:26] = 1
    volume[10:14, 8:12, 18:22] = 3
    curve = ddsfc.curve(volume)
    parts = ddsfc.segments(volume, curve, 5)
    colours = [to_rgb(line.get_color()) for line in plot.linearized(volume, curve, segments=parts).lines]
    inner, outer = (colours[parts.labels[cell]] for cell in [(11, 9, 19), (5, 5, 7)])
    assert inner != outer
    for along, centre in {"z": (19.5, 9.5), "y": (19.5, 11.5), "x": (9.5, 11.5)}.items():
        ax = plot.segments(parts, along=along)
        middle, side, corner = colours_at(ax, [centre, (14, 17), (1, 1)]).tolist()
        assert hue(middle) == pytest.approx(hue(inner), abs=0.03)
        assert hue(side) == pytest.approx(hue(outer), abs=0.03)
        assert corner == [255] * 4


def test_along_another_curve_a_ribbon_shows_where_a_segment_went():
    image = np.zeros((16, 16))
    image[4:12, 4:12] = 1
    parts = ddsfc.segments(image, ddsfc.curve(image), 3)
    ribbon = plot.linearized(image, ddsfc.curve(image, method="scanline"), segments=parts).collections[0]
    assert [path.vertices[0, 0] + 0.5 for path in ribbon.get_paths()] == np.flatnonzero(image).tolist()


def test_particles_and_nodes_are_dots_in_their_segments_colours():
    positions = np.random.default_rng(0).random((300, 2))
    points = ddsfc.Points(positions, {"v": np.floor(3 * positions[:, 0])})
    curve = ddsfc.graph_curve(points.attributes["v"], positions=positions)
    parts = ddsfc.segments(points.attributes["v"], curve, 3)
    (chart,) = plot.attributes(curve, points, segments=parts)
    assert chart.get_xlabel() == "node along the curve"
    (dots,) = plot.segments(parts, points).collections
    for line in chart.lines:
        own = (dots.get_facecolors()[:, :3] == to_rgb(line.get_color())).all(axis=1)
        np.testing.assert_array_equal(np.floor(3 * dots.get_offsets()[own, 0]), line.get_ydata())
    np.testing.assert_allclose(plot.path(None, curve).collections[0].get_offsets(), positions[curve.order])
    assert plot.image(positions[:, 1], points).collections[0].get_array().tolist() == positions[:, 1].tolist()


def test_one_head_stored_three_ways_gives_one_picture_with_its_sides_lettered(tmp_path):
    head = nibabel.Nifti1Image(np.random.default_rng(0).random((5, 6, 7)), np.diag([2.0, 3, 4, 1]))
    head.header.set_xyzt_units("mm")
    pictures = []
    for turn in ([[0, 1], [1, 1], [2, 1]], [[0, -1], [1, 1], [2, 1]], [[2, -1], [0, -1], [1, -1]]):
        head.as_reoriented(np.array(turn)).to_filename(tmp_path / "head.nii")
        ax = plot.image(ddsfc.read(tmp_path / "head.nii"), along="y", colorbar=False)
        pictures.append(pixels(ax).astype(int))
        assert (ax.get_xlabel(), ax.get_ylabel()) == ("L ←  x (mm)  → R", "I ←  z (mm)  → S")
    assert max(np.mean(picture != pictures[0]) for picture in pictures) < 0.02
    assert max(float(tick.get_text()) for tick in ax.get_yticklabels()) in range(20, 27)


def test_a_map_has_north_up_and_degrees_across_the_date_line(tmp_path):
    netcdf = pytest.importorskip("netCDF4")
    with netcdf.Dataset(tmp_path / "t.nc", "w") as file:
        axes = {
            "lat": ("degrees_north", [40, 20, 0, -20]),
            "lon": ("degrees_east", [160, 170, 180, -170, -160]),
        }
        for name, (unit, values) in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f4", name).units = unit
            file[name][:] = values
        file.createVariable("t", "f4", ("lat", "lon")).units = "K"
        file["t"][:] = np.arange(20).reshape(4, 5)
    grid = ddsfc.read(tmp_path / "t.nc")
    for ax in (plot.image(grid), plot.path(grid, ddsfc.curve(grid.data))):
        assert ax.get_ylim() == (3.5, -0.5)
        assert [ax.xaxis.get_major_formatter()(x) for x in (0, 2, 3)] == ["160°E", "180°", "170°W"]
        assert [ax.yaxis.get_major_formatter()(y) for y in (0, 2, 3)] == ["40°N", "0°", "20°S"]
    assert plot.linearized(grid, ddsfc.curve(grid.data)).get_ylabel() == "t (K)"


def test_a_difference_is_projected_by_size_centred_and_outlined():
    difference = np.zeros((4, 8, 10))
    difference[1, 2:5, 3:6], difference[2, 2:5, 3:6] = -2, 1
    ax = plot.image(difference, centred=True, region=difference < 0)
    np.testing.assert_array_equal(ax.images[0].get_array(), difference[1])
    assert ax.images[0].get_clim() == (-2, 2)
    line = ax.collections[-1].get_paths()[0].vertices
    assert (line.min(axis=0).tolist(), line.max(axis=0).tolist()) == ([2.5, 1.5], [5.5, 4.5])


def test_other_libraries_images_are_drawn_like_the_grids_read_from_them():
    image = nibabel.Nifti1Image(np.random.default_rng(0).random((5, 6, 7)), np.diag([-2.0, 3, 4, 1]))
    curve = ddsfc.curve(image)
    np.testing.assert_array_equal(
        plot.linearized(image, curve).lines[0].get_ydata(), curve.linearize(image.get_fdata().T)
    )
    assert plot.image(image).get_xlim() == plot.path(image, curve).get_xlim() == (4.5, -0.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plot.image(np.zeros((3, 3)), along="x"), '"z" in 2D'),
        (lambda: plot.image(np.zeros(5)), "like=points"),
        (lambda: plot.image(np.zeros(5), ddsfc.datasets.particles(9)), "each of the 9 positions"),
        (lambda: plot.image(np.zeros((3, 3)), ddsfc.Grid(np.zeros((4, 3)))), r"the grid has \(4, 3\)"),
        (lambda: plot.image(np.zeros((3, 3)), region=np.zeros(3)), "region has shape"),
        (lambda: plot.segments(np.zeros((3, 3))), "a result of ddsfc.segments"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_many_segments_share_a_line_for_each_colour_and_every_cell_is_drawn_once():
    image = np.random.default_rng(0).random((40, 40))
    curve = ddsfc.curve(image)
    lines = plot.linearized(image, curve, segments=ddsfc.segments(image, curve, 500)).lines
    points = np.concatenate([line.get_xydata() for line in lines])
    points = points[np.argsort(points[:, 0])][: np.count_nonzero(~np.isnan(points[:, 0]))]
    assert len(lines) <= 9
    assert np.array_equal(points[:, 1], curve.linearize(image))


@pytest.mark.parametrize("on_cells", [False, True])
def test_a_mesh_is_drawn_as_its_surface_whose_near_side_hides_the_far_one(on_cells):
    square = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], float)
    vertices = np.vstack([square + np.array([0, 0, 1]), square])
    triangles = np.array([[0, 1, 2], [0, 2, 3], [4, 5, 6], [4, 6, 7]])
    positions = vertices[triangles].mean(axis=1) if on_cells else vertices
    surface = Surface(vertices, triangles, np.arange(4) if on_cells else None)
    ax = plot.image(positions[:, 2], ddsfc.Points(positions, mesh=Mesh(lambda: surface)), cmap="bwr")
    ax.figure.canvas.draw()
    picture = np.asarray(ax.figure.canvas.buffer_rgba())[::-1]
    inside = ax.transData.transform(np.random.default_rng(0).uniform(0.05, 0.95, (50, 2))).astype(int)
    assert (picture[inside[:, 1], inside[:, 0], :3] == [255, 0, 0]).all()
