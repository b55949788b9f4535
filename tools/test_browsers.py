"""A click selects a feature in Firefox, in WebKitGTK and in JupyterLab: `make test-browsers`.

It needs Debian's firefox-esr, webkit2gtk-driver, xvfb and xauth, and conda-forge's geckodriver on PATH.
"""

import contextlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait

# A ball in the middle of the volume, where the tests click.
MAKE_VIEW = """
import ddsfc, numpy as np
ball = np.linalg.norm(np.indices((33, 33, 33)) - 16, axis=0) < 9
view = ddsfc.view(ball.astype(np.float32))
"""
CELLS = 2969
IN_VIEWER = """return [...document.querySelectorAll("*")]
  .map((host) => host.shadowRoot?.querySelector(arguments[0])).find(Boolean) ?? null"""


def program(name):
    return shutil.which(name) or pytest.fail(f"{name} is not on PATH")


def firefox():
    options = webdriver.FirefoxOptions()
    options.binary_location = program("firefox-esr")
    return webdriver.Firefox(options, webdriver.FirefoxService(program("geckodriver")))


def webkit():
    return webdriver.WebKitGTK(service=webdriver.WebKitGTKService(program("WebKitWebDriver")))


def until(browser, find):
    return WebDriverWait(browser, 90).until(lambda _: find())


def select_the_ball(browser):
    def find(selector):
        return until(browser, lambda: browser.execute_script(IN_VIEWER, selector))

    find(".viewer[aria-busy=false]")
    picture = find('[aria-label="2D view picture"]')
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", picture)
    webdriver.ActionChains(browser).pause(1).move_to_element(picture).click().perform()
    until(browser, lambda: "cells selected" in find("[role=status]").get_property("textContent"))
    assert find("[role=status]").get_property("textContent").startswith(f"{CELLS:,} cells selected")


@pytest.mark.parametrize("start", [firefox, webkit])
def test_a_click_selects_a_feature_in_a_saved_page(start, tmp_path):
    names = {}
    exec(MAKE_VIEW, names)
    assert names["ball"].sum() == CELLS
    names["view"].save(tmp_path / "page.html")
    with start() as browser:
        browser.set_window_size(1300, 900)
        browser.get((tmp_path / "page.html").as_uri())
        select_the_ball(browser)
        browser.save_screenshot(tmp_path / "page.png")


@contextlib.contextmanager
def jupyter_lab(folder):
    """Run JupyterLab on this machine's own address, and give a function that returns its settings."""
    homes = {f"JUPYTER_{kind}_DIR": str(folder / kind) for kind in ("RUNTIME", "CONFIG", "DATA")}
    flags = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--expose-app-in-browser"]
    flags += ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    flags += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    command = [Path(sys.executable).with_name("jupyter-lab"), *flags]
    with subprocess.Popen(command, cwd=folder, env=os.environ | homes) as server:
        try:
            yield lambda: [json.loads(path.read_text()) for path in folder.glob("RUNTIME/jpserver-*.json")]
        finally:
            server.terminate()


def test_a_click_in_jupyterlab_reaches_python(tmp_path):
    report = "view.widget.observe(lambda _: view.save_selection('mask.npy'), 'brushes')\nview"
    cell = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    notebook = {
        "cells": [cell | {"source": MAKE_VIEW + report}],
        "metadata": {"kernelspec": {"name": "python3", "display_name": "Python 3"}},
        "nbformat": 4,
        "nbformat_minor": 4,
    }
    (tmp_path / "ball.ipynb").write_text(json.dumps(notebook))
    with jupyter_lab(tmp_path) as servers, firefox() as browser:
        (server,) = until(browser, servers)
        browser.set_window_size(1400, 1000)
        browser.get(f"{server['url']}lab/tree/ball.ipynb?token={server['token']}")
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus"
        until(browser, lambda: browser.execute_script(f"return {kernel} === 'idle'"))
        browser.execute_script("jupyterapp.commands.execute('notebook:run-all-cells')")
        select_the_ball(browser)
        until(browser, (tmp_path / "mask.npy").exists)
        browser.save_screenshot(tmp_path / "lab.png")
    assert np.load(tmp_path / "mask.npy").sum() == CELLS
