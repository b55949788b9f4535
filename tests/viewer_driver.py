"""Driving the viewer in headless Chromium as a user would, for the tests and the benchmark."""

from __future__ import annotations

import io
import os
import shutil
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

if TYPE_CHECKING:
    from playwright.sync_api import Browser, FloatRect, Locator, Page, Playwright, Request

Point = tuple[float, float]

CHART, HILBERT = "Chart along the curve", "Chart along Hilbert's curve"
SPACE, SLICE, COMPARE = "3D picture", "2D view picture", "Compare picture"
LEFT, STACKED_LEFT, RIGHT = 72, 138, 24  # The charts' margins, as in js/chart/chart.js.

_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--enable-unsafe-swiftshader",  # WebGL without a GPU.
]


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

    def brushes(self) -> list[tuple[int, int]]:
        """(start, stop) of each brush, from the list below the charts."""
        ends = [int(field.input_value()) for field in self.page.locator(".chip:visible input").all()]
        return [(first, last + 1) for first, last in zip(ends[::2], ends[1::2], strict=True)]

    def type_brush(self, number: int, start: int, stop: int) -> None:
        for end, value in (("first", start), ("last", stop - 1)):
            self.control(f"Brush {number}, {end} position").fill(str(value))
            self.page.keyboard.press("Enter")

    def pixels(self, label: str) -> NDArray[Any]:
        """(y, x, rgb) of a view, with the pointer out of the way."""
        self.page.mouse.move(0, 0)
        self.settle()
        shot = self.page.screenshot(clip=self.box(label))
        return np.asarray(Image.open(io.BytesIO(shot)).convert("RGB")).astype(int)

    def saved_selection(self) -> Any:
        with self.page.expect_download() as download:
            self.page.get_by_title("Save the selection").click()
        return np.load(download.value.path())


def is_orange(pixels: NDArray[Any]) -> Any:
    """Where the first brush's colour shows, in any shade. No grey and no colour of Viridis passes."""
    red, green, blue = np.moveaxis(pixels, -1, 0)
    return (red > 2 * blue + 20) & (green > 0.55 * red) & (green < 0.87 * red)
