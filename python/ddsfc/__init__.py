"""Data-driven space-filling curves for images, volumes, ensembles and particles.

Example:
    >>> import ddsfc
    >>> volume = ddsfc.datasets.spheres()
    >>> curve = ddsfc.curve(volume)
    >>> curve.linearize(volume).shape == (volume.size,)
    True
"""

import importlib as _importlib
import typing as _typing

from ._base import __version__ as __version__

# The module that defines each public name. It is imported when one of its names is first used.
_NAMES = {
    "._base.errors": ["ReadError"],
    "._build.graph": ["graph_curve"],
    "._build.grid": ["curve"],
    "._build.hamiltonian": ["hamiltonian_path"],
    "._build.pyramid": ["pyramid"],
    "._build.tree": ["Tree", "tree_curve"],
    "._ensemble.boxplot": ["Boxplot", "boxplot"],
    "._ensemble.curve": ["ensemble_curve"],
    "._features": ["features"],
    "._load": ["load"],
    "._measures.autocorrelation": ["autocorrelation"],
    "._measures.differences": ["Differences", "differences"],
    "._measures.evaluate": ["Evaluation", "evaluate"],
    "._measures.features": ["Features"],
    "._measures.segments": ["Segments", "segments"],
    "._model.curve": ["Curve"],
    "._model.data": ["Grid", "Points"],
    "._model.tree_curve": ["TreeCurve"],
    "._moving.curve": ["MovingCurve", "moving_curve"],
    "._moving.tracks": ["Tracks", "tracks"],
    ".io": ["read", "read_ensemble", "to_xarray", "write_grid"],
    ".viewer": ["View", "view"],
}
_SUBPACKAGES = ("datasets", "io", "plot", "tiled", "viewer")

if _typing.TYPE_CHECKING:  # Type checkers and editors cannot follow `__getattr__`.
    from . import datasets, plot, tiled
    from ._base.errors import ReadError
    from ._build.graph import graph_curve
    from ._build.grid import curve
    from ._build.hamiltonian import hamiltonian_path
    from ._build.pyramid import pyramid
    from ._build.tree import Tree, tree_curve
    from ._ensemble.boxplot import Boxplot, boxplot
    from ._ensemble.curve import ensemble_curve
    from ._features import features
    from ._load import load
    from ._measures.autocorrelation import autocorrelation
    from ._measures.differences import Differences, differences
    from ._measures.evaluate import Evaluation, evaluate
    from ._measures.features import Features
    from ._measures.segments import Segments, segments
    from ._model.curve import Curve
    from ._model.data import Grid, Points
    from ._model.tree_curve import TreeCurve
    from ._moving.curve import MovingCurve, moving_curve
    from ._moving.tracks import Tracks, tracks
    from .io import read, read_ensemble, to_xarray, write_grid
    from .viewer import View, view
else:

    def __getattr__(name: str) -> object:
        if name in _SUBPACKAGES:
            return _importlib.import_module(f".{name}", __name__)
        for module, names in _NAMES.items():
            if name in names:
                globals()[name] = getattr(_importlib.import_module(module, __name__), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__, *_SUBPACKAGES})


__all__ = [
    "Boxplot",
    "Curve",
    "Differences",
    "Evaluation",
    "Features",
    "Grid",
    "MovingCurve",
    "Points",
    "ReadError",
    "Segments",
    "Tracks",
    "Tree",
    "TreeCurve",
    "View",
    "autocorrelation",
    "boxplot",
    "curve",
    "datasets",
    "differences",
    "ensemble_curve",
    "evaluate",
    "features",
    "graph_curve",
    "hamiltonian_path",
    "load",
    "moving_curve",
    "plot",
    "pyramid",
    "read",
    "read_ensemble",
    "segments",
    "tiled",
    "to_xarray",
    "tracks",
    "tree_curve",
    "view",
    "write_grid",
]
