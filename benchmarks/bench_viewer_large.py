"""Serve a volume that is far larger than a page, and find 27 planted cells by a brush and by a click."""

import argparse
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil
import zarr
from playwright.sync_api import sync_playwright

import ddsfc

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from viewer_driver import SLICE, Driver, launch


def write_volume(path: Path, side: int) -> tuple[slice, ...]:
    """A dim ball in noise, and a bright cube of 27 cells, none of which lies on the thinned grid."""
    volume = zarr.open_array(str(path), mode="w", shape=(side,) * 3, chunks=(side // 8,) * 3, dtype=np.uint8)
    axis = np.linspace(-1, 1, side, dtype=np.float32) ** 2
    noise = np.random.default_rng(0).integers(8, size=(side + 63, side), dtype=np.uint8)
    for layer in np.split(np.arange(side), 8):
        planes = [
            noise[z % 64 :][:side] + np.uint8(60) * (axis[z] + axis[:, None] + axis < 0.4) for z in layer
        ]
        volume[layer[0] : layer[-1] + 1] = np.array(planes)
    planted = tuple(slice(start, start + 3) for start in (side // 8 + 1, side // 4 + 1, side // 2 + 1))
    volume[planted] = 250
    return planted


def command(*words: object) -> list[str]:
    return [sys.executable, "-m", "ddsfc", *map(str, words)]


@contextmanager
def timed(step: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    print(f"{step}: {time.perf_counter() - start:.1f} s", flush=True)


@contextmanager
def served(*words: object) -> Iterator[str]:
    """The address of `ddsfc view`. Its peak memory counts the pages of files that it has mapped."""

    def hear_ctrl_c() -> None:  # A shell starts background jobs deaf to it.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    arguments = command("view", *words, "--no-browser")
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True, preexec_fn=hear_ctrl_c) as child:
        try:
            with timed("ddsfc view, until it serves"):
                address = re.search(r"http://\S+", child.stdout.readline() if child.stdout else "")
            if address is None:
                sys.exit("ddsfc view gave no address")
            yield address[0]
        finally:
            child.send_signal(signal.SIGINT)
            peak = os.wait4(child.pid, 0)[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
            print(f"peak of ddsfc view: {peak / 1e9:.2f} GB")


@contextmanager
def watched() -> Iterator[None]:
    """Prints the peak of all child processes together. On Linux, a page that they share counts once."""
    done, peak = threading.Event(), 0

    def watch() -> None:
        nonlocal peak
        while not done.wait(0.5):
            with suppress(psutil.Error):
                sizes = [child.memory_full_info() for child in psutil.Process().children(recursive=True)]
                peak = max(peak, sum(getattr(size, "pss", size.rss) for size in sizes))

    threading.Thread(target=watch, daemon=True).start()
    yield
    done.set()
    print(f"peak of ddsfc view and the browser together, sampled: {peak / 1e9:.2f} GB")


def find_planted(driver: Driver, planted: tuple[slice, ...], folder: Path) -> Path:
    """Returns the saved labels."""
    with timed("a brush on the whole curve, measured"):
        driver.drag(driver.on_chart(-0.02), driver.on_chart(1.02))
        print(driver.status())
    with timed("its lower bound above the ball, measured"):
        driver.drag(driver.at_height(0.5, 0), driver.at_height(0.5, 0.6))
        print(status := driver.status())
    assert status.startswith("27 cells")
    assert planted[0].start <= int(driver.settle().control("Slice index").input_value()) < planted[0].stop
    driver.control("Maximize 2D view").click()  # In the small view, a bin may fall between two pixels.
    lit = driver.settle().lit_point(SLICE)
    driver.page.keyboard.press("Escape")
    driver.press("Clear")
    driver.control("Maximize 2D view").click()
    driver.settle()
    with timed("a click on them in the slice, measured"):
        driver.page.mouse.click(*lit)
        driver.page.keyboard.press("Escape")
        driver.page.get_by_role("status").get_by_text("cells").wait_for()
        print(status := driver.settle().status())
    assert status.startswith("27 cells")
    with timed("labels saved as NRRD"):
        labels = driver.saved("Labels as NRRD", folder)

    with timed("the slice, zoomed to single cells"):
        driver.scroll(driver.point(SLICE), 4)
        driver.settle()

    driver.press("Clear")
    driver.press("Add brush")
    driver.type_brush(1, 100_000, 100_010)
    driver.settle()
    with timed("a zoom to single cells"):
        driver.press("Zoom to brush 1")
        driver.settle()
    print(read_out := driver.read_out(driver.on_chart(0.55)))
    assert read_out.startswith("Position 100,005 ")
    return labels


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a smoke run on 64 cubed")
    side = 64 if parser.parse_args().quick else 1024
    with tempfile.TemporaryDirectory() as folder:
        volume = Path(folder, "volume.zarr")
        planted = write_volume(volume, side)
        flags = ["--max-cells", (side // 4) ** 3]
        with watched(), served(volume, *flags) as address, sync_playwright() as playwright:
            driver = Driver(launch(playwright).new_page(viewport={"width": 1280, "height": 800}))
            with timed("the page, until all its views are sharp"):
                driver.open(address)
            size = driver.page.evaluate("performance.getEntriesByType('navigation')[0].decodedBodySize")
            print(f"page: {size / 1e6:.0f} MB")
            saved = find_planted(driver, planted, Path(folder))
            assert driver.problems == []
        grid = ddsfc.read(saved)
        assert isinstance(grid, ddsfc.Grid)
        labels = grid.data
        assert labels.shape == (side,) * 3
        assert np.count_nonzero(labels) == np.count_nonzero(labels[planted]) == 27
        print("The saved labels hold the 27 planted cells, and no other.")


if __name__ == "__main__":
    main()
