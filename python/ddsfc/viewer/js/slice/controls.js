// Choosing the slice, by hand and by following the marked cell and the active brush.
import { choice, element } from "../core/dom.js";
import { AXIS_NAMES } from "../core/numbers.js";
import { brushFinder, cellsOf, strideFor } from "../select/brushes.js";

/** @import { Store } from "../core/store.js" */
/** @import { Scene } from "../core/types.js" */

const SAMPLES_A_BRUSH = 1 << 14;

/** @param {Scene} scene @param {Store} store */
export function sliceControls(scene, store) {
  const { space } = scene;
  const index = element("input", { type: "range", min: 0, "aria-label": "Slice index" });
  const label = element("span", { class: "place" });
  index.addEventListener("input", () =>
    store.set({ slice: { ...store.state.slice, index: index.valueAsNumber } }),
  );
  const axes = choice("Slice axis", AXIS_NAMES, (axis) => {
    const { picked, sliceCamera } = store.state;
    store.set({
      slice: { axis, index: picked < 0 ? space.slices[axis] >> 1 : space.sliceOf(picked, axis) },
      sliceCamera: { ...sliceCamera, zoom: 1, center: [0.5, 0.5] },
    });
    if (picked < 0) showActiveBrush(scene, store);
  });

  store.watch(["slice"], () => {
    const { slice } = store.state;
    axes.press(slice.axis);
    index.max = String(space.slices[slice.axis] - 1);
    index.valueAsNumber = slice.index;
    label.textContent = index.ariaValueText = space.describeSlice(slice.axis, slice.index);
  });
  store.on(["picked"], () => {
    const { picked, slice } = store.state;
    if (picked >= 0) store.set({ slice: { ...slice, index: space.sliceOf(picked, slice.axis) } });
  });
  store.on(["lit", "active", "brushing"], () => showActiveBrush(scene, store));
  return element("div", { class: "bar foot" }, axes.node, index, label);
}

/**
 * Go to the slice that holds most of the active brush, unless this one holds a fair part or its marked cell.
 * @param {Scene} scene @param {Store} store
 */
export function showActiveBrush(scene, store) {
  const { space } = scene;
  const { slice, picked } = store.state;
  const brush = store.state.lit.find(({ id }) => id === store.state.active);
  if (
    !brush ||
    (picked >= 0 &&
      space.sliceOf(picked, slice.axis) === slice.index &&
      brushFinder(scene, [brush])(picked) >= 0)
  )
    return;
  const stride = strideFor(brush.stop - brush.start, SAMPLES_A_BRUSH);
  let cells = cellsOf(scene, brush, stride);
  // Bounds may leave a few cells of millions, which only a whole pass finds. A drag does not wait for it.
  if (cells.length === 0 && stride > 1 && !store.state.brushing) cells = cellsOf(scene, brush);
  const counts = new Uint32Array(space.slices[slice.axis]);
  for (const cell of cells) counts[space.sliceOf(cell, slice.axis)]++;
  const most = counts.reduce((a, b) => Math.max(a, b));
  if (counts[slice.index] < most / 4) store.set({ slice: { ...slice, index: counts.indexOf(most) } });
}
