"""Labels, seams, spacing and scales; segments; and meshes, through the commands."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import ddsfc


def columns(path):
    with Path(path).open(encoding="utf-8") as file:
        return {name: np.array(cells, float) for name, *cells in zip(*csv.reader(file), strict=True)}


@pytest.fixture
def scan(volume):
    """The grid in scan.nrrd."""
    ddsfc.write_grid("scan.nrrd", volume, ddsfc.Grid(volume, (4.0, 1.0, 0.5)))
    return ddsfc.read("scan.nrrd")


@pytest.fixture
def mesh(cli):
    """A strip folded back on itself in mesh.vtk, whose halves are near in space and far along its edges."""
    pytest.importorskip("vtkmodules")
    along, across = np.divmod(np.arange(120), 3)
    points = np.stack([np.minimum(along, 39 - along), across, 0.01 * (along > 19)], axis=1)
    quads = [f"4 {i} {i + 1} {i + 4} {i + 3}" for i in range(117) if i % 3 < 2]
    fields = {"stress": np.sin(along / 4) + across / 10, "part": along // 15}
    lines = ["# vtk DataFile Version 3.0", "strip", "ASCII", "DATASET POLYDATA", "POINTS 120 float"]
    lines += [*(" ".join(map(str, row)) for row in points), f"POLYGONS {len(quads)} {5 * len(quads)}", *quads]
    lines += ["POINT_DATA 120", "FIELD FieldData 2"]
    for name, values in fields.items():
        lines += [f"{name} 1 120 double", " ".join(map(str, values))]
    Path("mesh.vtk").write_text("\n".join(lines) + "\n", encoding="ascii")
    return ddsfc.read("mesh.vtk")


def test_labels_seams_scale_and_the_file_s_spacing_reach_the_curve(cli, scan):
    labels = np.indices(scan.data.shape)[1] // 4
    np.save("labels.npy", labels)
    cli("curve", "scan.nrrd", "--labels", "labels.npy", "--periodic", "x,0", "--scale", "rank", "-o", "c.npz")
    options = {"labels": labels, "periodic": (0, 2), "scale": "rank"}
    order = ddsfc.load("c.npz").order
    np.testing.assert_array_equal(order, ddsfc.curve(scan.data, spacing=scan.spacing, **options).order)
    assert not np.array_equal(order, ddsfc.curve(scan.data, **options).order)


def test_compare_gives_labels_only_to_the_methods_that_take_them(cli, image):
    np.save("labels.npy", labels := image > 0.3)
    rows = json.loads(cli("compare", "image.npy", "--labels", "labels.npy", "--json").out)["methods"]
    assert rows["nested"]["chart"] == ddsfc.evaluate(image, ddsfc.curve(image, labels=labels)).chart
    assert rows["regions"]["chart"] == ddsfc.evaluate(image, ddsfc.curve(image)).chart


def test_segments_are_written_as_a_table_and_as_labels_with_the_geometry(cli, scan):
    assert "c-segments.csv, c-segments.nrrd" in cli("curve", "scan.nrrd", "--segments", 5, "-o", "c.npz").out
    expected, labels = ddsfc.segments(scan, ddsfc.load("c.npz"), 5), ddsfc.read("c-segments.nrrd")
    np.testing.assert_array_equal(labels.data, expected.labels)
    assert labels.spacing == scan.spacing
    table = columns("c-segments.csv")
    np.testing.assert_equal(table, expected.table())
    assert table["volume"].sum() == 2 * scan.data.size


def test_a_time_series_gives_its_curve_and_a_carpet(cli):
    series = np.random.default_rng(0).normal(size=(40, 10, 12)).cumsum(axis=2)
    np.save("series.npy", series)
    np.save("mask.npy", mask := np.tri(10, 12, 3, bool))
    flags = "--follow correlation --mask mask.npy -o c.npz --plot c.png --segments 3"
    cli("curve", "series.npy", *flags.split())
    expected = ddsfc.ensemble_curve(series, follow="correlation", mask=mask)
    np.testing.assert_array_equal(ddsfc.load("c.npz").order, expected.order)
    assert Path("c.png").is_file()
    assert len(columns("c-segments.csv")) == 7 + 40


def test_a_member_named_like_a_newer_keyword_is_still_followed(cli, members):
    Path("run1.npy").rename("spread.npy")
    assert "the member spread" in cli("curve", "run0.npy", "spread.npy", "--follow", "spread").err


def test_masks_and_applied_files_are_aligned_to_the_curve_s_grid(cli, volume):
    nibabel = pytest.importorskip("nibabel")
    mirrored = np.diag([-2.0, 2, 2, 1]) + np.outer([1, 0, 0, 0], [0, 0, 0, 2 * (volume.shape[2] - 1)])
    mask = np.indices(volume.shape)[2] < 5
    nibabel.Nifti1Image(volume.T, np.diag([2.0, 2, 2, 1])).to_filename("ras.nii")
    nibabel.Nifti1Image(volume.T[::-1], mirrored).to_filename("las.nii")
    nibabel.Nifti1Image(mask.T[::-1].astype(np.uint8), mirrored).to_filename("mask.nii")
    cli("curve", "ras.nii", "--mask", "mask.nii", "-o", "c.npz")
    curve = ddsfc.load("c.npz")
    np.testing.assert_array_equal(curve.rank >= 0, mask)
    assert "Aligned" in cli("apply", "c.npz", "las.nii", "-o", "t.csv", "--world").err
    table = columns("t.csv")
    np.testing.assert_allclose(list(table.values())[-1], curve.linearize(volume))
    np.testing.assert_array_equal(table["world_x"], 2 * table["x"])


def test_a_mesh_is_ordered_along_its_edges_and_written_again(cli, mesh):
    flags = "--field stress --method nested --labels part -o c.npz --rank r.vtk --segments 4 --plot c.png"
    assert "120 nodes" in cli("curve", "mesh.vtk", *flags.split()).out
    stress, part = mesh.attributes["stress"], mesh.attributes["part"]
    expected = ddsfc.graph_curve(stress, mesh.edges, positions=mesh.positions, labels=part)
    np.testing.assert_array_equal(ddsfc.read("r.vtk").attributes["rank"], expected.rank)
    labels = ddsfc.read("c-segments.vtk").attributes["segment"]
    np.testing.assert_array_equal(labels, ddsfc.segments(stress, expected, 4).labels)
    cli("apply", "c.npz", "mesh.vtk", "-o", "t.csv")
    np.testing.assert_array_equal(columns("t.csv")["node"], expected.order)
    np.testing.assert_array_equal(columns("t.csv")["stress"], expected.linearize(stress))


def test_without_the_flag_a_mesh_gives_a_tree_curve_and_a_note(cli, mesh):
    assert "--method nested" in cli("curve", "mesh.vtk", "--field", "stress", "-o", "c.npz").err
    assert isinstance(ddsfc.load("c.npz"), ddsfc.TreeCurve)


def test_a_mesh_s_plain_field_has_nothing_to_follow(cli, mesh):
    assert "several values" in cli.error("curve", "mesh.vtk", "--field", "stress", "--follow", "all")


def test_a_mesh_s_curves_are_compared_on_its_edges(cli, mesh):
    rows = json.loads(cli("compare", "mesh.vtk", "--field", "stress", "--json").out)["methods"]
    assert list(rows) == ["nested", "tree"]
    assert 0 < rows["tree"]["overlap"] <= rows["nested"]["overlap"]
    assert rows["nested"]["jumps"] < rows["tree"]["jumps"]


def test_particles_are_nested_by_their_near_neighbours(cli, points):
    cli("curve", "particles.csv", "--field", "speed", "--method", "nested", "--rank", "r.npy")
    expected = ddsfc.graph_curve(points.attributes["speed"], positions=points.positions)
    np.testing.assert_array_equal(np.load("r.npy"), expected.rank)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("image.npy --labels volume.npy", "have shape (8, 10, 12)"),
        ("image.npy --labels image.npy", "whole numbers"),
        ("image.npy --periodic lon", "'lon'"),
        ("image.npy --periodic x --method hilbert", "periodic"),
        ("image.npy --periodic x --multiscale", "--periodic does not apply"),
        ("image.npy --segments 481 -o c.npz", "480 cells"),
        ("image.npy --segment-table t.csv", "without --segments"),
        ("image.npy --segments 2 --segment-labels image.npy", "overwrite"),
        ("image.npy --compact --tiled -o c.zarr", "--compact does not apply"),
        ("particles.csv --field speed --method nested --rank r.vti", ".npy"),
    ],
)
def test_a_bad_request_names_its_cause_and_writes_nothing(cli, image, volume, points, arguments, cause):
    assert cause in cli.error("curve", *arguments.split())


def test_a_field_of_the_cells_is_shown_without_those_of_the_points(cli, mesh):
    with Path("mesh.vtk").open("a", encoding="ascii") as file:
        file.write("CELL_DATA 78\nFIELD FieldData 1\nwear 1 78 int\n" + " ".join(map(str, range(78))) + "\n")
    flags = ["mesh.vtk", "--field", "wear", "--method", "nested"]
    assert "78 nodes" in cli("curve", *flags, "--plot", "c.png").out
    cli("view", *flags, "-o", "page.html")
    assert "78 cells \\u00b7 1 attribute" in Path("page.html").read_text(encoding="utf-8")
