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

SIDE = 64
BLOBS = [(0.65, 0.6, 0.6, 0.6), (-0.65, -0.6, -0.6, 0.5), (0.65, 0.2, -0.6, 0.4)]  # z, y, x, peak


def ring_and_blobs() -> tuple[np.ndarray, np.ndarray]:
    """A volume with a bright ring among dimmer blobs, and the mask of the ring's core."""
    z, y, x = np.ix_(*[np.linspace(-1, 1, SIDE)] * 3)
    ring = np.maximum(1 - ((np.hypot(x, y) - 0.62) ** 2 + z**2) / 0.24**2, 0)
    volume = ring.copy()
    for k, j, i, peak in BLOBS:
        volume += peak * np.maximum(1 - ((z - k) ** 2 + (y - j) ** 2 + (x - i) ** 2) / 0.33**2, 0)
    return volume.astype(np.float32), ring > 0.7


def screenshot(view: ddsfc.View) -> Image.Image:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "page.html")
        view.save(path)
        page = launch(playwright).new_page(viewport={"width": 1200, "height": 760}, device_scale_factor=1.5)
        driver = Driver(page).open(path.as_uri())
        driver.scroll(driver.point(SPACE), 1)
        page.mouse.move(0, 0)
        driver.settle()
        return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def main() -> None:
    volume, core = ring_and_blobs()
    curve = ddsfc.curve(volume)
    view = ddsfc.view(volume, curve, title="One brush selects the ring")
    places = curve.rank[core]
    view.brushes = [(places.min(), places.max() + 1)]
    print(f"The brush holds {view.selection.sum()} cells, with all {core.sum()} of the ring's core.")
    screenshot(view).save(Path(__file__).with_name("viewer.png"), optimize=True)


if __name__ == "__main__":
    main()
