"""Time `ddsfc.boxplot` beside statsmodels' `banddepth`, which computes only the depths."""

import argparse
import time
import tracemalloc
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from statsmodels.graphics.functional import banddepth

import ddsfc

Floats = NDArray[np.float64]
Result = TypeVar("Result")

FULL = [(11, (216, 291)), (20, (128, 128, 128)), (100, (256, 256)), (1000, (4096,)), (10_000, (512,))]
QUICK = [(11, (64, 64)), (200, (256,))]


def best_time(function: Callable[[Floats], Result], members: Floats, repeats: int) -> tuple[float, Result]:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = function(members)
        times.append(time.process_time() - start)
    return min(times), result


def peak_memory(function: Callable[[Floats], object], members: Floats) -> int:
    tracemalloc.start()
    function(members)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def reference(members: Floats) -> Any:
    return banddepth(members.reshape(len(members), -1), method="MBD")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a smoke run on small ensembles")
    quick = parser.parse_args().quick
    rng = np.random.default_rng(0)
    print("| members | shape | values | `boxplot` | `banddepth` | speed-up | peak memory | its peak memory |")
    print("|---|---|---|---|---|---|---|---|")
    for count, shape in QUICK if quick else FULL:
        distinct = rng.normal(size=(count, *shape))
        for kind, members in (("distinct", distinct), ("tied", np.round(4 * distinct))):
            repeats = 1 if members.size > 10**7 else 3
            ours, box = best_time(ddsfc.boxplot, members, repeats)
            theirs, depth = best_time(reference, members, repeats)
            if kind == "distinct":  # statsmodels breaks ties by member order, so only these must agree.
                np.testing.assert_allclose(box.depth, depth, rtol=1e-9)
            memory = [peak_memory(function, members) / 1e6 for function in (ddsfc.boxplot, reference)]
            print(
                f"| {count} | {'x'.join(map(str, shape))} | {kind} | {ours:.3f} s | {theirs:.3f} s "
                f"| {theirs / max(ours, 1e-9):.1f} | {memory[0]:.0f} MB | {memory[1]:.0f} MB |",
                flush=True,
            )


if __name__ == "__main__":
    main()
