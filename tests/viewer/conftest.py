import os

import pytest

from viewer_driver import Driver, launch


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


@pytest.fixture
def driver(browser):
    """Every test that uses it also checks for console errors and outside requests."""
    page = browser.new_page(viewport={"width": 1000, "height": 660})
    driver = Driver(page)
    yield driver
    page.close()
    assert driver.problems == []


@pytest.fixture
def show(driver, tmp_path):
    def show(view):
        view.save(tmp_path / "page.html")
        return driver.open((tmp_path / "page.html").as_uri())

    return show
