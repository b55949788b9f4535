"""Meshes whose cells touch without sharing vertices, and the sizes of a mesh's cells."""

import itertools

import numpy as np
import pytest
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial.transform import Rotation

import ddsfc
from mesh_files import CORNERS, DEPTH, EDGES, FACES, save_gifti, save_ply, save_polygons, save_ugrid
from vtk_meshes import block_of, saved, unstructured

SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
CUBE = np.array([(*corner, z) for z in (0, 1) for corner in SQUARE])


def count_parts(points):
    count = len(points.positions)
    graph = coo_matrix((np.ones(len(points.edges)), points.edges.T), (count, count))
    return connected_components(graph, directed=False)[0]


def random_boxes(rng, ndim, count):
    """The unit square or cube in boxes that do not match, as (box, low or high, axis)."""
    boxes = [np.array([np.zeros(ndim), np.ones(ndim)])]
    while len(boxes) < count:
        box, axis = boxes.pop(rng.integers(min(len(boxes), 3))), rng.integers(ndim)
        low, high = box.copy(), box.copy()
        low[1, axis] = high[0, axis] = box[:, axis].mean()
        boxes += [low, high]
    return np.array(boxes)


def touching(boxes):
    """The pairs of boxes that share more than an edge or a corner, by comparing all."""
    pairs = []
    for i, j in itertools.combinations(range(len(boxes)), 2):
        overlap = np.minimum(boxes[i, 1], boxes[j, 1]) - np.maximum(boxes[i, 0], boxes[j, 0])
        if overlap.min() == 0 and np.count_nonzero(overlap) == len(overlap) - 1:
            pairs.append([i, j])
    return pairs


def mesh_of(boxes, shared):
    """The vertices, and a row of their numbers for each box."""
    unit = SQUARE if boxes.shape[2] == 2 else CUBE
    corners = (boxes[:, :1] + unit * (boxes[:, 1:] - boxes[:, :1])).reshape(-1, unit.shape[1])
    if not shared:
        return corners, np.arange(len(corners)).reshape(len(boxes), -1)
    vertices, numbers = np.unique(corners, axis=0, return_inverse=True)
    return vertices, numbers.reshape(len(boxes), -1)


def save_vtu(folder, vertices, cells):
    kind = "QUAD" if cells.shape[1] == 4 else "HEXAHEDRON"
    return saved(folder, unstructured(vertices, [(kind, row) for row in cells.tolist()]))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("shared", [True, False])
@pytest.mark.parametrize("ndim", [2, 3])
def test_cells_are_neighbours_exactly_where_their_sides_overlap(tmp_path, ndim, shared, seed):
    rng = np.random.default_rng(seed)
    boxes = random_boxes(rng, ndim, 70)
    vertices, cells = mesh_of(boxes, shared)
    turned = Rotation.from_rotvec(rng.normal(size=3)).apply(np.pad(vertices, [(0, 0), (0, 3 - ndim)]))
    path = save_vtu(tmp_path, turned + rng.normal(0, 1e-8, turned.shape), cells)
    on_cells, on_vertices = ddsfc.read(path, field="stress"), ddsfc.read(path, field="heat")
    assert on_cells.edges.tolist() == touching(boxes)
    assert (len(on_vertices.positions), count_parts(on_vertices)) == (len(vertices), 1)
    volumes = np.prod(boxes[:, 1] - boxes[:, 0], axis=1)
    np.testing.assert_allclose(on_cells.mesh.sizes().values, volumes, rtol=1e-4)
    shares = np.bincount(cells.ravel(), np.repeat(volumes / 2**ndim, 2**ndim))
    np.testing.assert_allclose(on_vertices.mesh.sizes().values, shares, rtol=1e-4)


@pytest.mark.parametrize("ending", [".ply", ".nc"])
@pytest.mark.parametrize("shared", [True, False])
def test_other_formats_are_joined_as_vtk_is(tmp_path, ending, shared):
    boxes = random_boxes(np.random.default_rng(0), 2, 40)
    path = save_polygons(tmp_path / f"m{ending}", *mesh_of(boxes, shared))
    faces = ddsfc.read(path, field="stress")
    assert faces.edges.tolist() == touching(boxes)
    assert any("hanging nodes" in note for note in faces.notes)
    assert count_parts(ddsfc.read(path, field="heat")) == 1


def test_gifti_triangles_with_vertices_of_their_own_are_one_surface(tmp_path):
    vertices = np.pad(CORNERS, [(0, 0), (0, 1)])[[0, 1, 3, 1, 4, 3]].astype("f4")
    triangles = np.arange(6, dtype="i4").reshape(2, 3)
    points = ddsfc.read(
        save_gifti(tmp_path / "m.gii", (vertices, "pointset", ""), (triangles, "triangle", ""))
    )
    assert points.edges.tolist() == [[0, 1], [0, 2], [1, 2], [1, 3], [2, 5], [3, 4], [3, 5], [4, 5]]


@pytest.mark.parametrize(("gap", "parts"), [(0, 1), (0.01, 2)])
def test_a_block_on_a_larger_one_is_joined_unless_a_gap_parts_them(tmp_path, gap, parts):
    boxes = np.array([[[0, 0, 0], [4, 4, 1]], [[1, 1, 1 + gap], [2, 2, 2]]], float)
    path = save_vtu(tmp_path, *mesh_of(boxes, True))
    assert [count_parts(ddsfc.read(path, field=name)) for name in ("heat", "stress")] == [parts, parts]


def test_a_crack_in_a_connected_mesh_stays_open(tmp_path):
    vertices = np.array([[0, 0], [1, 0], [2, 0], [0, 1], [1, 1], [2, 1], [1, 0]], float)
    path = save_vtu(tmp_path, vertices, np.array([[0, 1, 4, 3], [6, 2, 5, 4]]))
    assert ddsfc.read(path, field="stress").edges.tolist() == []
    assert [1, 6] not in ddsfc.read(path, field="heat").edges.tolist()


def test_the_two_faces_of_a_very_thin_plate_are_not_joined(tmp_path):
    boxes = np.array([[[0, 0, z], [1e5, 1e5, z + 1]] for z in range(3)], float)
    path = save_vtu(tmp_path, *mesh_of(boxes, True))
    assert ddsfc.read(path, field="stress").edges.tolist() == [[0, 1], [1, 2]]


@pytest.mark.parametrize("ndim", [2, 3])
def test_hanging_nodes_are_found_on_a_curved_interface(tmp_path, ndim):
    coarse = [[np.array(low), np.add(low, 2)] for low in itertools.product([6], *[[0, 2]] * (ndim - 1))]
    fine = [[np.array(low), np.add(low, 1)] for low in itertools.product([8], *[range(4)] * (ndim - 1))]
    boxes = np.array(coarse + fine, float)
    vertices, cells = mesh_of(boxes, True)
    radius, angle = vertices[:, 0].copy(), vertices[:, 1] / 8
    vertices[:, 0], vertices[:, 1] = radius * np.cos(angle), radius * np.sin(angle)
    assert ddsfc.read(save_vtu(tmp_path, vertices, cells), field="stress").edges.tolist() == touching(boxes)


def test_ply_triangle_strips_are_triangles(tmp_path):
    head = "ply\nformat ascii 1.0\nelement vertex 6\nproperty float x\nproperty float y\n"
    head += "element tristrips 1\nproperty list int int vertex_indices\nend_header\n"
    rows = "".join(f"{x} {y}\n" for x, y in CORNERS)
    for strips in ("9 0 3 1 4 -1 1 4 2 5", "10 0 3 1 4 4 1 1 4 2 5"):
        (tmp_path / "m.ply").write_text(f"{head}{rows}{strips}\n")
        points = ddsfc.read(tmp_path / "m.ply")
        assert points.edges.tolist() == sorted([*EDGES, [2, 4]])
        assert points.mesh.sizes().values.sum() == pytest.approx(2)


@pytest.mark.parametrize(
    ("kind", "measure"),
    [
        *((kind, "Volume") for kind in ("TETRA", "WEDGE", "PYRAMID", "POLYHEDRON", "QUADRATIC_HEXAHEDRON")),
        ("TRIANGLE", "Area"),
        ("QUADRATIC_QUAD", "Area"),
        ("LINE", "Length"),
    ],
)
def test_cells_have_the_sizes_that_vtk_gives_them(tmp_path, kind, measure):
    pyvista = pytest.importorskip("pyvista")
    dataset = pyvista.wrap(block_of(kind))
    dataset.points = dataset.points @ np.array([[2, 0.5, 0], [0, 3, 1], [0, 0, 0.25]])
    path, right = saved(tmp_path, dataset), abs(dataset.compute_cell_sizes()[measure])
    sizes = ddsfc.read(path, field="stress").mesh.sizes()
    np.testing.assert_allclose(sizes.values, right, rtol=1e-5)
    assert (sizes.ndim, sizes.on_sphere) == (["Length", "Area", "Volume"].index(measure) + 1, False)
    assert ddsfc.read(path, field="heat").mesh.sizes().values.sum() == pytest.approx(right.sum())


def test_a_concave_face_has_its_own_area(tmp_path):
    path = save_ply(tmp_path / "m.ply", faces=[[0, 2, 5, 1, 3], FACES[0]])
    assert ddsfc.read(path, field="stress").mesh.sizes().values.tolist() == [1, 0.5]


def test_faces_between_longitudes_and_latitudes_are_measured_on_the_sphere(tmp_path):
    degrees = [[0, 90, 180, 0, 0, 180], [0, 0, 0, 90, 90, 45]]  # The first triangle is an octant.
    path = save_ugrid(tmp_path / "m.nc", degrees=degrees, f=("face", [1.0, 2, 3]), n=("node", DEPTH))
    mesh = ddsfc.read(path, field="f").mesh
    np.testing.assert_allclose(mesh.sizes().values, [np.pi / 2, 0, np.pi / 2], atol=1e-12)
    assert (mesh.on_sphere, mesh.sizes().on_sphere) == (True, True)
    flat = ddsfc.read(path, field="n", positions="a,b").mesh
    assert (flat.on_sphere, flat.sizes().values.sum()) == (False, pytest.approx(np.pi))


def test_a_real_global_mesh_covers_the_sphere_and_has_its_times(shared):
    mesh = ddsfc.read(shared / "domains" / "meshes" / "lfric_conv_rain.nc").mesh
    assert mesh.sizes().values.sum() == pytest.approx(4 * np.pi, rel=1e-5)
    assert (mesh.times.values[:3].tolist(), mesh.steps[:3]) == ([300, 600, 900], ("300", "600", "900"))
    assert mesh.times.unit == "seconds since 2016-01-01 15:00:00"
