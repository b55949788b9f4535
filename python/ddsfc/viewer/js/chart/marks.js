// What the charts show in each mode: strips of marks, with their legend and read-out.
import { BOXPLOT_COLORS, INK, lineColors, RGB_COLORS, SIGNAL } from "../core/colors.js";
import { formatCell } from "../core/numbers.js";

/** @import { State } from "../core/store.js" */
/** @import { Layer, Pair, Scene } from "../core/types.js" */
/**
 * @typedef {object} Mark A line, or a band from `layer` up to `upper`.
 * @property {string} key Marks with one key are one entry of the legend.
 * @property {string} name
 * @property {string} color
 * @property {"line" | "dashes" | "area"} shape
 * @property {Layer} layer
 * @property {Layer} [upper]
 * @property {string} [fill] Inside a band that is drawn as two lines.
 * @property {boolean} [behind] Drawn first where cells share a pixel, so that it hides nothing.
 * @property {number} [opacity] Where cells share a pixel.
 * @property {boolean} [trend] Where cells share a pixel, their mean is drawn in full over their range.
 * @property {number} [outlier] The member's index, if it is one.
 * @property {boolean} [pale] An outlier that lies under the other lines.
 * @property {number} [strength] Its opacity at any zoom.
 */
/** @typedef {{label: string, range: Pair, marks: Mark[]}} Strip One value axis. The last mark is on top. */

const MOST_TRENDS = 24;
const MOST_READ_OUT = 10;

/** Every mark of the mode, hidden or not, in the legend's order. @param {Scene} scene @param {State} state */
export function allMarks(scene, state) {
  if (state.mode === "boxplot") return boxplotMarks(scene, state);
  const count = scene.layers.length;
  const colors = scene.role === "colors" ? RGB_COLORS : lineColors(count, scene.colorMaps.Viridis);
  return scene.layers.map((layer, index) => {
    /** @type {Mark} */
    const mark = { key: `layer ${index}`, name: layer.name, color: colors[index], shape: "line", layer };
    if (state.mode === "stacked" || count === 1) {
      return { ...mark, color: scene.role === "colors" ? mark.color : SIGNAL, opacity: 0.45, trend: true };
    }
    if (scene.role === "members" && index === state.layer)
      return { ...mark, color: INK, opacity: 0.3, trend: true };
    return { ...mark, opacity: Math.max(0.15, 0.6 / count), trend: count <= MOST_TRENDS };
  });
}

/** @param {Scene} scene @param {State} state @returns {Mark[]} */
function boxplotMarks({ boxplot, bands, layers }, state) {
  if (!boxplot) return [];
  const { median, central, whiskers, envelope, outliers, otherOutliers } = BOXPLOT_COLORS;
  /** @param {number} index @param {string} role @param {string} color @returns {Mark} */
  const member = (index, role, color) => {
    const layer = layers[index];
    return { key: `${role} ${index}`, name: `${role} ${layer.name}`, color, shape: "line", layer };
  };
  const shown = [...new Set([state.layer, state.otherLayer])].filter((index) => index >= 0);
  const ranked = [...boxplot.outliers].sort((a, b) => boxplot.shareOutside[b] - boxplot.shareOutside[a]);
  const inSpace = ranked.filter((index) => shown.includes(index));
  const strong = inSpace.length > 0 ? inSpace : ranked.slice(0, 1);
  /** Those in the spatial views, or else the farthest, stand out. @param {number} index @returns {Mark} */
  const outlier = (index) => {
    const pale = !strong.includes(index);
    const mark = member(index, "Outlier", pale ? otherOutliers : outliers);
    return { ...mark, shape: "dashes", behind: true, opacity: pale ? 0.35 : 0.65, pale, outlier: index };
  };
  const special = [boxplot.median, ...boxplot.outliers];
  const others = shown.filter((index) => !special.includes(index));
  return [
    { ...member(boxplot.median, "Median", median), opacity: 0.22, trend: true },
    { key: "central", name: "Central 50%", color: central, shape: "area", layer: bands[0], upper: bands[1] },
    {
      key: "whiskers",
      name: "Whiskers",
      color: whiskers,
      fill: envelope,
      shape: "line",
      layer: bands[2],
      upper: bands[3],
      opacity: 0.6,
    },
    ...others.map((index) => ({ ...member(index, "Member", "#007a59"), opacity: 0.2, trend: true })),
    ...ranked.map(outlier),
  ];
}

/** @param {Scene} scene @param {State} state @returns {Strip[]} */
export function visibleStrips(scene, state) {
  const marks = allMarks(scene, state).filter((mark) => !state.hidden.has(mark.key));
  if (state.mode === "stacked" && marks.length > 0) {
    return marks.map((mark) => ({ label: mark.name, range: mark.layer.range, marks: [mark] }));
  }
  const layers = marks.length > 0 ? marks.map((mark) => mark.layer) : scene.layers;
  /** @type {Pair} */
  const range = [Math.min(...layers.map((l) => l.range[0])), Math.max(...layers.map((l) => l.range[1]))];
  const shown = scene.layers[state.layer];
  /** @param {Mark} mark */
  const height = (mark) => (mark.fill ? 0 : mark.upper ? 1 : mark.pale ? 2 : mark.layer === shown ? 4 : 3);
  marks.sort((a, b) => height(a) - height(b));
  return [{ label: scene.valueName, range, marks: withSpotlight(marks, state.spotlight) }];
}

/** Fade all marks but one, and put that on top. @param {Mark[]} marks @param {string} key */
function withSpotlight(marks, key) {
  const lit = marks.find((mark) => mark.key === key);
  if (!lit) return marks;
  const faded = marks
    .filter((mark) => mark !== lit)
    .map((mark) => ({ ...mark, strength: mark.upper ? 0.5 : 0.15 }));
  const color = lit.pale ? BOXPLOT_COLORS.outliers : lit.color;
  return [...faded, { ...lit, color, strength: 1, behind: false, opacity: 0.4, trend: !lit.upper }];
}

/**
 * The marks to read out at a cell, each with its value as text. Of too many, the members in the spatial
 * views come first.
 * @param {Scene} scene @param {State} state @param {number} cell
 */
export function readOut(scene, state, cell) {
  const marks = allMarks(scene, state).filter((mark) => !state.hidden.has(mark.key));
  const shown = [scene.layers[state.layer], scene.layers[state.otherLayer]];
  /** @param {Mark} mark */
  const minor = (mark) => Number(!mark.upper && !shown.includes(mark.layer));
  if (marks.length > MOST_READ_OUT) marks.sort((a, b) => minor(a) - minor(b));
  return marks.slice(0, MOST_READ_OUT).map((mark) => {
    const layers = mark.upper ? [mark.layer, mark.upper] : [mark.layer];
    return { mark, text: layers.map((layer) => formatCell(layer, cell)).join(" to ") };
  });
}
