"""Write viewer.png, the README's picture, beside this file. It needs Playwright and Chromium."""

import io
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

import ddsfc

sys.path.append(str(Path(__file__).parents[2] / "tests"))
from viewer_driver import SPACE, Driver, launch

SIDE = 96
# z, y, x, radius and level.
BALLS = [(0.6, 0.55, 0.55, 0.3, 0.6), (-0.6, -0.5, -0.5, 0.28, 0.45), (0.6, 0.1, -0.6, 0.22, 0.3)]


def ring_and_blobs() -> ddsfc.Grid:
    """A noisy scan of a bright ring among dimmer balls."""
    z, y, x = np.ix_(*[np.linspace(-1, 1, SIDE)] * 3)
    distances = {1.0: np.hypot(np.hypot(x, y) - 0.55, z - 0.25 * x) - 0.15}
    for k, j, i, radius, level in BALLS:
        distances[level] = np.sqrt((z - k) ** 2 + (y - j) ** 2 + (x - i) ** 2) - radius
    volume = sum(level / (1 + np.exp(distance / 0.012)) for level, distance in distances.items())
    noise = np.random.default_rng(0).normal(0, 0.015, (SIDE,) * 3)
    return ddsfc.Grid((200 * (volume + noise)).astype(np.float32), (0.5,) * 3, name="density")


def screenshot(view: ddsfc.View) -> Image.Image:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "page.html")
        view.save(path)
        page = launch(playwright).new_page(viewport={"width": 1200, "height": 760}, device_scale_factor=1.5)
        driver = Driver(page).open(path.as_uri())
        driver.scroll(driver.point(SPACE), 1)
        driver.control("Slice index").fill(str(SIDE // 2))
        page.mouse.move(0, 0)
        driver.settle()
        return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def main() -> None:
    view = ddsfc.view(ring_and_blobs(), title="Two clicks select the ring and a ball")
    clicked = [(0, 0.55, 0), BALLS[0][:3]]
    view.brushes = [view.feature_at([round((place + 1) / 2 * (SIDE - 1)) for place in at]) for at in clicked]
    screenshot(view).save(Path(__file__).with_name("viewer.png"), optimize=True)


if __name__ == "__main__":
    main()
