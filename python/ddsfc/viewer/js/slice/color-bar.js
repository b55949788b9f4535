// The colour bar, whose limits can be typed, and a spatial view as a figure with one.
import { NIGHT, sample } from "../core/colors.js";
import { element, numberField } from "../core/dom.js";
import { ALL_COLORS, colorLimits, colorMapOf, withUnit } from "../core/layers.js";
import { formatWithin } from "../core/numbers.js";
import { box, fitted } from "../core/pen.js";
import { drawRamp } from "../core/ramp.js";

/** @import { Stage } from "../core/stage.js" */
/** @import { State } from "../core/state.js" */
/** @import { Store } from "../core/store.js" */
/** @import { Layer, Pair, Scene } from "../core/types.js" */
/** @import { Figure } from "../save/figures.js" */

const FOOT_HEIGHT = 26;
/** The colours of the cells outside a selection, as paint.js makes them. */
const GREYS = Array.from({ length: 3 * 256 }, (_, index) =>
  Math.round(44 + (160 * Math.floor(index / 3)) / 255),
);

/** @param {Scene} scene @param {State} state @param {Layer} layer */
function scaleOf(scene, state, layer) {
  return {
    colors: state.brushes.length > 0 ? GREYS : colorMapOf(scene, state, layer),
    limits: colorLimits(state, layer),
  };
}

/** @param {Scene} scene @param {Store} store @param {"layer" | "otherLayer"} layerKey */
export function colorBar(scene, store, layerKey) {
  const { state } = store;
  const fields = ["Lower", "Upper"].map((end, side) =>
    numberField(
      `${end} colour limit`,
      (value) => {
        const layer = scene.layers[state[layerKey]];
        /** @type {Pair} */
        const limits = [...colorLimits(state, layer)];
        limits[side] = value ?? layer.range[side]; // An emptied field goes back to the data's limit.
        if (limits[0] >= limits[1]) return "The lower colour limit must lie below the upper one.";
        return store.set({ limits: { ...state.limits, [layer.scale]: limits } });
      },
      show,
    ),
  );
  const ramp = element("span", { class: "ramp" });
  const node = element("div", { class: "bar foot" }, fields[0], ramp, fields[1], scene.unit);

  function show() {
    // Its room is kept, so that two 2D views stay at one scale.
    node.style.visibility = state[layerKey] === ALL_COLORS ? "hidden" : "";
    if (state[layerKey] === ALL_COLORS) return;
    const { colors, limits } = scaleOf(scene, state, scene.layers[state[layerKey]]);
    const stops = Array.from({ length: 16 }, (_, index) => sample(colors, index / 15));
    ramp.style.background = `linear-gradient(to right, ${stops})`;
    for (const [side, field] of fields.entries()) {
      field.value = formatWithin(limits[side], limits, 4);
      field.style.width = `${Math.max(4, field.value.length + 1)}ch`;
    }
  }
  store.watch(["colorMap", "limits", layerKey, "brushes"], show);
  return node;
}

/** @param {Scene} scene @param {State} state @param {Stage} stage @param {number} index Of the layer. @param {string} [place] @returns {Figure} */
export function spatialFigure(scene, state, stage, index, place) {
  const { width, height } = stage;
  const layer = scene.layers[index];
  return {
    width,
    height: height + FOOT_HEIGHT,
    draw(pen) {
      pen.rect(box(0, 0, width, height + FOOT_HEIGHT), NIGHT.paper);
      for (const canvas of stage.node.querySelectorAll("canvas")) pen.image(canvas, box(0, 0, width, height));
      const caption = [layer && withUnit(scene, layer.name), place].filter(Boolean).join(", ");
      pen.text(fitted(caption, width - 190), 8, height + FOOT_HEIGHT / 2, NIGHT.ink);
      if (layer) drawRamp(pen, width - 8, height + FOOT_HEIGHT / 2, scaleOf(scene, state, layer), NIGHT.ink);
    },
  };
}
