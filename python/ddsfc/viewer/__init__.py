"""The linked views: charts along the curve, a 3D view and a 2D view, in a browser or a notebook."""

from ._view import MAX_CELLS as MAX_CELLS  # For the layers above; not public.
from ._view import View, view

__all__ = ["View", "view"]
