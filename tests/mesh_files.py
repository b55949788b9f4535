"""One small mesh, and writers of it in each format but VTK's."""

import nibabel
import numpy as np
import pytest

# Two triangles and a square, in a row.
CORNERS = np.array([[0.0, 0], [1, 0], [2, 0], [0, 1], [1, 1], [2, 1]])
FACES = [[0, 1, 3], [1, 4, 3], [1, 2, 5, 4]]
EDGES = [[0, 1], [0, 3], [1, 2], [1, 3], [1, 4], [2, 5], [3, 4], [4, 5]]
CENTRES = [CORNERS[face].mean(axis=0) for face in FACES]


def area(surface):
    vertices = np.pad(surface.vertices, [(0, 0), (0, 3 - surface.vertices.shape[1])])
    a, b, c = vertices[surface.triangles.T]
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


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


def save_ugrid(path, start=0, transposed=False, degrees=None, mesh=True, **fields):
    """`fields` are (dimensions, values)."""
    netcdf = pytest.importorskip("netCDF4")
    with netcdf.Dataset(path, "w", format="NETCDF3_CLASSIC" if transposed else "NETCDF4") as root:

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


def save_ply(path, text=False, order="<", faces=FACES):
    plyfile = pytest.importorskip("plyfile")
    vertices = np.rec.fromarrays([*CORNERS.T, np.zeros(6), DEPTH], names="x,y,z,heat")
    rows = [(np.array(face, "i4"), number / 4) for number, face in enumerate(faces)]
    table = np.array(rows, [("vertex_indices", "O"), ("stress", "f4")])
    elements = [plyfile.PlyElement.describe(vertices, "vertex"), plyfile.PlyElement.describe(table, "face")]
    plyfile.PlyData(elements, text, order).write(path)
    return path


def save_polygons(path, vertices, faces):
    """Any flat mesh as PLY or UGRID, with the fields `heat` on its vertices and `stress` on its faces."""
    heat, stress = np.arange(len(vertices)) / 2, np.arange(len(faces)) / 4
    if path.suffix == ".ply":
        head = f"ply\nformat ascii 1.0\nelement vertex {len(vertices)}\n"
        head += "".join(f"property double {name}\n" for name in ("x", "y", "heat"))
        head += f"element face {len(faces)}\nproperty list uchar int vertex_indices\nproperty double stress\n"
        rows = [
            *np.column_stack([vertices, heat]),
            *([len(f), *f, s] for f, s in zip(faces, stress, strict=True)),
        ]
        path.write_text(head + "end_header\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows))
        return path
    with pytest.importorskip("netCDF4").Dataset(path, "w") as root:
        for name, size in (("node", len(vertices)), ("face", len(faces)), ("corner", len(faces[0]))):
            root.createDimension(name, size)
        links = {"node_coordinates": "x y", "face_node_connectivity": "faces", "face_dimension": "face"}
        root.createVariable("m", "i4").setncatts({"cf_role": "mesh_topology", **links})
        root.createVariable("faces", "i4", ("face", "corner"))[:] = faces
        root.createVariable("stress", "f8", ("face",))[:] = stress
        for name, values in zip(("x", "y", "heat"), (*vertices.T, heat), strict=True):
            root.createVariable(name, "f8", ("node",))[:] = values
    return path
