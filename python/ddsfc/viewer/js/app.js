// Puts the views together in a shadow tree, which keeps a notebook's styles and the viewer's apart.

import { chartPanel, modesOf } from "./chart/panel.js";
import { decodeScene } from "./core/decode.js";
import { element, menu } from "./core/dom.js";
import { Store } from "./core/store.js";
import { ALL_COLORS } from "./slice/paint.js";
import { slicePanel } from "./slice/panel.js";
import { SpacePanel } from "./space/panel.js";

/** @import { BlobSource } from "./core/decode.js" */
/** @import { State } from "./core/store.js" */
/** @import { Header, Pair, Scene } from "./core/types.js" */
/**
 * @typedef {object} Input
 * @property {string} style
 * @property {Header} header
 * @property {BlobSource} blob
 * @property {Pair[]} brushes
 * @property {(ranges: Pair[]) => void} [onBrushes] Called when a change to the brushes is complete.
 */

const MOST_STACKED_AT_FIRST = 8;
const HELP = [
  ["Drag", "brush or move"],
  ["Scroll", "zoom"],
  ["Shift-drag", "pan"],
  ["Click", "find a cell everywhere"],
  ["Double-click", "reset"],
  ["Delete", "remove brush"],
];

/** @param {HTMLElement} host @param {Input} input */
export function mount(host, input) {
  const root = element(
    "div",
    { class: "viewer", "aria-busy": "true" },
    element("p", { class: "splash" }, "Loading…"),
  );
  host.attachShadow({ mode: "open" }).append(element("style", {}, input.style), root);
  let known = JSON.stringify(input.brushes); // What the other side has, so that no change echoes back.

  const started = decodeScene(input.header, input.blob)
    .then((scene) => {
      const store = new Store(initialState(scene, input.brushes));
      root.replaceChildren(...layout(scene, store));
      store.watch(["brushes", "brushing"], () => {
        const ranges = store.state.brushes.map(({ start, stop }) => /** @type {Pair} */ ([start, stop]));
        if (store.state.brushing || JSON.stringify(ranges) === known) return;
        known = JSON.stringify(ranges);
        input.onBrushes?.(ranges);
      });
      return store;
    })
    .catch((error) => {
      root.replaceChildren(
        element("p", { class: "splash", role: "alert" }, `The view could not be opened: ${error}`),
      );
      console.error(error);
    })
    .finally(() => root.setAttribute("aria-busy", "false"));

  return {
    /** @param {Pair[]} ranges */
    async setBrushes(ranges) {
      const store = await started;
      if (JSON.stringify(ranges) === known) return;
      known = JSON.stringify(ranges);
      store?.set(brushState(ranges));
    },
    async close() {
      (await started)?.close();
    },
  };
}

/** @param {Pair[]} ranges */
function brushState(ranges) {
  return { brushes: ranges.map(([start, stop], id) => ({ start, stop, id })), active: ranges.length - 1 };
}

/** @param {Scene} scene @param {Pair[]} ranges @returns {State} */
function initialState(scene, ranges) {
  const { layers, role, ndim, firstLayer, space } = scene;
  const major = [...layers.keys()].filter((index) => !scene.minorLayers.includes(index));
  const extra = role === "members" ? [] : [...scene.minorLayers, ...major.slice(MOST_STACKED_AT_FIRST)];
  return {
    ...brushState(ranges),
    brushing: false,
    picked: -1,
    hovered: -1,
    layer: role === "colors" && ndim === 2 ? ALL_COLORS : firstLayer,
    otherLayer: ndim === 2 && layers.length > 1 ? layerToCompare(scene) : -1,
    colorMap: Object.keys(scene.colorMaps)[0],
    mode: modesOf(scene)[0],
    hidden: new Set(extra.filter((index) => index !== firstLayer).map((index) => `layer ${index}`)),
    spotlight: "",
    shrink: false,
    fit: false,
    slice: { axis: 2, index: space.slices[2] >> 1 },
    sliceCamera: { zoom: 1, center: [0.5, 0.5], yUp: scene.yUp },
    message: "",
  };
}

/** The farthest outlier, else the least deep member, else the next layer. @param {Scene} scene */
function layerToCompare({ boxplot, layers, firstLayer, role }) {
  if (!boxplot) return role === "colors" ? 0 : (firstLayer + 1) % layers.length;
  const { shareOutside, depth } = boxplot;
  const others = [...layers.keys()].filter((index) => index !== firstLayer);
  return others.sort((a, b) => shareOutside[b] - shareOutside[a] || depth[a] - depth[b])[0];
}

/** @param {Scene} scene @param {Store} store */
function layout(scene, store) {
  const maps = Object.keys(scene.colorMaps);
  const colorMenu = menu("Colour map", maps, 0, (index) => store.set({ colorMap: maps[index] }));
  const spatial = element(
    "div",
    { class: "spatial" },
    scene.ndim === 3 && new SpacePanel(scene, store).node,
    slicePanel(scene, store, "layer", "2D view"),
    store.state.otherLayer >= 0 && slicePanel(scene, store, "otherLayer", "Compare"),
  );
  const gestures = scene.ndim === 3 ? [...HELP, ["Drag in 3D", "orbit"]] : HELP;
  const help = gestures.map(([gesture, effect]) =>
    element("span", {}, element("b", {}, gesture), ` ${effect}`),
  );
  return [
    element(
      "header",
      {},
      element("h1", { title: scene.title }, scene.title),
      element("p", { title: scene.summary }, scene.summary),
      element("label", {}, "Colours", colorMenu),
    ),
    ...scene.notes.map((note) => element("p", { class: "note", role: "note" }, note)),
    element("main", {}, chartPanel(scene, store), spatial),
    element("footer", {}, ...help),
  ];
}
