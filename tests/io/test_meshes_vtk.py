"""VTK's unstructured grids and polygonal data."""

import numpy as np
import pytest

import ddsfc
import file_writers as write
from ddsfc.io import write_mesh
from mesh_files import CORNERS, EDGES, FACES, area
from vtk_meshes import block_of, saved, sharing_a_side, strip, unstructured, with_fields

model = pytest.importorskip("vtkmodules.vtkCommonDataModel")
filters = pytest.importorskip("vtkmodules.vtkFiltersCore")
sources = pytest.importorskip("vtkmodules.vtkFiltersSources")
support = pytest.importorskip("vtkmodules.util.numpy_support")
xml = pytest.importorskip("vtkmodules.vtkIOXML")

LINEAR = ["LINE", "TRIANGLE", "QUAD", "TETRA", "HEXAHEDRON", "WEDGE", "PYRAMID"]
CURVED = ["QUADRATIC_EDGE", "QUADRATIC_TRIANGLE", "BIQUADRATIC_QUAD", "QUADRATIC_TETRA", "QUADRATIC_WEDGE"]
CURVED += ["TRIQUADRATIC_HEXAHEDRON", "LAGRANGE_TRIANGLE", "LAGRANGE_HEXAHEDRON"]


def is_connected(points):
    from scipy.sparse import coo_matrix, csgraph

    graph = coo_matrix((np.ones(len(points.edges)), points.edges.T), (len(points.positions),) * 2)
    return csgraph.connected_components(graph, directed=False)[0] == 1


@pytest.mark.parametrize("kind", [*LINEAR[1:], "PENTAGONAL_PRISM"])
def test_points_are_joined_by_the_edges_that_vtk_extracts(tmp_path, kind):
    dataset, extract = block_of(kind), filters.vtkExtractEdges()
    extract.SetInputData(dataset)
    extract.UseAllPointsOn()
    extract.Update()
    lines = support.vtk_to_numpy(extract.GetOutput().GetLines().GetConnectivityArray()).reshape(-1, 2)
    assert ddsfc.read(saved(tmp_path, dataset)).edges.tolist() == sorted(np.sort(lines).tolist())


@pytest.mark.parametrize("kind", LINEAR + CURVED)
def test_cells_are_joined_where_they_share_a_side(tmp_path, kind):
    dataset = block_of(kind)
    assert ddsfc.read(saved(tmp_path, dataset), field="stress").edges.tolist() == sharing_a_side(dataset)


@pytest.mark.parametrize("kind", CURVED)
def test_every_node_of_a_curved_cell_is_joined_to_near_ones(tmp_path, kind):
    points = ddsfc.read(saved(tmp_path, block_of(kind)))
    assert is_connected(points)
    assert np.linalg.norm(np.subtract(*points.positions[points.edges.T]), axis=1).max() < 0.87


@pytest.mark.parametrize("kind", ["TETRA", "HEXAHEDRON", "WEDGE", "PYRAMID", "QUADRATIC_TETRA"])
def test_the_surface_of_a_solid_is_its_boundary(tmp_path, kind):
    path = saved(tmp_path, block_of(kind))
    on_points, on_cells = ddsfc.read(path), ddsfc.read(path, field="stress")
    surface = on_cells.mesh.surface()
    assert area(surface) == area(on_points.mesh.surface()) == pytest.approx(2 * (6 + 6 + 4))
    apart = surface.vertices[surface.triangles].mean(axis=1) - on_cells.positions[surface.owners]
    assert np.linalg.norm(apart, axis=1).max() < 0.6


def test_polyhedra_are_read_like_the_hexahedra_that_they_are(tmp_path):
    convert = filters.vtkConvertToPolyhedra()
    convert.SetInputData(block_of("HEXAHEDRON"))
    convert.Update()
    plain, general = saved(tmp_path, block_of("HEXAHEDRON")), saved(tmp_path, convert.GetOutput(), "p.vtu")
    for field in ("heat", "stress"):
        expected, points = ddsfc.read(plain, field=field), ddsfc.read(general, field=field)
        np.testing.assert_allclose(points.positions, expected.positions)
        np.testing.assert_array_equal(points.edges, expected.edges)


def test_a_triangle_on_a_solids_face_and_a_collapsed_hexahedron_are_joined_to_it(tmp_path):
    corners = np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, -1], [1, 0, -1], [0, 1, -1]])
    cells = [("TETRA", [0, 1, 2, 3]), ("TRIANGLE", [1, 2, 3]), ("HEXAHEDRON", [4, 5, 6, 6, 0, 1, 2, 2])]
    points = ddsfc.read(saved(tmp_path, unstructured(corners, cells)), field="stress")
    assert points.edges.tolist() == [[0, 1], [0, 2]]


def test_cells_with_points_of_their_own_are_joined_where_those_coincide(tmp_path):
    cells = [("POLYGON", [0, 1, 2]), ("POLYGON", [3, 4, 5]), ("POLYGON", [6, 7, 8, 9])]
    path = saved(tmp_path, unstructured(CORNERS[np.concatenate(FACES)], cells))
    assert ddsfc.read(path, field="stress").edges.tolist() == [[0, 1], [1, 2]]
    assert is_connected(ddsfc.read(path))


@pytest.mark.parametrize("ghost_levels", [0, 1])
def test_the_pieces_of_a_parallel_file_make_one_mesh_with_each_cell_once(tmp_path, ghost_levels):
    parallel = pytest.importorskip("vtkmodules.vtkFiltersParallel")
    writer = pytest.importorskip("vtkmodules.vtkIOParallelXML").vtkXMLPUnstructuredGridWriter()
    whole, split = block_of("HEXAHEDRON"), parallel.vtkExtractUnstructuredGridPiece()
    split.SetInputData(whole)
    writer.SetInputConnection(split.GetOutputPort())
    writer.SetNumberOfPieces(3)
    writer.SetEndPiece(2)
    writer.SetGhostLevel(ghost_levels)
    writer.SetFileName(str(tmp_path / "m.pvtu"))
    writer.Write()
    points = ddsfc.read(tmp_path / "m.pvtu", field="stress")
    numbers = (4 * points.attributes["stress"]).astype(int)
    assert sorted(np.sort(numbers[points.edges]).tolist()) == sharing_a_side(whole)
    assert is_connected(ddsfc.read(tmp_path / "m.pvtu"))


def test_polydata_numbers_its_lines_polygons_and_strips_in_turn(tmp_path):
    dataset = model.vtkPolyData()
    dataset.SetPoints(strip().GetPoints())
    dataset.Allocate()
    dataset.InsertNextCell(model.VTK_LINE, 2, [2, 5])
    dataset.InsertNextCell(model.VTK_QUAD, 4, FACES[2])
    dataset.InsertNextCell(model.VTK_TRIANGLE_STRIP, 4, [0, 1, 3, 4])
    path = saved(tmp_path, with_fields(dataset), "m.vtp")
    assert ddsfc.read(path).edges.tolist() == EDGES
    assert ddsfc.read(path, field="stress").edges.tolist() == [[0, 1], [1, 2]]
    assert area(ddsfc.read(path).mesh.surface()) == 2


def test_hidden_cells_are_left_out_and_get_no_rank(tmp_path):
    dataset = strip()
    dataset.GetCellData().AddArray(write.vtk_array("vtkGhostType", np.array([32, 0, 0], np.uint8)))
    points = ddsfc.read(saved(tmp_path, dataset), field="stress")
    assert (points.attributes["stress"].tolist(), points.edges.tolist()) == ([0.25, 0.5], [[0, 1]])
    write_mesh(tmp_path / "out.vtu", points, {"rank": np.array([1, 0])})
    reader = xml.vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(tmp_path / "out.vtu"))
    reader.Update()
    assert support.vtk_to_numpy(reader.GetOutput().GetCellData().GetArray("rank")).tolist() == [-1, 1, 0]


def test_a_hidden_point_takes_its_cells_with_it(tmp_path):
    dataset = strip()
    dataset.GetPointData().AddArray(write.vtk_array("vtkGhostType", np.array([2, 0, 0, 0, 0, 0], np.uint8)))
    points = ddsfc.read(saved(tmp_path, dataset))
    assert points.positions.tolist() == CORNERS[1:].tolist()
    assert (points.edges + 1).tolist() == EDGES[2:]
    assert len(ddsfc.read(tmp_path / "m.vtu", field="stress").positions) == 2


def test_a_field_of_the_cells_is_named_apart_from_its_namesake_on_the_points(tmp_path):
    dataset = strip()
    dataset.GetCellData().GetArray(0).SetName("heat")
    path = saved(tmp_path, dataset)
    assert [len(ddsfc.read(path, field=name).positions) for name in ("heat", "cells/heat")] == [6, 3]


def test_keys_that_other_programs_attach_to_an_array_do_no_harm(tmp_path):
    writer = xml.vtkXMLUnstructuredGridWriter()
    writer.SetInputData(strip())
    writer.SetDataModeToAscii()
    writer.WriteToOutputStringOn()
    writer.Write()
    key = '<InformationKey name="K" location="vtkElsewhere">1</InformationKey></DataArray>'
    (tmp_path / "m.vtu").write_text(writer.GetOutputString().replace("</DataArray>", key, 1))
    assert ddsfc.read(tmp_path / "m.vtu").edges.tolist() == EDGES


@pytest.mark.parametrize("ending", [".vtp", ".vtk", ".vtkhdf"])
def test_polygonal_data_is_written_in_each_of_vtks_formats(tmp_path, ending):
    sphere = sources.vtkSphereSource()
    sphere.Update()
    points = ddsfc.read(saved(tmp_path, with_fields(sphere.GetOutput()), "m.vtp"), field="stress")
    write_mesh(tmp_path / f"out{ending}", points, {"rank": np.arange(len(points.positions))})
    again = ddsfc.read(tmp_path / f"out{ending}", field="rank,stress")
    np.testing.assert_array_equal(*(again.attributes["rank,stress"] * [1, 4]).T)
    np.testing.assert_array_equal(again.edges, points.edges)


ENCODINGS = [
    ["SetDataModeToAscii"],
    ["SetDataModeToBinary"],
    ["SetDataModeToBinary", "SetCompressorTypeToNone"],
    ["SetHeaderTypeToUInt64", "SetByteOrderToBigEndian"],
    ["SetCompressorTypeToNone"],
    ["EncodeAppendedDataOff"],
    ["EncodeAppendedDataOff", "SetCompressorTypeToNone", "SetHeaderTypeToUInt64"],
]


@pytest.mark.parametrize("settings", ENCODINGS)
@pytest.mark.parametrize(
    ("name", "right", "wrong", "cause"),
    [
        ("m.vtu", b'Points="6"', b'Points="5"', "5 points, and its Points hold 6"),
        ("m.vtu", b'Cells="3"', b'Cells="2"', "2 cells, and its Cells hold 3"),
        ("m.vti", b'"0 3 0 2 0 1"', b'"0 2 0 2 0 1"', "18 points, and its PointData hold 24"),
    ],
)
def test_an_xml_file_that_holds_more_than_it_declares_is_refused(
    tmp_path, settings, name, right, wrong, cause
):
    path = tmp_path / name
    dataset = strip() if name == "m.vtu" else write.vtk_image((2, 3, 4), heat=np.ones((2, 3, 4), "f4"))
    write.save_vtk(path, dataset, *settings)
    ddsfc.read(path)
    path.write_bytes(path.read_bytes().replace(right, wrong))
    with pytest.raises(ddsfc.ReadError, match=f"declares {cause}"):
        ddsfc.read(path)


def test_an_array_whose_own_header_overstates_its_bytes_is_read(tmp_path):
    path = tmp_path / "m.vtu"
    write.save_vtk(path, strip(), "EncodeAppendedDataOff", "SetCompressorTypeToNone", "SetHeaderTypeToUInt32")
    head, mark, data = path.read_bytes().partition(b"<AppendedData")
    right, wrong = (np.uint32(8 * 3 * count).tobytes() for count in (6, 8))
    assert data.count(right) == 1
    path.write_bytes(head + mark + data.replace(right, wrong))
    assert ddsfc.read(path).positions.tolist() == CORNERS.tolist()
