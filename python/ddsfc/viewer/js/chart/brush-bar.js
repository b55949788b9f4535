// The list of brushes, with their exact ends, and saving the selection.
import { freeId, putBrush, removeBrush, stretches } from "../core/brushes.js";
import { BRUSH_COLORS } from "../core/colors.js";
import { button, element, swatch } from "../core/dom.js";
import { download } from "../core/npy.js";
import { clamp, formatCount, formatShare } from "../core/numbers.js";

/** @import { Store } from "../core/store.js" */
/** @import { Brush, Scene } from "../core/types.js" */

/** @param {Scene} scene @param {Store} store @param {(brush: Brush) => void} zoomTo */
export function brushBar(scene, store, zoomTo) {
  const { space, length } = scene;
  const chips = BRUSH_COLORS.map((_, id) => chip(scene, store, id, zoomTo));
  const status = element("span", { class: "status", role: "status" });
  const hint = element("span", { class: "status" }, `Drag across the upper chart to select ${space.unit}s.`);
  const add = button("Add brush", "Add a brush, around the picked cell if there is one", () => {
    const id = freeId(store);
    const middle = store.state.picked < 0 ? length >> 1 : scene.curves[0].rank[store.state.picked];
    const reach = Math.ceil(length / 100);
    if (id >= 0)
      putBrush(store, { id, start: Math.max(0, middle - reach), stop: Math.min(length, middle + reach) });
  });
  const clear = button("Clear", "Remove all brushes", () =>
    store.set({ brushes: [], active: -1, message: "" }),
  );
  const save = button(`Save ${space.selectionName}`, "Save the selection as a NumPy .npy file", () =>
    download(
      `${space.selectionName}.npy`,
      space.selectionFile(scene.curves[0].order, stretches(store.state.brushes)),
    ),
  );
  save.classList.add("primary");

  store.watch(["brushes", "message"], () => {
    const count = stretches(store.state.brushes).reduce((sum, [start, stop]) => sum + stop - start, 0);
    const summary = `${formatCount(count)} ${space.unit}${count === 1 ? "" : "s"} selected (${formatShare(count / length)})`;
    status.textContent = store.state.message || (count ? summary : "Nothing selected");
    hint.hidden = count > 0;
    clear.disabled = save.disabled = count === 0;
  });
  const actions = element("div", { class: "actions" }, status, add, clear, save);
  return element("div", { class: "brushes" }, element("div", { class: "chips" }, hint, ...chips), actions);
}

/** @param {Scene} scene @param {Store} store @param {number} id @param {(brush: Brush) => void} zoomTo */
function chip({ length }, store, id, zoomTo) {
  const name = `Brush ${id + 1}`;
  const current = () => store.state.brushes.find((brush) => brush.id === id);
  const [first, last] = ["first", "last"].map((end) => {
    const label = `${name}, ${end} position`;
    const input = element("input", {
      type: "number",
      min: 0,
      max: length - 1,
      "aria-label": label,
      title: label,
    });
    input.style.width = `${String(length).length + 1}ch`;
    input.addEventListener("change", () => edit(input));
    return input;
  });

  /** @param {HTMLInputElement} input */
  function edit(input) {
    const brush = current();
    if (!brush || Number.isNaN(input.valueAsNumber)) return show();
    const place = clamp(Math.round(input.valueAsNumber), 0, length - 1);
    if (input === first) putBrush(store, { id, start: place, stop: Math.max(brush.stop, place + 1) });
    else putBrush(store, { id, start: Math.min(brush.start, place), stop: place + 1 });
  }

  const zoom = button(String(id + 1), `Zoom to brush ${id + 1}`, () => {
    const brush = current();
    store.set({ active: id });
    if (brush) zoomTo(brush);
  });
  zoom.prepend(swatch(BRUSH_COLORS[id]));
  const remove = button("✕", `Remove brush ${id + 1}`, () => removeBrush(store, id));
  for (const control of [zoom, remove]) control.ariaLabel = control.title;
  const node = element(
    "div",
    { class: "chip", role: "group", "aria-label": name },
    zoom,
    first,
    "–",
    last,
    remove,
  );

  function show() {
    const brush = current();
    node.hidden = !brush;
    node.classList.toggle("active", store.state.active === id);
    if (!brush) return;
    first.valueAsNumber = brush.start;
    last.valueAsNumber = brush.stop - 1;
  }
  store.watch(["brushes", "active"], show);
  return node;
}
