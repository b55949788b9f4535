"""One unbroken curve through a grid that is too large for memory, computed by Dask and stored as Zarr.

Importing this package loads neither. They come with the extra `dask`.
"""

from ._build import curve
from ._curve import TiledCurve

__all__ = ["TiledCurve", "curve"]
