"""Time `ddsfc.boxplot` beside statsmodels' `banddepth`, which computes only the depths."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from statsmodels.graphics.functional import banddepth

import ddsfc
from harness import argument_parser, best_times, multiple, row, summary, table

Floats = NDArray[np.float64]

FULL = [(11, (216, 291)), (20, (128, 128, 128)), (100, (256, 256)), (1000, (4096,)), (10_000, (512,))]
QUICK = [(11, (64, 64)), (200, (256,))]


def allocated(call: Callable[[], object]) -> int:
    """The peak of NumPy's and Python's allocations, which is all that either side makes."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def reference(members: Floats) -> Any:
    return banddepth(members.reshape(len(members), -1), method="MBD")


def main() -> None:
    quick = argument_parser(__doc__).parse_args().quick
    rng = np.random.default_rng(0)
    measured = ("`boxplot`", "`banddepth`", "speed-up", "peak memory", "its peak memory")
    table("Boxplots, in processor time", "members", "shape", "values", *measured)
    rows = []
    for count, shape in QUICK if quick else FULL:
        distinct = rng.normal(size=(count, *shape))
        for kind, members in (("distinct", distinct), ("tied", np.round(4 * distinct))):
            if kind == "distinct":  # statsmodels breaks ties by member order, so only these must agree.
                np.testing.assert_allclose(ddsfc.boxplot(members).depth, reference(members), rtol=1e-9)
            calls: dict[str, Callable[[], object]] = {
                "ours": partial(ddsfc.boxplot, members),
                "theirs": partial(reference, members),
            }
            ours, theirs = best_times(calls, 1 if members.size > 10**7 else 3, time.process_time).values()
            times = f"{ours:.3f} s", f"{theirs:.3f} s", f"{theirs / max(ours, 1e-9):.1f}"
            memory = [f"{allocated(call) / 1e6:.0f} MB" for call in calls.values()]
            size = "x".join(map(str, shape))
            row(count, size, kind, *times, *memory)
            if kind == "distinct":
                rows.append([f"{count:,} of {size}", multiple(ours, theirs), *memory])
    summary(["members", "time", "peak memory", "the peer's"], rows)


if __name__ == "__main__":
    main()
