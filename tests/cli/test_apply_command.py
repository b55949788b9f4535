import numpy as np
import pytest

import ddsfc


def read_table(path, delimiter=","):
    return np.genfromtxt(path, delimiter=delimiter, names=True)


def stored_curve(data):
    curve = ddsfc.curve(data)
    curve.save("c.npz")
    return curve


def test_an_array_keeps_its_type_and_follows_the_curve(cli, volume):
    curve = stored_curve(volume)
    other = np.arange(volume.size, dtype=np.int16).reshape(volume.shape)
    np.save("other.npy", other)
    cli("apply", "c.npz", "other.npy", "-o", "out.npy")
    np.testing.assert_array_equal(np.load("out.npy"), curve.order.astype(np.int16), strict=True)


@pytest.mark.parametrize(("name", "delimiter"), [("out.csv", ","), ("out.tsv", "\t")])
def test_a_table_gives_each_value_with_its_cell(cli, volume, name, delimiter):
    curve = stored_curve(volume)
    cli("apply", "c.npz", "volume.npy", "-o", name)
    table = read_table(name, delimiter)
    np.testing.assert_array_equal(np.column_stack([table[axis] for axis in "zyx"]), curve.coords())
    np.testing.assert_array_equal(table["value"].astype(np.float32), curve.linearize(volume))


def test_members_become_rows_or_named_columns(cli, members):
    expected = stored_curve(members["run0.npy"]).linearize(list(members.values()))
    cli("apply", "c.npz", *members, "-o", "out.npy")
    np.testing.assert_array_equal(np.load("out.npy"), expected)
    cli("apply", "c.npz", *members, "-o", "out.csv")
    np.testing.assert_array_equal([read_table("out.csv")[f"run{i}"] for i in range(5)], expected)


def test_channels_become_numbered_columns(cli, image):
    curve = stored_curve(image)
    np.save("colours.npy", np.dstack([image, 2 * image]))
    cli("apply", "c.npz", "colours.npy", "-o", "out.csv")
    table = read_table("out.csv")
    assert table.dtype.names == ("x", "y", "value_0", "value_1")
    np.testing.assert_allclose(table["value_1"], 2 * curve.linearize(image), rtol=1e-6)


def test_a_field_named_like_a_coordinate_does_not_replace_it(cli, image):
    stored_curve(image)
    np.savez("fields.npz", x=image, t=image)
    cli("apply", "c.npz", "fields.npz", "--field", "x", "-o", "out.csv")
    assert read_table("out.csv").dtype.names == ("x", "y", "x_")


def test_a_tree_curve_gives_each_leafs_mean(cli, image):
    cli("curve", "image.npy", "--multiscale", "--tolerance", "0.3", "-o", "c.npz")
    cli("apply", "c.npz", "image.npy", "-o", "out.csv")
    table = read_table("out.csv")
    leaves = np.column_stack([table["y"], table["x"], table["size"]]).astype(int)
    np.testing.assert_array_equal(leaves[:, :2], ddsfc.load("c.npz").origins)
    means = [image[y : y + size, x : x + size].mean() for y, x, size in leaves]
    np.testing.assert_allclose(table["value"], means, rtol=1e-5)


def test_particles_come_in_the_curves_order_with_all_their_attributes(cli, points):
    cli("curve", "particles.csv", "--field", "density", "-o", "c.npz")
    order = ddsfc.load("c.npz").point_order
    cli("apply", "c.npz", "particles.csv", "-o", "out.csv")
    table = read_table("out.csv")
    assert table.dtype.names == ("particle", "x", "y", "z", "density", "pressure", "speed")
    np.testing.assert_array_equal(table["particle"], order)
    np.testing.assert_allclose(table["y"], points.positions[order, 1])
    cli("apply", "c.npz", "particles.csv", "--field", "speed", "-o", "out.npy")
    np.testing.assert_allclose(np.load("out.npy"), points.attributes["speed"][order])


def test_a_particle_curve_refuses_a_grid_and_another_number_of_particles(cli, image, points):
    ddsfc.tree_curve(ddsfc.Tree.from_points(points.positions[:50], np.arange(50))).save("c.npz")
    assert "200 particles, and the curve has 50" in cli.error(
        "apply", "c.npz", "particles.csv", "-o", "o.npy"
    )
    assert "holds a grid" in cli.error("apply", "c.npz", "image.npy", "-o", "o.npy")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("c.npz volume.npy -o out.npy", "volume.npy does not fit c.npz: data of shape (8, 10, 12)"),
        ("c.npz particles.csv -o out.npy", "holds particles"),
        ("image.npy c.npz -o out.npy", "not a ddsfc curve file"),
        ("c.npz image.npy -o image.npy", "would overwrite"),
        ("c.npz image.npy -o out.xlsx", ".npy, .csv or .tsv"),
    ],
)
def test_a_bad_request_names_its_cause_and_writes_nothing(cli, image, volume, points, arguments, cause):
    stored_curve(image)
    assert cause in cli.error("apply", *arguments.split())


def test_the_channel_axis_is_named_as_for_the_curve(cli, volume):
    cli("curve", "volume.npy", "--channel-axis", "1", "-o", "c.npz")
    cli("apply", "c.npz", "volume.npy", "--channel-axis", "1", "-o", "out.npy")
    np.testing.assert_array_equal(np.load("out.npy"), ddsfc.load("c.npz").linearize(volume.swapaxes(0, 1)))
