// Brushes on the full curve: the blocks that they light, and their measures, which are exact only where
// Python can be asked.
import { formatCount } from "../core/numbers.js";
import { estimate, watchMeasures } from "../select/measure.js";
import { latestOnly } from "./ask.js";

/** @import { Store } from "../core/store.js" */
/** @import { Brush, Lit, Pair, Scene } from "../core/types.js" */
/** @import { Measures } from "../select/measure.js" */
/** @import { Ask } from "./ask.js" */
/** @typedef {{cells: number, volume: number, means: (number | null)[], blocks: Pair[] | null}} Answered */

/** Keep `lit` in step with the brushes. A block is lit if the cell that is shown of it is held. @param {Scene} scene @param {Store} store */
export function lightBrushes(scene, store) {
  store.watch(["brushes"], () => store.set({ lit: onCellsShown(scene, store.state.brushes) }));
}

/** @param {Scene} scene @param {Brush[]} brushes @returns {Lit[]} */
function onCellsShown({ full }, brushes) {
  if (!full) return brushes;
  return brushes.map((brush) => ({
    ...brush,
    start: full.shownBefore(brush.start),
    stop: full.shownBefore(brush.stop),
  }));
}

/** As `watchMeasures`. @param {Scene} scene @param {Store} store @param {(measures: Measures) => void} report */
export function watchFullMeasures(scene, store, report) {
  const ask = scene.full?.ask;
  if (!ask)
    return watchMeasures(scene, store, (measures) =>
      report(approximate(scene, store.state.brushes, measures)),
    );
  const inTurn = latestOnly();
  /** @type {Brush[] | null} */
  let asked = null;
  store.watch(["brushes", "brushing"], () => {
    const { brushes, brushing } = store.state;
    if (brushes === asked) return;
    asked = brushing ? null : brushes;
    const guess = approximate(scene, brushes, estimate(scene, onCellsShown(scene, brushes)));
    report({ ...guess, settled: brushes.length === 0 });
    if (brushing || brushes.length === 0) return;
    inTurn(async () => {
      const { measures, lit, message } = await measureInFull(scene, ask, brushes).catch((error) => ({
        measures: { ...guess, settled: true },
        lit: store.state.lit,
        message: `The figures are estimates: ${error.message}.`,
      }));
      if (brushes !== store.state.brushes) return;
      report(measures);
      store.set(message ? { message } : { lit });
    });
  });
}

/** A brush of few cells lights every block that has one of them. @param {Scene} scene @param {Ask} ask @param {Brush[]} brushes */
async function measureInFull(scene, ask, brushes) {
  /** @type {{rows: Answered[], selected: number}} */
  const { rows, selected } = JSON.parse(await (await ask({ ask: "measures", brushes })).text());
  const { rank, order } = scene.curves[0];
  const lit = onCellsShown(scene, brushes).map((brush, index) => {
    const cells = rows[index].blocks?.filter(([cell]) => rank[cell] >= 0);
    return cells ? { id: brush.id, start: 0, stop: order.length, cells: new Map(cells) } : brush;
  });
  const measured = rows.map(({ cells, volume, means }, index) => ({
    brush: brushes[index],
    cells,
    volume,
    means: means.map((mean) => mean ?? Number.NaN),
  }));
  return { measures: { rows: measured, selected, exact: true, settled: true }, lit, message: "" };
}

/**
 * Measures of the cells shown, as those of the brushes. One without bounds holds as many cells as it is long.
 * @param {Scene} scene @param {Brush[]} brushes @param {Measures} measures @returns {Measures}
 */
export function approximate({ space }, brushes, measures) {
  let { selected } = measures;
  const rows = measures.rows.map((row, index) => {
    const brush = brushes[index];
    if (brush.bounds) return { ...row, brush };
    const cells = brush.stop - brush.start;
    const before = brushes.slice(0, index);
    if (before.every(({ start, stop }) => stop <= brush.start || start >= brush.stop))
      selected += cells - row.cells;
    return { ...row, brush, cells, volume: cells * (row.volume / row.cells || (space.volume?.ofCell ?? 0)) };
  });
  return { ...measures, rows, selected, exact: false };
}

/** What the banner adds. @param {Scene} scene */
export function fullNote({ full }) {
  if (!full) return "";
  if (full.ask) return " Zoom in for single cells. The upper chart and selections are exact.";
  return (
    ` This saved page charts all cells in steps of ${formatCount(full.binWidth)}. Its table ` +
    "and saved selections are approximate. For exact ones, serve it: ddsfc view without -o, or View.serve()."
  );
}
