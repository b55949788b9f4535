"""Writing tables, and grids with their source's geometry. Every file appears whole or not at all."""

from __future__ import annotations

import gzip
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._base.atomic import StrPath, atomic_path
from ..._model.data import Grid, spatial_shape
from ..._model.given import take
from .._files.explain import require_extra, writing
from .._files.paths import ending
from .export import file_layout
from .labelled import write_netcdf, write_tiff
from .overwrite import refuse_overwriting

_GRID_ENDINGS = (".npy", ".nrrd", ".nii", ".nii.gz", ".vti", ".nc", ".tif", ".tiff")
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")  # The last four are the full-width forms.
_ROWS_AT_ONCE = 1 << 14


def check_grid_path(path: StrPath) -> None:
    """Raise ValueError unless `write_grid` knows the path's ending. Call it before long work."""
    if ending(Path(path)) not in _GRID_ENDINGS:
        raise ValueError(f"cannot write {path}: the ending must be one of {', '.join(_GRID_ENDINGS)}")
    if ending(Path(path)) == ".nc":
        require_extra("NetCDF", "netCDF4", "netcdf", "writing")


def write_grid(path: StrPath, array: ArrayLike, like: Grid, *, name: str = "values") -> None:
    """Write one value for each cell of a grid to a file that has the grid's spacing, origin and directions.

    ParaView, 3D Slicer, Fiji or xarray then has the values on top of the data that they came from. The file
    appears whole or not at all.

    Args:
        path: The file to write. Its ending chooses the format: .nrrd, .nii, .nii.gz, .vti; .nc, which is
            CF NetCDF with the grid's coordinates; .tif or .tiff, which keep only the spacing; or .npy, which
            keeps no geometry.
        array: Booleans, integers or floats of shape `(y, x)` or `(z, y, x)`, such as `curve.rank`. That is
            the shape of `like` without its members and channels.
        like: The `Grid` whose geometry is written, or an image of xarray, nibabel, SimpleITK or VTK.
        name: The array's name in a .vti or .nc file.

    Raises:
        ValueError: The ending is unknown, the shapes differ, or `like` was read from `path`.
        TypeError: `like` is not a grid, or the array does not hold real numbers.

    Example:
        >>> import ddsfc
        >>> grid = ddsfc.Grid(ddsfc.datasets.spheres(8), spacing=(2.5, 1, 1))
        >>> ddsfc.write_grid("rank.nrrd", ddsfc.curve(grid).rank, like=grid)
        >>> rank = ddsfc.read("rank.nrrd")
        >>> rank.data.shape, rank.spacing
        ((8, 8, 8), (2.5, 1.0, 1.0))
    """
    check_grid_path(path)
    grid = take(like).grid
    if grid is None:
        raise TypeError(
            f"like must be a Grid from ddsfc.read, or another library's, not {type(like).__name__}"
        )
    values = np.asarray(array)
    if values.dtype.kind not in "biuf" or values.itemsize > 8:
        raise TypeError(f"the array must hold real numbers of up to 64 bits, not {values.dtype}")
    if values.shape != spatial_shape(grid):
        raise ValueError(f"the array's shape {values.shape} is not the grid's, {spatial_shape(grid)}")
    refuse_overwriting([path], grid.sources)
    end = ending(Path(path))
    if end in (".nc", ".tif", ".tiff"):
        with atomic_path(path) as temporary, writing(path, temporary):
            write_netcdf(temporary, values, grid, name) if end == ".nc" else write_tiff(
                temporary, values, grid
            )
        return
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        if end == ".npy":
            np.save(file, values, allow_pickle=False)
            return
        layout = file_layout(grid, end.removesuffix(".gz"), values.dtype, name)
        with _gzipped(file, end == ".nii.gz") as whole:
            whole.write(layout.head)
            with _gzipped(whole, layout.gzip) as body:
                for layer in values.transpose(layout.axes):
                    body.write(np.ascontiguousarray(layer, layout.dtype).data.cast("B"))
            whole.write(layout.tail)


def _gzipped(file: Any, wanted: bool) -> AbstractContextManager[Any]:
    return gzip.GzipFile("", "wb", 1, file, 0) if wanted else nullcontext(file)


def write_table(path: StrPath, columns: Mapping[str, ArrayLike]) -> None:
    """Write 1D arrays of one length as CSV, or as TSV for .tsv and .tab. Numbers keep all their digits.

    A name or text that a spreadsheet would run as a formula gets an apostrophe in front.
    """
    arrays = [np.asarray(column) for column in columns.values()]
    if not arrays or any(array.ndim != 1 or len(array) != len(arrays[0]) for array in arrays):
        shapes = {name: array.shape for name, array in zip(columns, arrays, strict=True)}
        raise ValueError(f"a table needs 1D columns of one length, not {shapes}")
    separator = "\t" if ending(Path(path)) in (".tsv", ".tab") else ","
    with (
        atomic_path(path) as temporary,
        temporary.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        file.write(separator.join(_inert(str(name)) for name in columns) + "\n")
        for start in range(0, len(arrays[0]), _ROWS_AT_ONCE):
            cells = [_cells(array[start : start + _ROWS_AT_ONCE]) for array in arrays]
            file.write("\n".join(map(separator.join, zip(*cells, strict=True))) + "\n")


def _cells(values: NDArray[Any]) -> list[str]:
    if values.dtype.kind in "iu" or values.dtype == np.float64:
        return list(map(str, values.tolist()))
    if values.dtype.kind in "bf":
        return list((values.astype(np.uint8) if values.dtype.kind == "b" else values).astype(str).tolist())
    return [_inert(str(value)) for value in values.tolist()]


def _inert(text: str) -> str:
    """The text as a CSV cell that no spreadsheet runs as a formula, at whichever separator it splits."""
    safe, at_start = "", True
    for letter in text:
        safe += "'" + letter if at_start and letter in _FORMULA_STARTS else letter
        at_start = letter in ",;\t\r\n" or (at_start and (letter.isspace() or letter == '"'))
    return '"' + safe.replace('"', '""') + '"' if set(safe) & set(',;\t\r\n"') else safe
