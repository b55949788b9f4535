"""One curve through a grid that is too large for memory, computed by Dask and stored as Zarr.

Importing this package loads neither. They come with the extra `dask`.
"""

from . import _course as _course  # It registers the tiled curves' Course.
from ._build import curve
from ._curve import TiledCurve

# isort: split
# For the layers above; not public.
from ._build import temporary_curve as temporary_curve
from ._curve import is_store as is_store
from ._curve import linearize_layers as linearize_layers
from ._curve import open_store as open_store
from ._engine import has_extra as has_extra
from ._engine import require_extra as require_extra
from ._engine import running_on as running_on
from ._export import check_new_zarr as check_new_zarr
from ._export import write_cells as write_cells
from ._export import write_values as write_values
from ._terraces.features import tiled_features as tiled_features
from ._terraces.features import tiled_island_tree as tiled_island_tree

__all__ = ["TiledCurve", "curve"]
