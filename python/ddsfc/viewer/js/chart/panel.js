// The panel of charts: its controls, its legend, both curves' charts and the brushes.
import { themeOf } from "../core/colors.js";
import { choice, element, menu, panel, toggle } from "../core/dom.js";
import { comparingKey, differenceIndex, givenIndex, spreadIndex, stepShown } from "../core/layers.js";
import { box, fitted } from "../core/pen.js";
import { modesOf, mostUnlike, rankedOutliers } from "../core/state.js";
import { brushBar } from "../select/bar.js";
import { BrushRow } from "./brush-row.js";
import { HilbertRow } from "./hilbert-row.js";
import { figureLegend, legend } from "./legend.js";
import { player } from "./player.js";

/** @import { Mode, State } from "../core/state.js" */
/** @import { Store } from "../core/store.js" */
/** @import { Scene } from "../core/types.js" */
/** @import { Figure, Panel } from "../save/figures.js" */
/** @import { Row } from "./row.js" */

const MODE_NAMES = {
  boxplot: "Boxplot",
  heat: "Heat map",
  lines: "Lines",
  spread: "Spread",
  difference: "Difference",
  stacked: "Stacked",
};
const HEADING_HEIGHT = 22;

/** @param {Scene} scene @param {Store} store @param {() => void} reopen @returns {Panel} */
export function chartPanel(scene, store, reopen) {
  const own = new BrushRow(scene, store, 0, "Chart along the curve");
  const hilbert = new HilbertRow(scene, store);
  const modes = modesOf(scene);
  const names = modes.map((mode) => MODE_NAMES[mode]);
  const chooser = choice("Chart", names, (index) =>
    store.set({ mode: modes[index], ...mapFor(scene, store.state, modes[index]) }),
  );
  const change = toggle(
    store,
    "change",
    "Change",
    "Colour each step by how far it lies from the mean over time",
  );
  const shrunk = scene.ensemble ? "where the members agree" : "where the values do not change";
  const hasBackground = scene.curves.some(({ background }) => background);
  const controls = [
    modes.length > 1 && chooser.node,
    element("span", { class: "spacer" }),
    ...orderMenu(scene, store, reopen),
    toggle(store, "fit", "Fit values", "Fit the value axis to the stretch in view"),
    toggle(store, "hilbert", "Hilbert", "Show the same data along Hilbert's curve"),
  ];
  const advice = "Features move here. With --moving or moving=True, each is one band and has a track.";
  const hint = element("p", { class: "advice" }, advice);
  own.caption.append(change);
  if (hasBackground)
    own.caption.append(
      toggle(store, "shrink", "Shrink background", "Give the stretches of background less room"),
    );
  own.caption.append(toggle(store, "nonlinear", "Nonlinear axis", `Shrink the stretches ${shrunk}`));
  store.watch(["mode", "hilbert"], () => {
    chooser.press(modes.indexOf(store.state.mode));
    change.hidden = store.state.mode !== "heat";
    hint.hidden = change.hidden;
    hilbert.node.hidden = !store.state.hilbert;
  });
  own.node.classList.add("own");
  const bar = brushBar(scene, store, ({ start, stop }) => own.frame(start, stop));
  const time = scene.role === "steps" && player(scene, store);
  return {
    node: panel(
      store,
      "Along the curve",
      controls,
      legend(scene, store),
      scene.featuresMove && hint,
      own.node,
      hilbert.node,
      time,
      bar,
    ),
    name: "Chart",
    vector: true,
    figure: () => figure(scene, store.state, store.state.hilbert ? [own, hilbert] : [own]),
  };
}

/** The menu that has Python order the cells by another layer, if it can. @param {Scene} scene @param {Store} store @param {() => void} reopen */
function orderMenu({ python, canReorder, layers, orderedBy }, store, reopen) {
  if (!python || !canReorder || layers.length < 2) return [];
  const names = ["as opened", ...layers.map(({ name }) => `by ${name}`)];
  const node = menu("Order of the curve", names, orderedBy + 1, async (index) => {
    node.disabled = true;
    store.set({ message: `Ordering ${names[index]}…` });
    await python({ ask: "order", layer: index - 1 }).then(reopen, (error) => {
      store.set({ message: `The order stays: ${error.message}.` });
      Object.assign(node, { disabled: false, selectedIndex: orderedBy + 1 });
    });
  });
  node.style.maxWidth = "9em";
  return [element("label", {}, "Order", node)];
}

/** The spatial view follows the chart to the spread or a difference, and back. @param {Scene} scene @param {State} state @param {Mode} mode */
function mapFor(scene, state, mode) {
  if (!scene.ensemble) return {};
  const key = comparingKey(state);
  const { median } = scene.ensemble;
  const isSeries = scene.role === "steps";
  const shown = isSeries ? stepShown(scene, state) : givenIndex(scene, state[key]);
  const member = shown === median && !isSeries ? (rankedOutliers(scene)[0] ?? mostUnlike(scene)[0]) : shown;
  if (mode === "spread") return { [key]: spreadIndex(scene) };
  if (mode === "difference") return { [key]: differenceIndex(scene, member) };
  return key === "layer" ? { layer: shown } : {};
}

/** @param {Scene} scene @param {State} state @param {Row[]} rows @returns {Figure} */
function figure(scene, state, rows) {
  const { width } = rows[0].stage;
  const theme = themeOf(state);
  const key = figureLegend(scene, state, width);
  const tops = [HEADING_HEIGHT + 4 + key.height];
  for (const { stage } of rows) tops.push(tops[tops.length - 1] + HEADING_HEIGHT + stage.height);
  const height = Math.ceil(tops[rows.length]);
  return {
    width,
    height,
    draw(pen) {
      pen.rect(box(0, 0, width, height), theme.paper);
      pen.text(fitted(scene.title, 0.85 * width), 10, 14, theme.ink, { bold: true });
      pen.lowered(HEADING_HEIGHT + 4, () => key.draw(pen));
      for (const [index, row] of rows.entries()) {
        pen.text(fitted(row.curve.name, width - 20), 10, tops[index] + 14, theme.ink);
        pen.lowered(tops[index] + HEADING_HEIGHT, () => row.drawFigure(pen));
      }
    },
  };
}
