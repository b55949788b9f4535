"""VTK's XML and legacy files."""

from ..format import Format, Library
from .text import companions

FORMAT = Format(
    "VTK",
    lambda source: Library(f"{__name__}.dataset").load(source),  # That module imports vtk.
    ".vti .vtu .vtp .vtr .vts .pvti .pvtu .pvtp .vtk",
    rb"# vtk DataFile|\s*(<\?xml[^>]*>\s*)?<VTKFile",
    needs=("vtkmodules", "vtk"),
    y_up=True,
    companions=lambda path: companions(path) if path.suffix.lower().startswith(".p") else [],
)
