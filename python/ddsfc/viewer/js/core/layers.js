// Which layer is which, and how its values are coloured and written.
import { formatCount, formatWithin } from "./numbers.js";

/** @import { State } from "./state.js" */
/** @import { Curve, Layer, Pair, Scene, Spot } from "./types.js" */

/** Stands for a layer's index where three layers are shown together, as red, green and blue. */
export const ALL_COLORS = -1;
export const DIVERGING = "Blue to red";
const LONGEST_WHOLE_NAME = 12;

/** @param {Scene} scene */
export function spreadIndex(scene) {
  return scene.givenCount;
}

/** @param {Scene} scene @param {number} member */
export function differenceIndex(scene, member) {
  return scene.givenCount + 1 + member;
}

/** The given layer from which a layer is derived. For the spread it is the layer shown first. @param {Scene} scene @param {number} index */
export function givenIndex(scene, index) {
  if (index === spreadIndex(scene)) return scene.firstLayer;
  return index > scene.givenCount ? index - differenceIndex(scene, 0) : Math.max(index, 0);
}

/** The time step shown, or while the spread is shown, the one before it. @param {Scene} scene @param {State} state */
export function stepShown(scene, { layer, step }) {
  return layer === spreadIndex(scene) ? step : givenIndex(scene, layer);
}

/** The key of the state that holds the layer of the second 2D view if there is one, or else of the first. @param {State} state */
export function comparingKey(state) {
  return state.otherLayer >= 0 ? "otherLayer" : "layer";
}

/** The values at the ends of the colour map. @param {State} state @param {Layer} layer @returns {Pair} */
export function colorLimits(state, layer) {
  return state.limits[layer.scale] ?? layer.range;
}

/** @param {Pick<Scene, "colorMaps">} scene @param {State} state @param {Layer} layer */
export function colorMapOf(scene, state, layer) {
  return scene.colorMaps[layer.scale === "difference" ? DIVERGING : state.colorMap];
}

/** Long names without the words at their start and end that all of them have. @param {string[]} names */
export function withoutCommonParts(names) {
  if (new Set(names).size < 2 || names.every((name) => name.length <= LONGEST_WHOLE_NAME)) return names;
  const words = names.map((name) => name.split(/(?<=[\s_./-])/));
  /** @param {0 | -1} end */
  const isCommon = (end) => words.every((own) => own.length > 1 && own.at(end) === words[0].at(end));
  while (isCommon(0)) for (const own of words) own.shift();
  while (isCommon(-1)) for (const own of words) own.pop();
  return words.map((own) => own.join("").replace(/[\s_./-]$/, ""));
}

/** @param {Scene} scene @param {string} name */
export function withUnit({ unit }, name) {
  return unit ? `${name} (${unit})` : name;
}

/** @param {Scene} scene @param {Layer} layer @param {number} value */
export function formatIn({ unit }, layer, value) {
  const text = formatWithin(value, layer.range, 5);
  return unit && !Number.isNaN(value) ? `${text} ${unit}` : text;
}

/**
 * A cell's position on a curve, or -1. If `spot` lies in the cell's bin, the position is that of the spot.
 * @param {Curve} curve @param {number} cell @param {Spot | null} [spot]
 */
export function positionOf({ rank, full }, cell, spot = null) {
  return full.reduced && spot?.cell === cell ? spot.position : full.positionOf(rank[cell] ?? -1);
}

/**
 * Which cell of its bin one of the page's cells is. If `spot` lies in that bin, the offset is that of the spot.
 * @param {Scene} scene @param {number} cell @param {Spot | null} [spot]
 */
export function offsetOf({ full }, cell, spot = null) {
  return (spot?.cell === cell ? spot.offset : undefined) ?? full.offsetOf(cell);
}

/** The spot to keep in the state: null where its cell alone tells the position. @param {Curve} curve @param {Spot | null} spot */
export function spotToKeep({ full }, spot) {
  return full.reduced ? spot : null;
}

/** The lines that head a read-out. @param {Scene} scene @param {Spot} spot */
export function describeSpot(scene, spot) {
  const { cell, position, stretch } = spot;
  if (stretch) {
    const [first, last] = [formatCount(stretch[0]), formatCount(stretch[1] - 1)];
    return [first === last ? `Position ${first}` : `Positions ${first} to ${last}`];
  }
  const [which, ...where] = scene.space.describe(cell, offsetOf(scene, cell, spot));
  if (scene.tracks) return [which, ...where]; // A cell's position differs from step to step.
  return [`Position ${formatCount(position)} · ${which}`, ...where];
}
