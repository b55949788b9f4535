// Measures the brushes: their number of cells, their volume and each layer's mean.
//
// A sample answers at once, so that a drag never waits for millions of cells. When the drag ends, the final
// figures follow. They come from Python if the page is reduced or rounded and can ask. Otherwise they come
// from all the page's cells, a piece at a time, and in a reduced page they stay approximate.
import { latestOnly, retryLater } from "../full/ask.js";
import { brushFinder, cellsOf, frontToBack, isPartial, litCells, litStretch, strideFor } from "./brushes.js";

/** @import { Store } from "../core/store.js" */
/** @import { Brush, Numbers, Pair, Scene } from "../core/types.js" */
/** @import { Ask } from "../full/ask.js" */
/** @typedef {{brush: Brush, cells: number, volume: number, means: number[]}} Row */
/**
 * @typedef {object} Measures
 * @property {Row[]} rows One for each brush.
 * @property {number} selected The number of cells in any brush. No cell counts twice.
 * @property {boolean} exact False for an estimate from a sample, or from the cells that a reduced page shows.
 * @property {boolean} settled Whether these are the final figures.
 */

const READS_AT_ONCE = 1 << 17;

/**
 * Report the measures whenever the brushes change, at first perhaps as an estimate.
 * @param {Scene} scene @param {Store} store @param {(measures: Measures) => void} report
 */
export function watchMeasures(scene, store, report) {
  const inTurn = latestOnly();
  /** @type {Brush[] | null} The brushes whose final figures have been reported, or are on their way. */
  let handled = null;
  store.watch(["brushes", "brushing"], () => {
    const { brushes, brushing } = store.state;
    if (brushes === handled) return;
    const shown = brushes.map((brush) => litStretch(scene, brush));
    const count = shown.reduce((sum, { start, stop }) => sum + stop - start, 0);
    const first = measure(scene, brushes, strideFor(count, cellsAtOnce(scene)));
    if (scene.ask && brushes.length > 0) first.exact = first.settled = false;
    handled = brushing && !first.settled ? null : brushes;
    report(first);
    if (!brushing && !first.settled) inTurn(() => reportFinal(scene, store, brushes, report));
  });
}

/**
 * Report the final figures, unless the brushes change before they are known.
 * @param {Scene} scene @param {Store} store @param {Brush[]} brushes @param {(measures: Measures) => void} report
 */
async function reportFinal(scene, store, brushes, report) {
  const isCurrent = () => brushes === store.state.brushes && !store.signal.aborted;
  let isExact = false;
  /** Report Python's answer. After a failure, ask again. @param {Ask} ask */
  async function reportExact(ask, failures = 0) {
    const answer = await askPython(scene, ask, brushes).catch((error) => {
      if (isCurrent()) store.set({ message: `The figures are estimates: ${error.message}.` });
      retryLater(failures, () => isCurrent() && reportExact(ask, failures + 1));
    });
    if (!answer || !isCurrent()) return;
    isExact = true;
    report(answer.measures);
    store.set({ lit: frontToBack(brushes).map((brush) => answer.lit[brushes.indexOf(brush)]) });
    if (failures > 0) store.set({ message: "" });
  }
  if (scene.ask) await reportExact(scene.ask);
  const work = inPieces(scene, brushes, 1);
  while (isCurrent() && !isExact) {
    const { done, value } = work.next();
    if (done) return report(value);
    await new Promise((resume) => setTimeout(resume));
  }
}

/**
 * The exact measures. For a brush of few cells, Python also lists the bins that hold them, which are then lit.
 * @param {Scene} scene @param {Ask} ask @param {Brush[]} brushes
 */
async function askPython(scene, ask, brushes) {
  /** @type {{rows: {cells: number, volume: number, means: (number | null)[], bins: Pair[] | null}[], selected: number}} */
  const answer = JSON.parse(await (await ask({ ask: "measures", brushes })).text());
  const rows = answer.rows.map(({ cells, volume, means }, index) => ({
    brush: brushes[index],
    cells,
    volume,
    means: means.map((mean) => mean ?? Number.NaN),
  }));
  return {
    measures: { rows, selected: answer.selected, exact: true, settled: true },
    lit: answer.rows.map(({ bins }, index) =>
      bins ? litCells(scene, brushes[index].id, bins) : litStretch(scene, brushes[index]),
    ),
  };
}

/** Measure brushes in one go, from every `stride`-th of the page's cells. @param {Scene} scene @param {Brush[]} brushes */
export function measure(scene, brushes, stride = 1) {
  const work = inPieces(scene, brushes, stride);
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}

/** How many cells can be measured without holding up a frame. @param {Scene} scene */
function cellsAtOnce(scene) {
  return Math.ceil(READS_AT_ONCE / (scene.meanNames.length + 2));
}

/**
 * Measure brushes from every `stride`-th of the page's cells, and pause after each piece of the work.
 * @param {Scene} scene @param {Brush[]} brushes @param {number} stride @returns {Generator<void, Measures>}
 */
function* inPieces(scene, brushes, stride) {
  const { space } = scene;
  const layers = scene.layers.slice(0, scene.meanNames.length);
  const piece = stride * cellsAtOnce(scene);
  const rows = [];
  let selected = 0;
  for (const [index, brush] of brushes.entries()) {
    const overlapping = brushes
      .slice(0, index)
      .filter(({ start, stop }) => start < brush.stop && stop > brush.start)
      .map((other) => litStretch(scene, other));
    const earlierBrushOf = brushFinder(scene, overlapping);
    const lit = litStretch(scene, brush);
    const totals = layers.map(() => ({ sum: 0, count: 0 }));
    let [count, shared, volume] = [0, 0, 0];
    for (let start = lit.start; start < lit.stop; start += piece) {
      const cells = cellsOf(scene, lit, stride, start, Math.min(start + piece, lit.stop));
      const [held, weights] = [space.countOf(cells), space.weightsOf(cells)];
      count += held;
      volume += weights ? weights.reduce((a, b) => a + b, 0) : held;
      if (overlapping.length > 0) shared += space.countOf(cells.filter((cell) => earlierBrushOf(cell) >= 0));
      for (const [layer, { values }] of layers.entries()) addValues(values, cells, weights, totals[layer]);
      yield;
    }
    // A whole stretch holds as many cells as it is long. For any other brush, the sample is scaled up.
    const length = lit.stop - lit.start;
    const cells = isPartial(lit)
      ? Math.round(count && (count * length) / Math.ceil(length / stride))
      : brush.stop - brush.start;
    selected += cells - Math.round(shared && (shared * cells) / count);
    rows.push({
      brush,
      cells,
      volume: (count > 0 ? volume * (cells / count) : cells) * (space.volume?.ofCell ?? 0),
      means: totals.map(({ sum, count }) => sum / count),
    });
  }
  return { rows, selected, exact: stride === 1 && !scene.full.reduced, settled: stride === 1 };
}

/**
 * Add the values that are not missing to a total, each by its cell's weight if there are any.
 * @param {Numbers} values @param {Int32Array} cells @param {Float64Array | null} weights @param {{sum: number, count: number}} total
 */
function addValues(values, cells, weights, total) {
  let { sum, count } = total;
  for (let i = 0; i < cells.length; i++) {
    const value = values[cells[i]];
    if (Number.isNaN(value)) continue;
    const weight = weights ? weights[i] : 1;
    sum += weight * value;
    count += weight;
  }
  Object.assign(total, { sum, count });
}

/** The cell with the greatest of a layer's values among some cells, or -1. @param {Numbers} values @param {Int32Array} cells */
export function greatestOf(values, cells) {
  let [greatest, found] = [-Infinity, -1];
  for (let i = 0; i < cells.length; i++) {
    if (values[cells[i]] > greatest) [greatest, found] = [values[cells[i]], cells[i]];
  }
  return found;
}
