// How a chart is divided into strips, each with one value axis, and which marks go into which.
import { differenceIndex, givenIndex, withUnit } from "../core/layers.js";
import { allMarks } from "./marks.js";

/** @import { State } from "../core/state.js" */
/** @import { Layer, Pair, Scene } from "../core/types.js" */
/** @import { Mark } from "./marks.js" */
/**
 * @typedef {object} Strip
 * @property {string} label
 * @property {Pair} range
 * @property {Mark[]} marks The last is on top.
 * @property {number} layer The one whose values a brush bounds here. A heat map has -1.
 * @property {number} weight Its share of the chart's height.
 * @property {boolean} [ownScales] Each mark fills the height with its own range, and the axis is the top one's.
 */

/** @param {Scene} scene @param {State} state */
export function visibleMarks(scene, state) {
  return allMarks(scene, state).filter((mark) => !state.hidden.includes(mark.key));
}

/** @param {Scene} scene @param {State} state @returns {Strip[]} */
export function stripsOf(scene, state) {
  const { mode } = state;
  const marks = visibleMarks(scene, state).sort((a, b) => a.height - b.height);
  /** @param {string} label @param {Mark[]} within @param {Layer} layer @param {number} weight @returns {Strip} */
  const strip = (label, within, layer, weight = 1) => ({
    label,
    range: layer.range,
    marks: within,
    layer: scene.layers.indexOf(layer),
    weight,
  });
  if (mode === "stacked" && marks.length > 0)
    return marks.map((mark) => strip(scene.shortNames[scene.layers.indexOf(mark.layer)], [mark], mark.layer));

  const spreads = marks.filter((mark) => mark.key === "spread");
  const spreadStrips = spreads.map((mark) => strip(withUnit(scene, "spread"), [mark], mark.layer, 0.6));
  if (mode === "spread" && spreads.length > 0) return spreadStrips;
  const lines = withSpotlight(
    marks.filter((mark) => mark.key !== "spread"),
    state.spotlight,
  );
  const shown = givenIndex(scene, state.layer);
  const top = lines.at(-1)?.layer;
  if (mode === "difference")
    return [strip(withUnit(scene, "difference"), lines, top ?? scene.layers[differenceIndex(scene, shown)])];
  if (scene.role === "attributes" && top && scene.givenCount > 1)
    return [{ ...strip(`${top.name}; others: own scales`, lines, top), ownScales: true }];
  const main = strip(withUnit(scene, scene.valueName), lines, scene.given[shown]);
  if (!scene.ensemble && top) {
    main.range = [
      Math.min(...lines.map(({ layer }) => layer.range[0])),
      Math.max(...lines.map(({ layer }) => layer.range[1])),
    ];
  }
  if (mode !== "heat") return [main, ...spreadStrips];
  return [main, { label: "time", range: [0, scene.givenCount], marks: [], layer: -1, weight: 2.5 }];
}

/**
 * The layer that the chart is about: of its strips' layers the `preferred` one, or else the one that the
 * spatial views show, or else the first.
 * @param {Scene} scene @param {State} state
 */
export function chartedLayer(scene, state, preferred = -1) {
  const layers = stripsOf(scene, { ...state, spotlight: "" }).map(({ layer }) => layer);
  return [preferred, state.layer].find((layer) => layer >= 0 && layers.includes(layer)) ?? layers[0];
}

/** Fade all marks but one, and put that on top. @param {Mark[]} marks @param {string} key */
function withSpotlight(marks, key) {
  const lit = marks.find((mark) => mark.key === key);
  if (!lit) return marks;
  const faded = marks
    .filter((mark) => mark !== lit)
    .map((mark) => ({ ...mark, strength: mark.upper ? 0.5 : 0.15 }));
  return [...faded, { ...lit, range: 0.16, middle: 0.4 }];
}
