"""Driving the viewer in headless Chromium as a user would, for the tests and the benchmark."""

from __future__ import annotations

import io
import os
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

if TYPE_CHECKING:
    from playwright.sync_api import Browser, FloatRect, Locator, Page, Playwright, Request

Point = tuple[float, float]

CHART, HILBERT = "Chart along the curve", "Chart along Hilbert's curve"
SPACE, SLICE, COMPARE = "3D picture", "2D view picture", "Compare picture"
LEFT, STACKED_LEFT, RIGHT, TOP, BOTTOM = 72, 138, 24, 24, 38  # The charts' margins, as in js/chart/axes.js.

_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--enable-unsafe-swiftshader",  # WebGL without a GPU.
]
_NOTE_TEXTS = """() => {
  window.texts = {};
  const original = CanvasRenderingContext2D.prototype.fillText;
  CanvasRenderingContext2D.prototype.fillText = function (text, ...rest) {
    (texts[this.canvas.parentNode?.ariaLabel] ??= []).push(text);
    return original.call(this, text, ...rest);
  };
}"""


def launch(playwright: Playwright) -> Browser:
    """The browser that DDSFC_BROWSER names, else a Chromium on PATH, else Playwright's own."""
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("DDSFC_BROWSER") or next(filter(None, map(shutil.which, names)), None)
    return playwright.chromium.launch(executable_path=path, args=_FLAGS)


class Driver:
    """A page with a viewer. `problems` collects console errors and requests for anything but the page."""

    def __init__(self, page: Page) -> None:
        self.page, self.address = page, ""
        self.problems: list[str] = []
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: self.problems.append(error.stack or error.message))
        page.on(
            "console", lambda message: self.problems.append(message.text) if message.type == "error" else None
        )
        page.on("request", self._note_request)

    def _note_request(self, request: Request) -> None:
        if request.url != self.address and not request.url.startswith(("blob:", "data:")):
            self.problems.append(f"requested {request.url}")

    def open(self, address: str) -> Driver:
        self.address = address
        self.page.goto(address)
        return self.settle()

    def next_frame(self) -> None:
        self.page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")

    def settle(self) -> Driver:
        """Wait until every view is up to date and sharp."""
        self.page.wait_for_selector(".viewer[aria-busy=false]")
        self.next_frame()
        self.page.locator("[aria-busy=true]").first.wait_for(state="detached")
        self.next_frame()
        return self

    def control(self, label: str) -> Locator:
        return self.page.get_by_label(label, exact=True)

    def box(self, label: str) -> FloatRect:
        box = self.control(label).bounding_box()
        assert box, f"{label} is not visible"
        return box

    def press(self, name: str) -> None:
        self.page.get_by_role("button", name=name, exact=True).first.click()

    def point(self, label: str, right: float = 0.5, down: float = 0.5) -> Point:
        box = self.box(label)
        return box["x"] + right * box["width"], box["y"] + down * box["height"]

    def on_chart(self, share: float, left: int = LEFT, label: str = CHART) -> Point:
        """The point at a share of the position axis."""
        box = self.box(label)
        return box["x"] + left + share * (box["width"] - left - RIGHT), box["y"] + box["height"] / 2

    def at_height(self, share: float, height: float) -> Point:
        """The point at a share of the position axis, and of the height of the upper chart's strips."""
        box = self.box(CHART)
        return self.on_chart(share)[0], box["y"] + TOP + (1 - height) * (box["height"] - TOP - BOTTOM)

    def drag(self, start: Point, end: Point) -> None:
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=2)
        self.page.mouse.up()

    def scroll(self, point: Point, notches: int) -> None:
        """Positive notches zoom in."""
        self.page.mouse.move(*point)
        for _ in range(abs(notches)):
            self.page.mouse.wheel(0, -500 * np.sign(notches).item())
        self.next_frame()

    def read_out(self, point: Point) -> str:
        self.page.mouse.move(*point)
        return " ".join(self.page.get_by_role("tooltip").inner_text().split())

    def value_at(self, share: float, height: float) -> float:
        return float(self.read_out(self.at_height(share, height)).split()[-1])

    def texts(self, label: str, act: Callable[[], object]) -> list[str]:
        """What a view's canvases write when `act` makes it draw."""
        self.page.evaluate(_NOTE_TEXTS)
        act()
        self.settle()
        return list(self.page.evaluate("texts").get(label, []))

    def brushes(self) -> list[tuple[int, int]]:
        """(start, stop) of each brush, from the table below the charts."""
        self.page.locator(".table[aria-busy=true]").wait_for(state="detached")
        ends = [int(field.input_value()) for field in self.page.locator(".positions:visible input").all()]
        return [(first, last + 1) for first, last in zip(ends[::2], ends[1::2], strict=True)]

    def type(self, label: str, value: object) -> None:
        self.control(label).fill(str(value))
        self.page.keyboard.press("Enter")

    def type_brush(self, number: int, start: int, stop: int) -> None:
        self.type(f"Brush {number}, first position", start)
        self.type(f"Brush {number}, last position", stop - 1)

    def status(self) -> str:
        self.page.locator(".table[aria-busy=true]").wait_for(state="detached")
        self.page.locator("table[aria-busy=true]").wait_for(state="detached")
        return self.page.get_by_role("status").inner_text()

    def lit_point(self, label: str) -> Point:
        """The middle of what the first brush lights in a view, even if that is smaller than a pixel."""
        box, pixels = self.box(label), self.pixels(label).astype(int)
        warmth = pixels[..., 0] - pixels[..., 2]
        rows, columns = np.nonzero(warmth > warmth.max() / 2)
        return box["x"] + columns.mean() + 0.5, box["y"] + rows.mean() + 0.5

    def pixels(self, label: str) -> NDArray[Any]:
        """(y, x, rgb) of a view, with the pointer out of the way."""
        self.page.mouse.move(0, 0)
        self.settle()
        shot = self.page.screenshot(clip=self.box(label))
        return np.asarray(Image.open(io.BytesIO(shot)).convert("RGB")).astype(int)

    def saved(self, name: str, folder: Path | None = None) -> Path:
        """The file that an entry of a Save menu gives; in `folder`, under its own name."""
        entry = self.page.locator(f'button[aria-label^="{name}"]')
        self.page.locator("details").filter(has=entry).locator("summary").click()
        with self.page.expect_download() as download:
            entry.click()
        if folder is None:
            return download.value.path()
        download.value.save_as(folder / download.value.suggested_filename)
        return folder / download.value.suggested_filename

    def saved_selection(self) -> Any:
        is_grid = self.control("Mask for NumPy").count() > 0
        return np.load(self.saved("Mask" if is_grid else "Indices"))


def is_orange(pixels: NDArray[Any]) -> Any:
    """Where the first brush's colour shows, in any shade. No grey and no colour of Viridis passes."""
    red, green, blue = np.moveaxis(pixels, -1, 0)
    return (red > 2 * blue + 20) & (green > 0.55 * red) & (green < 0.87 * red)
