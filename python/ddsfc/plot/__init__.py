"""Pictures of curves and of values along them. Each function takes `ax=` and returns the Axes.

matplotlib is imported only when something is drawn.
"""

from ._boxplot import boxplot
from ._heat_map import carpet, heat_map
from ._lines import attributes, linearized
from ._measures import autocorrelations
from ._parts.features import MOST_NUMBERED as MOST_NUMBERED  # For the layers above; not public.
from ._parts.features import draw_features as draw_features
from ._parts.features import feature_key as feature_key
from ._parts.features import features
from ._parts.segments import draw_ribbon as draw_ribbon
from ._parts.segments import segment_key as segment_key
from ._parts.tracks import tracks
from ._path import path
from ._space import image, segments
from ._style import PALETTE as PALETTE
from ._style import literal as literal
from ._tree import tree_linearized, tree_path

__all__ = [
    "attributes",
    "autocorrelations",
    "boxplot",
    "carpet",
    "features",
    "heat_map",
    "image",
    "linearized",
    "path",
    "segments",
    "tracks",
    "tree_linearized",
    "tree_path",
]
