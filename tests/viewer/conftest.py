import os
import threading

import nibabel
import numpy as np
import pytest

import ddsfc
from ddsfc.viewer import _server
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


@pytest.fixture
def serve(monkeypatch):
    """Runs `View.serve` in a thread, and returns its server."""
    servers, started, run = [], threading.Semaphore(0), _server.PageServer.serve_forever

    def serve_forever(server):
        servers.append(server)
        started.release()
        run(server, 0.01)

    def serve(view):
        threading.Thread(target=lambda: view.serve(open_browser=False)).start()
        assert started.acquire(timeout=60)
        return servers[-1]

    monkeypatch.setattr(_server.PageServer, "serve_forever", serve_forever)
    yield serve
    for server in servers:
        server.shutdown()


@pytest.fixture
def oblique(tmp_path):
    """A scan whose axes are swapped, mirrored and tilted."""
    affine = nibabel.affines.from_matvec(
        nibabel.eulerangles.euler2mat(0.2, -0.1, 0.1) @ [[0, 0, -2], [1, 0, 0], [0, -1.5, 0]], [7, -8, 9]
    )
    nibabel.Nifti1Image(np.random.default_rng(0).random((11, 14, 9), np.float32), affine).to_filename(
        tmp_path / "scan.nii"
    )
    return ddsfc.read(tmp_path / "scan.nii")
