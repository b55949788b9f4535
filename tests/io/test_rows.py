"""Rows without a position are skipped, and all that is saved counts the file's own rows."""

import pickle

import numpy as np
import pytest

import ddsfc
from ddsfc._model.data import in_file_rows
from ddsfc.cli import main
from ddsfc.io import write_mesh
from mesh_files import area, save_polygons
from vtk_meshes import saved, unstructured

pytestmark = pytest.mark.filterwarnings("ignore:.*for lack of a position")

# Three squares in a row, of which the last lacks the position of one corner.
VERTICES = np.array([[np.nan, 1], [0, 0], [1, 0], [2, 0], [3, 0], [0, 1], [1, 1], [2, 1]])
SQUARES = [[3, 4, 0, 7], [1, 2, 6, 5], [2, 3, 7, 6]]


def save_mesh(path):
    if path.suffix == ".vtu":
        return saved(path.parent, unstructured(VERTICES, [("QUAD", row) for row in SQUARES]), path.name)
    return save_polygons(path, VERTICES, SQUARES)


@pytest.mark.parametrize("ending", [".ply", ".nc", ".vtu"])
@pytest.mark.parametrize(("field", "step", "count", "edges"), [("heat", 0.5, 8, 8), ("stress", 0.25, 3, 1)])
def test_a_mesh_loses_what_has_no_position_and_is_written_with_all_rows(
    tmp_path, ending, field, step, count, edges
):
    with pytest.warns(
        UserWarning, match=f"Skipped 1 of {count} rows for lack of a position, the first at row 0"
    ):
        points = pickle.loads(pickle.dumps(ddsfc.read(save_mesh(tmp_path / f"m{ending}"), field=field)))
    assert points.attributes[field].tolist() == (step * np.arange(1, count)).tolist()
    assert np.linalg.norm(np.subtract(*points.positions[points.edges.T]), axis=1).tolist() == [1] * edges
    assert (area(points.mesh.surface()), points.mesh.sizes().values.sum()) == (2, 2)
    write_mesh(tmp_path / f"out{ending}", points, {"rank": np.arange(count - 1, dtype="u4")})
    assert ddsfc.read(tmp_path / f"out{ending}", field="rank").attributes["rank"].tolist() == list(
        range(count - 1)
    )


@pytest.mark.parametrize("ending", [".csv", ".npz", ".ply"])
def test_commands_save_the_files_own_row_numbers(tmp_path, monkeypatch, ending):
    monkeypatch.chdir(tmp_path)
    rows, name = np.random.default_rng(0).random((50, 3)), f"cloud{ending}"
    rows[[0, 7], [0, 1]] = np.nan, np.inf
    ply = "ply\nformat ascii 1.0\nelement vertex 50\n" + "".join(f"property double {c}\n" for c in "xyv")
    np.savetxt("cloud.ply", rows, header=ply + "end_header", comments="")
    np.savetxt("cloud.csv", rows, delimiter=",", header="x,y,v")
    np.savez("cloud.npz", **dict(zip("xyv", rows.T, strict=True)))
    assert not main(["curve", name, "-o", "c.npz", "--method", "nested", "--rank", "rank.npy"])
    assert not main(["apply", "c.npz", name, "-o", "along.csv"])
    table, rank = np.genfromtxt("along.csv", delimiter=",", names=True), np.load("rank.npy")
    numbers = table["node"].astype(int)
    assert table["v"].tolist() == rows[numbers, 2].tolist()
    assert (rank[numbers].tolist(), rank[[0, 7]].tolist()) == (list(range(48)), [-1, -1])
    assert not main(["curve", name, "-o", "tree.npz"])
    assert not main(["apply", "tree.npz", name, "-o", "along.csv"])
    numbers = np.genfromtxt("along.csv", delimiter=",", names=True)["particle"].astype(int)
    along = ddsfc.read(name).attributes["v"][ddsfc.load("tree.npz").point_order]
    assert along.tolist() == rows[numbers, 2].tolist()


def test_a_tables_empty_rows_count_as_pandas_counts_them(tmp_path):
    (tmp_path / "t.csv").write_text("x,y,v\n1,2,0\n,,\n\n# remark\n,5,2\n3,4,3\n,,\n6,7,5\n")
    points = ddsfc.read(tmp_path / "t.csv")
    assert np.flatnonzero(points.kept).tolist() == points.attributes["v"].tolist() == [0, 3, 5]
    assert in_file_rows(points, np.array([True, False, True])).tolist() == [1, 0, 0, 0, 0, 1]
    np.testing.assert_array_equal(
        in_file_rows(points, points.positions)[:, 0], [1, np.nan, np.nan, 3, np.nan, 6]
    )


def test_a_file_without_any_position_is_refused(tmp_path):
    np.savez(tmp_path / "a.npz", xyz=np.full((5, 3), np.nan))
    with pytest.raises(ddsfc.ReadError, match="no row has all coordinates"):
        ddsfc.read(tmp_path / "a.npz")
