// Adding, changing and removing brushes. Where brushes overlap, the first in the list colours a cell.
import { BRUSH_COLORS } from "./colors.js";

/** @import { Store } from "./store.js" */
/** @import { Brush, Pair } from "./types.js" */

/** The slot for a new brush, or -1 after saying that there is none. @param {Store} store */
export function claimSlot(store) {
  const slot = BRUSH_COLORS.findIndex((_, free) => store.state.brushes.every((brush) => brush.slot !== free));
  if (slot < 0) store.set({ message: `All ${BRUSH_COLORS.length} brushes are in use. Remove one first.` });
  return slot;
}

/** Add a brush, or replace the one in its slot. @param {Store} store @param {Brush} brush */
export function putBrush(store, brush) {
  const others = store.state.brushes.filter(({ slot }) => slot !== brush.slot);
  store.set({ brushes: [...others, brush].sort((a, b) => a.slot - b.slot), active: brush.slot, message: "" });
}

/** @param {Store} store @param {number} slot */
export function removeBrush(store, slot) {
  const brushes = store.state.brushes.filter((brush) => brush.slot !== slot);
  store.set({ brushes, active: brushes.at(-1)?.slot ?? -1, message: "" });
}

/** The slot of the brush that holds a position, or -1. @param {Brush[]} brushes @param {number} position */
export function slotAt(brushes, position) {
  for (const brush of brushes) {
    if (position >= brush.start && position < brush.stop) return brush.slot;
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
