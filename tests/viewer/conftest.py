import os

import pytest

from viewer_driver import Driver, launch

_NO_WEBGL = """
    const original = HTMLCanvasElement.prototype.getContext;
    HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
      return kind === "webgl2" ? null : original.call(this, kind, ...rest);
    };"""


def _unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"the viewer's browser tests cannot run: {reason}")


@pytest.fixture(scope="module")  # Playwright holds an event loop, which must not outlive these tests.
def browser():
    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError:
        _unavailable("playwright is not installed")
    with sync_playwright() as playwright:
        try:
            chromium = launch(playwright)
        except Error as error:
            _unavailable(f"put Chromium on PATH or in DDSFC_BROWSER ({error.message.splitlines()[0]})")
        yield chromium
        chromium.close()


@pytest.fixture(scope="module")
def context(browser):
    """One for many pages, which then open faster. What the viewer stores goes with its page."""
    return browser.new_context(viewport={"width": 1000, "height": 660})


@pytest.fixture
def driver(context):
    """Every test that uses it also checks for console errors and outside requests."""
    page = context.new_page()
    driver = Driver(page)
    yield driver
    page.close()
    assert driver.problems == []


@pytest.fixture
def without_webgl(driver):
    """Without a GPU the 3D view takes most of a test's time, so those that ignore it go without."""
    return lambda: driver.page.add_init_script(_NO_WEBGL)


@pytest.fixture
def show(driver, tmp_path, without_webgl):
    def show(view, webgl=True):
        if not webgl:
            without_webgl()
        view.save(tmp_path / "page.html")
        return driver.open((tmp_path / "page.html").as_uri())

    return show
