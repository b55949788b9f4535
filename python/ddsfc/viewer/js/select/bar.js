// The bar below the charts: the table of brushes, the number of selected cells, and the buttons for brushes.
import { actionList, button, element } from "../core/dom.js";
import { positionOf } from "../core/layers.js";
import { formatCount, formatShare } from "../core/numbers.js";
import { selectionExports } from "../save/selection.js";
import { freeId, putBrush, setBrushes, travel } from "./brushes.js";
import { grow, shrink } from "./features.js";
import { watchMeasures } from "./measure.js";
import { brushTable } from "./table.js";

/** @import { Store } from "../core/store.js" */
/** @import { Brush, Scene } from "../core/types.js" */

/** @param {Scene} scene @param {Store} store @param {(brush: Brush) => void} zoomTo */
export function brushBar(scene, store, zoomTo) {
  const { space, length } = scene;
  const table = brushTable(scene, store, zoomTo);
  const hint = element(
    "p",
    { class: "status" },
    "Click a feature in any view, or drag across the upper chart.",
  );
  const room = element("div", { class: "table" }, hint, table.node);
  let width = 0;
  const observer = new ResizeObserver(() => {
    if (room.offsetWidth !== width) requestAnimationFrame(table.wrapToFit);
    width = room.offsetWidth;
  });
  observer.observe(room);
  store.signal.addEventListener("abort", () => observer.disconnect());
  const status = element("span", { class: "status", role: "status" });
  const add = button("Add brush", "Add a brush, around the marked cell if there is one", () => {
    const id = freeId(store);
    const { picked, pickedSpot } = store.state;
    const middle = picked < 0 ? Math.floor(length / 2) : positionOf(scene.curves[0], picked, pickedSpot);
    const reach = Math.ceil(length / 100);
    if (id >= 0)
      putBrush(store, { id, start: Math.max(0, middle - reach), stop: Math.min(length, middle + reach) });
  });
  const undo = button("Undo", "Undo (Ctrl+Z)", () => travel(store, "past"));
  const redo = button("Redo", "Redo (Ctrl+Shift+Z)", () => travel(store, "future"));
  let isEmpty = false;
  const withBrush = [
    button("Grow", "Grow the brush (G)", () => grow(scene, store)),
    button("Shrink", "Shrink the brush (S)", () => shrink(scene, store)),
    button("Clear", "Remove all brushes", () => setBrushes(store, [])),
    actionList(
      "Save selection",
      selectionExports(scene, store, () => isEmpty),
    ),
  ];

  let summary = "";
  const say = () => status.replaceChildren(store.state.message || summary);
  watchMeasures(scene, store, (measures) => {
    const { selected, exact, rows } = measures;
    const share = formatShare(selected / space.fullCount);
    const count = `${exact ? "" : "About "}${formatCount(selected)} ${space.noun}${selected === 1 ? "" : "s"}`;
    summary = rows.length > 0 ? `${count} selected (${share})` : "Nothing selected";
    isEmpty = selected === 0;
    table.show(measures);
    say();
  });
  store.on(["message"], say);
  store.on(["finding"], () => room.setAttribute("aria-busy", String(store.state.finding !== null)));
  store.watch(["brushes", "past", "future"], () => {
    const { brushes, past, future } = store.state;
    hint.hidden = brushes.length > 0;
    for (const control of withBrush) control.hidden = brushes.length === 0;
    undo.hidden = past.length === 0;
    redo.hidden = future.length === 0;
  });
  store.on(["brushing"], () => {
    room.style.height = store.state.brushing ? `${room.offsetHeight}px` : ""; // A growing table would move the chart.
  });
  const actions = element("div", { class: "actions" }, status, undo, redo, add, ...withBrush);
  return element("div", { class: "brushes" }, room, actions);
}
