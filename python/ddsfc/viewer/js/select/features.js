// Selecting a feature by a click, and growing and shrinking a brush through the segments.
import { positionOf } from "../core/layers.js";
import { lastAtMost } from "../core/numbers.js";
import { activeBrush, freeId, putBrush } from "./brushes.js";

/** @import { Click } from "../core/gestures.js" */
/** @import { Store } from "../core/store.js" */
/** @import { Pair, Scene, Spot } from "../core/types.js" */

/**
 * The segments that hold a position, from the smallest outward, and the one that a click selects.
 * @param {Scene} scene @param {number} position
 */
function segmentsAround({ features: { starts, stops, larger, clicked } }, position) {
  const smallest = lastAtMost(starts.slice(0, clicked.length), position);
  /** @type {Pair[]} */
  const nested = [];
  for (let index = smallest; index >= 0; index = larger[index]) nested.push([starts[index], stops[index]]);
  return { nested, start: starts[clicked[smallest]], stop: stops[clicked[smallest]] };
}

/** Of some cells, the first that lies in the feature which holds most of them, or -1. @param {Scene} scene @param {number[]} cells */
export function mostTypical(scene, cells) {
  const starts = cells.map((cell) => segmentsAround(scene, positionOf(scene.curves[0], cell)).start);
  const votes = starts.map((start) => starts.filter((other) => other === start).length);
  return cells[votes.indexOf(Math.max(...votes))] ?? -1;
}

/**
 * Mark a cell, and select its feature in place of the one that was clicked before.
 * @param {Scene} scene @param {Store} store @param {number} cell Or -1. @param {Click} kind
 * @param {Spot | null} [spot] In a reduced page, the exact place that the cell stands for.
 * @returns {() => void} A function that undoes the click.
 */
export function clickCell(scene, store, cell, kind, spot = null) {
  const { brushes, active, clicked, past, future, picked, pickedSpot, slice } = store.state;
  const position = positionOf(scene.curves[0], cell, spot);
  const clears = position < 0 || position === positionOf(scene.curves[0], picked, pickedSpot);
  if (position < 0 || kind === "mark") store.set({ picked: clears ? -1 : cell, pickedSpot: spot });
  else {
    const { start, stop } = segmentsAround(scene, position);
    const same = brushes.find((brush) => brush.start === start && brush.stop === stop);
    const id = same?.id ?? (kind === "select" && clicked >= 0 ? clicked : freeId(store));
    const more = { picked: cell, pickedSpot: spot, clicked: same && id !== clicked ? -1 : id };
    if (id >= 0) putBrush(store, same ?? { id, start, stop }, more);
  }
  return () => store.set({ brushes, active, clicked, past, future, picked, pickedSpot, slice });
}

/** Make the active brush the smallest segment around it. @param {Scene} scene @param {Store} store */
export function grow(scene, store) {
  resize(scene, store, "The brush holds the whole curve.", (own, nested) =>
    nested.find((other) => exceeds(other, own)),
  );
}

/** Make the active brush the largest segment inside it. @param {Scene} scene @param {Store} store */
export function shrink(scene, store) {
  resize(scene, store, "No smaller segment lies here.", (own, nested) =>
    nested.reverse().find((other) => exceeds(own, other)),
  );
}

/** @param {Pair} outer @param {Pair} inner */
function exceeds(outer, inner) {
  return outer[0] <= inner[0] && outer[1] >= inner[1] && outer[1] - outer[0] > inner[1] - inner[0];
}

/**
 * @param {Scene} scene @param {Store} store @param {string} message Shown if there is no such segment.
 * @param {(own: Pair, nested: Pair[]) => Pair | undefined} choose From those around the marked cell, if the
 *   brush holds it, or else around the brush's middle.
 */
function resize(scene, store, message, choose) {
  const brush = activeBrush(store.state);
  if (!brush) return;
  const { start, stop } = brush;
  const picked = positionOf(scene.curves[0], store.state.picked, store.state.pickedSpot);
  const { nested } = segmentsAround(
    scene,
    picked >= start && picked < stop ? picked : Math.floor((start + stop) / 2),
  );
  const chosen = choose([start, stop], nested);
  if (chosen) putBrush(store, { ...brush, start: chosen[0], stop: chosen[1] });
  else store.set({ message });
}
