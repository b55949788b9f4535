// The panel of charts: its controls, its legend, both curves' charts and the list of brushes.

import { choice, element, panel, toggle } from "../core/dom.js";
import { brushBar } from "./brush-bar.js";
import { BrushRow } from "./brush-row.js";
import { HilbertRow } from "./hilbert-row.js";
import { legend } from "./legend.js";

/** @import { State, Store } from "../core/store.js" */
/** @import { Scene } from "../core/types.js" */

const MODE_NAMES = { boxplot: "Boxplot", lines: "Lines", stacked: "Stacked" };
const MOST_STACKED_MEMBERS = 12;

/** The modes that suit a scene, the best first. @param {Scene} scene @returns {State["mode"][]} */
export function modesOf({ boxplot, layers, role }) {
  if (layers.length === 1) return ["lines"];
  if (role !== "members") return ["stacked", "lines"];
  if (!boxplot) return ["lines", "stacked"];
  return layers.length <= MOST_STACKED_MEMBERS ? ["boxplot", "lines", "stacked"] : ["boxplot", "lines"];
}

/** @param {Scene} scene @param {Store} store */
export function chartPanel(scene, store) {
  const own = new BrushRow(scene, store, scene.curves[0], "Chart along the curve");
  const hilbert = new HilbertRow(scene, store);
  const modes = modesOf(scene);
  const names = modes.map((mode) => MODE_NAMES[mode]);
  const shrunk = scene.role === "members" ? "where the members agree" : "where the values do not change";
  const controls = [
    modes.length > 1 && choice("Chart", names, 0, (index) => store.set({ mode: modes[index] })),
    element("span", { class: "spacer" }),
    toggle("Nonlinear axis", `Shrink the stretches ${shrunk}`, false, (shrink) => store.set({ shrink })),
    toggle("Fit values", "Fit the value axis to the stretch in view", false, (fit) => store.set({ fit })),
    toggle("Hilbert", "Show the same data along Hilbert's curve", true, (shown) => {
      hilbert.node.hidden = !shown;
    }),
  ];
  const bar = brushBar(scene, store, ({ start, stop }) => {
    own.axis.frame(start, stop);
    own.redraw();
  });
  own.node.classList.add("own");
  return panel("Along the curve", controls, legend(scene, store), own.node, hilbert.node, bar);
}
