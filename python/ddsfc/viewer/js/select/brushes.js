// Adding, changing and removing brushes, and which cells they hold.
import { BRUSH_COLORS } from "../core/colors.js";

/** @import { State } from "../core/state.js" */
/** @import { Store } from "../core/store.js" */
/** @import { Bounds, Brush, Layer, Lit, Numbers, Scene } from "../core/types.js" */
/** @typedef {{layers: Layer[], curves: {rank: Numbers}[]}} Cells Those of a scene, or of a patch. */

const MOST_UNDONE = 100;

/** The id for a new brush, or -1 after saying that there is none. @param {Store} store */
export function freeId(store) {
  const id = BRUSH_COLORS.findIndex((_, free) => store.state.brushes.every((brush) => brush.id !== free));
  if (id < 0) store.set({ message: `All ${BRUSH_COLORS.length} brushes are in use. Remove one first.` });
  return id;
}

/** @param {State} state */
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
export function putBrush(store, { id, start, stop, bounds }, more = {}) {
  const others = store.state.brushes.filter((other) => other.id !== id);
  const bounded = bounds && (bounds.low !== null || bounds.high !== null);
  const brushes = [...others, { id, start, stop, bounds: bounded ? bounds : null }].sort(
    (a, b) => a.id - b.id,
  );
  setBrushes(store, brushes, { active: id, ...more });
}

/** @param {Store} store @param {number} id */
export function removeBrush(store, id) {
  setBrushes(
    store,
    store.state.brushes.filter((brush) => brush.id !== id),
  );
}

/** Bounds with one end moved, which pushes the other ahead of it. @param {Bounds} bounds @param {"low" | "high"} end @param {number | null} value */
export function withEnd(bounds, end, value) {
  const moved = { ...bounds, [end]: value };
  const crossed = (moved.low ?? -Infinity) > (moved.high ?? Infinity);
  return crossed ? { ...moved, low: value, high: value } : moved;
}

/** @param {Store} store */
export function beginDrag(store) {
  store.set({ brushing: true, ...remembered(store.state) });
}

/** @param {State} state */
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

/** A test of whether a cell's value is within a brush's bounds. @param {Cells} scene @param {Lit} brush @returns {(cell: number) => boolean} */
export function withinBounds({ layers }, { bounds, cells }) {
  if (cells) return (cell) => cells.has(cell);
  if (!bounds) return () => true;
  const { values } = layers[bounds.layer];
  const [low, high] = [bounds.low ?? -Infinity, bounds.high ?? Infinity];
  return (cell) => values[cell] >= low && values[cell] <= high;
}

/**
 * A function that gives the id of the first brush that holds a cell, or -1.
 * @param {Cells} scene @param {Lit[]} brushes @returns {(cell: number) => number}
 */
export function brushFinder(scene, brushes) {
  const { rank } = scene.curves[0];
  const tests = brushes.map((brush) => withinBounds(scene, brush));
  return (cell) => {
    for (let index = 0; index < brushes.length; index++) {
      const { start, stop, id } = brushes[index];
      if (rank[cell] >= start && rank[cell] < stop && tests[index](cell)) return id;
    }
    return -1;
  };
}

/**
 * The cells that a brush holds among every `stride`-th position of a part of its stretch.
 * @param {Scene} scene @param {Lit} brush If it lists its cells, they are all taken.
 */
export function cellsOf(scene, brush, stride = 1, start = brush.start, stop = brush.stop) {
  const { order } = scene.curves[0];
  if (brush.cells) return Int32Array.from(brush.cells.keys());
  if (stride === 1 && !brush.bounds) return order.subarray(start, stop);
  const within = withinBounds(scene, brush);
  const cells = new Int32Array(Math.ceil((stop - start) / stride));
  let count = 0;
  for (let position = start; position < stop; position += stride) {
    if (within(order[position])) cells[count++] = order[position];
  }
  return cells.subarray(0, count);
}

/** An odd stride, which no block of cells shares, that takes at most about `most` of `count`. @param {number} count @param {number} most */
export function strideFor(count, most) {
  return count <= most ? 1 : Math.ceil(count / most) | 1;
}
