// Adds, changes and removes brushes, and tells which cells they hold.
import { BRUSH_COLORS } from "../core/colors.js";

/** @import { State } from "../core/state.js" */
/** @import { Store } from "../core/store.js" */
/** @import { Bounds, Brush, Layer, Lit, Numbers, Pair, Scene } from "../core/types.js" */
/** @import { Tracks } from "../moving/tracks.js" */
/** @typedef {{layers: Layer[], curves: {rank: Numbers}[]}} Cells The cells of a scene, or of a box. */

const MOST_UNDONE = 100;

/** The id for a new brush. If all are in use, it shows a message and returns -1. @param {Store} store */
export function freeId(store) {
  const id = BRUSH_COLORS.findIndex((_, free) => store.state.brushes.every((brush) => brush.id !== free));
  if (id < 0) store.set({ message: `All ${BRUSH_COLORS.length} brushes are in use. Remove one first.` });
  return id;
}

/** The brush that was last touched, if any. @param {State} state */
export function activeBrush({ brushes, active }) {
  return brushes.find(({ id }) => id === active);
}

/**
 * Replace all brushes, in a way that can be undone. A drag is undone as a whole, from `beginDrag`.
 * @param {Store} store @param {Brush[]} brushes @param {Partial<State>} [more]
 */
export function setBrushes(store, brushes, more = {}) {
  const { state } = store;
  if (JSON.stringify(brushes) === JSON.stringify(state.brushes)) return store.set(more);
  const history = state.brushing ? {} : remembered(state);
  store.set({ brushes, active: brushes.at(-1)?.id ?? -1, clicked: -1, message: "", ...history, ...more });
}

/** Add a brush, or replace the one with its id. @param {Store} store @param {Brush} brush @param {Partial<State>} [more] */
export function putBrush(store, { id, start, stop, bounds, feature, track, name }, more = {}) {
  const others = store.state.brushes.filter((other) => other.id !== id);
  const bounded = bounds && (bounds.low !== null || bounds.high !== null);
  const brush = {
    id,
    start,
    stop,
    bounds: bounded ? bounds : null,
    ...(feature && { feature }),
    ...(track && { track }),
    ...(name && { name }),
  };
  const brushes = [...others, brush].sort((a, b) => a.id - b.id);
  setBrushes(store, brushes, { active: id, ...more });
}

/** @param {Store} store @param {number} id */
export function removeBrush(store, id) {
  setBrushes(
    store,
    store.state.brushes.filter((brush) => brush.id !== id),
  );
}

/** Bounds with one end moved. If it passes the other end, it takes that along. @param {Bounds} bounds @param {"low" | "high"} end @param {number | null} value */
export function withEnd(bounds, end, value) {
  const moved = { ...bounds, [end]: value };
  const crossed = (moved.low ?? -Infinity) > (moved.high ?? Infinity);
  return crossed ? { ...moved, low: value, high: value } : moved;
}

/**
 * The bounds of a brush, moved to a layer. They keep their ends only on the same scale. The message tells
 * of the move, if it is one.
 * @param {Scene} scene @param {Brush} brush @param {number} layer @returns {{bounds: Bounds, message: string}}
 */
export function boundsOn({ layers }, { id, bounds }, layer) {
  const open = { layer, low: null, high: null };
  if (!bounds || bounds.layer === layer) return { bounds: bounds ?? open, message: "" };
  const [from, to] = [layers[bounds.layer], layers[layer]];
  const message = `Brush ${id + 1} now bounds ${to.name}, and no longer ${from.name}.`;
  return { bounds: from.scale === to.scale ? { ...bounds, layer } : open, message };
}

/** @param {Store} store */
export function beginDrag(store) {
  store.set({ brushing: true, ...remembered(store.state) });
}

/** The undo history with the present brushes added. @param {State} state */
function remembered({ past, brushes }) {
  return { past: [...past.slice(-MOST_UNDONE), brushes], future: [] };
}

/** Undo from the past, or redo from the future. @param {Store} store @param {"past" | "future"} from */
export function travel(store, from) {
  const { state } = store;
  const to = from === "past" ? "future" : "past";
  const brushes = state[from].at(-1);
  if (!brushes || state.brushing) return;
  const active = (brushes.find((brush) => !state.brushes.includes(brush)) ?? brushes.at(-1))?.id ?? -1;
  const history = { [from]: state[from].slice(0, -1), [to]: [...state[to], state.brushes] };
  store.set({ brushes, active, clicked: -1, message: "", ...history });
}

/**
 * The brushes in the order in which they claim a cell, as `front_to_back` in _brushes.py has it. Each comes
 * after the earlier ones, except those inside which it lies and which would hide it.
 * @param {Brush[]} brushes
 */
export function frontToBack(brushes) {
  /** @type {Brush[]} */
  const ordered = [];
  for (const brush of brushes) {
    const around = ordered.findIndex(({ start, stop, bounds }) =>
      start === brush.start && stop === brush.stop
        ? brush.bounds && !bounds
        : start <= brush.start && brush.stop <= stop,
    );
    ordered.splice(around < 0 ? ordered.length : around, 0, brush);
  }
  return ordered;
}

/** Keep the state's `lit` in step with its brushes. @param {Scene} scene @param {Store} store */
export function lightBrushes(scene, store) {
  const { tracks } = scene;
  store.watch(tracks ? ["brushes", "layer"] : ["brushes"], () => {
    const { brushes, layer } = store.state;
    store.set({
      lit: frontToBack(brushes).map((brush) =>
        tracks ? litTrack(scene, tracks, brush, layer) : litStretch(scene, brush),
      ),
    });
  });
}

/**
 * A brush that holds its track's cells at one step.
 * @param {Scene} scene @param {Tracks} tracks @param {Brush} brush @param {number} step @returns {Lit}
 */
function litTrack({ curves: [{ order }] }, tracks, brush, step) {
  const labels = tracks.labelsAt(step);
  return { ...brush, start: 0, stop: order.length, step, within: (cell) => labels[cell] === brush.track };
}

/** A brush with its ends as ranks among the page's cells. @param {Scene} scene @param {Brush} brush @returns {Lit} */
export function litStretch({ full, islands }, brush) {
  const lit = { ...brush, start: full.shownBefore(brush.start), stop: full.shownBefore(brush.stop) };
  const { feature } = brush;
  if (!feature) return lit;
  const [within, size] = [islands.holder(feature), islands.get(feature)?.shown[feature.island]];
  return size === lit.stop - lit.start ? lit : { ...lit, within, size };
}

/** Whether a brush may leave out some cells of its stretch. @param {Lit} brush */
export function isPartial({ bounds, cells, within }) {
  return Boolean(bounds || cells || within);
}

/**
 * A brush that holds exactly the listed cells of the page.
 * @param {Scene} scene @param {number} id @param {Pair[]} listed Each cell, and an offset in its bin. @returns {Lit}
 */
export function litCells({ curves: [{ rank }] }, id, listed) {
  const cells = new Map(listed.filter(([cell]) => rank[cell] >= 0));
  const ranks = Int32Array.from(cells.keys(), (cell) => rank[cell]).sort();
  return { id, start: ranks[0] ?? 0, stop: (ranks.at(-1) ?? -1) + 1, cells };
}

/**
 * Make the test of whether a brush holds a cell. This is the page's one definition of what a brush selects.
 * A brush that is not partial holds its whole stretch, which the views use as a shortcut.
 * @param {Cells} scene @param {Lit} brush @returns {(cell: number) => boolean}
 */
export function holder({ layers, curves: [{ rank }] }, { start, stop, bounds, cells, within }) {
  if (cells) return (cell) => rank[cell] >= start && rank[cell] < stop && cells.has(cell);
  /** @param {number} cell */
  const inStretch = (cell) => rank[cell] >= start && rank[cell] < stop && (!within || within(cell));
  if (!bounds) return inStretch;
  const { values } = layers[bounds.layer];
  const [low, high] = [bounds.low ?? -Infinity, bounds.high ?? Infinity];
  return (cell) => values[cell] >= low && values[cell] <= high && inStretch(cell);
}

/**
 * Make a function that gives the id of the first brush that holds a cell, or -1.
 * @param {Cells} scene @param {Lit[]} brushes @returns {(cell: number) => number}
 */
export function brushFinder(scene, brushes) {
  const holders = brushes.map((brush) => holder(scene, brush));
  return (cell) => {
    for (let index = 0; index < holders.length; index++) if (holders[index](cell)) return brushes[index].id;
    return -1;
  };
}

/**
 * The cells that a brush holds among every `stride`-th rank from `start` to `stop`.
 * @param {Scene} scene @param {Lit} brush If it lists its cells, they are all returned.
 */
export function cellsOf(scene, brush, stride = 1, start = brush.start, stop = brush.stop) {
  const { order } = scene.curves[0];
  if (brush.cells) return Int32Array.from(brush.cells.keys());
  if (stride === 1 && !isPartial(brush)) return order.subarray(start, stop);
  const holds = holder(scene, brush);
  const cells = new Int32Array(Math.ceil((stop - start) / stride));
  let count = 0;
  for (let rank = start; rank < stop; rank += stride) if (holds(order[rank])) cells[count++] = order[rank];
  return cells.subarray(0, count);
}

/**
 * A stride that takes at most about `most` of `count` cells. It is odd, so that it does not fall in step with
 * the curve's blocks of 4 or 8 cells. @param {number} count @param {number} most
 */
export function strideFor(count, most) {
  return count <= most ? 1 : Math.ceil(count / most) | 1;
}
