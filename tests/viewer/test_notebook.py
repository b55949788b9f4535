"""The widget's front end in the browser, joined to its Python side by a stand-in for Jupyter's messages."""

import numpy as np
import pytest

import ddsfc
from ddsfc.viewer import _view
from viewer_driver import SLICE, SPACE, is_orange

HOST = """async ([module, header, blobs, brushes]) => {
  const views = blobs.map((bytes) => new DataView(Uint8Array.of(0, ...bytes).buffer, 1));
  const state = { _scene: { header, blobs: views }, brushes };
  const listeners = new Set();
  window.sent = [];
  window.receive = (value) => {
    state.brushes = value;
    for (const listener of listeners) listener();
  };
  const model = {
    get: (name) => state[name],
    set: (_, value) => receive(value),
    save_changes: () => sent.push(state.brushes),
    on: (_, listener) => listeners.add(listener),
    off: (_, listener) => listeners.delete(listener),
  };
  const widget = await import(URL.createObjectURL(new Blob([module], { type: "text/javascript" })));
  window.closeWidget = widget.default.render({ model, el: document.body });
}"""


def test_brushes_pass_both_ways_between_the_widget_and_python(driver):
    pytest.importorskip("anywidget")
    view = ddsfc.view(np.arange(100).reshape(4, 5, 5), method="scanline")
    assert "application/vnd.jupyter.widget-view+json" in view._repr_mimebundle_()[0]
    state = view.widget.get_state()
    blobs = [list(blob) for blob in state["_scene"]["blobs"]]
    driver.page.evaluate(HOST, [state["_esm"], state["_scene"]["header"], blobs, state["brushes"]])

    driver.settle().drag(driver.on_chart(0.255), driver.on_chart(0.495))
    (message,) = driver.page.evaluate("sent")
    view.widget.set_state({"brushes": message})
    assert np.flatnonzero(view.selection).tolist() == list(range(25, 50))
    assert all(is_orange(driver.pixels(label)).any() for label in (SPACE, SLICE))

    view.brushes = [(1, 5), (70, 90)]
    driver.page.evaluate("(value) => receive(value)", view.widget.get_state()["brushes"])
    assert driver.settle().brushes() == [(1, 5), (70, 90)]
    assert len(driver.page.evaluate("sent")) == 1
    driver.page.evaluate("closeWidget(), receive([])")
    assert len(driver.settle().brushes()) == 2


def test_without_anywidget_a_notebook_shows_the_page_and_names_the_extra(driver, monkeypatch):
    monkeypatch.setattr(_view, "find_spec", lambda name: None)
    view = ddsfc.view(np.eye(4), title="plain")
    with pytest.raises(ImportError, match=r"\[jupyter\]"):
        _ = view.widget
    driver.page.set_content(view._repr_mimebundle_()["text/html"])
    assert driver.page.frame_locator("iframe").locator("h1").inner_text() == "plain"
    assert "[jupyter]" in driver.page.locator("p").inner_text()
