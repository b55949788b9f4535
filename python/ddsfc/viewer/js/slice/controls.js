// Choosing the slice, by hand and by following the marked cell and the active brush.
import { choice, element } from "../core/dom.js";
import { offsetOf } from "../core/layers.js";
import { AXIS_NAMES } from "../core/numbers.js";
import { gridWithSingleCells } from "../full/box.js";
import { cellsOf, holder, strideFor } from "../select/brushes.js";

/** @import { Store } from "../core/store.js" */
/** @import { Scene } from "../core/types.js" */

const SAMPLES_A_BRUSH = 1 << 14;

/** @param {Scene} scene @param {Store} store */
export function sliceControls(scene, store) {
  const { space } = scene;
  const grid = gridWithSingleCells(scene);
  /** The slider runs the way that the grid is shown. @param {number} axis @param {number} index */
  const turned = (axis, index) => (grid?.axes[axis].flipped ? grid.fullSides[axis] - 1 - index : index);
  const index = element("input", { type: "range", min: 0, "aria-label": "Slice index" });
  const label = element("span", { class: "place" });
  index.addEventListener("input", () => {
    const [{ axis }, value] = [store.state.slice, index.valueAsNumber];
    store.set({ slice: grid ? grid.sliceAt(axis, turned(axis, value)) : { axis, index: value } });
  });
  /** @param {number} axis */
  function throughPicked(axis) {
    const { picked, pickedSpot } = store.state;
    return sliceThrough(scene, axis, picked, offsetOf(scene, picked, pickedSpot));
  }
  const axes = choice("Slice axis", AXIS_NAMES, (axis) => {
    const { picked, sliceCamera } = store.state;
    store.set({
      slice: picked < 0 ? { axis, index: space.slices[axis] >> 1 } : throughPicked(axis),
      sliceCamera: { ...sliceCamera, zoom: 1, center: [0.5, 0.5] },
    });
    if (picked < 0) showActiveBrush(scene, store);
  });

  store.watch(["slice"], () => {
    const { slice } = store.state;
    axes.press(slice.axis);
    index.max = String((grid?.fullSides ?? space.slices)[slice.axis] - 1);
    index.valueAsNumber = grid ? turned(slice.axis, grid.fullIndex(slice)) : slice.index;
    label.textContent = index.ariaValueText = space.describeSlice(slice.axis, slice.index, slice.depth);
  });
  store.on(["picked", "pickedSpot"], () => {
    if (store.state.picked >= 0) store.set({ slice: throughPicked(store.state.slice.axis) });
  });
  store.on(["lit"], () => store.state.brushes !== store.state.restored && showActiveBrush(scene, store));
  store.on(["active", "brushing"], () => showActiveBrush(scene, store));
  return element("div", { class: "bar foot" }, axes.node, index, label);
}

/**
 * Go to the slice that holds most of the active brush, unless the present slice holds a quarter as much,
 * or the brush's marked cell.
 * @param {Scene} scene @param {Store} store
 */
export function showActiveBrush(scene, store) {
  const { space } = scene;
  const { slice, picked } = store.state;
  const brush = store.state.lit.find(({ id }) => id === store.state.active);
  if (
    !brush ||
    (picked >= 0 && space.sliceOf(picked, slice.axis) === slice.index && holder(scene, brush)(picked))
  )
    return;
  const stride = strideFor(brush.size ?? brush.stop - brush.start, SAMPLES_A_BRUSH);
  let cells = cellsOf(scene, brush, stride);
  // Bounds may leave a few cells of millions, which only a whole pass finds. A drag does not wait for it.
  if (cells.length === 0 && stride > 1 && !store.state.brushing) cells = cellsOf(scene, brush);
  const counts = new Uint32Array(space.slices[slice.axis]);
  for (const cell of cells) counts[space.sliceOf(cell, slice.axis)]++;
  const most = counts.reduce((a, b) => Math.max(a, b));
  const index = counts[slice.index] < most / 4 ? counts.indexOf(most) : slice.index;
  if (index === slice.index && !brush.cells) return;
  const through = [
    ...cells.filter((cell) => space.sliceOf(cell, slice.axis) === index).subarray(0, SAMPLES_A_BRUSH),
  ].map((cell) => sliceThrough(scene, slice.axis, cell, brush.cells?.get(cell) ?? offsetOf(scene, cell)));
  const stays = index === slice.index && through.some(({ depth }) => depth === (slice.depth ?? 0));
  if (!stays && through.length > 0) store.set({ slice: through[0] });
}

/** The slice along an axis that holds a cell. @param {Scene} scene @param {number} axis @param {number} cell @param {number} offset */
function sliceThrough(scene, axis, cell, offset) {
  return {
    axis,
    index: scene.space.sliceOf(cell, axis),
    depth: gridWithSingleCells(scene)?.depthOf(offset, axis) ?? 0,
  };
}
