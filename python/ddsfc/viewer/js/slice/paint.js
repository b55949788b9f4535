// Colours the pixels of a slice from the cell on each. The work depends on the pixels, not on the data.
import { BRUSH_RGB, level } from "../core/colors.js";
import { ALL_COLORS, colorLimits, colorMapOf } from "../core/layers.js";
import { UNREAD } from "../full/box.js";
import { brushFinder } from "../select/brushes.js";

/** @import { State } from "../core/state.js" */
/** @import { Scene } from "../core/types.js" */
/** @typedef {import("../select/brushes.js").Cells & Pick<Scene, "colorMaps">} Painted */

/**
 * With a selection, other cells turn grey, so that no colour map can be mistaken for a brush.
 * @param {ImageData} image @param {Int32Array} cells @param {Painted} scene @param {State} state @param {number} layer
 */
export function paintSlice({ data }, cells, scene, state, layer) {
  const brushes = state.lit;
  const brushOf = brushFinder(scene, brushes);
  const { rank } = scene.curves[0];
  const colorOf = colorSource(scene, state, layer);
  const pixels = new Uint32Array(data.buffer);
  const rgba = new Uint8ClampedArray(4);
  const packed = new Uint32Array(rgba.buffer);
  let last = -1;
  for (let pixel = 0; pixel < cells.length; pixel++) {
    const cell = cells[pixel];
    if (cell === UNREAD) continue;
    if (cell !== last) {
      last = cell;
      packed[0] = 0;
      const brightness = cell >= 0 && rank[cell] >= 0 ? colorOf(cell, rgba) : Number.NaN;
      if (brushes.length > 0 && cell >= 0) highlight(rgba, brushOf(cell), brightness);
    }
    pixels[pixel] = packed[0];
  }
}

/**
 * A function that writes a cell's colour, unless it is missing, and returns its brightness from 0 to 1.
 * @param {Painted} scene @param {State} state @param {number} layer
 * @returns {(cell: number, rgba: Uint8ClampedArray) => number}
 */
function colorSource(scene, state, layer) {
  const { layers } = scene;
  if (layer === ALL_COLORS) {
    return (cell, rgba) => {
      for (let channel = 0; channel < 3; channel++) rgba[channel] = layers[channel].values[cell];
      rgba[3] = 255;
      return (0.3 * rgba[0] + 0.6 * rgba[1] + 0.1 * rgba[2]) / 255;
    };
  }
  const { values } = layers[layer];
  const [range, colorMap] = [colorLimits(state, layers[layer]), colorMapOf(scene, state, layers[layer])];
  return (cell, rgba) => {
    const entry = Math.round(level(values[cell], range));
    if (Number.isNaN(entry)) return entry;
    for (let channel = 0; channel < 3; channel++) rgba[channel] = colorMap[3 * entry + channel];
    rgba[3] = 255;
    return entry / 255;
  };
}

/** @param {Uint8ClampedArray} rgba @param {number} id @param {number} brightness NaN if missing. */
function highlight(rgba, id, brightness) {
  if (id < 0) {
    rgba[0] = rgba[1] = rgba[2] = 44 + 160 * brightness;
    return;
  }
  const shade = 0.68 + 0.42 * (brightness || 0);
  for (let channel = 0; channel < 3; channel++) rgba[channel] = BRUSH_RGB[id][channel] * shade;
  rgba[3] = 255;
}
