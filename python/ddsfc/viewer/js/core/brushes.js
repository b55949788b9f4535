// Adding, changing and removing brushes. Where brushes overlap, the first in the list colours a cell.
import { BRUSH_COLORS } from "./colors.js";

/** @import { Store } from "./store.js" */
/** @import { Brush, Pair } from "./types.js" */

/** The id for a new brush, or -1 after saying that there is none. @param {Store} store */
export function freeId(store) {
  const id = BRUSH_COLORS.findIndex((_, free) => store.state.brushes.every((brush) => brush.id !== free));
  if (id < 0) store.set({ message: `All ${BRUSH_COLORS.length} brushes are in use. Remove one first.` });
  return id;
}

/** Add a brush, or replace the one in its id. @param {Store} store @param {Brush} brush */
export function putBrush(store, brush) {
  const others = store.state.brushes.filter(({ id }) => id !== brush.id);
  store.set({ brushes: [...others, brush].sort((a, b) => a.id - b.id), active: brush.id, message: "" });
}

/** @param {Store} store @param {number} id */
export function removeBrush(store, id) {
  const brushes = store.state.brushes.filter((brush) => brush.id !== id);
  store.set({ brushes, active: brushes.at(-1)?.id ?? -1, message: "" });
}

/** The id of the brush that holds a position, or -1. @param {Brush[]} brushes @param {number} position */
export function brushAt(brushes, position) {
  for (const brush of brushes) {
    if (position >= brush.start && position < brush.stop) return brush.id;
  }
  return -1;
}

/** The selection as sorted stretches that do not overlap. @param {Brush[]} brushes */
export function stretches(brushes) {
  /** @type {Pair[]} */
  const merged = [];
  for (const { start, stop } of [...brushes].sort((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], stop);
    else merged.push([start, stop]);
  }
  return merged;
}
