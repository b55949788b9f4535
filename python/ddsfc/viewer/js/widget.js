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
  const host = el.appendChild(element("div"));
  host.style.height = "720px";
  host.dataset.lmSuppressShortcuts = "true"; // JupyterLab would take the viewer's keys as commands.
  const { header, blobs, page } = model.get("_scene");
  const viewer = mount(host, {
    style,
    header,
    state: model.get("_state"),
    ask: askKernel(model),
    embedded: true,
    blob: (index) => blobs[index],
    page: () => withBlobs(page, blobs),
    onState(state) {
      model.set("_state", state);
      model.save_changes();
    },
  });
  const follow = () => viewer.setBrushes(model.get("_state").brushes);
  model.on("change:_state", follow);
  return () => {
    model.off("change:_state", follow);
    viewer.close();
  };
}

/** The page that Python would save. @param {string} text The page without its data. @param {DataView<ArrayBuffer>[]} blobs */
async function withBlobs(text, blobs) {
  const page = new DOMParser().parseFromString(text, "text/html");
  for (const blob of blobs) {
    const reader = new FileReader();
    await new Promise((done) => Object.assign(reader, { onloadend: done }).readAsDataURL(new Blob([blob])));
    const base64 = String(reader.result).split(",")[1] ?? "";
    page.body.append(element("script", { type: "text/plain", class: "blob" }, base64));
  }
  return page;
}
