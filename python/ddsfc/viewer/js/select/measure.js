// The brushes' cells, volume and means. A sample answers at once, and the exact figures follow in pieces,
// so that a drag never waits for millions of cells.
import { brushFinder, cellsOf, strideFor } from "./brushes.js";

/** @import { Store } from "../core/store.js" */
/** @import { Brush, Numbers, Scene } from "../core/types.js" */
/** @typedef {{brush: Brush, cells: number, volume: number, means: number[]}} Row */
/**
 * @typedef {object} Measures
 * @property {Row[]} rows
 * @property {number} selected It counts no cell twice.
 * @property {boolean} exact
 * @property {boolean} settled Whether no better ones will follow.
 */

const READS_AT_ONCE = 1 << 17;

/**
 * Report the measures whenever the brushes change, at first perhaps as an estimate.
 * @param {Scene} scene @param {Store} store @param {(measures: Measures) => void} report
 */
export function watchMeasures(scene, store, report) {
  let timer = 0;
  /** @type {Brush[] | null} The brushes whose exact measures were last reported. */
  let known = null;
  store.signal.addEventListener("abort", () => clearTimeout(timer));
  store.watch(["lit", "brushing"], () => {
    const { lit: brushes, brushing } = store.state;
    if (brushes === known) return;
    clearTimeout(timer);
    const first = estimate(scene, brushes);
    known = first.exact ? brushes : null;
    report(first);
    if (first.exact || brushing) return;
    const work = inPieces(scene, brushes, 1);
    const advance = () => {
      const { done, value } = work.next();
      if (!done) timer = setTimeout(advance);
      else {
        known = brushes;
        report(value);
      }
    };
    timer = setTimeout(advance);
  });
}

/** From as many cells as can be read at once. @param {Scene} scene @param {Brush[]} brushes */
export function estimate(scene, brushes) {
  const positions = brushes.reduce((sum, { start, stop }) => sum + stop - start, 0);
  return measure(scene, brushes, strideFor(positions, positionsAtOnce(scene)));
}

/** @param {Scene} scene @param {Brush[]} brushes @param {number} [stride] */
export function measure(scene, brushes, stride = 1) {
  const work = inPieces(scene, brushes, stride);
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}

/** @param {Scene} scene */
function positionsAtOnce(scene) {
  return Math.ceil(READS_AT_ONCE / (scene.meanNames.length + 2));
}

/** @param {Scene} scene @param {Brush[]} brushes @param {number} stride @returns {Generator<void, Measures>} */
function* inPieces(scene, brushes, stride) {
  const layers = scene.layers.slice(0, scene.meanNames.length);
  const piece = stride * positionsAtOnce(scene);
  const rows = [];
  let selected = 0;
  for (const [index, brush] of brushes.entries()) {
    const before = brushes
      .slice(0, index)
      .filter(({ start, stop }) => start < brush.stop && stop > brush.start);
    const earlier = brushFinder(scene, before);
    const length = brush.stop - brush.start;
    const scale = length / Math.ceil(length / stride);
    const totals = layers.map(() => ({ sum: 0, count: 0 }));
    let [count, volume] = [0, 0];
    for (let start = brush.start; start < brush.stop; start += piece) {
      const cells = cellsOf(scene, brush, stride, start, Math.min(start + piece, brush.stop));
      const weight = scene.space.weigh(cells);
      count += scale * weight[0];
      volume += scale * weight[1];
      selected +=
        scale *
        (before.length > 0 ? scene.space.weigh(cells.filter((cell) => earlier(cell) < 0)) : weight)[0];
      for (const [layer, { values }] of layers.entries()) add(values, cells, totals[layer]);
      yield;
    }
    rows.push({
      brush,
      cells: Math.round(count),
      volume,
      means: totals.map(({ sum, count }) => sum / count),
    });
  }
  return { rows, selected: Math.round(selected), exact: stride === 1, settled: stride === 1 };
}

/** @param {Numbers} values @param {Int32Array} cells @param {{sum: number, count: number}} total */
function add(values, cells, total) {
  let { sum, count } = total;
  for (let i = 0; i < cells.length; i++) {
    const value = values[cells[i]];
    if (Number.isNaN(value)) continue;
    sum += value;
    count++;
  }
  Object.assign(total, { sum, count });
}
