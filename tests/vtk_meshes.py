"""Meshes as VTK's data sets. A test module that imports this is skipped without vtk."""

import itertools

import numpy as np
import pytest

import file_writers as write
from mesh_files import CORNERS, FACES

model = pytest.importorskip("vtkmodules.vtkCommonDataModel")
core = pytest.importorskip("vtkmodules.vtkCommonCore")
sources = pytest.importorskip("vtkmodules.vtkFiltersSources")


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
