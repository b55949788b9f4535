from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import NDArray

def take(rows: NDArray[Any], order: NDArray[Any]) -> NDArray[Any]: ...

METHODS: tuple[str, ...]

class CurveOptions:
    def __init__(
        self, method: str, alpha: float, block_size: Sequence[int], start: Sequence[int], seed: int | None, /
    ) -> None: ...

def check(values: NDArray[Any], mask: NDArray[Any] | None, options: CurveOptions, /) -> str: ...
def curve(
    values: NDArray[Any],
    mask: NDArray[Any] | None,
    options: CurveOptions,
    order: NDArray[Any],
    threads: int,
    progress: Callable[[float], object] | None,
) -> int: ...
def tile_cycle(
    values: NDArray[Any],
    mask: NDArray[Any] | None,
    options: CurveOptions,
    origin: Sequence[int],
    statistics: Sequence[tuple[float, float, float]],
    ports: Sequence[tuple[Sequence[int], int, bool]],
    threads: int,
    /,
) -> tuple[NDArray[Any], list[list[int]]]: ...
