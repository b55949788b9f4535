"""Time `ddsfc.tracks` beside tobac's feature detection and linking, on radar images of storms.

Without the real data, the storms are generated. tobac gets no segmentation and no merges or splits to do,
although `tracks` gives both.
"""

import logging
import time
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import tobac
import trackpy
import xarray
from numpy.typing import NDArray

import ddsfc
from harness import argument_parser, best_times, ms, multiple, row, summary, table
from real_data import real_data_folder

CELL_METRES, STEP_SECONDS, FASTEST_METRES_A_SECOND = 1000, 600, 30


def generated_storms(steps: int, side: int) -> NDArray[np.int16]:
    """Storms that grow and fade while they drift across the image, farther in a step than they are wide."""
    rng = np.random.default_rng(0)
    rain, cells = np.zeros((steps, side, side)), np.arange(side)
    for _ in range(2 * steps):
        prime, place, velocity = rng.uniform(0, steps), rng.uniform(0, side, 2), rng.normal((5, 9), 1)
        height, width = rng.uniform(60, 300), rng.uniform(2, 4)
        for step in range(steps):
            along_y, along_x = np.exp(
                -(((cells - (place + velocity * (step - prime))[:, None]) / width) ** 2)
            )
            rain[step] += height * np.exp(-(((step - prime) / 6) ** 2)) * np.outer(along_y, along_x)
    return rain.astype(np.int16)


def with_tobac(rain: NDArray[Any], thresholds: Sequence[float]) -> Any:
    """tobac's table of features, with each one's track in the column `cell`."""
    dates = np.datetime64("2020-01-01", "ns") + np.arange(len(rain)) * np.timedelta64(STEP_SECONDS, "s")
    field = xarray.DataArray(rain, {"time": dates}, ("time", "y", "x"))
    found = tobac.feature_detection_multithreshold(field, CELL_METRES, list(thresholds), n_min_threshold=4)
    return tobac.linking_trackpy(
        found, None, STEP_SECONDS, CELL_METRES, v_max=FASTEST_METRES_A_SECOND, method_linking="predict"
    )


def main() -> None:
    quick = argument_parser(__doc__).parse_args().quick
    warnings.simplefilter("ignore")
    logging.disable(logging.INFO)
    trackpy.quiet()
    folder = real_data_folder()
    if not quick and folder and (path := folder / "series/radar_storms.npz").is_file():
        name, rain = "radar_storms", np.load(path)["steps"]
    else:
        name, rain = "generated storms", generated_storms(*((8, 128) if quick else (48, 256)))
    measured = ("`tracks`", "tobac", "speed-up", "features", "its features", "tracks", "its tracks")
    table(f"Tracks of {name} {rain.shape}, in processor time", "features are", *measured)
    cases: dict[str, tuple[dict[str, Any], list[float]]] = {
        "above one level": ({"level": 49.5, "min_size": 5}, [49.5]),
        "prominent, or above 4 levels": ({}, [30, 60, 120, 240]),
    }
    rows = []
    for case, (options, thresholds) in cases.items():
        follow = partial(ddsfc.tracks, rain, threads=1, **options)
        found, theirs = follow(), with_tobac(rain, thresholds)
        peaks = found.table()["peak"]
        assert peaks.max() == rain.max(), "the strongest storm is in no track"
        calls: dict[str, Callable[[], object]] = {
            "ours": follow,
            "tobac": partial(with_tobac, rain, thresholds),
        }
        ours, peer = best_times(calls, 1 if quick else 3, time.process_time).values()
        speed_up = peer / max(ours, 1e-9)
        their_tracks = theirs["cell"].nunique()
        row(
            case,
            ms(ours),
            ms(peer),
            f"{speed_up:.1f}",
            len(peaks),
            len(theirs),
            len(found),
            their_tracks,
        )
        rows.append([case, multiple(ours, peer)])
    summary(["features are", "time"], rows)


if __name__ == "__main__":
    main()
