"""Reading and writing files. The public names are those that `ddsfc` exports."""

from ._read import read, read_ensemble
from ._types import Grid, Points
from ._write import write_grid

__all__ = ["Grid", "Points", "read", "read_ensemble", "write_grid"]
