import itertools
import pickle

import nibabel
import numpy as np
import pytest

import ddsfc
import file_writers as write
from ddsfc.io import write_mesh

model = pytest.importorskip("vtkmodules.vtkCommonDataModel")
core = pytest.importorskip("vtkmodules.vtkCommonCore")
filters = pytest.importorskip("vtkmodules.vtkFiltersCore")
sources = pytest.importorskip("vtkmodules.vtkFiltersSources")
support = pytest.importorskip("vtkmodules.util.numpy_support")
xml = pytest.importorskip("vtkmodules.vtkIOXML")
netCDF4 = pytest.importorskip("netCDF4")

# Two triangles and a square, in a row.
CORNERS = np.array([[0.0, 0], [1, 0], [2, 0], [0, 1], [1, 1], [2, 1]])
FACES = [[0, 1, 3], [1, 4, 3], [1, 2, 5, 4]]
EDGES = [[0, 1], [0, 3], [1, 2], [1, 3], [1, 4], [2, 5], [3, 4], [4, 5]]
CENTRES = [CORNERS[face].mean(axis=0) for face in FACES]
LINEAR = ["LINE", "TRIANGLE", "QUAD", "TETRA", "HEXAHEDRON", "WEDGE", "PYRAMID"]
CURVED = ["QUADRATIC_EDGE", "QUADRATIC_TRIANGLE", "BIQUADRATIC_QUAD", "QUADRATIC_TETRA", "QUADRATIC_WEDGE"]
CURVED += ["TRIQUADRATIC_HEXAHEDRON", "LAGRANGE_TRIANGLE", "LAGRANGE_HEXAHEDRON"]


def with_fields(dataset):
    dataset.GetPointData().Initialize()
    dataset.GetCellData().Initialize()
    dataset.GetPointData().AddArray(write.vtk_array("heat", np.arange(dataset.GetNumberOfPoints()) / 2))
    dataset.GetCellData().AddArray(write.vtk_array("stress", np.arange(dataset.GetNumberOfCells()) / 4))
    return dataset


def block_of(kind):
    source = sources.vtkCellTypeSource()
    source.SetCellType(getattr(model, f"VTK_{kind}"))
    source.SetBlocksDimensions(3, 2, 2)
    source.SetCellOrder(3)
    source.Update()
    return with_fields(source.GetOutput())


def unstructured(corners, cells):
    dataset, points = model.vtkUnstructuredGrid(), core.vtkPoints()
    points.SetData(write.vtk_array("Points", np.pad(corners, [(0, 0), (0, 3 - corners.shape[1])])))
    dataset.SetPoints(points)
    for kind, nodes in cells:
        dataset.InsertNextCell(getattr(model, f"VTK_{kind}"), len(nodes), nodes)
    return with_fields(dataset)


def strip():
    return unstructured(CORNERS, [("TRIANGLE" if len(face) == 3 else "QUAD", face) for face in FACES])


def saved(folder, dataset, name="m.vtu"):
    write.save_vtk(folder / name, dataset)
    return folder / name


def ids(cell):
    return [cell.GetPointId(i) for i in range(cell.GetNumberOfPoints())]


def sharing_a_side(dataset):
    """By comparing all pairs of cells."""
    sides = []
    for number in range(dataset.GetNumberOfCells()):
        cell = dataset.GetCell(number)
        faces = [ids(cell.GetFace(i)) for i in range(cell.GetNumberOfFaces())]
        edges = [ids(cell.GetEdge(i)) for i in range(cell.GetNumberOfEdges())]
        sides.append(set(map(frozenset, faces or edges or [[node] for node in ids(cell)])))
    return [[i, j] for i, j in itertools.combinations(range(len(sides)), 2) if sides[i] & sides[j]]


def is_connected(points):
    from scipy.sparse import coo_matrix, csgraph

    graph = coo_matrix((np.ones(len(points.edges)), points.edges.T), (len(points.positions),) * 2)
    return csgraph.connected_components(graph, directed=False)[0] == 1


def area(surface):
    vertices = np.pad(surface.vertices, [(0, 0), (0, 3 - surface.vertices.shape[1])])
    a, b, c = vertices[surface.triangles.T]
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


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


def save_gifti(path, *arrays):
    """Of (values, intent, name)."""
    parts = [nibabel.gifti.GiftiDataArray(v, intent, meta={"Name": name}) for v, intent, name in arrays]
    nibabel.save(nibabel.gifti.GiftiImage(darrays=parts), path)
    return path


SURFACE = [
    (np.pad(CORNERS, [(0, 0), (0, 1)]).astype("f4"), "pointset", ""),
    (np.array([[0, 1, 3], [1, 4, 3], [1, 2, 4], [2, 5, 4]], "i4"), "triangle", ""),
]
DEPTH = np.arange(6, dtype="f4") / 2


def test_gifti_values_are_paired_with_their_surface(tmp_path):
    surface = save_gifti(tmp_path / "pial.gii", *SURFACE)
    values = save_gifti(tmp_path / "sulc.gii.gz", (DEPTH, "shape", "/subjects/surf/lh.sulc"))
    for points in (ddsfc.read(values, mesh=surface), ddsfc.read(tmp_path / "*.gii*")):
        assert points.attributes["lh.sulc"].tolist() == DEPTH.tolist()
        assert points.edges.tolist() == sorted([*EDGES, [2, 4]])
    with pytest.raises(ddsfc.ReadError, match=r"sulc\.gii\.gz: it holds values but no surface.*mesh="):
        ddsfc.read(values)
    with pytest.raises(ddsfc.ReadError, match=r"missing\.gii: No such file"):
        ddsfc.read(values, mesh=tmp_path / "missing.gii")
    with pytest.raises(ddsfc.ReadError, match="it has 5 values, and the surface has 6 vertices"):
        ddsfc.read(save_gifti(tmp_path / "few.gii", (DEPTH[1:], "shape", "")), mesh=surface)


def test_gifti_time_steps_are_the_columns_of_one_attribute(tmp_path):
    path = save_gifti(tmp_path / "a.gii", *SURFACE, *((DEPTH + t, "time series", f"#{t}") for t in range(4)))
    points = ddsfc.read(path)
    np.testing.assert_array_equal(points.attributes["values"], DEPTH[:, None] + np.arange(4))
    assert len(points.mesh.steps) == 4
    np.testing.assert_array_equal(ddsfc.read(path, index={"time": -1}).attributes["values"], DEPTH + 3)
    with pytest.raises(ddsfc.ReadError, match="no place 4"):
        ddsfc.read(path, index={"time": 4})


def test_gifti_vertices_without_a_value_are_nan(tmp_path):
    some = [(np.array([4, 1], "i4"), "node index", ""), (np.array([7, 8], "f4"), "none", "t")]
    values = ddsfc.read(save_gifti(tmp_path / "a.gii", *SURFACE, *some)).attributes["t"]
    np.testing.assert_array_equal(values, [np.nan, 8, np.nan, np.nan, 7, np.nan])


def save_ugrid(path, start=0, transposed=False, degrees=None, mesh=True, **fields):
    """`fields` are (dimensions, values)."""
    with netCDF4.Dataset(path, "w", format="NETCDF3_CLASSIC" if transposed else "NETCDF4") as root:

        def add(name, dimensions, values, fill=None, **attributes):
            values = np.asarray(values)
            for dimension, size in zip(dimensions.split(), values.shape, strict=True):
                if dimension not in root.dimensions:
                    root.createDimension(dimension, size)
            kind = "i4" if values.dtype.kind == "i" else "f8"
            root.createVariable(name, kind, dimensions.split(), fill_value=fill)[...] = values
            root[name].setncatts(attributes)

        for name, (dimensions, values) in fields.items():
            location = next(word for word in dimensions.split() if word in ("node", "edge", "face"))
            add(name, dimensions, values, -999, mesh="m", location=location)
        if mesh:
            links = {"face_node_connectivity": "faces", "edge_node_connectivity": "edges"}
            add("m", "", 0, cf_role="mesh_topology", node_coordinates="b a", face_dimension="face", **links)
            for name, axis, unit in (("a", 0, "longitude"), ("b", 1, "latitude")):
                standard = unit if degrees else f"projection_{'xy'[axis]}_coordinate"
                add(name, "node", (degrees or CORNERS.T)[axis], standard_name=standard)
            table = np.array([[start + node for node in face] + [99] * (4 - len(face)) for face in FACES])
            dimensions = "corner face" if transposed else "face corner"
            add("faces", dimensions, table.T if transposed else table, 99, start_index=start)
            add("edges", "edge two", np.add(EDGES, start), start_index=start)
    return path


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


def save_ply(path, text=False, order="<", faces=FACES):
    plyfile = pytest.importorskip("plyfile")
    vertices = np.rec.fromarrays([*CORNERS.T, np.zeros(6), DEPTH], names="x,y,z,heat")
    rows = [(np.array(face, "i4"), number / 4) for number, face in enumerate(faces)]
    table = np.array(rows, [("vertex_indices", "O"), ("stress", "f4")])
    elements = [plyfile.PlyElement.describe(vertices, "vertex"), plyfile.PlyElement.describe(table, "face")]
    plyfile.PlyData(elements, text, order).write(path)
    return path


@pytest.mark.parametrize(("text", "order"), [(True, "="), (False, "<"), (False, ">")])
def test_ply_has_fields_on_vertices_and_faces_in_each_encoding(tmp_path, text, order):
    path = save_ply(tmp_path / "m.ply", text, order)
    points, faces = ddsfc.read(path), ddsfc.read(path, field="stress")
    assert (points.attributes["heat"].tolist(), points.edges.tolist()) == (DEPTH.tolist(), EDGES)
    np.testing.assert_allclose(faces.positions[:, :2], CENTRES)
    assert ddsfc.read(save_ply(path, text, order, FACES[:2]), field="stress").edges.tolist() == [[0, 1]]
    assert ddsfc.read(save_ply(path, text, order, [])).edges is None
    assert ddsfc.read(path.rename(tmp_path / "m.txt")).positions[:, :2].tolist() == CORNERS.tolist()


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


@pytest.mark.parametrize("ending", [".vtp", ".vtk", ".vtkhdf"])
def test_polygonal_data_is_written_in_each_of_vtks_formats(tmp_path, ending):
    sphere = sources.vtkSphereSource()
    sphere.Update()
    points = ddsfc.read(saved(tmp_path, with_fields(sphere.GetOutput()), "m.vtp"), field="stress")
    write_mesh(tmp_path / f"out{ending}", points, {"rank": np.arange(len(points.positions))})
    again = ddsfc.read(tmp_path / f"out{ending}", field="rank,stress")
    np.testing.assert_array_equal(*(again.attributes["rank,stress"] * [1, 4]).T)
    np.testing.assert_array_equal(again.edges, points.edges)


@pytest.mark.parametrize("kind", ["TETRA", "PYRAMID", "WEDGE", "HEXAHEDRON"])
def test_ugrid_volumes_are_joined_like_the_same_cells_in_vtk(tmp_path, kind):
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


def test_a_gifti_file_may_be_large_but_have_at_most_six_dimensions(tmp_path):
    path = save_gifti(tmp_path / "a.gii", *SURFACE)
    text = path.read_bytes()
    path.write_bytes(text + b" " * (20 << 20))
    assert len(ddsfc.read(path).edges) == 9
    path.write_bytes(text.replace(b'Dimensionality="2"', b'Dimensionality="2147483647"'))
    with pytest.raises(ddsfc.ReadError, match="Dimensionality"):
        ddsfc.read(path)
