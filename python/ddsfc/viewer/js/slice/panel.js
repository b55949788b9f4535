// A 2D view with its controls: the layer, the slice and the colour bar.
import { sample } from "../core/colors.js";
import { button, choice, element, menu, panel, toggle } from "../core/dom.js";
import { AXIS_NAMES, formatShare, formatWithin } from "../core/numbers.js";
import { ALL_COLORS } from "./paint.js";
import { SlicePicture } from "./picture.js";

/** @import { Store } from "../core/store.js" */
/** @import { Scene } from "../core/types.js" */
/** @typedef {"layer" | "otherLayer"} LayerKey */

const SAMPLES_A_BRUSH = 512;

/** @param {Scene} scene @param {Store} store @param {LayerKey} layerKey @param {string} title */
export function slicePanel(scene, store, layerKey, title) {
  const canvas = new SlicePicture(scene, store, layerKey, `${title} picture`);
  const controls = [
    scene.layers.length > 1 && layerMenu(scene, store, layerKey),
    element("span", { class: "spacer" }),
    toggle("Curve", "Draw the curve when zoomed in", true, (shown) => {
      canvas.showCurve = shown;
      canvas.refresh();
    }),
    button("Flip", "Flip the vertical axis", () => {
      const { sliceCamera } = store.state;
      store.set({ sliceCamera: { ...sliceCamera, yUp: !sliceCamera.yUp } });
    }),
  ];
  const below = scene.ndim === 3 ? [sliceControls(scene, store)] : [];
  return panel(title, controls, canvas.stage.node, ...below, colorBar(scene, store, layerKey));
}

/** @param {Scene} scene @param {Store} store @param {LayerKey} layerKey */
function layerMenu({ layers, boxplot, role, ndim }, store, layerKey) {
  const names = layers.map(({ name }, index) => {
    if (!boxplot) return name;
    const depth = `depth ${boxplot.depth[index].toFixed(3)}`;
    if (index === boxplot.median) return `Median: ${name} (${depth})`;
    const outside = `${formatShare(boxplot.shareOutside[index])} outside`;
    return boxplot.outliers.includes(index) ? `Outlier: ${name} (${outside})` : `${name} (${depth})`;
  });
  const first = role === "colors" && ndim === 2 ? ALL_COLORS : 0;
  if (first === ALL_COLORS) names.unshift("all colours");
  const label = `${layerKey === "layer" ? "Shown" : "Compared"} ${role === "members" ? "member" : "attribute"}`;
  const node = menu(label, names, 0, (index) => store.set({ [layerKey]: index + first }));
  store.watch([layerKey], () => {
    node.selectedIndex = store.state[layerKey] - first;
  });
  return node;
}

/** @param {Scene} scene @param {Store} store @param {LayerKey} layerKey */
function colorBar(scene, store, layerKey) {
  const [low, ramp, high] = [element("span"), element("span", { class: "ramp" }), element("span")];
  const node = element("div", { class: "bar foot" }, low, ramp, high);
  store.watch(["colorMap", layerKey, "brushes"], () => {
    const { state } = store;
    // Its room is kept, so that two 2D views stay at one scale.
    node.style.visibility = state[layerKey] === ALL_COLORS ? "hidden" : "";
    if (state[layerKey] === ALL_COLORS) return;
    const { range } = scene.layers[state[layerKey]];
    const stops = Array.from({ length: 16 }, (_, index) =>
      sample(scene.colorMaps[state.colorMap], index / 15),
    );
    ramp.style.background = `linear-gradient(to right, ${state.brushes.length > 0 ? "#2c2c2c, #ccc" : stops})`;
    low.textContent = formatWithin(range[0], range, 4);
    high.textContent = formatWithin(range[1], range, 4);
  });
  return node;
}

/** @param {Scene} scene @param {Store} store */
function sliceControls(scene, store) {
  const { space } = scene;
  const index = element("input", { type: "range", min: 0, "aria-label": "Slice index" });
  const label = element("span", { class: "place" });
  index.addEventListener("input", () =>
    store.set({ slice: { ...store.state.slice, index: index.valueAsNumber } }),
  );
  const axes = choice("Slice axis", AXIS_NAMES, store.state.slice.axis, (axis) => {
    const { picked, sliceCamera } = store.state;
    store.set({
      slice: { axis, index: picked < 0 ? space.slices[axis] >> 1 : space.sliceOf(picked, axis) },
      sliceCamera: { ...sliceCamera, zoom: 1, center: [0.5, 0.5] },
    });
    if (picked < 0) showActiveBrush(scene, store);
  });

  store.watch(["slice"], () => {
    const { slice } = store.state;
    index.max = String(space.slices[slice.axis] - 1);
    index.valueAsNumber = slice.index;
    label.textContent = space.describeSlice(slice.axis, slice.index);
  });
  store.watch(["picked"], () => {
    const { picked, slice } = store.state;
    if (picked >= 0) store.set({ slice: { ...slice, index: space.sliceOf(picked, slice.axis) } });
  });
  store.watch(["brushes", "active"], () => showActiveBrush(scene, store));
  return element("div", { class: "bar foot" }, axes, index, label);
}

/**
 * Go to the slice that holds most of the active brush, unless this one holds a fair part of it.
 * @param {Scene} scene @param {Store} store
 */
function showActiveBrush({ space, curves }, store) {
  const { brushes, active, slice } = store.state;
  const brush = brushes.find(({ id }) => id === active);
  if (!brush) return;
  const counts = new Uint16Array(space.slices[slice.axis]);
  const samples = Math.min(SAMPLES_A_BRUSH, brush.stop - brush.start);
  for (let sample = 0; sample < samples; sample++) {
    const position = brush.start + Math.floor(((sample + 0.5) / samples) * (brush.stop - brush.start));
    counts[space.sliceOf(curves[0].order[position], slice.axis)]++;
  }
  const most = counts.reduce((a, b) => Math.max(a, b));
  if (counts[slice.index] < most / 4) store.set({ slice: { ...slice, index: counts.indexOf(most) } });
}
