// The state that the views share: what it holds, how it begins, and which part outlasts the page.
import { ALL_COLORS, spreadIndex } from "./layers.js";

/** @import { Brush, Lit, Pair, Scene, Spot, Vector } from "./types.js" */
/** @typedef {"boxplot" | "heat" | "lines" | "spread" | "difference" | "stacked"} Mode */
/** @typedef {{upAxis: number, yaw: number, pitch: number, zoom: number, shift: Vector}} Camera */
/**
 * @typedef {object} State
 * @property {Brush[]} brushes
 * @property {Lit[]} lit The same brushes in terms of the page's cells, which the spatial views light up.
 * @property {Brush[] | null} restored The brushes that came back with their slice after a reload, which they leave alone.
 * @property {number} active The id of the brush last touched, or -1.
 * @property {number} clicked The id of the brush that the next click replaces, or -1.
 * @property {object | null} finding The click whose feature is on its way.
 * @property {boolean} brushing Whether a brush is being dragged.
 * @property {Brush[][]} past The brushes before each change.
 * @property {Brush[][]} future The brushes that were undone.
 * @property {number} picked A cell, or -1.
 * @property {number} hovered A cell, or -1.
 * @property {Spot | null} pickedSpot In a reduced page, the exact place that the picked cell stands for.
 * @property {Spot | null} hoveredSpot The same for the hovered cell.
 * @property {number} layer Shown in the 3D view and the first 2D view.
 * @property {number} otherLayer Shown in the second 2D view of 2D data, or -1.
 * @property {number} step The time step last shown, which is kept while `layer` is the spread.
 * @property {boolean} playing
 * @property {string} colorMap
 * @property {Record<string, Pair>} limits The colour limits that were typed, by scale.
 * @property {Mode} mode
 * @property {string[]} hidden Keys of the legend's entries that are switched off.
 * @property {string} spotlight The key of the legend's entry under the pointer, or "".
 * @property {boolean} shrink Whether background is shrunk.
 * @property {boolean} nonlinear Whether stretches get room by their variation.
 * @property {boolean} fit Whether the value axis follows the zoom.
 * @property {boolean} hilbert Whether the chart along Hilbert's curve is shown.
 * @property {boolean} change Whether the heat map shows each step less the mean over time.
 * @property {Pair[]} inView The positions at the ends of each chart.
 * @property {{axis: number, index: number, depth?: number}} slice `depth` picks one of the full grid's slices within the bins.
 * @property {{zoom: number, center: Pair, yUp: boolean}} sliceCamera `center` is in shares of the sides.
 * @property {boolean} showCurve
 * @property {Camera} camera
 * @property {Record<string, number>} settings The 3D view's sliders that were moved.
 * @property {string} maximized A panel's title, or "".
 * @property {boolean} dark
 * @property {boolean | null} darkChosen Null: as the surroundings are.
 * @property {string} message
 */

/** The keys of the state that survive a reload, go into a saved page, and are known to Python. */
export const LASTING = /** @type {const} */ ([
  "brushes",
  "active",
  "picked",
  "layer",
  "otherLayer",
  "step",
  "colorMap",
  "limits",
  "mode",
  "hidden",
  "shrink",
  "nonlinear",
  "fit",
  "hilbert",
  "change",
  "inView",
  "slice",
  "sliceCamera",
  "showCurve",
  "camera",
  "settings",
  "maximized",
  "darkChosen",
]);

const MOST_STACKED_AT_FIRST = 8;
const MOST_STACKED_MEMBERS = 12;

/** @param {State} state @returns {Partial<State>} */
export function lasting(state) {
  return Object.fromEntries(LASTING.map((key) => [key, state[key]]));
}

/** The modes that suit a scene, the best first. @param {Scene} scene @returns {Mode[]} */
export function modesOf({ boxplot, ensemble, givenCount, role }) {
  if (!ensemble) return givenCount === 1 ? ["lines"] : ["stacked", "lines"];
  /** @type {Mode[]} */
  const modes = ["lines", "spread", "difference"];
  if (role === "steps") modes.unshift("heat");
  if (boxplot) modes.unshift("boxplot");
  return givenCount <= MOST_STACKED_MEMBERS ? [...modes, "stacked"] : modes;
}

/** @param {number} upAxis @returns {Camera} */
export function firstCamera(upAxis) {
  return { upAxis, yaw: upAxis === 2 ? -1.05 : 0.5, pitch: 0.5, zoom: 0.97, shift: [0, 0, 0] };
}

/** @param {Scene} scene @param {Partial<State>} saved @returns {State} */
export function initialState(scene, saved) {
  const { given, role, ndim, firstLayer, space } = scene;
  const major = [...given.keys()].filter((index) => !scene.minorLayers.includes(index));
  const extra = scene.ensemble ? [] : [...scene.minorLayers, ...major.slice(MOST_STACKED_AT_FIRST)];
  return {
    brushes: [],
    lit: [],
    restored: (saved.slice && saved.brushes) ?? null,
    active: saved.brushes?.at(-1)?.id ?? -1,
    clicked: -1,
    finding: null,
    brushing: false,
    past: [],
    future: [],
    picked: -1,
    hovered: -1,
    pickedSpot: null,
    hoveredSpot: null,
    layer: role === "colors" && ndim === 2 ? ALL_COLORS : firstLayer,
    otherLayer: ndim === 2 && given.length > 1 && !scene.tracks ? layerToCompare(scene) : -1,
    step: firstLayer,
    playing: false,
    colorMap: Object.keys(scene.colorMaps)[0],
    limits: {},
    mode: modesOf(scene)[0],
    hidden: extra.filter((index) => index !== firstLayer).map((index) => `layer ${index}`),
    spotlight: "",
    shrink: true,
    nonlinear: false,
    fit: false,
    hilbert: true,
    change: role === "steps" && Boolean(scene.ensemble?.narrow),
    inView: scene.curves.map(({ length }) => [0, length]),
    slice: { axis: 2, index: space.slices[2] >> 1 },
    sliceCamera: { zoom: 1, center: [0.5, 0.5], yUp: scene.yUp },
    showCurve: !scene.tracks,
    camera: firstCamera(scene.upAxis),
    settings: {},
    maximized: "",
    dark: false,
    darkChosen: null,
    message: "",
    ...saved,
  };
}

/** The layer that the second 2D view starts on: the farthest outlier, else the spread, else the next layer. @param {Scene} scene */
function layerToCompare(scene) {
  const { boxplot, ensemble, givenCount, firstLayer, role } = scene;
  if (boxplot && boxplot.outliers.length > 0 && !ensemble?.narrow) return rankedOutliers(scene)[0];
  if (ensemble && givenCount > 2) return spreadIndex(scene);
  return role === "colors" ? 0 : (firstLayer + 1) % givenCount;
}

/** The outliers, starting with the one that has most cells beyond the fences. @param {Scene} scene */
export function rankedOutliers({ boxplot }) {
  return boxplot
    ? [...boxplot.outliers].sort((a, b) => boxplot.shareOutside[b] - boxplot.shareOutside[a])
    : [];
}

/** The members other than the median, starting with the one that differs most from it. @param {Scene} scene */
export function mostUnlike({ ensemble }) {
  if (!ensemble) return [];
  const { distances, median } = ensemble;
  return [...distances.keys()]
    .filter((member) => member !== median)
    .sort((a, b) => distances[b] - distances[a]);
}
