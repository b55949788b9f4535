"""Reading and writing files. The public names are those that `ddsfc` exports."""

from .._model.data import Grid, Points
from ._read import read, read_ensemble
from ._writing.to_xarray import to_xarray
from ._writing.write import write_grid

# isort: split
# For the layers above; not public.
from ._files.options import AS_FLAGS as AS_FLAGS
from ._files.options import Options as Options
from ._files.options import checked as checked
from ._files.paths import expanded as expanded
from ._formats.meshes.write import check_mesh_path as check_mesh_path
from ._formats.meshes.write import write_mesh as write_mesh
from ._lazy import LazyArray as LazyArray
from ._lazy import open_if_large as open_if_large
from ._lazy import open_lazy as open_lazy
from ._read import read_paths as read_paths
from ._series import open_series as open_series
from ._writing.export import file_layout as file_layout
from ._writing.overwrite import refuse_overwriting as refuse_overwriting
from ._writing.write import check_grid_path as check_grid_path
from ._writing.write import write_table as write_table

__all__ = ["Grid", "Points", "read", "read_ensemble", "to_xarray", "write_grid"]
