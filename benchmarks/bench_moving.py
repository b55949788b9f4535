"""Time and memory of moving curves: a step beside its terraces alone, and long series beside short ones.

Times are processor times on one thread. Each length of a series is measured in a fresh process.
"""

import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

import ddsfc
from harness import added_memory, argument_parser, best_times, in_fresh_process, ms, multiple, row, table
from real_data import Array


class DriftingHills(Sequence[Array]):
    """Twenty hills that drift through a grid, and merge and split. A step is made when it is asked for.

    The steps repeat after 100, so that a long series is no harder than a short one.
    """

    def __init__(self, count: int, shape: tuple[int, ...], noise: float = 0) -> None:
        rng = np.random.default_rng(0)
        self.count_of_steps, self.shape, self.noise = count, shape, noise
        self.phases, self.speeds = (
            7 * rng.random((len(shape), 20, 1)),
            rng.normal(0, 0.03, (len(shape), 20, 1)),
        )
        self.heights = rng.uniform(0.3, 1, 20)

    def __len__(self) -> int:
        return self.count_of_steps

    def __getitem__(self, step: Any) -> Any:
        if step >= len(self):
            raise IndexError(step)
        centres = 0.5 + 0.45 * np.sin(self.phases + step % 100 * self.speeds)
        *others, along_x = (
            np.exp(-(((np.linspace(0, 1, side) - centre) / 0.05) ** 2))
            for side, centre in zip(self.shape, centres, strict=True)
        )
        across = others[0] if len(others) == 1 else others[0][:, :, None] * others[1][:, None]
        values = np.einsum("h...,hx->...x", across, self.heights[:, None] * along_x).astype(np.float32)
        if self.noise:
            values += self.noise * np.random.default_rng(step).standard_normal(self.shape, np.float32)
        return values


def check(moving: ddsfc.MovingCurve, count: int) -> None:
    if len(moving) != count or moving[-1].rank.min() < 0:
        sys.exit(f"{moving} misses steps or cells")


def compare_with_terraces(shape: tuple[int, ...], count: int, noise: float, repeats: int) -> None:
    steps = list(DriftingHills(count, shape, noise))
    check(ddsfc.moving_curve(steps), count)
    calls = {
        "moving": lambda: ddsfc.moving_curve(steps, threads=1),
        "apart": lambda: [ddsfc.curve(step, method="terraces", threads=1) for step in steps],
    }
    moving, apart = best_times(calls, repeats, time.process_time).values()
    name = " x ".join(map(str, shape)) + (", noisy" if noise else "")
    row(name, count, ms(moving / count), ms(apart / count), multiple(moving, apart))


def measure_stored(count: int, side: int) -> tuple[float, int]:
    """The seconds and the added bytes of a series whose orders go to disk."""
    with tempfile.TemporaryDirectory() as folder:
        ddsfc.moving_curve(DriftingHills(1, (8, 8)), store=Path(folder, "small.npz"))
        steps, start = DriftingHills(count, (side, side)), time.process_time()
        added, moving = added_memory(ddsfc.moving_curve, steps, store=Path(folder, "long.npz"), threads=1)
        seconds = time.process_time() - start
        check(moving, count)
        del moving  # This closes its file.
    return seconds, added


def main() -> None:
    quick = argument_parser(__doc__).parse_args().quick
    table("A step beside its terraces alone", "grid", "steps", "moving", "terraces", "multiple")
    cases = [
        ((256, 256), 60, 0),
        ((1024, 1024), 20, 0),
        ((128, 128, 128), 12, 0),
        ((192, 192, 192), 12, 0.03),
    ]
    for shape, count, noise in [((64, 64), 10, 0)] if quick else cases:
        compare_with_terraces(shape, count, noise, 1 if quick else 3)

    side = 32 if quick else 256
    table(f"Series of {side} x {side}, with the orders on disk", "steps", "time", "multiple", "added memory")
    measured = {n: in_fresh_process(measure_stored, n, side) for n in ((10, 100) if quick else (100, 1000))}
    for count, (seconds, added) in measured.items():
        row(count, ms(seconds), multiple(seconds, measured[min(measured)][0]), f"{added / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
