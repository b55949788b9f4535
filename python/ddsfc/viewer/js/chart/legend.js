// The charts' legend, which also ranks a boxplot's outliers and leads to where a member differs.
import { themeOf } from "../core/colors.js";
import { button, element, swatch } from "../core/dom.js";
import { comparingKey, differenceIndex, spreadIndex } from "../core/layers.js";
import { formatShare, formatValue } from "../core/numbers.js";
import { box, fitted, widthOf } from "../core/pen.js";
import { mostUnlike } from "../core/state.js";
import { greatestOf } from "../select/measure.js";
import { allMarks } from "./marks.js";
import { visibleMarks } from "./strips.js";

/** @import { Pen } from "../core/pen.js" */
/** @import { State } from "../core/state.js" */
/** @import { Store } from "../core/store.js" */
/** @import { Scene } from "../core/types.js" */
/** @import { Mark } from "./marks.js" */

const LINE_HEIGHT = 17;
const MOST_RANKED = 3;

/** @param {Scene} scene @param {Store} store */
export function legend(scene, store) {
  const node = element("div", { class: "legend", role: "group", "aria-label": "Legend" });
  store.watch(["mode", "layer", "otherLayer", "dark"], () => {
    const { mode } = store.state;
    const marks = allMarks(scene, store.state);
    const ranked = mostUnlike(scene);
    if (mode === "difference")
      marks.sort((a, b) => ranked.indexOf(a.member ?? 0) - ranked.indexOf(b.member ?? 0));
    const [outliers, others] = [true, false].map((wanted) =>
      marks.filter((mark) => Boolean(mark.outlier) === wanted).map((mark) => entry(scene, store, mark)),
    );
    node.replaceChildren(...others);
    if (mode === "difference") node.prepend(heading("By mean distance from the median:"));
    if (outliers.length > 0)
      node.append(heading("Outliers, by share of cells beyond the fences:"), ...outliers);
    else if (mode === "boxplot") {
      const farthest = ranked.slice(0, MOST_RANKED).map((member) => {
        const name = element("span", { class: "heading" }, scene.shortNames[member]);
        return element(
          "span",
          { class: "member" },
          name,
          distance(scene, member),
          finder(scene, store, member),
        );
      });
      node.append(heading("No outliers. Farthest from the median:"), ...farthest);
    }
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
  if (key === "spread") {
    const find = findButton(
      store,
      "the greatest spread",
      "Map the spread, and mark its greatest value",
      () => ({
        [comparingKey(store.state)]: spreadIndex(scene),
        picked: greatestOf(layer.values, scene.curves[0].order),
      }),
    );
    return element("span", { class: "member" }, node, find);
  }
  if (member < 0) return node;
  const parts = [node, !outlier && distance(scene, member), finder(scene, store, member)];
  return element("span", { class: outlier ? "member outlier" : "member" }, ...parts);
}

/** @param {string} text */
function heading(text) {
  return element("span", { class: "heading" }, text);
}

/** @param {Scene} scene @param {number} member */
function distance(scene, member) {
  const text = formatValue(scene.ensemble?.distances[member] ?? 0, 2);
  return element("span", { class: "distance", title: "Its mean absolute difference from the median" }, text);
}

/** The button that leads to where a member differs, if it does. @param {Scene} scene @param {Store} store @param {number} member */
function finder(scene, store, member) {
  const picked = scene.ensemble?.regions[member] ?? -1;
  const title = "Map this member's difference from the median, and mark its largest region";
  const change = () => ({ [comparingKey(store.state)]: differenceIndex(scene, member), picked });
  return picked >= 0 && findButton(store, scene.given[member].name, title, change);
}

/** @param {Store} store @param {string} what @param {string} title @param {() => Partial<State>} change */
function findButton(store, what, title, change) {
  const find = button("Find", title, () => {
    const list = find.closest(".legend");
    store.set(change());
    // The legend was made anew, and the keyboard would lose its place.
    [...(list?.querySelectorAll("button") ?? [])]
      .find((other) => other.ariaLabel === find.ariaLabel)
      ?.focus();
  });
  return Object.assign(find, { ariaLabel: `Find ${what}`, className: "link" });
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
