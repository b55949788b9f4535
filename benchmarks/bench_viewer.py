"""Page size, load time and the cost of a brush, a bound and a zoom, in headless Chromium.

"Script" is the processor time that the page's main thread spends in JavaScript for each step of the gesture.
It leaves out the 3D frame, which is the graphics driver's work. Without a GPU that frame is computed in
software, and counts only towards "3D view sharp".
"""

import argparse
import csv
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from playwright.sync_api import Browser, CDPSession, sync_playwright

import ddsfc

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from viewer_driver import SLICE, STACKED_LEFT, Driver, is_orange, launch

STEPS = 12


def waves(side: int, seed: int = 0) -> NDArray[np.float32]:
    """A ball of smooth waves with 1% noise, as float32."""
    rng = np.random.default_rng(seed)
    z, y, x = np.ix_(*[np.linspace(-1, 1, side, dtype=np.float32)] * 3)
    ball = np.exp(-4 * (x * x + y * y + z * z)) * (2 + np.sin(9 * x + 0.1 * seed) * np.cos(7 * y * z))
    return np.asarray(ball + 0.03 * rng.standard_normal(ball.shape, np.float32))


def as_bytes(values: NDArray[np.float32]) -> NDArray[np.uint8]:
    return np.clip(80 * values, 0, 255).astype(np.uint8)


def particles(count: int) -> ddsfc.Points:
    positions = np.random.default_rng(0).random((count, 3))
    return ddsfc.Points(positions, {"density": np.sin(9 * positions).sum(axis=1), "height": positions[:, 1]})


FULL: dict[str, Callable[[], Any]] = {
    "64³ uint8": lambda: as_bytes(waves(64)),
    "256³ uint8": lambda: as_bytes(waves(256)),
    "256³ float32": lambda: waves(256),
    "20 members of 32³ float32": lambda: [waves(32, seed) for seed in range(20)],
    "20 members of 128³ float32": lambda: [waves(128, seed) for seed in range(20)],
    "1,000,000 particles": lambda: particles(10**6),
}
QUICK: dict[str, Callable[[], Any]] = {"16³ uint8": lambda: as_bytes(waves(16))}


def script_time(driver: Driver, session: CDPSession, step: Callable[[int], None]) -> float:
    def spent() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(float(metric["value"]) for metric in metrics if metric["name"] == "ScriptDuration")

    before = spent()
    for index in range(STEPS):
        step(index)
        driver.next_frame()
    return (spent() - before) / STEPS


def check_selection(view: ddsfc.View, saved: Any, low: float, name: str) -> None:
    """The page must select what Python does, apart from values that its rounding moves across the bound."""
    layer = next(layer for layer in view._payload.header["layers"] if layer["name"] == name)
    step = layer["values"].get("rounding", {}).get("step", 0)
    selected = np.zeros(view.labels.shape, np.bool_)
    selected[saved] = True
    view.bounds = [(low + step, None, name)]
    assert selected[view.selection].all()
    view.bounds = [(low - step, None, name)]
    assert view.labels[selected].all()


def measure(browser: Browser, data: Any, path: Path) -> str:
    start = time.perf_counter()
    view = ddsfc.view(data)
    view.save(path)
    written = time.perf_counter() - start

    page = browser.new_page(viewport={"width": 1280, "height": 800})
    driver = Driver(page)
    page.set_default_timeout(600_000)
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})
    start = time.perf_counter()
    driver.address = path.as_uri()
    page.goto(driver.address)
    page.wait_for_selector(".viewer[aria-busy=false]")
    driver.next_frame()
    loaded = time.perf_counter() - start
    driver.settle()
    sharp = time.perf_counter() - start

    def on_chart(share: float) -> tuple[float, float]:
        return driver.on_chart(share, STACKED_LEFT)

    page.mouse.move(*on_chart(0.3))
    page.mouse.down()
    points = [on_chart(0.35 + 0.02 * index) for index in range(STEPS)]
    brush = script_time(driver, session, lambda index: page.mouse.move(*points[index]))
    page.mouse.up()
    assert is_orange(driver.pixels(SLICE)).any()
    driver.settle()
    x, bottom = on_chart(0.45)[0], driver.at_height(0, 0)[1]
    page.mouse.move(x, bottom)
    page.mouse.down()
    bound = script_time(driver, session, lambda index: page.mouse.move(x, bottom - 20 - 4 * index))
    page.mouse.up()
    view.brushes = driver.brushes()
    with driver.saved("Table").open(encoding="utf-8") as file:
        (row,) = csv.DictReader(file)
    check_selection(view, driver.saved_selection(), float(row["low"]), row["bounded"])
    page.mouse.move(*on_chart(0.5))
    zoom = script_time(driver, session, lambda _: page.mouse.wheel(0, -40))
    assert page.get_by_role("note").count() == 0, "the resolution was reduced"
    assert driver.problems == []
    page.close()
    scripts = " | ".join(f"{1e3 * each:.0f} ms" for each in (brush, bound, zoom))
    times = f"{loaded:.1f} s | {sharp:.1f} s | {scripts}"
    return f"{written:.1f} s | {path.stat().st_size / 1e6:.1f} MB | {times}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a smoke run on one small volume")
    cases = QUICK if parser.parse_args().quick else FULL
    scripts = " | ".join(f"script, {gesture}" for gesture in ("brush", "bound", "zoom"))
    print(f"| data | view and save | page | charts shown | 3D view sharp | {scripts} |")
    print("|---" * 8 + "|")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = launch(playwright)
        for name, make in cases.items():
            print(f"| {name} | {measure(browser, make(), Path(folder, 'page.html'))} |", flush=True)
        browser.close()


if __name__ == "__main__":
    main()
