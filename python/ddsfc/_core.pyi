from typing import Any

from numpy.typing import NDArray

def take(rows: NDArray[Any], order: NDArray[Any]) -> NDArray[Any]: ...
