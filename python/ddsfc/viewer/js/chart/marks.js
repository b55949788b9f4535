// The lines and bands of each mode, with their names and colours.
import { lineColors, RGB_COLORS, themeOf } from "../core/colors.js";
import { differenceIndex, givenIndex, spreadIndex, stepShown } from "../core/layers.js";
import { rankedOutliers } from "../core/state.js";

/** @import { State } from "../core/state.js" */
/** @import { Layer, Scene } from "../core/types.js" */
/**
 * @typedef {object} Mark A line, or a band from `layer` up to `upper`.
 * @property {string} key Marks with one key are one entry of the legend.
 * @property {string} name
 * @property {string} color
 * @property {"line" | "dashes" | "area"} shape
 * @property {Layer} layer
 * @property {number} height The highest is drawn on top.
 * @property {Layer} [upper]
 * @property {string} [fill] Inside a band that is drawn as two lines.
 * @property {number} [range] The opacity of the whole range of the cells in a column.
 * @property {number} [middle] The opacity of their middle 80%. Their mean is always drawn.
 * @property {number} [member] The member whose largest difference the legend can find.
 * @property {boolean} [outlier]
 * @property {number} [strength] Scales all its opacities.
 */

const IN_FULL = { range: 0.22, middle: 0.5 };

/** Every mark of the mode, hidden or not, in the legend's order. @param {Scene} scene @param {State} state @returns {Mark[]} */
export function allMarks(scene, state) {
  const { given, role } = scene;
  const { mode } = state;
  const theme = themeOf(state);
  if (mode === "spread") return [spreadMark(scene, state)];
  if (mode === "boxplot")
    return [...boxplotMarks(scene, state), ...(scene.ensemble?.narrow ? [spreadMark(scene, state)] : [])];
  const colors =
    role === "colors" ? RGB_COLORS : lineColors(given.length, scene.colorMaps.Viridis, state.dark);
  const compared = mode === "difference" && state.otherLayer > spreadIndex(scene);
  const shown = compared ? givenIndex(scene, state.otherLayer) : stepShown(scene, state);
  const marks = given.map(({ name }, index) => {
    const layer = scene.layers[mode === "difference" ? differenceIndex(scene, index) : index];
    /** @type {Mark} */
    const mark = { key: `layer ${index}`, name, color: colors[index], shape: "line", layer, height: 0 };
    if (mode === "difference") mark.member = index;
    if (mode === "stacked" || mode === "heat" || given.length === 1)
      return { ...mark, ...IN_FULL, color: role === "colors" ? mark.color : theme.signal };
    if (index !== shown)
      return { ...mark, range: Math.min(0.1, 0.5 / given.length), strength: mode === "difference" ? 0.5 : 1 };
    return { ...mark, range: 0.12, middle: 0.3, height: 1, color: scene.ensemble ? theme.ink : mark.color };
  });
  if (mode === "heat") return [{ ...marks[shown], key: "step" }];
  return mode === "difference" ? marks.filter((_, index) => index !== scene.ensemble?.median) : marks;
}

/** @param {Scene} scene @param {State} state @returns {Mark} */
function spreadMark(scene, state) {
  const layer = scene.layers[spreadIndex(scene)];
  const color = themeOf(state).spread;
  return {
    key: "spread",
    name: "Spread (standard deviation)",
    color,
    shape: "line",
    layer,
    height: 0,
    ...IN_FULL,
  };
}

/** @param {Scene} scene @param {State} state @returns {Mark[]} */
function boxplotMarks(scene, state) {
  const { bands, layers } = scene;
  const median = scene.ensemble?.median ?? 0;
  const theme = themeOf(state);
  /** @param {number} index @param {string} role @param {string} color @returns {Mark} */
  const member = (index, role, color) => {
    const layer = layers[index];
    return { key: `${role} ${index}`, name: `${role} ${layer.name}`, color, shape: "line", layer, height: 3 };
  };
  const inViews = [state.layer, state.otherLayer].filter(
    (index) => index >= 0 && index !== spreadIndex(scene),
  );
  const shown = [...new Set(inViews.map((index) => givenIndex(scene, index)))];
  const ranked = rankedOutliers(scene);
  const inSpace = ranked.filter((index) => shown.includes(index));
  const strong = inSpace.length > 0 ? inSpace : ranked.slice(0, 1);
  /** Those in the spatial views, or else the farthest, stand out. @param {number} index @returns {Mark} */
  const outlier = (index) => ({
    ...member(index, "Outlier", strong.includes(index) ? theme.outliers : theme.otherOutliers),
    ...(strong.includes(index) ? { range: 0.14 } : { height: 2 }),
    shape: "dashes",
    member: index,
    outlier: true,
  });
  const others = shown.filter((index) => index !== median && !ranked.includes(index));
  const central = {
    key: "central",
    name: "Central 50%",
    color: theme.central,
    layer: bands[0],
    upper: bands[1],
  };
  const whiskers = {
    key: "whiskers",
    name: "Whiskers",
    color: theme.whiskers,
    layer: bands[2],
    upper: bands[3],
  };
  return [
    { ...member(median, "Median", theme.ink), height: 4 },
    { ...central, shape: "area", height: 1 },
    { ...whiskers, fill: theme.envelope, shape: "line", range: 0.1, height: 0 },
    ...others.map((index) => member(index, "Member", theme.member)),
    ...ranked.map(outlier),
  ];
}
