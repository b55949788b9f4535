// The entry point of the notebook widget, which keeps the state in step with Python.
import { mount } from "./app.js";
import { element } from "./core/dom.js";
import { askKernel } from "./full/ask.js";

/**
 * @typedef {object} Model The part of anywidget's model that is used here.
 * @property {(name: string) => any} get
 * @property {(name: string, value: unknown) => void} set
 * @property {() => void} save_changes
 */

/** @param {string} style @param {{model: Model & import("./full/ask.js").Messenger, el: HTMLElement}} context */
export function render(style, { model, el }) {
  let viewer = open();
  function open() {
    const host = element("div");
    el.replaceChildren(host);
    host.style.height = "720px";
    host.dataset.lmSuppressShortcuts = "true"; // JupyterLab would take the viewer's keys as commands.
    const { header, blobs } = model.get("_scene");
    return mount(host, {
      style,
      header,
      state: model.get("_state"),
      ask: askKernel(model),
      embedded: true,
      blob: (index) => blobs[index],
      reopen() {}, // Python sends a new scene.
      onState(state) {
        model.set("_state", state);
        model.save_changes();
      },
    });
  }
  function reopen() {
    viewer.close();
    viewer = open();
  }
  const follow = () => viewer.setBrushes(model.get("_state").brushes);
  model.on("change:_state", follow);
  model.on("change:_scene", reopen);
  return () => {
    model.off("change:_state", follow);
    model.off("change:_scene", reopen);
    viewer.close();
  };
}
