// A 2D view with its controls: the layer, the slice and the colour bar.
import { button, element, menu, panel, toggle } from "../core/dom.js";
import { ALL_COLORS, spreadIndex } from "../core/layers.js";
import { formatShare } from "../core/numbers.js";
import { colorBar, spatialFigure } from "./color-bar.js";
import { sliceControls } from "./controls.js";
import { SlicePicture } from "./picture.js";

/** @import { Store } from "../core/store.js" */
/** @import { Scene } from "../core/types.js" */
/** @import { Panel } from "../save/figures.js" */
/** @typedef {"layer" | "otherLayer"} LayerKey */

/** @param {Scene} scene @param {Store} store @param {LayerKey} layerKey @param {string} title @returns {Panel} */
export function slicePanel(scene, store, layerKey, title) {
  const { stage } = new SlicePicture(scene, store, layerKey, `${title} picture`);
  const { state } = store;
  const controls = [
    scene.layers.length > 1 && layerMenu(scene, store, layerKey),
    element("span", { class: "spacer" }),
    !scene.tracks && toggle(store, "showCurve", "Curve", "Draw the curve when zoomed in"),
    button("Flip", "Flip the vertical axis", () =>
      store.set({ sliceCamera: { ...state.sliceCamera, yUp: !state.sliceCamera.yUp } }),
    ),
  ];
  const sliced = scene.ndim === 3;
  const place = () =>
    sliced ? scene.space.describeSlice(state.slice.axis, state.slice.index, state.slice.depth) : "";
  return {
    node: panel(
      store,
      title,
      controls,
      stage.node,
      sliced && sliceControls(scene, store),
      colorBar(scene, store, layerKey),
    ),
    name: title,
    figure: () => spatialFigure(scene, state, stage, state[layerKey], place()),
  };
}

/** @param {Scene} scene @param {Store} store @param {LayerKey} layerKey */
function layerMenu(scene, store, layerKey) {
  const { layers, boxplot, ensemble, role, ndim } = scene;
  const names = layers.map(({ name }, index) => {
    if (!boxplot || index >= spreadIndex(scene)) return name;
    const depth = `depth ${boxplot.depth[index].toFixed(3)}`;
    if (index === ensemble?.median) return `Median: ${name} (${depth})`;
    const outside = `${formatShare(boxplot.shareOutside[index])} outside`;
    return boxplot.outliers.includes(index) ? `Outlier: ${name} (${outside})` : `${name} (${depth})`;
  });
  const first = role === "colors" && ndim === 2 ? ALL_COLORS : 0;
  if (first === ALL_COLORS) names.unshift("all colours");
  const noun = role === "steps" ? "step" : ensemble ? "member" : "attribute";
  const node = menu(`${layerKey === "layer" ? "Shown" : "Compared"} ${noun}`, names, 0, (index) =>
    store.set({ [layerKey]: index + first }),
  );
  store.watch([layerKey], () => {
    node.selectedIndex = store.state[layerKey] - first;
  });
  return node;
}
