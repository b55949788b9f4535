"""Reading and writing whole data sets with the vtk library, which logs its errors and goes on."""

from __future__ import annotations

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules import vtkCommonCore, vtkIOLegacy, vtkIOXML
from vtkmodules.util import numpy_support

from ..format import Library
from .surplus import require_no_surplus
from .text import listed_files, require_declared_room

filters, hdf = Library("vtkmodules.vtkFiltersCore"), Library("vtkmodules.vtkIOHDF")
support: Any = numpy_support

_LEGACY_ARRAYS = ("Scalars", "Vectors", "Normals", "Tensors", "ColorScalars", "TCoords", "Fields")
_ONE_AT_A_TIME = threading.RLock()  # VTK reports errors to one window for the whole process.
# Other programs attach remarks of their own to arrays, and VTK logs those that it does not know.
_HARMLESS = re.compile(r"(?i)could not locate key|InformationKey")

Arrays = dict[str, NDArray[Any]]


@contextmanager
def failing_on_errors() -> Iterator[None]:
    """VTK only logs what goes wrong, and returns whatever it has. This raises it."""
    with _ONE_AT_A_TIME:
        logger, window = vtkCommonCore.vtkLogger, vtkCommonCore.vtkOutputWindow
        before = window.GetInstance(), logger.GetCurrentVerbosityCutoff(), window.GetGlobalWarningDisplay()
        log = vtkCommonCore.vtkStringOutputWindow()
        window.SetInstance(log)
        window.SetGlobalWarningDisplay(1)
        logger.SetStderrVerbosity(logger.VERBOSITY_OFF)
        try:
            yield
        finally:
            window.SetInstance(before[0])
            logger.SetStderrVerbosity(before[1])
            window.SetGlobalWarningDisplay(before[2])
    text = log.GetOutput()
    for report in (text if isinstance(text, str) else text.decode("utf-8", "replace")).split("\n\n"):
        cause = re.sub(r"^.*line \d+\n(\w+ \(\w+\): )?", "", report.strip())
        failed = report.startswith("ERROR") or re.search(r"(?i)error|premature|could not|unable", cause)
        if failed and not _HARMLESS.search(cause):
            raise OSError(cause[:300])


def read_file(path: Path, kind: str | None) -> Any:
    """The data set of an XML file of this kind, or of a legacy file."""
    reader: Any
    if kind is None:
        reader = vtkIOLegacy.vtkDataSetReader()
        for arrays in _LEGACY_ARRAYS:
            getattr(reader, f"ReadAll{arrays}On")()
    else:
        require_declared_room(path)
        for part in (path, *listed_files(path)):
            require_no_surplus(part)
        reader = getattr(vtkIOXML, f"vtkXML{kind}Reader")()
    return output_of(reader, path)


def output_of(reader: Any, path: Path) -> Any:
    with failing_on_errors():
        reader.SetFileName(str(path))
        reader.Update()
        output = reader.GetOutputDataObject(0)
    if output is None or reader.GetErrorCode():
        raise ValueError("VTK finds no data set in it")
    return output


def endings_for(dataset: Any) -> tuple[str, ...]:
    return (".vtp" if dataset.IsA("vtkPolyData") else ".vtu", ".vtk", ".vtkhdf")


def write_file(path: Path, dataset: Any) -> None:
    writer: Any
    if path.suffix.lower() == ".vtk":
        writer = vtkIOLegacy.vtkDataSetWriter()
        writer.SetFileTypeToBinary()
    else:
        writer = hdf.vtkHDFWriter() if path.suffix.lower() == ".vtkhdf" else vtkIOXML.vtkXMLDataSetWriter()
    with failing_on_errors():
        writer.SetFileName(str(path))
        writer.SetInputData(dataset)
        written = writer.Write()
    if not written or writer.GetErrorCode():
        raise OSError("VTK could not write the mesh")


def arrays_of(data: Any) -> Arrays:
    found = {}
    for number in range(data.GetNumberOfArrays()):
        array = data.GetArray(number)
        if array is not None:  # Arrays of text are not data arrays.
            found[array.GetName() or str(number)] = to_numpy(array)
    return found


def to_numpy(array: Any) -> NDArray[Any]:
    if array.IsA("vtkBitArray"):
        return np.array([array.GetValue(i) for i in range(array.GetNumberOfValues())], bool)
    return np.asarray(support.vtk_to_numpy(array))
