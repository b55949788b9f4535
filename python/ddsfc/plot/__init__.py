"""Pictures of curves and of values along them. Each function takes `ax=` and returns the Axes.

matplotlib is imported only when something is drawn.
"""

from ._ensemble import boxplot, heat_map
from ._grid import linearized, path
from ._measures import autocorrelations
from ._style import PALETTE as PALETTE  # For the layers above; not public.
from ._style import literal as literal
from ._tree import attributes, tree_linearized, tree_path

__all__ = [
    "attributes",
    "autocorrelations",
    "boxplot",
    "heat_map",
    "linearized",
    "path",
    "tree_linearized",
    "tree_path",
]
