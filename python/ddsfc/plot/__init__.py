"""Pictures of curves and of values along them. Each function takes `ax=` and returns the Axes.

matplotlib is imported only when something is drawn.
"""

from ._grid import linearized, path
from ._measures import autocorrelations

__all__ = [
    "autocorrelations",
    "linearized",
    "path",
]
