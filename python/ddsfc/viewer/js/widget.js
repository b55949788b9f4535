// The entry point of the notebook widget, which keeps the brushes in step with Python.
import { mount } from "./app.js";
import { element } from "./core/dom.js";

/**
 * @typedef {object} Model The part of anywidget's model that is used here.
 * @property {(name: string) => any} get
 * @property {(name: string, value: unknown) => void} set
 * @property {() => void} save_changes
 * @property {(event: string, listener: () => void) => void} on
 * @property {(event: string, listener: () => void) => void} off
 */

/** @param {string} style @param {{model: Model, el: HTMLElement}} context */
export function render(style, { model, el }) {
  const host = el.appendChild(element("div"));
  host.style.height = "720px";
  host.dataset.lmSuppressShortcuts = "true"; // JupyterLab would take the viewer's keys as commands.
  const { header, blobs } = model.get("_scene");
  const viewer = mount(host, {
    style,
    header,
    brushes: model.get("brushes"),
    blob: (index) => blobs[index],
    onBrushes(ranges) {
      model.set("brushes", ranges);
      model.save_changes();
    },
  });
  const follow = () => viewer.setBrushes(model.get("brushes"));
  model.on("change:brushes", follow);
  return () => {
    model.off("change:brushes", follow);
    viewer.close();
  };
}
