"""Data-driven space-filling curves for images, volumes, ensembles and particles."""

from . import datasets, plot, tiled
from ._autocorrelation import autocorrelation
from ._boxplot import Boxplot, boxplot
from ._curve import Curve
from ._ensemble import ensemble_curve
from ._errors import ReadError
from ._evaluate import Evaluation, evaluate
from ._grid import curve
from ._hamiltonian import hamiltonian_path
from ._load import load
from ._pyramid import pyramid
from ._tree import Tree, tree_curve
from ._tree_curve import TreeCurve
from .io import Grid, Points, read, read_ensemble, write_grid
from .viewer import View, view

__version__ = "0.1.0"

__all__ = [
    "Boxplot",
    "Curve",
    "Evaluation",
    "Grid",
    "Points",
    "ReadError",
    "Tree",
    "TreeCurve",
    "View",
    "autocorrelation",
    "boxplot",
    "curve",
    "datasets",
    "ensemble_curve",
    "evaluate",
    "hamiltonian_path",
    "load",
    "plot",
    "pyramid",
    "read",
    "read_ensemble",
    "tiled",
    "tree_curve",
    "view",
    "write_grid",
]
