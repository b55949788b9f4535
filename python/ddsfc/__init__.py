"""Data-driven space-filling curves for images, volumes, ensembles and particles."""

from . import datasets, plot, tiled
from ._base import __version__ as __version__
from ._base.errors import ReadError
from ._build.graph import graph_curve
from ._build.grid import curve
from ._build.hamiltonian import hamiltonian_path
from ._build.pyramid import pyramid
from ._build.tree import Tree, tree_curve
from ._ensemble.boxplot import Boxplot, boxplot
from ._ensemble.curve import ensemble_curve
from ._load import load
from ._measures.autocorrelation import autocorrelation
from ._measures.differences import Differences, differences
from ._measures.evaluate import Evaluation, evaluate
from ._measures.segments import Segments, segments
from ._model.curve import Curve
from ._model.data import Grid, Points
from ._model.tree_curve import TreeCurve
from .io import read, read_ensemble, write_grid
from .viewer import View, view

__all__ = [
    "Boxplot",
    "Curve",
    "Differences",
    "Evaluation",
    "Grid",
    "Points",
    "ReadError",
    "Segments",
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
    "graph_curve",
    "hamiltonian_path",
    "load",
    "plot",
    "pyramid",
    "read",
    "read_ensemble",
    "segments",
    "tiled",
    "tree_curve",
    "view",
    "write_grid",
]
