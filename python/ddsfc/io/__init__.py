"""Reading and writing files. The public names are those that `ddsfc` exports."""

from .._model.data import Grid, Points
from ._read import read, read_ensemble
from ._write import write_grid

__all__ = ["Grid", "Points", "read", "read_ensemble", "write_grid"]
