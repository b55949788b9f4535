"""Names for pictures, lines and columns."""

from __future__ import annotations

from pathlib import Path

from .._model.data import Grid


def title_of(inputs: list[str]) -> str:
    """A short name for the inputs, to head a picture."""
    first = Path(inputs[0]).absolute().name.encode(errors="replace").decode()
    return first if len(inputs) == 1 else f"{first} and {len(inputs) - 1} more"


def numbered(name: str, count: int) -> list[str]:
    return [name] if count == 1 else [f"{name}_{i}" for i in range(count)]


def layer_names(grid: Grid, count: int) -> list[str]:
    """A name for each of the grid's `count` layers: each channel of each member."""
    names = grid.members if grid.members and count % len(grid.members) == 0 else [grid.name or "value"]
    return [layer for name in names for layer in numbered(name, count // len(names))]
