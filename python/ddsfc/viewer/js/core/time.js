// Where the time steps lie on a time axis. Unevenly spaced steps leave gaps, as in `ddsfc.plot.heat_map`.
import { lastAtMost } from "./numbers.js";

/** @import { Box, Pair, Scene } from "./types.js" */

const GAP = 1.6; // Times that lie so many usual steps apart have a gap between them.

/** @type {WeakMap<Scene, Pair[]>} */
const known = new WeakMap();

/** Each step's start and end, as shares of the time axis. A step reaches halfway to the next, but not into a gap. @param {Scene} scene */
export function stepSpans(scene) {
  let spans = known.get(scene);
  if (spans) return spans;
  const times = scene.moments.length > 0 ? scene.moments : [...scene.given.keys()];
  const intervals = times.slice(1).map((time, step) => time - times[step]);
  const usual = Float64Array.from(intervals).sort()[(intervals.length - 1) >> 1] ?? 1;
  /** @param {number | undefined} interval */
  const reach = (interval = usual) => (interval < GAP * usual ? interval : usual) / 2;
  const [first, whole] = [times[0] - usual / 2, times[times.length - 1] - times[0] + usual];
  spans = times.map((time, step) => [
    (time - reach(intervals[step - 1]) - first) / whole,
    (time + reach(intervals[step]) - first) / whole,
  ]);
  known.set(scene, spans);
  return spans;
}

/** The top and the bottom of a step's row. Time runs downwards. @param {Scene} scene @param {Box} area @param {number} step @returns {Pair} */
export function rowOf(scene, { top, height }, step) {
  const [start, end] = stepSpans(scene)[step];
  return [top + start * height, top + end * height];
}

/** The step at a height, or in a gap the nearest. @param {Scene} scene @param {Box} area @param {number} y */
export function stepAt(scene, { top, height }, y) {
  const spans = stepSpans(scene);
  const borders = spans.map(([start], step) => (step > 0 ? (spans[step - 1][1] + start) / 2 : 0));
  return lastAtMost(borders, (y - top) / height);
}

/** Whether a gap in time follows a step. @param {Scene} scene @param {number} step */
export function endsInGap(scene, step) {
  const spans = stepSpans(scene);
  return step + 1 < spans.length && spans[step + 1][0] - spans[step][1] > 1e-9;
}

/** The step on each line of pixels of an area, or -1 in a gap. No step is lost to a gap. @param {Scene} scene @param {Box} area */
export function stepsOnLines(scene, area) {
  const lines = new Int32Array(Math.ceil(area.height)).fill(-1);
  for (const [step, [start, end]] of stepSpans(scene).entries()) {
    const first = Math.min(Math.round(start * lines.length), lines.length - 1);
    lines.fill(step, first, Math.max(first + 1, Math.round(end * lines.length)));
  }
  return lines;
}
