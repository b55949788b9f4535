"""UGRID meshes in NetCDF files."""

import itertools

import numpy as np
import pytest

import ddsfc
from mesh_files import CENTRES, CORNERS, DEPTH, EDGES, area, save_ugrid

netCDF4 = pytest.importorskip("netCDF4")


@pytest.mark.parametrize(("start", "transposed"), [(0, False), (1, True)])
def test_ugrid_fields_lie_on_nodes_faces_or_edges(tmp_path, start, transposed):
    fields = {"n": ("node", DEPTH), "f": ("face", [1, -999, 3]), "e": ("edge", np.arange(8.0))}
    path = save_ugrid(tmp_path / "m.nc", start, transposed, **fields)
    nodes, faces, edges = (ddsfc.read(path, field=name) for name in "nfe")
    assert (nodes.positions.tolist(), nodes.edges.tolist()) == (CORNERS.tolist(), EDGES)
    np.testing.assert_allclose(faces.positions, CENTRES)
    np.testing.assert_array_equal(faces.attributes["f"], [1, np.nan, 3])
    assert (faces.edges.tolist(), area(faces.mesh.surface())) == ([[0, 1], [1, 2]], 2)
    meeting = [[i, j] for i, j in itertools.combinations(range(8), 2) if set(EDGES[i]) & set(EDGES[j])]
    assert (edges.edges.tolist(), edges.mesh.surface()) == (meeting, None)
    assert "reads the others: f, e" in ddsfc.read(path).notes[0]
    with pytest.raises(ddsfc.ReadError, match="do not lie on the same part"):
        ddsfc.read(path, field="n,f")


def test_a_ugrid_mesh_across_the_date_line_lies_on_the_sphere(tmp_path):
    degrees = ([179.0, -180, -179] * 2, [0.0, 0, 0, 1, 1, 1])
    path = save_ugrid(tmp_path / "m.nc", degrees=degrees, f=("face", [1.0, 2, 3]), n=("node", DEPTH))
    positions = ddsfc.read(path, field="f").positions
    np.testing.assert_allclose(np.linalg.norm(positions, axis=1), 1)
    np.testing.assert_allclose(positions, [[-1, 0, 0]] * 3, atol=0.02)
    assert ddsfc.read(path, field="n", positions="a,b").positions.T.tolist() == list(degrees)


def test_ugrid_time_steps_are_columns_and_layers_must_be_chosen(tmp_path):
    values = np.arange(24.0).reshape(4, 3, 2)
    path = save_ugrid(tmp_path / "m.nc", salt=("time_counter face layer", values))
    with pytest.raises(ddsfc.ReadError, match=r"varies along time_counter and layer; index=\{'layer': 0\}"):
        ddsfc.read(path, field="salt")
    series, profile = ddsfc.read(path, index={"layer": 1}), ddsfc.read(path, index={"time": 2})
    np.testing.assert_array_equal(series.attributes["salt"], values[..., 1].T)
    np.testing.assert_array_equal(profile.attributes["salt"], values[2])
    assert (len(series.mesh.steps), profile.mesh.steps) == (4, None)


def test_ugrid_values_are_paired_with_a_mesh_in_another_file(tmp_path):
    path = save_ugrid(tmp_path / "v.nc", mesh=False, f=("face", [1.0, 2, 3]))
    with pytest.raises(ddsfc.ReadError, match="but not the mesh; give its file as mesh="):
        ddsfc.read(path)
    np.testing.assert_allclose(ddsfc.read(path, mesh=save_ugrid(tmp_path / "m.nc")).positions, CENTRES)


@pytest.mark.parametrize("kind", ["TETRA", "PYRAMID", "WEDGE", "HEXAHEDRON"])
def test_ugrid_volumes_are_joined_like_the_same_cells_in_vtk(tmp_path, kind):
    from vtk_meshes import block_of, ids, saved, sharing_a_side  # Without vtk, this skips only this test.

    dataset = block_of(kind)
    expected = ddsfc.read(saved(tmp_path, dataset))
    table = np.array([ids(dataset.GetCell(cell)) for cell in range(dataset.GetNumberOfCells())])
    with netCDF4.Dataset(tmp_path / "m.nc", "w") as root:
        for name, size in zip(
            ("node", "volume", "corner"), (len(expected.positions), *table.shape), strict=True
        ):
            root.createDimension(name, size)
        names = {"node_coordinates": "x y z", "volume_node_connectivity": "cells"}
        root.createVariable("m", "i4").setncatts({"cf_role": "mesh_topology", **names})
        root.createVariable("cells", "i4", ("volume", "corner"))[:] = table
        root.createVariable("stress", "f4", ("volume",))[:] = 1
        for name, column in zip(("x", "y", "z", "heat"), [*expected.positions.T, 1], strict=True):
            root.createVariable(name, "f4", ("node",))[:] = column
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "m.nc", field="heat").edges, expected.edges)
    assert ddsfc.read(tmp_path / "m.nc", field="stress").edges.tolist() == sharing_a_side(dataset)


@pytest.mark.parametrize("listed", ["a b lon lat", "lat lon a b"])
def test_of_two_coordinate_systems_the_projected_one_is_read_unless_the_other_is_named(tmp_path, listed):
    path = save_ugrid(tmp_path / "m.nc", n=("node", DEPTH), f=("face", [1.0, 2, 3]))
    with pytest.importorskip("netCDF4").Dataset(path, "a") as root:
        for name, values in (("lon", CORNERS[:, 0] + 5), ("lat", CORNERS[:, 1] + 50)):
            root.createVariable(name, "f8", ("node",))[:] = values
            root.createVariable(f"face_{name}", "f8", ("face",))[:] = values[:3]
        root["m"].setncatts({"node_coordinates": listed, "face_coordinates": "face_lon face_lat"})
    assert ddsfc.read(path, field="n").positions.tolist() == CORNERS.tolist()
    np.testing.assert_allclose(ddsfc.read(path, field="f").positions, CENTRES)
    named = ddsfc.read(path, field="n", positions="lon,lat")
    assert named.positions.tolist() == np.add(CORNERS, [5, 50]).tolist()


def test_plain_values_lie_on_the_part_of_the_given_mesh_that_has_as_many(tmp_path):
    def read(**sizes):
        with pytest.importorskip("netCDF4").Dataset(tmp_path / "values.nc", "w") as root:
            for name, size in sizes.items():
                root.createDimension(name, size)
            root.createVariable("v", "f8", tuple(sizes))[:] = 1
        return ddsfc.read(tmp_path / "values.nc", mesh=save_ugrid(tmp_path / "m.nc"))

    np.testing.assert_allclose(read(ncol=3).positions, CENTRES)
    series = read(time=3, ncol=6)
    assert (series.attributes["v"].shape, series.mesh.steps) == ((6, 3), ("0", "1", "2"))
    assert "Ignored mesh=" in read(y=4, x=5).notes[0]
    with pytest.raises(ddsfc.ReadError, match=r"none of its variables fits .* 6 nodes, 3 faces, 8 edges"):
        read(time=4, ncol=5)
    with pytest.raises(ddsfc.ReadError, match="could lie on the nodes of m or the faces of m"):
        read(a=3, b=6)
