// The charts' legend, which also ranks a boxplot's outliers and leads to each.
import { button, element, swatch } from "../core/dom.js";
import { formatShare } from "../core/numbers.js";
import { allMarks } from "./marks.js";

/** @import { Mark } from "./marks.js" */
/** @import { Store } from "../core/store.js" */
/** @import { Scene } from "../core/types.js" */

/** @param {Scene} scene @param {Store} store */
export function legend(scene, store) {
  const node = element("div", { class: "legend", role: "group", "aria-label": "Legend" });
  store.watch(["mode", "layer", "otherLayer"], () => {
    const marks = allMarks(scene, store.state);
    const outliers = marks.flatMap((mark) =>
      mark.outlier === undefined ? [] : [outlierEntry(scene, store, mark, mark.outlier)],
    );
    const heading = element("span", { class: "heading" }, "Outliers, by share of cells beyond the fences:");
    node.replaceChildren(
      ...marks.filter((mark) => mark.outlier === undefined).map((mark) => entry(store, mark, mark.name)),
      ...(outliers.length > 0 ? [heading, ...outliers] : []),
    );
  });
  return node;
}

/** @param {Store} store @param {Mark} mark @param {string} text */
function entry(store, { key, color, shape }, text) {
  const node = button(text, "Show or hide", () => {
    const hidden = new Set(store.state.hidden);
    if (!hidden.delete(key)) hidden.add(key);
    node.ariaPressed = String(!hidden.has(key));
    store.set({ hidden });
  });
  node.prepend(swatch(color, shape));
  node.addEventListener("pointerenter", () => store.set({ spotlight: key }));
  node.addEventListener("pointerleave", () => store.set({ spotlight: "" }));
  node.ariaPressed = String(!store.state.hidden.has(key));
  return node;
}

/** @param {Scene} scene @param {Store} store @param {Mark} mark @param {number} index */
function outlierEntry(scene, store, mark, index) {
  const share = formatShare(scene.boxplot?.shareOutside[index] ?? 0);
  const find = button("Find", "Show this member, and mark where it lies farthest beyond the whiskers", () => {
    const layerKey = store.state.otherLayer >= 0 ? "otherLayer" : "layer";
    const list = find.closest(".legend");
    store.set({ [layerKey]: index, picked: farthestCell(scene, index) });
    // The legend was made anew, and the keyboard would lose its place.
    [...(list?.querySelectorAll("button") ?? [])].find((node) => node.ariaLabel === find.ariaLabel)?.focus();
  });
  find.ariaLabel = `Find ${mark.layer.name}`;
  find.classList.add("link");
  return element("span", { class: "outlier" }, entry(store, mark, `${mark.layer.name} (${share})`), find);
}

/** The cell on the curve at which a member lies farthest beyond the whiskers. @param {Scene} scene @param {number} index */
function farthestCell({ layers, bands, curves }, index) {
  const [values, lower, upper] = [layers[index], bands[2], bands[3]].map((layer) => layer.values);
  const { rank } = curves[0];
  let [found, farthest] = [-1, -Infinity];
  for (let cell = 0; cell < rank.length; cell++) {
    const beyond = Math.max(lower[cell] - values[cell], values[cell] - upper[cell]);
    if (beyond > farthest && rank[cell] >= 0) [found, farthest] = [cell, beyond];
  }
  return found;
}
