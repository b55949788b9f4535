"""What holds for meshes across their formats."""

import pickle

import numpy as np
import pytest

import ddsfc
from ddsfc.io import write_mesh
from mesh_files import CORNERS, DEPTH, FACES, SURFACE, save_gifti, save_ply, save_ugrid
from vtk_meshes import block_of, saved, strip, unstructured


def test_a_face_with_a_vertex_that_does_not_exist_is_refused(tmp_path):
    paths = [
        save_ply(tmp_path / "m.ply", faces=[[0, 1, 6]]),
        save_gifti(tmp_path / "m.gii", SURFACE[0], (np.array([[0, 1, 6]], "i4"), "triangle", "")),
        saved(tmp_path, unstructured(CORNERS, [("TRIANGLE", [0, 1, 6])])),
    ]
    for path in paths:
        with pytest.raises(ddsfc.ReadError, match=r"name point 6.*there are 6 points"):
            ddsfc.read(path)


SOURCES = {
    ".vtu": lambda path: saved(path.parent, strip(), path.name),
    ".vtk": lambda path: saved(path.parent, strip(), path.name),
    ".nc": lambda path: save_ugrid(path, heat=("node", DEPTH), stress=("face", [0, 0.25, 0.5])),
    ".ply": lambda path: save_ply(path, faces=FACES[:2]),
    ".gii.gz": lambda path: save_gifti(path, *SURFACE, (DEPTH, "shape", "heat"), (DEPTH, "none", "stress")),
}


@pytest.mark.parametrize("field", ["heat", "stress"])
@pytest.mark.parametrize("ending", SOURCES)
def test_a_mesh_is_written_again_with_all_its_fields_and_a_new_one(tmp_path, ending, field):
    path, out = SOURCES[ending](tmp_path / f"m{ending}"), tmp_path / f"out{ending}"
    points = pickle.loads(pickle.dumps(ddsfc.read(path, field=field)))
    rank = np.arange(len(points.positions))[::-1]
    assert write_mesh(out, points, {"rank": rank, "heat": rank / 2}) == ["rank", "heat_2"]
    ranked = ddsfc.read(out, field="rank")
    assert ranked.attributes["rank"].tolist() == rank.tolist()
    np.testing.assert_array_equal(ranked.edges, points.edges)
    for name in ("heat", "stress"):
        before, after = (ddsfc.read(one, field=name).attributes[name] for one in (path, out))
        np.testing.assert_array_equal(after, before)


def test_a_mesh_is_not_written_over_its_source_or_in_another_format(tmp_path):
    path = saved(tmp_path, strip())
    points, rank = ddsfc.read(path), {"rank": np.arange(6)}
    with pytest.raises(ValueError, match="overwrite"):
        write_mesh(path, points, rank)
    with pytest.raises(ValueError, match=r"end the name in \.vtu or \.vtk"):
        write_mesh(tmp_path / "out.nc", points, rank)
    saved(tmp_path, block_of("QUAD"))
    with pytest.raises(ValueError, match="has changed since it was read"):
        write_mesh(tmp_path / "out.vtu", points, rank)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("name", "options", "rows", "edges"),
    [
        ("can.vtu", {"field": "EQPS"}, 4800, None),
        ("sulc_left.gii.gz", {"mesh": "pial_left.gii.gz"}, 10242, 30720),
        ("elevation_nl.nc", {}, 5248, None),
        ("lfric_conv_rain.nc", {}, 864, 1728),
    ],
)
def test_real_meshes_are_read_with_their_edges(shared, monkeypatch, name, options, rows, edges):
    monkeypatch.chdir(shared / "domains" / "meshes")
    points = ddsfc.read(name, **options)
    assert [len(values) for values in points.attributes.values()] == [rows]
    assert len(points.edges) == edges if edges else len(points.edges) > rows
