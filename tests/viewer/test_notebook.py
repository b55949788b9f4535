"""The widget's front end in the browser, joined to its Python side by a stand-in for Jupyter's messages."""

import numpy as np
import pytest

import ddsfc
from ddsfc.viewer import _view
from viewer_driver import COMPARE, SLICE, SPACE, is_orange

HOST = """async ([module, scene, first]) => {
  const viewOf = (bytes) => new DataView(Uint8Array.of(0, ...bytes).buffer, 1);
  const withViews = (sent) => ({ ...sent, blobs: sent.blobs.map(viewOf) });
  const traits = { _scene: withViews(scene), _state: first };
  const [listeners, hearers, reopeners] = [new Set(), new Set(), new Set()];
  const events = { "change:_state": listeners, "msg:custom": hearers, "change:_scene": reopeners };
  window.sent = [];
  window.receive = (value) => {
    traits._state = value;
    for (const listener of listeners) listener();
  };
  window.receiveScene = ([sent, state]) => {
    Object.assign(traits, { _scene: withViews(sent), _state: state });
    for (const listener of [...reopeners]) listener();
  };
  const model = {
    get: (name) => traits[name],
    set: (_, value) => receive(value),
    save_changes: () => sent.push(traits._state),
    on: (event, listener) => events[event].add(listener),
    off: (event, listener) => events[event].delete(listener),
    async send(message) {
      const [reply, buffers] = await toKernel(message);
      const views = buffers.map((bytes) => new DataView(Uint8Array.from(bytes).buffer));
      for (const hear of hearers) hear(reply, views);
    },
  };
  // JupyterLab takes the Enter key for a command of its own, and its page scrolls.
  addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault(), true);
  document.body.style.height = "2000px";
  const widget = await import(URL.createObjectURL(new Blob([module], { type: "text/javascript" })));
  window.closeWidget = widget.default.render({ model, el: document.body });
}"""


def scene_and_state(view):
    traits = view.widget.get_state()
    return [
        traits["_scene"] | {"blobs": [list(blob) for blob in traits["_scene"]["blobs"]]},
        traits["_state"],
    ]


def render(driver, view):
    """Show the widget, and return the function that passes its questions to Python."""
    replies = []
    view.widget.send = lambda reply, buffers=(): replies.append([reply, [*map(list, buffers)]])

    def to_kernel(message):
        view.widget._handle_custom_msg(message, [])
        return replies.pop()

    driver.page.expose_function("toKernel", to_kernel)
    driver.page.evaluate(HOST, [view.widget.get_state()["_esm"], *scene_and_state(view)])
    return to_kernel


def test_the_widget_selects_in_any_layer_and_orders_by_another(driver):
    pytest.importorskip("anywidget")
    first, second = np.zeros((2, 20, 20))
    first[2:5, 2:5] = second[7:13, 7:13] = 1
    view = ddsfc.view({"first": first, "second": second})
    render(driver, view)
    driver.settle().page.mouse.click(*driver.point(COMPARE))
    assert driver.settle().status().startswith("36 cells")
    view.widget.set_state({"_state": driver.page.evaluate("sent.at(-1)")})
    np.testing.assert_array_equal(view.selection, second > 0)

    driver.control("Order of the curve").select_option("by second")
    driver.next_frame()
    driver.page.evaluate("(sent) => receiveScene(sent)", scene_and_state(view))
    assert "following second" in driver.settle().page.locator("h3").first.inner_text()
    np.testing.assert_array_equal(view.curve.order, ddsfc.curve(second, method="terraces").order)
    assert view.brushes == driver.brushes() == []


def test_the_state_passes_both_ways_between_the_widget_and_python(driver, tmp_path):
    pytest.importorskip("anywidget")
    view = ddsfc.view(np.arange(100).reshape(4, 5, 5), method="scanline")
    assert "application/vnd.jupyter.widget-view+json" in view._repr_mimebundle_()[0]
    render(driver, view)
    heard = []
    view.widget.observe(
        lambda change: heard.append((change.name, len(view.selection.nonzero()[0]))), ["brushes", "bounds"]
    )

    def pass_to_python():
        view.widget.set_state({"_state": driver.page.evaluate("sent.at(-1)")})

    driver.settle().drag(driver.on_chart(0.255), driver.on_chart(0.495))
    assert len(driver.page.evaluate("sent")) == 1
    pass_to_python()
    assert view.brushes == [(25, 50)]
    assert all(is_orange(driver.pixels(label)).any() for label in (SPACE, SLICE))
    driver.type("Brush 1, lowest value", 40)
    pass_to_python()
    assert view.bounds == [(40, None, "value")]
    assert np.flatnonzero(view.selection).tolist() == list(range(40, 50))
    assert heard == [("brushes", 25), ("bounds", 25), ("bounds", 10)]

    view.widget.brushes = [[1, 5], [25, 50]]
    driver.page.evaluate("(value) => receive(value)", view.widget.get_state()["_state"])
    assert driver.settle().brushes() == view.brushes == [(1, 5), (25, 50)]
    assert driver.status().startswith("14 cells")
    saved = driver.saved("This page", tmp_path)

    driver.page.evaluate("scrollTo(0, 0)")
    driver.page.keyboard.down("Control")
    driver.scroll(driver.on_chart(0.5), 1)
    driver.page.keyboard.up("Control")
    zoomed = driver.page.locator(".range").first.inner_text()
    driver.scroll(driver.on_chart(0.5), -1)
    driver.page.wait_for_function("scrollY > 0")
    assert driver.page.locator(".range").first.inner_text() == zoomed != ""

    driver.page.evaluate("closeWidget(), receive({brushes: []})")
    assert len(driver.settle().brushes()) == 2
    assert driver.open(saved.as_uri()).status().startswith("14 cells")


def test_the_widget_of_a_reduced_view_gets_exact_figures_from_the_kernel(driver):
    pytest.importorskip("anywidget")
    image = np.random.default_rng(0).random((40, 40))
    view = ddsfc.view(image, max_cells=100)
    view.brushes, view.bounds = [(0, image.size)], [(0.99, None)]
    to_kernel = render(driver, view)
    assert driver.settle().status().startswith(f"{(image >= 0.99).sum()} cells")
    np.testing.assert_array_equal(driver.saved_selection(), image >= 0.99)
    assert '"ask"' in to_kernel({"id": 1, "question": {}})[0]["error"]


def test_without_anywidget_a_notebook_shows_the_page_and_names_the_extra(driver, monkeypatch):
    monkeypatch.setattr(_view, "find_spec", lambda name: None)
    view = ddsfc.view(np.eye(4), title="plain")
    with pytest.raises(ImportError, match=r"\[jupyter\]"):
        _ = view.widget
    driver.page.set_content(view._repr_mimebundle_()["text/html"])
    assert driver.page.frame_locator("iframe").locator("h1").inner_text() == "plain"
    assert "[jupyter]" in driver.page.locator("p").inner_text()
