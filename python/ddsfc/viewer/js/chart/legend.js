// The charts' legend, which also ranks a boxplot's outliers and leads to where a member differs.
import { themeOf } from "../core/colors.js";
import { button, element, swatch } from "../core/dom.js";
import { comparingKey, differenceIndex } from "../core/layers.js";
import { formatShare } from "../core/numbers.js";
import { box, fitted, widthOf } from "../core/pen.js";
import { allMarks } from "./marks.js";
import { visibleMarks } from "./strips.js";

/** @import { Pen } from "../core/pen.js" */
/** @import { State } from "../core/state.js" */
/** @import { Store } from "../core/store.js" */
/** @import { Scene } from "../core/types.js" */
/** @import { Mark } from "./marks.js" */

const LINE_HEIGHT = 17;

/** @param {Scene} scene @param {Store} store */
export function legend(scene, store) {
  const node = element("div", { class: "legend", role: "group", "aria-label": "Legend" });
  store.watch(["mode", "layer", "otherLayer", "dark"], () => {
    const marks = allMarks(scene, store.state);
    const [outliers, others] = [true, false].map((wanted) =>
      marks.filter((mark) => Boolean(mark.outlier) === wanted).map((mark) => entry(scene, store, mark)),
    );
    const heading = element("span", { class: "heading" }, "Outliers, by share of cells beyond the fences:");
    node.replaceChildren(...others, ...(outliers.length > 0 ? [heading, ...outliers] : []));
  });
  return node;
}

/** @param {Scene} scene @param {Store} store @param {Mark} mark */
function entry(scene, store, { key, name, color, shape, layer, member = -1, outlier }) {
  const text = outlier ? `${layer.name} (${formatShare(scene.boxplot?.shareOutside[member] ?? 0)})` : name;
  const node = button(text, "Show or hide", () => {
    const { hidden } = store.state;
    node.ariaPressed = String(hidden.includes(key));
    store.set({ hidden: hidden.includes(key) ? hidden.filter((other) => other !== key) : [...hidden, key] });
  });
  node.prepend(swatch(color, shape));
  node.addEventListener("pointerenter", () => store.set({ spotlight: key }));
  node.addEventListener("pointerleave", () => store.set({ spotlight: "" }));
  node.ariaPressed = String(!store.state.hidden.includes(key));
  const cell = scene.ensemble?.regions[member] ?? -1;
  if (cell < 0) return node;
  const find = button(
    "Find",
    "Map this member's difference from the median, and mark its largest region",
    () => {
      const list = find.closest(".legend");
      store.set({ [comparingKey(store.state)]: differenceIndex(scene, member), picked: cell });
      // The legend was made anew, and the keyboard would lose its place.
      [...(list?.querySelectorAll("button") ?? [])]
        .find((other) => other.ariaLabel === find.ariaLabel)
        ?.focus();
    },
  );
  find.ariaLabel = `Find ${scene.given[member].name}`;
  find.classList.add("link");
  return element("span", { class: outlier ? "member outlier" : "member" }, node, find);
}

/** The legend of a saved figure. @param {Scene} scene @param {State} state @param {number} width */
export function figureLegend(scene, state, width) {
  const marks = state.mode === "stacked" || scene.givenCount === 1 ? [] : visibleMarks(scene, state);
  let [x, y] = [10, LINE_HEIGHT / 2];
  const entries = marks.map((mark) => {
    const text = fitted(mark.name, width - 40);
    const room = widthOf(text) + 34;
    if (x > 10 && x + room > width) [x, y] = [10, y + LINE_HEIGHT];
    x += room;
    return { ...mark, text, x: x - room, y };
  });
  return {
    height: marks.length > 0 ? y + LINE_HEIGHT / 2 : 0,
    /** @param {Pen} pen */
    draw(pen) {
      for (const { color, shape, text, x, y } of entries) {
        pen.rect(shape === "area" ? box(x, y - 5, 14, 10) : box(x, y - 1, 14, 2), color);
        pen.text(text, x + 19, y, themeOf(state).ink);
      }
    },
  };
}
