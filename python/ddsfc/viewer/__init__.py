"""The linked views: charts along the curve, a 3D view and a 2D view, in a browser or a notebook."""

from ._open import MAX_CELLS as MAX_CELLS  # The command's default. It is not public.
from ._open import view
from ._view import View

# isort: split
# For the layers above; not public.
from ._full.on_disk import least_tiled_cells as least_tiled_cells

__all__ = ["View", "view"]
