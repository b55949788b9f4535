"""Open a volume that is far larger than a page along its tiled curve, and find 27 planted cells in it."""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from viewer_driver import Driver, launch


def write_volume(path: Path, side: int) -> tuple[slice, ...]:
    """A dim ball in noise, and a bright cube of 27 cells, none of which lies on the thinned grid."""
    volume = np.lib.format.open_memmap(path, "w+", np.uint8, (side,) * 3)
    axis = np.linspace(-1, 1, side, dtype=np.float32) ** 2
    noise = np.random.default_rng(0).integers(8, size=(side + 63, side), dtype=np.uint8)
    for z in range(side):
        volume[z] = noise[z % 64 :][:side] + np.uint8(60) * (axis[z] + axis[:, None] + axis < 0.4)
    planted = tuple(slice(start, start + 3) for start in (side // 8 + 1, side // 4 + 1, side // 2 + 1))
    volume[planted] = 250
    volume.flush()
    return planted


def run(*words: object) -> str:
    """The time and peak memory of a command, with the pages of the volume that it has mapped."""
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "ddsfc", *map(str, words)], stdout=subprocess.DEVNULL
    ) as child:
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0
    return f"{time.perf_counter() - start:.0f} s, {usage.ru_maxrss / 1e6:.1f} GB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a smoke run on 64 cubed")
    side = 64 if parser.parse_args().quick else 1024
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        volume, curve, page = (Path(folder, name) for name in ("volume.npy", "curve.zarr", "page.html"))
        planted = write_volume(volume, side)
        print("tiled curve:", run("curve", volume, "--tiled", "--tile", side // 4, "-o", curve), flush=True)
        print("view:", run("view", volume, "--curve", curve, "--max-cells", (side // 4) ** 3, "-o", page))
        print(f"page: {page.stat().st_size / 1e6:.0f} MB", flush=True)

        driver = Driver(launch(playwright).new_page(viewport={"width": 1280, "height": 800})).open(
            page.as_uri()
        )
        driver.drag(driver.on_chart(-0.02), driver.on_chart(1.02))
        driver.drag(driver.at_height(0.5, 0), driver.at_height(0.5, 0.6))
        with driver.saved("Table").open(encoding="utf-8") as file:
            (row,) = csv.DictReader(file)
        assert (int(row["cells"]), float(row["mean value"])) == (64, 250), row
        assert int(driver.control("Slice index").input_value()) == planted[0].start // 4
        print(
            "One brush above the ball's values holds the planted cells' block of 64, and the slice is on it."
        )


if __name__ == "__main__":
    main()
